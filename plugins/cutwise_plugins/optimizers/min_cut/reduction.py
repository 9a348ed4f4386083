"""Splits an undirected network into blocks, and merges edges in series and in parallel.

No minimal cut spans two blocks, so each is packed alone.
"""

from collections import defaultdict, deque
from collections.abc import Iterable, Iterator
from typing import NamedTuple

import cutwise
from cutwise_plugins.engines.graphs.search_tree import (
    blocks_between,
    numbered_ends,
    numbered_terminals,
)

Layer = tuple[frozenset[str], float]


class Bundle(NamedTuple):
    """Edges that act as one between two nodes."""

    capacity: float
    route: list[str]  # its shortest path, which takes its dual weight
    layers: deque[Layer]  # its own cuts, packed to that capacity


class Piece(NamedTuple):
    size: int
    ends: list[tuple[int, int]]
    bundles: list[Bundle]
    terminals: list[int]


def pieces(system: cutwise.Network, capacities: cutwise.Weights) -> Iterator[Piece]:
    ends, terminals = numbered_ends(system), numbered_terminals(system)
    blocks = blocks_between(len(system.nodes), ends, terminals)
    needed = {*terminals, *(block.top for block in blocks)}
    for block in blocks:
        near = defaultdict[int, dict[int, Bundle]](dict)
        for edge in block.edges:
            name = system.edges[edge].name
            layer = (frozenset([name]), capacities[name])
            _link(near, *ends[edge], Bundle(capacities[name], [name], deque([layer])))
        pending = list(near)
        for node in pending:
            if node not in needed and len(near.get(node, ())) == 2:
                (a, one), (b, other) = near.pop(node).items()
                del near[a][node], near[b][node]
                _link(near, a, b, _in_series(one, other))
                pending += (a, b)
        place = {node: i for i, node in enumerate(near)}
        pairs = [(a, b) for a in near for b in near[a] if a < b]
        yield Piece(
            size=len(place),
            ends=[(place[a], place[b]) for a, b in pairs],
            bundles=[near[a][b] for a, b in pairs],
            terminals=[place[node] for node in near if node in needed],
        )


def _link(near: dict[int, dict[int, Bundle]], a: int, b: int, new: Bundle) -> None:
    if old := near[a].get(b):
        narrow = min(old, new, key=lambda bundle: bundle.capacity)
        new = narrow._replace(layers=deque(draw([old, new], narrow.capacity)))
    near[a][b] = near[b][a] = new


def _in_series(one: Bundle, other: Bundle) -> Bundle:
    short, long = sorted((one, other), key=lambda bundle: len(bundle.layers))
    long.route.extend(short.route)
    long.layers.extend(short.layers)
    return long._replace(capacity=one.capacity + other.capacity)


def draw(bundles: Iterable[Bundle], amount: float) -> Iterator[Layer]:
    """Use up an amount of each bundle, as cuts through all of them."""
    stacks = [bundle.layers for bundle in bundles]
    while amount > 0 and all(stacks):
        step = min(amount, *(stack[0][1] for stack in stacks))
        yield frozenset().union(*(stack[0][0] for stack in stacks)), step
        amount -= step
        for stack in stacks:
            names, left = stack.popleft()
            if left > step:
                stack.appendleft((names, left - step))
