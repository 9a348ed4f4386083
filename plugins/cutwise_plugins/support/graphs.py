"""A network as a digraph on integers in which only arcs fail."""

import heapq
from collections.abc import Iterable, Sequence
from functools import cached_property
from typing import Any, NamedTuple
from weakref import WeakKeyDictionary

import cutwise

NODE_CUTS = "cut sets of two-terminal networks whose nodes fail"
_START = -1


class Arc(NamedTuple):
    tail: int
    head: int
    name: str | None  # the component, or None if the arc cannot fail


class Routes(NamedTuple):
    """Shortest routes to the vertices that can be reached. Ties go to the fewest arcs."""

    distance: dict[int, float]
    last_arc: dict[int, int]


class Digraph:
    """A failing node becomes an arc from its `entry` to its `exit`. A two-way edge is two arcs."""

    def __init__(self, system: cutwise.Network) -> None:
        self.entry = {node: i for i, node in enumerate(system.nodes)}
        self.exit = dict(self.entry)
        self.arcs: list[Arc] = []
        for node in system.nodes:
            if node in system.failing_nodes:
                self.exit[node] = len(system.nodes) + len(self.arcs)
                self.arcs.append(Arc(self.entry[node], self.exit[node], node))
        self.size = len(system.nodes) + len(self.arcs)
        for edge in system.edges:
            if edge.tail != edge.head:
                name = edge.name if system.edges_fail else None
                self.arcs.append(Arc(self.exit[edge.tail], self.entry[edge.head], name))
                if not system.directed:
                    self.arcs.append(Arc(self.exit[edge.head], self.entry[edge.tail], name))

    def per_arc(self, values: cutwise.Weights, perfect: float) -> list[float]:
        return [perfect if arc.name is None else values[arc.name] for arc in self.arcs]

    def names(self, arcs: Iterable[int]) -> frozenset[str]:
        return frozenset(name for arc in arcs if (name := self.arcs[arc].name) is not None)

    def routes(self, sources: Iterable[int], lengths: list[float]) -> Routes:
        """Dijkstra's method. Copying the arcs into networkx took longer than the whole search."""
        cutwise.checkpoint()
        distance, last_arc = dict[int, float](), dict[int, int]()
        queue = [(0.0, 0, _START, source) for source in sorted(sources)]
        while queue:
            length, hops, arc, vertex = heapq.heappop(queue)
            if vertex not in distance:
                distance[vertex], last_arc[vertex] = length, arc
                for arc in self.leaving[vertex]:
                    if (head := self.arcs[arc].head) not in distance:
                        heapq.heappush(queue, (length + lengths[arc], hops + 1, arc, head))
        return Routes(distance, last_arc)

    def route_to(self, routes: Routes, vertex: int) -> list[int]:
        """The arcs of the shortest route, last first."""
        arcs = []
        while (arc := routes.last_arc[vertex]) != _START:
            arcs.append(arc)
            vertex = self.arcs[arc].tail
        return arcs

    @cached_property
    def leaving(self) -> list[list[int]]:
        leaving: list[list[int]] = [[] for _ in range(self.size)]
        for number, arc in enumerate(self.arcs):
            leaving[arc.tail].append(number)
        return leaving


_digraphs = WeakKeyDictionary[cutwise.Network, Digraph]()


def digraph(system: cutwise.Network) -> Digraph:
    """The system's digraph, which both sides of the bounds share."""
    if system not in _digraphs:
        _digraphs[system] = Digraph(system)
    return _digraphs[system]


class Blocks:
    """Disjoint sets of integers. networkx's version is several times slower in inner loops."""

    def __init__(self, size: int) -> None:
        self._parent = list(range(size))

    def __getitem__(self, item: int) -> int:
        parent = self._parent
        while parent[item] != item:
            parent[item] = parent[parent[item]]
            item = parent[item]
        return item

    def join(self, kept: int, other: int) -> bool:
        """Merge two blocks under the first one's leader. False if they were already one."""
        kept, other = self[kept], self[other]
        self._parent[other] = kept
        return kept != other


def plain_edges(system: cutwise.Network) -> list[tuple[int, int, str]]:
    """The edges between numbered nodes, without loops."""
    index = {node: i for i, node in enumerate(system.nodes)}
    return [(index[e.tail], index[e.head], e.name) for e in system.edges if e.tail != e.head]


def required_pairs(system: cutwise.Connectivity) -> Sequence[tuple[str, str]]:
    """The system works exactly when the first node of each pair reaches the second."""
    root, *others = system.terminals
    back = [(other, root) for other in others] if system.mutual and system.directed else []
    return [(root, other) for other in others] + back


def is_two_terminal(system: cutwise.System) -> bool:
    return isinstance(system, cutwise.Connectivity) and len(required_pairs(system)) == 1


def is_spanning(system: cutwise.System) -> bool:
    """Whether every node must be reached, and only edges fail."""
    return (
        isinstance(system, cutwise.Connectivity)
        and system.failing == "edges"
        and len(system.terminals) == len(system.nodes)
    )


def has_node_cuts(problem: cutwise.Problem) -> bool:
    system: Any = problem.system
    return (
        problem.side == cutwise.Side.CUTS and is_two_terminal(system) and system.failing != "edges"
    )
