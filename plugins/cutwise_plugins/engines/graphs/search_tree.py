"""A depth-first search of an undirected multigraph, and the blocks that it reveals.

networkx takes no parallel edges here, and copying a graph into it takes longer than the search.
"""

from collections.abc import Iterable, Sequence
from typing import NamedTuple

import cutwise

NONE = -1
Ends = Sequence[tuple[int, int]]


class SearchTree(NamedTuple):
    """Every edge outside the tree joins a vertex to one of its ancestors."""

    order: list[int]  # the vertices that the root reaches, each before its descendants
    parent: list[int]
    entry: list[int]  # the edge from the parent
    depth: list[int]  # NONE for a vertex that was not reached


class Block(NamedTuple):
    """A bridge, or a largest part that no one vertex's removal splits."""

    top: int  # its vertex nearest the root
    edges: list[int]


def numbered_ends(system: cutwise.Network) -> list[tuple[int, int]]:
    """Each edge's tail and head, as places in `system.nodes`."""
    place = {node: i for i, node in enumerate(system.nodes)}
    return [(place[edge.tail], place[edge.head]) for edge in system.edges]


def numbered_terminals(system: cutwise.Network) -> list[int]:
    place = {node: i for i, node in enumerate(system.nodes)}
    return [place[node] for node in system.terminals]


def search(size: int, ends: Ends, root: int) -> SearchTree:
    cutwise.checkpoint()
    touching: list[list[int]] = [[] for _ in range(size)]
    for edge, (tail, head) in enumerate(ends):
        touching[tail].append(edge)
        touching[head].append(edge)
    order, parent, entry, depth = [root], [NONE] * size, [NONE] * size, [NONE] * size
    depth[root], vertex = 0, root
    while vertex != NONE:
        if not touching[vertex]:
            vertex = parent[vertex]
            continue
        edge = touching[vertex].pop()
        tail, head = ends[edge]
        other = head if tail == vertex else tail
        if depth[other] == NONE:
            parent[other], entry[other], depth[other] = vertex, edge, depth[vertex] + 1
            order.append(other)
            vertex = other
    return SearchTree(order, parent, entry, depth)


def terminals_below(tree: SearchTree, terminals: Iterable[int]) -> list[int]:
    """By vertex, how many terminals its subtree holds."""
    held = [0] * len(tree.parent)
    for terminal in terminals:
        held[terminal] = 1
    for vertex in tree.order[:0:-1]:
        held[tree.parent[vertex]] += held[vertex]
    return held


def blocks_between(size: int, ends: Ends, terminals: Sequence[int]) -> list[Block]:
    """The blocks on paths from the first terminal to the others, each after the one above it."""
    order, parent, _, depth = tree = search(size, ends, terminals[0])
    highest = depth.copy()  # the least depth that an edge from the subtree reaches
    for tail, head in ends:
        if depth[head] < highest[tail]:
            highest[tail] = depth[head]
        elif depth[tail] < highest[head]:
            highest[head] = depth[tail]
    for vertex in order[:0:-1]:
        highest[parent[vertex]] = min(highest[parent[vertex]], highest[vertex])
    held = terminals_below(tree, terminals)
    blocks: list[Block] = []
    block_of: list[Block | None] = [None] * size  # that of the edge from the parent
    for vertex in order[1:]:
        if highest[vertex] < depth[parent[vertex]]:
            block_of[vertex] = block_of[parent[vertex]]
        elif held[vertex]:
            blocks.append(Block(parent[vertex], []))
            block_of[vertex] = blocks[-1]
    for edge, (tail, head) in enumerate(ends):
        if tail != head and (block := block_of[tail if depth[tail] > depth[head] else head]):
            block.edges.append(edge)
    return blocks
