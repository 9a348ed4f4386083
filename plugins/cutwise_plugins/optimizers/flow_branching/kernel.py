"""The compiled search for the cut whose groups cost least."""

from typing import NamedTuple

import numpy as np

from cutwise_plugins.engines.compilation import Array, Kernel

NONE = -1
NEAR, OPEN, FAR = 1, 0, -1
_TINY = 1e-12


class Graph(NamedTuple):
    """Arc a ^ 1 is the reverse of arc a, and only even arcs are real. Part 0 never fails."""

    first: Array  # by vertex, where its arcs begin in `arcs`
    arcs: Array
    head: Array
    part: Array
    end: Array  # by vertex: NEAR for a source, FAR for a sink


class Groups(NamedTuple):
    first: Array  # by part, where its groups begin in `held`
    held: Array
    cost: Array
    missing: Array  # by group, how many members are not cut
    others: Array  # and the XOR of those


class Work(NamedTuple):
    side: Array  # by vertex
    cut: Array  # by part
    price: Array  # by part, what cutting it would add
    trail: Array  # the vertices that were given a side
    trial: Array
    room: Array
    via: Array
    alive: Array
    queue: Array
    found: Array  # a ring of cuts, each a row of flags


class Cursor(NamedTuple):
    depth: int  # NONE once the search is over
    spent: float
    best: float
    met: int


def flip(groups: Groups, work: Work, part: int, step: int) -> float:
    """Cut a part (step -1) or restore it (step 1). Return the change in cost."""
    change = 0.0
    for at in range(groups.first[part], groups.first[part + 1]):
        group = groups.held[at]
        before = groups.missing[group]
        if before == 1 and step > 0:
            work.price[groups.others[group]] -= groups.cost[group]
        groups.missing[group] += step
        groups.others[group] ^= part
        if before == 2 and step < 0:
            work.price[groups.others[group]] += groups.cost[group]
        if before == 0 or before + step == 0:
            change -= step * groups.cost[group]
    return change


def settle(graph: Graph, groups: Groups, work: Work, vertex: int, step: int) -> float:
    """Flip the parts that cross at a vertex with a side. Restoring goes in the opposite order."""
    change, first, last = 0.0, graph.first[vertex], graph.first[vertex + 1]
    for place in range(first, last):
        arc = graph.arcs[place if step < 0 else first + last - 1 - place] & ~1
        crosses = work.side[graph.head[arc + 1]] == NEAR and work.side[graph.head[arc]] == FAR
        if crosses and graph.part[arc]:
            work.cut[graph.part[arc]] = step < 0
            change += flip(groups, work, graph.part[arc], step)
    return change


def reach(graph: Graph, work: Work) -> int:
    """A breadth-first search over arcs with room. Return the far vertex that it met, if any."""
    size = 0
    for vertex in range(len(work.side)):
        work.via[vertex] = NONE
        if work.side[vertex] == NEAR:
            work.via[vertex], work.queue[size], size = 0, vertex, size + 1
    at = 0
    while at < size:
        vertex, at = work.queue[at], at + 1
        for place in range(graph.first[vertex], graph.first[vertex + 1]):
            arc = graph.arcs[place]
            if work.room[arc] > _TINY and work.via[graph.head[arc]] == NONE:
                work.via[graph.head[arc]], work.queue[size], size = arc, graph.head[arc], size + 1
                if work.side[graph.head[arc]] == FAR:
                    return graph.head[arc]  # type: ignore[no-any-return]
    return NONE


def augment(graph: Graph, work: Work, sink: int, most: float) -> float:
    amount, vertex = most, sink
    while work.side[vertex] != NEAR:
        amount = min(amount, work.room[work.via[vertex]])
        vertex = graph.head[work.via[vertex] ^ 1]
    vertex = sink
    while work.side[vertex] != NEAR:
        work.room[work.via[vertex]] -= amount
        work.room[work.via[vertex] ^ 1] += amount
        vertex = graph.head[work.via[vertex] ^ 1]
    return amount


def flow(graph: Graph, work: Work, enough: float) -> float:
    """The least that the rest of a cut can add, as if its new parts shared no group."""
    for arc in range(0, len(graph.head), 2):
        part = graph.part[arc]
        work.room[arc] = 0.0 if work.cut[part] else work.price[part] if part else np.inf
        work.room[arc + 1] = 0.0
    total = 0.0
    while total < enough:
        sink = reach(graph, work)
        if sink == NONE:
            break
        total += augment(graph, work, sink, enough)
    return total


def try_cut(graph: Graph, groups: Groups, work: Work, row: int) -> float:
    """What the flow's minimum cut truly adds. The whole cut is written to a row of `found`."""
    size, added = 0, 0.0
    for part in range(len(work.cut)):
        work.found[row, part] = work.cut[part]
    for arc in range(0, len(graph.head), 2):
        part, head = graph.part[arc], graph.head[arc]
        crosses = work.via[graph.head[arc + 1]] != NONE and work.via[head] == NONE
        if crosses and work.alive[head] and not work.found[row, part]:
            work.found[row, part], work.trial[size], size = True, part, size + 1
            added += flip(groups, work, part, -1)
    for at in range(size - 1, -1, -1):
        flip(groups, work, work.trial[at], 1)
    return added


def is_minimal(graph: Graph, work: Work) -> bool:
    """Mark what still reaches a sink. A far vertex that does not had no need to be cut off."""
    size = 0
    for vertex in range(len(work.side)):
        work.alive[vertex] = graph.end[vertex] == FAR
        if work.alive[vertex]:
            work.queue[size], size = vertex, size + 1
    at, far = 0, 0
    while at < size:
        vertex, at = work.queue[at], at + 1
        far += work.side[vertex] == FAR
        for place in range(graph.first[vertex], graph.first[vertex + 1]):
            arc = graph.arcs[place]
            tail = graph.head[arc]
            if arc % 2 and not work.alive[tail] and work.side[tail] != NEAR:
                work.alive[tail], work.queue[size], size = True, tail, size + 1
    for vertex in range(len(work.side)):
        far -= work.side[vertex] == FAR
    return far == 0


def choose(graph: Graph, work: Work) -> int:
    """The open neighbour of the near side that is closest to the far side."""
    size = 0
    for vertex in range(len(work.side)):
        work.via[vertex] = NONE
        if work.side[vertex] == FAR:
            work.queue[size], size = vertex, size + 1
    at = 0
    while at < size:
        vertex, at = work.queue[at], at + 1
        for place in range(graph.first[vertex], graph.first[vertex + 1]):
            arc = graph.arcs[place]
            tail = graph.head[arc]
            if arc % 2 and work.side[tail] == NEAR and work.side[vertex] == OPEN:
                return vertex  # type: ignore[no-any-return]
            if arc % 2 and work.side[tail] == OPEN and work.via[tail] == NONE:
                work.via[tail], work.queue[size], size = arc, tail, size + 1
    return NONE


@Kernel
def search(graph: Graph, groups: Groups, work: Work, cursor: Cursor, steps: int) -> Cursor:
    """Branch on a vertex's side. Each cut under 1 that it meets goes in `found`."""
    depth, spent, best, met = cursor
    while depth != NONE and steps > 0:
        steps -= 1
        least = best
        if spent < best and is_minimal(graph, work):
            least = spent + flow(graph, work, best - spent)
        if least < best - _TINY:
            cost = spent + try_cut(graph, groups, work, met % len(work.found))
            met, best = met + (cost < 1 - 1e-9), min(best, cost)
        vertex = choose(graph, work) if least < best - _TINY else NONE
        if vertex != NONE:
            work.trail[depth], work.side[vertex], depth = vertex, FAR, depth + 1
            spent += settle(graph, groups, work, vertex, -1)
            continue
        while depth != NONE:
            depth -= 1
            if depth != NONE:
                vertex = work.trail[depth]
                spent += settle(graph, groups, work, vertex, 1)
                work.side[vertex] = NEAR if work.side[vertex] == FAR else OPEN
                if work.side[vertex] == NEAR:
                    spent, depth = spent + settle(graph, groups, work, vertex, -1), depth + 1
                    break
    return Cursor(depth, spent, best, met)
