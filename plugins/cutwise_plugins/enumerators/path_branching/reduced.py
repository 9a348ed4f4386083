"""The network that the search walks: dead ends dropped, and each run in series made one part."""

from collections import defaultdict
from collections.abc import Iterator

import numpy as np

import cutwise
from cutwise_plugins.engines.graphs.search_tree import (
    blocks_between,
    numbered_ends,
    numbered_terminals,
)
from cutwise_plugins.enumerators.path_branching.walks import Graph


def reduce(system: cutwise.Connectivity) -> tuple[Graph, list[list[str]]]:
    """The graph, and the components of each of its parts. A part that has none is perfect."""
    size, ends, terminals = len(system.nodes), numbered_ends(system), numbered_terminals(system)
    edges = [edge for block in blocks_between(size, ends, terminals) for edge in block.edges]
    runs = list(_runs(system, ends, edges, set(terminals)))
    kept = dict.fromkeys(node for tail, head, _ in runs for node in (tail, head))
    entry = {node: vertex for vertex, node in enumerate(kept)}
    exit_, arcs, parts = dict(entry), list[tuple[int, int, int]](), list[list[str]]()
    for node in kept:
        if system.nodes[node] in system.failing_nodes:
            exit_[node] = len(entry) + len(parts)
            arcs.append((entry[node], exit_[node], len(parts)))
            parts.append([system.nodes[node]])
    vertices = len(entry) + len(parts)
    for tail, head, names in runs:
        arcs.append((exit_[tail], entry[head], len(parts)))
        if not system.directed:
            arcs.append((exit_[head], entry[tail], len(parts)))
        parts.append(names)
    tails, heads, part = np.array(arcs, np.int64).T
    order = np.argsort(starts := np.concatenate([tails, heads]), kind="stable")
    place = np.argsort(order)
    own = np.zeros((len(parts), 2), np.int64)
    own[part, 0], own[part[::-1], 1] = place[: len(arcs)], place[: len(arcs)][::-1]
    terminals = _nearest_first(runs, terminals)
    gates = np.array([[at[node] for node in terminals] for at in (entry, exit_)], np.int64)
    is_gate = np.zeros((2, vertices), bool)
    is_gate[0, gates[0]] = is_gate[1, gates[1]] = True
    graph = Graph(
        first=np.searchsorted(starts[order], np.arange(vertices + 1)),
        to=np.concatenate([heads, tails])[order],
        twin=np.roll(place, len(arcs))[order],
        way=order // len(arcs),
        part=np.concatenate([part, part])[order],
        own=own,
        gates=gates,
        is_gate=is_gate,
        directions=2 if system.mutual and system.directed else 1,
    )
    return graph, parts


def _runs(
    system: cutwise.Network, ends: list[tuple[int, int]], edges: list[int], terminals: set[int]
) -> Iterator[tuple[int, int, list[str]]]:
    """Paths through nodes that have no other edge, with their ends and their components."""
    touching = defaultdict[int, list[int]](list)
    for edge in edges:
        for node in ends[edge]:
            touching[node].append(edge)
    inner = {node for node in touching if len(touching[node]) == 2 and not system.directed}
    inner -= terminals
    used = set[int]()
    for edge in edges:
        start = next((node for node in ends[edge] if node not in inner), None)
        if edge in used or start is None:
            continue
        node, names = start, []
        while True:
            used.add(edge)
            if system.edges_fail:
                names.append(system.edges[edge].name)
            node = sum(ends[edge]) - node
            if node not in inner:
                break
            if system.nodes[node] in system.failing_nodes:
                names.append(system.nodes[node])
            edge = sum(touching[node]) - edge
        yield start, node, names


def _nearest_first(runs: list[tuple[int, int, list[str]]], terminals: list[int]) -> list[int]:
    """Each terminal is then close to an earlier one, which keeps its search local."""
    near = defaultdict[int, list[int]](list)
    for tail, head, _ in runs:
        near[tail].append(head)
        near[head].append(tail)
    order, seen = terminals[:1], set(terminals[:1])
    for node in order:
        for other in near[node]:
            if other not in seen:
                seen.add(other)
                order.append(other)
    return list(filter(set(terminals).__contains__, order))
