"""Conformance checks: hold any algorithm to brute force on small, seeded, random systems."""

import functools
import json
import math
import random
from collections.abc import Callable, Iterable
from typing import Any

from cutwise.analyses.bounds.driver import bounds
from cutwise.analyses.bounds.verification import verify
from cutwise.analyses.constant import constant_state
from cutwise.analyses.cuts.driver import find_sets
from cutwise.analyses.inspection.driver import Inspection
from cutwise.analyses.reliability.driver import reliability
from cutwise.errors import AlgorithmError, CutwiseError, Declined, InputError, members, unknown
from cutwise.extension.abilities import defines, lacks
from cutwise.extension.algorithm import Algorithm, Problem
from cutwise.extension.enumerator import CutsetEnumerator
from cutwise.extension.optimizer import ClutterOptimizer, weigh
from cutwise.extension.options import describe
from cutwise.extension.selection import Selector
from cutwise.loading.load import load
from cutwise.systems.base import Side, System
from cutwise.testing.brute_force import BruteForce
from cutwise.testing.faults import set_faults
from cutwise.testing.samples import KINDS, VARIANTS, sample

__all__ = ["CheckFailed", "check", "parametrize"]
_SIZES = (1, 2, 3, 4, 5, 6, 7, 8)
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
    gets of each size and shape; one that takes many shapes gets fewer of each.
    """
    algorithm, wanted = _instance(algorithm), list(KINDS if kinds is None else kinds)
    for kind in wanted:
        if kind not in KINDS:
            raise unknown("kind", kind, KINDS)
    variants = _variants(algorithm, wanted)
    each = max(1, round(trials * min(1, _ENOUGH / max(1, len(variants)))))
    taken = 0
    for size in _SIZES:
        seeds = [seed + size * each + trial for trial in range(each)]
        models = [sample(v, size, s + i) for i, v in enumerate(variants) for s in seeds]
        for model in sorted(models, key=lambda model: len(model["components"])):
            taken += _run(algorithm, model)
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
        and any(_sides(algorithm, system) for system in _probes(variant))
    ]


@functools.cache
def _probes(variant: str) -> list[System]:
    systems = (load(sample(variant, size, size)) for size in (4, 5, 6, 7))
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


def _run(algorithm: Algorithm, model: dict[str, Any]) -> bool:
    system, selector = load(model), Selector.create(None, {})
    if constant_state(system) is not None:
        return False
    try:
        with selector.running(algorithm):
            sides = _sides(algorithm, system)
            for side in sides:
                _CHECKS[algorithm.family](algorithm, system, side, BruteForce(system))
    except Declined:
        return False
    except AlgorithmError as error:
        size = len(system.components)
        raise CheckFailed(f"On a {system.kind} system of size {size}, {error}", model) from error
    return bool(sides)


def _expect(algorithm: Algorithm, what: str, got: Any, wanted: Any) -> None:
    close = isinstance(got, float) and math.isclose(got, wanted, rel_tol=1e-7, abs_tol=1e-9)
    if not (close or got == wanted):
        raise AlgorithmError(f"{algorithm.name} gave {got} as {what}, but it is {wanted}.")


def _check_optimizer(optimizer: Any, system: System, side: Side, truth: BruteForce) -> None:
    sets, rng = truth.minimal_sets(side), random.Random(len(truth.works))
    exact = optimizer.is_exact(Problem(system, side))
    for levels in ([0, 1, 1, 2], [rng.random() for _ in range(20)]):
        weights = {name: float(rng.choice(levels)) for name in system.components}
        found = frozenset(optimizer.lightest(system, side, weights))
        if found not in sets:
            raise AlgorithmError(
                f"{optimizer.name} gave {members(found)}, which is not among the minimal {side}."
            )
        least = min(weigh(names, weights) for names in sets) if exact else weigh(found, weights)
        _expect(
            optimizer,
            f"the least weight of the {side} under {weights}",
            weigh(found, weights),
            least,
        )
    lower, upper = truth.bounds()
    for direct, witness in ((True, False), (True, True), (False, False)) if exact else ():
        result = bounds(system, using=optimizer, direct=direct, witness=witness)
        _expect(optimizer, "the lower bound", result.lower, lower)
        _expect(optimizer, "the upper bound", result.upper, upper)
        _expect(optimizer, "whether the bounds are exact", result.exact, True)
        _expect(
            optimizer, "the witness's faults", verify(system, result).faults if witness else (), ()
        )


def _check_enumerator(enumerator: Any, system: System, side: Side, truth: BruteForce) -> None:
    sets, problem = truth.minimal_sets(side), Problem(system, side)
    exact, lists = enumerator.is_exact(problem), not lacks(enumerator, problem)
    unlimited = not enumerator.declines(Problem(system, side, goal="count"))
    for order in (None, len(sets[len(sets) // 2]), len(sets[0]) - 1) if unlimited else (2, 1):
        wanted = [names for names in sets if order is None or len(names) <= order]
        if lists:
            found = find_sets(system, side, {"using": enumerator, "max_order": order}).sets or ()
            for fault, names in set_faults(system, side, found, wanted if exact else ()):
                raise AlgorithmError(f"{enumerator.name}: the set {members(names)} is {fault}.")
        if exact:
            counted = find_sets(
                system, side, {"using": enumerator, "max_order": order, "count": True}
            )
            orders = [len(names) for names in wanted]
            _expect(
                enumerator, "the counts", counted.by_order, {k: orders.count(k) for k in orders}
            )
    if exact and lists and unlimited:
        top = find_sets(system, side, {"using": enumerator, "top": 3})
        chances = {n: c.q if side == Side.CUTS else c.p for n, c in system.components.items()}
        best = sorted((math.prod(map(chances.__getitem__, s)) for s in sets), reverse=True)[:3]
        _expect(enumerator, "the sum of the top 3", math.fsum(top.probabilities or ()), sum(best))
        _expect(
            enumerator,
            "the number of valid top sets",
            len({*(top.sets or ())} & {*sets}),
            len(best),
        )


def _check_strategy(strategy: Any, system: System, _: Side, truth: BruteForce) -> None:
    selector, least = Selector.create(None, None), truth.least_cost()
    first, again = (Inspection(system, {}, strategy, selector).evaluate(None, 0) for _ in range(2))
    if first != again:
        raise AlgorithmError(f"{strategy.name} is not repeatable. Give its randomness a seed.")
    cost = first.expected_cost or 0.0
    _expect(strategy, "the optimal cost", cost, least if first.optimal else max(cost, least))


def _check_enclosures(evaluator: Any, system: System, down: float) -> None:
    for tolerance in (0.5, 1e-3):
        for found in evaluator.enclose(system, False, tolerance):
            low, high = found.enclosure or (0, 1)
            if not low * (1 - 1e-9) <= down <= high * (1 + 1e-9):
                raise AlgorithmError(f"{evaluator.name} enclosed {down} in {low} to {high}.")


def _check_evaluator(evaluator: Any, system: System, _: Side, truth: BruteForce) -> None:
    exact, down = evaluator.is_exact(Problem(system)), truth.unreliability({})
    encloses = defines(evaluator, "enclose")
    if encloses:
        _check_enclosures(evaluator, system, down)
    result = reliability(system, using=evaluator, importance=exact or encloses, tolerance=0)
    if not result.exact:
        low, high = result.confidence or (0, 1)
        if not low - (high - low) <= down <= high + (high - low):  # far wider than 95%
            raise AlgorithmError(f"{evaluator.name} put {down} within {low} to {high}.")
        return
    _expect(evaluator, "the unreliability", result.unreliability, down)
    for name, measures in (result.importance or {}).items():
        failed, working = (truth.unreliability({name: q}) for q in (1, 0))
        _expect(
            evaluator, f"the Birnbaum importance of {name}", measures.birnbaum, failed - working
        )
        if down:
            worth = 1 / measures.risk_reduction_worth
            _expect(evaluator, f"the share of risk left if {name} works", worth, working / down)


_CHECKS: dict[str, Callable[[Any, System, Side, BruteForce], None]] = {
    "optimizer": _check_optimizer,
    "enumerator": _check_enumerator,
    "strategy": _check_strategy,
    "evaluator": _check_evaluator,
}
