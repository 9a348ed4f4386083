"""Edge cuts of orders 1 and 2 in an undirected network, from one depth-first search.

A tree edge is covered by the other edges that leave its subtree. A bridge has no cover, and two
edges form a cut when their covers are equal, so the edges fall into classes that lie in series.
"""

from collections.abc import Iterator
from itertools import groupby

import cutwise
from cutwise_plugins.engines.graphs.search_tree import (
    NONE,
    numbered_ends,
    numbered_terminals,
    search,
    terminals_below,
)

Choice = tuple[list[str], ...]
"""Cuts that take one component from each list."""

_FIELD = 48  # bits for each of a cover's sums


def edge_cuts(system: cutwise.Network, max_order: int) -> Iterator[Choice]:
    ends, terminals = numbered_ends(system), numbered_terminals(system)
    order, parent, entry, depth = tree = search(len(system.nodes), ends, terminals[0])
    held, names = terminals_below(tree, terminals), [edge.name for edge in system.edges]
    # Along one branch, covers are equal exactly when their sizes and their tops' depths add up
    # alike. A third sum, of the edges' numbers, names a cover that has only one.
    cover, size = [0] * len(parent), [1] * len(parent)
    for edge, (low, top) in enumerate(ends):
        if depth[low] < depth[top]:
            low, top = top, low
        if depth[low] != NONE and entry[low] != edge:
            sums = (edge << _FIELD | depth[top]) << _FIELD | 1
            cover[low] += sums
            cover[top] -= sums
    for vertex in order[:0:-1]:
        cover[parent[vertex]] += cover[vertex]
        size[parent[vertex]] += size[vertex]
    yield ([names[entry[vertex]] for vertex in order[1:] if held[vertex] and not cover[vertex]],)
    if max_order < 2:
        return
    latest: dict[int, tuple[int, list[int]]] = {}  # by cover: where its subtree ends, its class
    classes: list[list[int]] = []
    for position, vertex in enumerate(order):
        if key := cover[vertex]:
            if key in latest and position < latest[key][0]:
                latest[key][1].append(vertex)
            elif held[vertex]:
                classes.append([vertex])
                latest[key] = (position + size[vertex], classes[-1])
    for members in classes:
        key = cover[members[0]]
        lone = key % (1 << _FIELD) == 1
        if lone or len(members) > 1:
            series = [(held[vertex], names[entry[vertex]]) for vertex in members]
            if lone:
                series.append((0, names[key >> 2 * _FIELD]))
            # Two of them cut the network only if a terminal lies between.
            runs = [[name for _, name in run] for _, run in groupby(series, lambda pair: pair[0])]
            yield from _across(runs)


def _across(runs: list[list[str]]) -> Iterator[Choice]:
    """Every pair from different runs. Halving keeps a long ring from taking quadratic time."""
    if len(runs) > 1:
        halves = runs[: len(runs) // 2], runs[len(runs) // 2 :]
        yield tuple([name for run in half for name in run] for half in halves)
        for half in halves:
            yield from _across(half)
