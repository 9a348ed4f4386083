"""The hooks. They only register: each returns a list of classes."""

import pluggy

from cutwise.extension.algorithm import Algorithm
from cutwise.extension.enumerator import CutsetEnumerator
from cutwise.extension.evaluator import ReliabilityEvaluator
from cutwise.extension.generator import ModelGenerator
from cutwise.extension.optimizer import ClutterOptimizer
from cutwise.extension.reader import ModelReader
from cutwise.extension.strategy import InspectionStrategy
from cutwise.systems.base import System

hookspec = pluggy.HookspecMarker("cutwise")
hookimpl = pluggy.HookimplMarker("cutwise")


@hookspec
def cutwise_clutter_optimizers() -> list[type[ClutterOptimizer]] | None:
    """Algorithms that find the lightest path set or cut set."""


@hookspec
def cutwise_cutset_enumerators() -> list[type[CutsetEnumerator]] | None:
    """Algorithms that list or count minimal cut sets and path sets."""


@hookspec
def cutwise_inspection_strategies() -> list[type[InspectionStrategy]] | None:
    """Algorithms that choose the next component to test."""


@hookspec
def cutwise_reliability_evaluators() -> list[type[ReliabilityEvaluator]] | None:
    """Algorithms that compute reliability for independent components."""


@hookspec
def cutwise_model_readers() -> list[type[ModelReader]] | None:
    """Readers of file formats."""


@hookspec
def cutwise_model_generators() -> list[type[ModelGenerator]] | None:
    """Families of models to compare algorithms on."""


@hookspec
def cutwise_system_kinds() -> list[type[System]] | None:
    """Kinds of system. A constructor's arguments are the keys of its models."""


FAMILIES: dict[str, type[Algorithm]] = {
    "optimizer": ClutterOptimizer,
    "enumerator": CutsetEnumerator,
    "strategy": InspectionStrategy,
    "evaluator": ReliabilityEvaluator,
}
"""The families of algorithms."""
BASES: dict[str, type] = {
    **FAMILIES,
    "reader": ModelReader,
    "generator": ModelGenerator,
    "kind": System,
}
HOOKS = {
    "cutwise_clutter_optimizers": "optimizer",
    "cutwise_cutset_enumerators": "enumerator",
    "cutwise_inspection_strategies": "strategy",
    "cutwise_reliability_evaluators": "evaluator",
    "cutwise_model_readers": "reader",
    "cutwise_model_generators": "generator",
    "cutwise_system_kinds": "kind",
}
ANALYSES = {
    "bounds": "optimizer",
    "cuts": "enumerator",
    "paths": "enumerator",
    "inspect": "strategy",
    "reliability": "evaluator",
}
"""The family that serves each analysis."""
