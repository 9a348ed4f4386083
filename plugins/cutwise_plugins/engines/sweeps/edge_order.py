"""An order of a network's edges that keeps few nodes half-finished.

The frontier methods keep a state for each way that those nodes can be linked, so their cost is
exponential in the frontier's width, and the order decides everything.
"""

import math
from collections.abc import Iterator, Sequence
from typing import Any, NamedTuple

import numpy as np

import cutwise
from cutwise_plugins.engines.graphs.search_tree import (
    blocks_between,
    numbered_ends,
    numbered_terminals,
)

WIDTH = 15  # nodes that a packed state can hold
TOO_WIDE = f"no order of the edges was found with a frontier of {WIDTH} nodes or fewer"
_GROWTH = 3.0  # about how many times more states one more node brings
Chain = list[Any]  # edges in a row, through nodes that have no others


class Visit(NamedTuple):
    """One step of a sweep. A node keeps its slot from its first step to its last."""

    slots: tuple[int, ...]  # of the step's nodes
    entering: list[tuple[str, int]]
    leaving: list[int]


def visits(steps: Sequence[Sequence[str]]) -> Iterator[Visit]:
    """Give out slots to the nodes that each step touches."""
    last = {node: i for i, nodes in enumerate(steps) for node in nodes}
    slot: dict[str, int] = {}
    for i, nodes in enumerate(steps):
        entering = []
        for node in nodes:
            if node not in slot:
                if len(slot) == WIDTH:
                    raise cutwise.Declined(TOO_WIDE)
                slot[node] = min(set(range(WIDTH)).difference(slot.values()))
                entering.append((node, slot[node]))
        slots = tuple(slot[node] for node in nodes)
        yield Visit(slots, entering, [slot.pop(node) for node in nodes if last[node] == i])


def sweep(system: cutwise.Network) -> list[Any]:
    """The edges that can matter, in a good order."""
    chains = _chains(_relevant(system))
    number: dict[str, int] = {}
    ends = [[number.setdefault(node, len(number)) for node in pair] for pair, _ in chains]
    near: list[set[int]] = [set() for _ in number]
    for a, b in ends:
        near[a] |= {b} - {a}
        near[b] |= {a} - {b}
    place = {node: i for i, node in enumerate(_search(near))}
    done_at = [max(place[other] for other in {node, *near[node]}) for node in range(len(near))]
    ordered = []
    for (a, b), (_, chain) in zip(ends, chains, strict=True):
        early, late = sorted((a, b), key=place.__getitem__)
        ordered.append(
            ((place[late], done_at[early], place[early]), chain if early == a else chain[::-1])
        )
    return [edge for _, chain in sorted(ordered, key=lambda pair: pair[0]) for edge in chain]


def _relevant(system: cutwise.Network) -> list[Any]:
    """The edges on some path between terminals: those in a block with a hub joined to all."""
    hub, terminals = len(system.nodes), numbered_terminals(system)
    ends = numbered_ends(system) + [(hub, terminal) for terminal in terminals]
    blocks = blocks_between(hub + 1, ends, [hub, *terminals])
    kept = sorted(edge for block in blocks for edge in block.edges if edge < len(system.edges))
    return [system.edges[edge] for edge in kept]


def _chains(edges: list[Any]) -> list[tuple[tuple[str, str], Chain]]:
    """Runs of edges with their two ends. The search need not look inside them."""
    touching: dict[str, list[Any]] = {}
    for edge in edges:
        touching.setdefault(edge.tail, []).append(edge)
        touching.setdefault(edge.head, []).append(edge)
    chains, used = [], set()
    for start in sorted(touching, key=lambda node: len(touching[node]) == 2):
        for edge in touching[start]:
            node, chain = start, []
            while edge.name not in used:
                used.add(edge.name)
                chain.append(edge)
                node = edge.head if edge.tail == node else edge.tail
                if len(touching[node]) == 2:
                    edge = touching[node][touching[node][0] is edge]
            if chain:
                chains.append(((start, node), chain))
    return chains


def _search(near: list[set[int]]) -> list[int]:
    """Widen the beam while the search costs less than the work it may save."""
    size, beam = len(near), max(1, min(24, 10**8 // len(near) ** 2))
    best: tuple[float, list[int]] = _beam_search(near, beam)
    while (beam := beam * 6) * size * (size + 100) < min(best[0], 3e8 if best[1] else 3e7):
        best = min(best, _beam_search(near, beam))
    if not best[1]:
        raise cutwise.Declined(TOO_WIDE)
    return best[1]


def _beam_search(near: list[set[int]], beam: int) -> tuple[float, list[int]]:
    """Place one node at a time, keeping the `beam` most promising sets of placed nodes."""
    size, most = len(near), max(map(len, near))
    padded = np.array([sorted(nodes) + [size] * (most - len(nodes)) for nodes in near], np.intp)
    degree = np.array([*map(len, near), 0], np.int32)
    marks = np.random.default_rng(0).integers(2**62, size=size)
    placed, waiting = np.zeros((1, size + 1), bool), degree[None].copy()  # unplaced neighbours
    width, boundary, cost, key = (np.zeros(1, kind) for kind in (int, int, float, np.int64))
    history = []
    for _ in range(size):
        cutwise.spend(1e-4 + len(placed) * (1e-5 + 1e-8 * size))
        row, node = np.nonzero((~placed & ((waiting < degree) | (width == 0)[:, None]))[:, :size])
        around, ahead = (row[:, None], padded[node]), waiting[row, node]
        after = width[row] + (ahead > 0) - (placed[around] & (waiting[around] == 1)).sum(axis=1)
        crossing = boundary[row] + 2 * ahead - degree[node]
        spent = cost[row] + _GROWTH ** np.maximum(width[row], after) * (degree[node] - ahead)
        score = spent + 12 * _GROWTH ** (after + crossing / 50)
        order = np.argsort(score, kind="stable")
        order = order[after[order] < WIDTH]
        order = order[
            np.sort(np.unique((key[row] ^ marks[node])[order], return_index=True)[1])[:beam]
        ]
        if not len(order):
            return math.inf, []
        row, node = row[order], node[order]
        placed, waiting, key = placed[row], waiting[row], key[row] ^ marks[node]
        width, boundary, cost = after[order], crossing[order], spent[order]
        placed[np.arange(len(row)), node] = True
        waiting[np.arange(len(row))[:, None], padded[node]] -= 1
        history.append((row, node))
    nodes, at = [], 0
    for row, node in reversed(history):
        nodes.append(int(node[at]))
        at = row[at]
    return float(cost[0]), nodes[::-1]
