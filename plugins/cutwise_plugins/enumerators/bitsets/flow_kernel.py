"""Flows that prune the cut search. This is kernel code, on bitsets of 64-bit words."""

from typing import NamedTuple

import numpy as np

from cutwise_plugins.engines.compilation import Array, bit, lowest


class Flows(NamedTuple):
    """A residual network. Vertex u's arcs are first[u] to first[u + 1]."""

    first: Array
    head: Array
    twin: Array
    capacity: Array
    room: Array
    saved: Array
    via: Array
    queue: Array


def weight_of(members: Array, weights: Array) -> float:
    total = 0.0
    for i in range(len(members)):
        word = members[i]
        while word:
            total += weights[64 * i + lowest(word)]
            word &= word - 1
    return total


def augment(flows: Flows, split: int, starts: Array, region: Array, ends: Array) -> float:
    """Push flow along one shortest path. With `split`, vertex v is the arc from 2v to 2v + 1."""
    first, head, twin, _, room, _, via, queue = flows
    for vertex in range(len(via)):
        via[vertex] = -1
    taken, count = 0, 0
    for i in range(len(starts)):
        word = starts[i]
        while word:
            queue[count] = (64 * i + lowest(word)) << split
            via[queue[count]] = -2
            word, count = word & (word - 1), count + 1
    while taken < count:
        vertex, taken = queue[taken], taken + 1
        for arc in range(first[vertex], first[vertex + 1]):
            to = head[arc]
            owner = to >> split
            if via[to] != -1 or room[arc] <= 1e-12:
                continue
            if not (region[owner >> 6] | starts[owner >> 6]) & bit(owner):
                continue
            via[to], queue[count] = arc, to
            count += 1
            if ends[owner >> 6] & bit(owner):
                amount, step = np.inf, arc
                while step >= 0:
                    amount, step = min(amount, room[step]), via[head[twin[step]]]
                step = arc
                while step >= 0:
                    room[step] -= amount
                    room[twin[step]] += amount
                    step = via[head[twin[step]]]
                return amount
    return 0.0


def spend(
    flows: Flows, split: int, starts: Array, region: Array, ends: Array, budget: float
) -> float:
    """What is left of the budget after a maximum flow. It stops early once that is negative."""
    while budget >= 0:
        amount = augment(flows, split, starts, region, ends)
        if amount == 0:
            break
        budget -= amount
    return budget


def copy(source: Array, target: Array) -> None:
    for i in range(len(source)):
        target[i] = source[i]


def bond_is_heavy(flows: Flows, near: Array, far: Array, fixed: Array, budget: float) -> bool:
    """Whether every cut between the near side and the fixed nodes is over the budget."""
    copy(flows.capacity, flows.room)
    return spend(flows, 0, near, far, fixed, budget) < 0


def separator_is_heavy(
    flows: Flows, exits: Array, pivots: Array, far: Array, fixed: Array, ends: Array, budget: float
) -> bool:
    """The same when `fixed` nodes are in the cut. Each must keep a neighbour on the far side.

    `ends` comes holding the target. An only neighbour joins it, and the others are tried in turn.
    """
    for only in (True, False):
        for i in range(len(fixed)):
            word = fixed[i]
            while word:
                neighbours, word = exits[64 * i + lowest(word)], word & word - 1
                last = only_member(neighbours, far)
                if only and last >= 0:
                    ends[last >> 6] |= bit(last)
                elif not (
                    only or last >= 0 or can_keep(flows, neighbours, pivots, far, ends, budget)
                ):
                    return True
        if only:
            copy(flows.capacity, flows.room)
            budget = spend(flows, 1, pivots, far, ends, budget)
            if budget < 0:
                return True
            copy(flows.room, flows.saved)
    return False


def only_member(a: Array, b: Array) -> int:
    """The one member that two sets share, or -1 if there are more."""
    member = -1
    for i in range(len(a)):
        word = a[i] & b[i]
        if word and (member >= 0 or word & word - 1):
            return -1
        member = 64 * i + lowest(word) if word else member
    return member


def can_keep(
    flows: Flows, choices: Array, pivots: Array, far: Array, ends: Array, budget: float
) -> bool:
    for i in range(len(far)):
        word, before = choices[i] & far[i], ends[i]
        while word:
            ends[i], word = before | word & -word, word & word - 1
            copy(flows.saved, flows.room)
            left = spend(flows, 1, pivots, far, ends, budget)
            ends[i] = before
            if left >= 0:
                return True
    return False
