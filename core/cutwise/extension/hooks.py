"""The hooks. They only register: each returns a list of algorithm classes."""

import pluggy

from cutwise.extension.algorithm import Algorithm
from cutwise.extension.enumerator import CutsetEnumerator
from cutwise.extension.evaluator import ReliabilityEvaluator
from cutwise.extension.optimizer import ClutterOptimizer
from cutwise.extension.strategy import InspectionStrategy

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


HOOKS: dict[str, type[Algorithm]] = {
    "cutwise_clutter_optimizers": ClutterOptimizer,
    "cutwise_cutset_enumerators": CutsetEnumerator,
    "cutwise_inspection_strategies": InspectionStrategy,
    "cutwise_reliability_evaluators": ReliabilityEvaluator,
}
FAMILIES = {base.family: base for base in HOOKS.values()}
