"""Orders of a module's variables."""

import heapq
from collections.abc import Callable, Iterator
from functools import reduce
from operator import or_
from statistics import fmean

import numpy as np

from cutwise_plugins.engines.diagrams.circuits import Gate

_FEW = 40
_ROUNDS = 60
_VERY_MANY = 20_000  # leaves, whose supports as bitsets would take too much memory
Order = tuple[list[int], list[int]]  # the leaves, and the gates in an order that can be built


def depth_first(
    gates: dict[int, Gate], module: int, is_leaf: Callable[[int], bool], key: Callable[[int], float]
) -> Order:
    """Each gate's inputs are visited in the order of `key`."""
    leaves, inner, seen, pending = [], [], set(), [module]
    while pending:
        if (wire := pending.pop()) < 0:
            inner.append(~wire)
        elif wire not in seen:
            seen.add(wire)
            if is_leaf(wire):
                leaves.append(wire)
            else:
                pending += [~wire, *sorted(gates[wire][1], key=key)[::-1]]
    return leaves, inner


def candidates(
    gates: dict[int, Gate], module: int, is_leaf: Callable[[int], bool]
) -> Iterator[Order]:
    """Orders of the leaves, each with the gates in an order that can be built."""

    def walk(key: Callable[[int], float]) -> Order:
        return depth_first(gates, module, is_leaf, key)

    leaves, inner = walk(is_leaf)
    if len(leaves) <= _FEW or len(leaves) > _VERY_MANY:
        yield leaves, inner
        if len(leaves) > _VERY_MANY:
            return
    settled = _by_force(gates, leaves, inner)
    yield settled, inner
    size, weight = dict.fromkeys(leaves, 1.0), dict.fromkeys([*leaves, *inner], 0.0)
    support = {leaf: 1 << place for place, leaf in enumerate(leaves)}
    for wire in inner:
        size[wire] = min(1e300, sum(size[other] for other in gates[wire][1]))
        support[wire] = reduce(or_, map(support.__getitem__, gates[wire][1]))
    weight[module] = 1.0
    for wire in reversed(inner):
        for other in gates[wire][1]:
            weight[other] += weight[wire] / len(gates[wire][1])
    yield _by_overlap(gates, module, is_leaf, support, as_share=False), inner
    yield walk(lambda wire: -size[wire])
    yield walk(lambda wire: -weight[wire])  # Minato's: the most influential first
    yield _by_overlap(gates, module, is_leaf, support, as_share=True), inner
    yield settled[::-1], inner
    yield walk(lambda wire: size[wire])


def _by_force(gates: dict[int, Gate], leaves: list[int], inner: list[int]) -> list[int]:
    """Each wire moves toward the middle of the gates that it touches (Aloul, Markov, Sakallah).

    That brings together leaves which meet in gates far apart in a depth-first walk.
    """
    index = {wire: i for i, wire in enumerate([*leaves, *inner])}
    start = list(map(float, range(len(leaves))))
    for wire in inner:
        start.append(fmean(start[index[other]] for other in gates[wire][1]))
    pins = [(i, index[other]) for i, wire in enumerate(inner) for other in (wire, *gates[wire][1])]
    gate, member = np.array(pins).T
    place, sizes, degrees = np.array(start), np.bincount(gate), np.bincount(member)
    for _ in range(_ROUNDS):
        middles = np.bincount(gate, place[member]) / sizes
        pulled = np.bincount(member, middles[gate]) / degrees
        place[pulled.argsort(kind="stable")] = np.arange(len(place))
    return [leaves[i] for i in place[: len(leaves)].argsort()]


def _by_overlap(
    gates: dict[int, Gate],
    module: int,
    is_leaf: Callable[[int], bool],
    support: dict[int, int],
    as_share: bool,
) -> list[int]:
    """Next comes the input that adds the fewest new leaves, so shared gates are finished early."""
    unplaced, leaves, pending = support[module], [], [[module]]

    def novelty(wire: int) -> tuple[float, int]:
        new, whole = (support[wire] & unplaced).bit_count(), support[wire].bit_count()
        return new / whole if as_share else new, -whole

    while pending:
        inputs = pending[-1] = [wire for wire in pending[-1] if support[wire] & unplaced]
        if not inputs:
            pending.pop()
            continue
        # Choosing one at a time among very many inputs would take quadratic time.
        for wire in heapq.nsmallest(1 + len(inputs) // _FEW, inputs, key=novelty)[::-1]:
            if is_leaf(wire):
                unplaced &= ~support[wire]
                leaves.append(wire)
            else:
                pending.append(list(gates[wire][1]))
    return leaves
