"""The order in which tables are joined: a binary tree over the links, by least-fill elimination."""

import heapq
from collections.abc import Iterable, Sequence
from typing import NamedTuple

import cutwise
from cutwise_plugins.evaluators.elimination.tables import GROUND, WIDTH


class JoinTree(NamedTuple):
    """Parts below `links` are the links themselves, and part `links + i` joins `pairs[i]`."""

    links: int
    pairs: list[tuple[int, int]]

    @property
    def root(self) -> int:
        return self.links + len(self.pairs) - 1


def join_tree(size: int, ends: Sequence[tuple[int, int]], first: Iterable[int]) -> JoinTree:
    """Each vertex in turn joins the tables that hold it, and passes the result on."""
    near: list[set[int]] = [set() for _ in range(size)]
    for tail, head in ends:
        if tail != GROUND and head != GROUND:
            near[tail].add(head)
            near[head].add(tail)
    order = _eliminate(near, first)
    turn = [0] * size + [size]  # the last entry is GROUND's, whose turn never comes
    for position, vertex in enumerate(order):
        turn[vertex] = position
    waiting: list[list[tuple[int, int]]] = [[] for _ in turn]  # by turn, widths and parts
    for link, (tail, head) in enumerate(ends):
        waiting[min(turn[tail], turn[head])].append((0, link))
    pairs: list[tuple[int, int]] = []

    def joined(tables: list[tuple[int, int]]) -> int:
        tables.sort(reverse=True)  # lone links last: joined to each other, none is redundant yet
        part = tables[0][1]
        for _, other in tables[1:]:
            pairs.append((other, part))
            part = len(ends) + len(pairs) - 1
        return part

    for vertex, tables in zip(order, waiting, strict=False):
        if tables:
            following = min(map(turn.__getitem__, near[vertex]), default=size)
            waiting[following].append((len(near[vertex]), joined(tables)))
    joined(waiting[size])
    return JoinTree(len(ends), pairs)


def _eliminate(near: list[set[int]], first: Iterable[int]) -> list[int]:
    """The order. Each vertex is left with the neighbours that it had at its turn."""
    gone, order = [False] * len(near), list[int]()

    def remove(vertex: int) -> None:
        gone[vertex] = True
        order.append(vertex)
        around = near[vertex]
        for other in around:
            near[other] |= around
            near[other].remove(other)
            near[other].remove(vertex)

    for vertex in first:
        remove(vertex)
    # Trees and chains are most of a sparse network, and need no scores.
    for most in (1, 2):
        pending = list(range(len(near)))
        for vertex in pending:
            if not gone[vertex] and len(near[vertex]) <= most:
                remove(vertex)
                pending += near[vertex]

    def score(vertex: int) -> tuple[float, int, int]:
        """The fill for each neighbour, which made smaller tables than the whole fill."""
        around = near[vertex]
        if len(around) >= WIDTH:
            return WIDTH**2, len(around), vertex
        linked = sum([len(around & near[other]) for other in around])
        fill = len(around) * (len(around) - 1) - linked
        return fill / (len(around) + 1), len(around), vertex

    scores = {vertex: score(vertex) for vertex in range(len(near)) if not gone[vertex]}
    queue = sorted(scores.values())
    while queue:
        _, degree, vertex = best = heapq.heappop(queue)
        if gone[vertex] or best != scores[vertex]:
            continue
        if degree >= WIDTH:
            raise cutwise.Declined(f"its tables would hold more than {WIDTH} nodes")
        cutwise.checkpoint()
        remove(vertex)
        for other in near[vertex]:
            scores[other] = score(other)
            heapq.heappush(queue, scores[other])
    return order
