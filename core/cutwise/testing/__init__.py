"""Conformance checks: hold any algorithm to brute force on seeded random systems."""

import functools
import json
import statistics
from collections.abc import Callable, Iterable
from contextlib import suppress
from typing import Any

from cutwise import clock
from cutwise.analyses.bounds.joint.pricing import joint_problems
from cutwise.analyses.constant import constant_state
from cutwise.errors import AlgorithmError, CutwiseError, Declined, InputError, TimeUp, unknown
from cutwise.extension.abilities import lacks
from cutwise.extension.algorithm import Algorithm, Problem
from cutwise.extension.enumerator import CutsetEnumerator
from cutwise.extension.evaluator import ReliabilityEvaluator
from cutwise.extension.optimizer import ClutterOptimizer
from cutwise.extension.options import describe
from cutwise.extension.selection import Selector
from cutwise.extension.strategy import InspectionStrategy
from cutwise.loading.load import load
from cutwise.systems.base import Side, System
from cutwise.systems.supply import plain
from cutwise.testing.brute_force import BruteForce
from cutwise.testing.families import (
    Estimate,
    Truth,
    check_enumerator,
    check_evaluator,
    check_group_pricer,
    check_optimizer,
    check_strategy,
)
from cutwise.testing.known import Known, known_systems
from cutwise.testing.samples import KINDS, VARIANTS, sample

__all__ = ["CheckFailed", "check", "parametrize"]
_SIZES = (1, 2, 3, 4, 5, 6, 7, 8)
_PATIENCE = 2.0  # seconds for each larger system
_MOST_ERROR = 0.15
_ENOUGH = 12  # variants; an algorithm that takes more gets fewer seeds of each


class CheckFailed(CutwiseError, AssertionError):
    """`model` is the smallest system that it was found to fail on, ready for `cutwise.load`."""

    def __init__(self, message: str, model: dict[str, Any] | None = None) -> None:
        super().__init__(message if model is None else f"{message}\nThe model: {json.dumps(model)}")
        self.model = model


def check(
    algorithm: Algorithm | type[Algorithm],
    *,
    kinds: Iterable[str] | None = None,
    trials: int = 5,
    seed: int = 0,
) -> int:
    """Raise `CheckFailed` if the algorithm is ever wrong. Return how many systems it took.

    It meets systems of every kind, or of `kinds`, from the smallest up. `trials` is how many it
    gets of each size and shape; one that takes many shapes gets fewer of each. Then come
    systems of 18 components whose answers are known.
    """
    algorithm, wanted = _instance(algorithm), list(KINDS if kinds is None else kinds)
    for kind in wanted:
        if kind not in KINDS:
            raise unknown("kind", kind, KINDS)
    variants = _variants(algorithm, wanted)
    each = max(1, round(trials * min(1, _ENOUGH / max(1, len(variants)))))
    taken, estimates = 0, list[Estimate]()
    for size in _SIZES:
        seeds = [seed + size * each + trial for trial in range(each)]
        models = [sample(v, size, s + i) for i, v in enumerate(variants) for s in seeds]
        for model in sorted(models, key=lambda model: len(model["components"])):
            taken += _run(algorithm, model, BruteForce, estimates)
    _judge(algorithm, estimates)
    taken += _run_larger(algorithm, wanted, seed)
    if not taken:
        raise CheckFailed(f"{describe(algorithm)} declined every system, so nothing was checked")
    return taken


def parametrize(*algorithms: Algorithm | type[Algorithm], trials: int = 5, seed: int = 0) -> Any:
    """A pytest mark that gives the test a `check` to call, for each algorithm and kind."""
    import pytest

    cases = []
    for algorithm in map(_instance, algorithms):
        kinds = dict.fromkeys(variant.partition("/")[0] for variant in _variants(algorithm, KINDS))
        share = max(1, round(trials * min(1, 3 / max(1, len(kinds)))))
        for kind in kinds or ["k-out-of-n"]:  # one that declines everything must still fail
            run = functools.partial(check, algorithm, kinds=[kind], trials=share, seed=seed)
            cases.append(pytest.param(run, id=f"{algorithm.family}-{describe(algorithm)}-{kind}"))
    return pytest.mark.parametrize("check", cases)


def _instance(algorithm: Any) -> Algorithm:
    instance = algorithm() if isinstance(algorithm, type) else algorithm
    if not isinstance(instance, Algorithm):
        raise InputError(f"expected an algorithm or its class, not {algorithm!r}")
    return instance


def _variants(algorithm: Algorithm, kinds: Iterable[str]) -> list[str]:
    """The shapes of system that it does not always decline."""
    kinds = set(kinds)
    return [
        variant
        for variant in VARIANTS
        if variant.partition("/")[0] in kinds
        and (algorithm.family == "strategy" or "/vote/free" in variant or "k-out" not in variant)
        and any(
            _sides(algorithm, system) or _priced(algorithm, system) for system in _probes(variant)
        )
    ]


@functools.cache
def _probes(variant: str) -> list[System]:
    systems = (plain(load(sample(variant, size, size))) for size in (4, 5, 6, 7))
    return [system for system in systems if constant_state(system) is None]


def _sides(algorithm: Algorithm, system: System) -> list[Side]:
    sides = (
        list(Side) if isinstance(algorithm, ClutterOptimizer | CutsetEnumerator) else [Side.CUTS]
    )
    problems = [
        Problem(system, side, goal="count", max_order=order)
        for side in sides
        for order in ((None, 2) if isinstance(algorithm, CutsetEnumerator) else (None,))
    ]
    taken = (p.side for p in problems if not (lacks(algorithm, p) or algorithm.declines(p)))
    return list(dict.fromkeys(taken))


def _priced(algorithm: Algorithm, system: System) -> list[Problem]:
    """The problems under joint limits that it takes."""
    problems = joint_problems(system) if isinstance(algorithm, ClutterOptimizer) else []
    return [p for p in problems if not (lacks(algorithm, p) or algorithm.declines(p))]


def _run(
    algorithm: Algorithm,
    model: dict[str, Any],
    solve: Callable[[System], Truth],
    estimates: list[Estimate],
) -> bool:
    """Whether the algorithm took the model."""
    system, selector = plain(load(model)), Selector.create(None, {})
    if constant_state(system) is not None:
        return False
    try:
        with selector.running(algorithm):
            sides, priced = _sides(algorithm, system), _priced(algorithm, system)
            if not (sides or priced):
                return False
            with clock.untimed():
                truth = solve(system)
            if isinstance(algorithm, ClutterOptimizer) and isinstance(truth, BruteForce):
                for problem in priced:
                    check_group_pricer(algorithm, problem, truth)
            for side in sides:
                if isinstance(algorithm, ClutterOptimizer):
                    check_optimizer(algorithm, system, side, truth)
                elif isinstance(algorithm, CutsetEnumerator):
                    check_enumerator(algorithm, system, side, truth)
                elif isinstance(algorithm, InspectionStrategy):
                    check_strategy(algorithm, system, truth)
                elif isinstance(algorithm, ReliabilityEvaluator):
                    estimates.append(check_evaluator(algorithm, system, truth))
    except Declined:
        return False
    except AlgorithmError as error:
        clock.checkpoint()  # an answer that time cut short is not a wrong one
        size = len(system.components)
        raise CheckFailed(f"On a {system.kind} system of size {size}, {error}", model) from error
    return True


def _run_larger(algorithm: Algorithm, kinds: list[str], seed: int) -> int:
    """A slow method may leave these unanswered, but not answer them wrongly."""
    taken = 0
    with clock.limit(3 * _PATIENCE):
        for model, cuts in known_systems(seed):
            if model["kind"] in kinds:
                with suppress(TimeUp), clock.limit(_PATIENCE):
                    taken += _run(algorithm, model, functools.partial(Known, cuts=cuts), [])
    return taken


def _judge(algorithm: Algorithm, estimates: list[Estimate]) -> None:
    """One estimate may miss, but not many, and a wide interval does not excuse a poor one."""
    if not estimates:
        return
    error, misses = (
        statistics.fmean(e for e, _ in estimates),
        sum(not held for _, held in estimates),
    )
    if error > _MOST_ERROR:
        raise CheckFailed(f"{describe(algorithm)}'s estimates are off by {error:.2f} on average")
    if misses > 3 + len(estimates) / 5:
        raise CheckFailed(
            f"{describe(algorithm)}'s 95% intervals missed on {misses} of {len(estimates)} systems"
        )
