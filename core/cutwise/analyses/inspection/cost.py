"""The expected cost of a policy: exact by merging equal states, or simulated."""

import math
import random
import statistics
from collections.abc import Callable, Hashable
from contextlib import suppress
from typing import Any, TypeVar

import attrs

from cutwise import clock
from cutwise.analyses.inspection.walk import HistoryNeeded, Node, Walker
from cutwise.errors import AlgorithmError, TimeUp
from cutwise.extension.strategy import FixedOrder
from cutwise.systems.voting import KOutOfN

_MOST_RUNS = 20_000
_ALWAYS_FOLLOWED = 100_000  # so that a modest policy is refereed in every state
T = TypeVar("T")


@attrs.frozen
class Cost:
    expected: float | None
    standard_error: float | None = 0.0
    states: int = 0
    runs: int = 0


def expected_cost(walker: Walker, start: Node, max_states: int | None, seed: int) -> Cost:
    with clock.share(1 / 2), suppress(TimeUp):
        if cost := exact_cost(walker, start, max_states):
            return cost
    return restarting(lambda: _simulate(walker, start, seed))


def exact_cost(walker: Walker, start: Node, max_states: int | None) -> Cost | None:
    """None if it would take more states than the budget."""
    whole = start.mask.bit_count() == len(walker.names)
    if isinstance(walker.policy, FixedOrder) and isinstance(walker.system, KOutOfN) and whole:
        return _fixed_order(walker, walker.policy.order, walker.system.k)
    uncertain = isinstance(walker.system, KOutOfN) and all(c.p and c.q for c in walker.parts)
    if uncertain and (start.needed or 0) * start.spare > state_budget(walker, max_states):
        return None  # each count of successes and failures is a state of its own
    return restarting(lambda: _propagate(walker, start, state_budget(walker, max_states)))


def state_budget(walker: Walker, max_states: int | None) -> int:
    if max_states is not None:
        return max_states
    # Without merging, each state costs a pass over the whole system.
    return 2_000_000 if walker.merging else 2_000_000 // max(len(walker.names), 1)


def restarting(work: Callable[[], T]) -> T:
    try:
        return work()
    except HistoryNeeded:  # the walker has stopped merging, so this happens at most once
        return work()


def _propagate(walker: Walker, start: Node, budget: int) -> Cost | None:
    """Push probability through the states, one test at a time."""
    data = [(part.cost or 0.0, part.p, part.q) for part in walker.parts]
    level: dict[Hashable, list[Any]] = {None: [start, 1.0]}
    total, states = 0.0, 0
    everything = math.fsum(abs(cost) for cost, _, _ in data) or 1.0
    while level:
        if states > _ALWAYS_FOLLOWED:
            # Even if every state at every level were this unlikely, the last digit would stand.
            negligible = math.ulp(total) / (2 * len(data) * len(level) * everything)
            level = {key: entry for key, entry in level.items() if entry[1] >= negligible}
        if (states := states + len(level)) > budget:
            return None
        following: dict[Hashable, list[Any]] = {}
        for node, reach in level.values():
            clock.checkpoint()
            i = walker.choose(node)
            cost, p, q = data[i]
            total += reach * cost
            up, down = walker.test(node, i)
            if p and up is not True:
                following.setdefault(walker.key(up), [up, 0.0])[1] += reach * p  # type: ignore[arg-type]
            if q and down is not False:
                following.setdefault(walker.key(down), [down, 0.0])[1] += reach * q  # type: ignore[arg-type]
        level = following
    return Cost(total, states=states)


def _fixed_order(walker: Walker, order: tuple[str, ...], k: int) -> Cost:
    """The O(nk) recursion over the number of successes so far."""
    import numpy as np

    if sorted(order, key=str) != sorted(walker.names):
        raise AlgorithmError(f"{walker.label} gave an order that does not hold each component once")
    undecided, fewest = np.ones(1), 0  # undecided[j] is the chance of `fewest + j` successes
    total, states, tested = 0.0, 0, set[str]()
    for name in order:
        part = walker.system.components[name]
        if waiting := [other for other in part.after if other not in tested]:
            raise AlgorithmError(
                f"{walker.label} breaks precedence: {name!r} comes after {waiting[0]}"
            )
        tested.add(name)
        total += (part.cost or 0.0) * float(undecided.sum())
        states += len(undecided)
        undecided = np.convolve(undecided, [part.q, part.p])[: k - fewest]
        if fewest + len(order) - len(tested) < k:
            undecided, fewest = undecided[1:], fewest + 1
    return Cost(total, states=states)


def _simulate(walker: Walker, start: Node, seed: int) -> Cost:
    """Batches of runs, doubling until there are plenty or the work or time is spent."""
    generator, costs, work = random.Random(seed), list[float](), 0
    with suppress(TimeUp):
        while len(costs) < 32 or (
            len(costs) < _MOST_RUNS and work < state_budget(walker, None) / 2
        ):
            runs = min(max(4, len(costs)), _MOST_RUNS - len(costs))
            batch, visited = _run_batch(walker, start, runs, generator)
            costs += batch
            work += visited
    if len(costs) < 2:
        return Cost(None, None)
    # Runs that all cost the same must not pass for an exact answer: the next could differ.
    floor = (
        math.fsum(abs(part.cost or 0.0) for part in walker.parts) / len(walker.parts) / len(costs)
    )
    error = max(statistics.stdev(costs) / math.sqrt(len(costs)), floor)
    return Cost(statistics.fmean(costs), error, runs=len(costs))


def _run_batch(
    walker: Walker, start: Node, runs: int, generator: random.Random
) -> tuple[list[float], int]:
    """Runs in the same state move together, so they share the policy's work."""
    level: dict[Hashable, tuple[Node, list[float]]] = {None: (start, [0.0] * runs)}
    finished: list[float] = []
    visited = 0
    while level:
        following: dict[Hashable, tuple[Node, list[float]]] = {}
        visited += len(level)
        for node, spent in level.values():
            clock.checkpoint()
            part = walker.parts[i := walker.choose(node)]
            cost, q = part.cost or 0.0, part.q
            split: tuple[list[float], list[float]] = ([], [])
            for amount in spent:
                split[generator.random() < q].append(amount + cost)
            for outcome, group in zip(walker.test(node, i), split, strict=True):
                if isinstance(outcome, bool):
                    finished += group
                elif group:
                    following.setdefault(walker.key(outcome), (outcome, []))[1].extend(group)
        level = following
    return finished, visited
