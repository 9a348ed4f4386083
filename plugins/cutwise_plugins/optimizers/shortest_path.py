"""Zemel's case a: the path sets of a two-terminal network."""

import math
from collections.abc import Iterator

import attrs
import numpy as np

import cutwise
from cutwise import Packing, Problem, Side, Weights
from cutwise_plugins.engines.flows import FlowNetwork
from cutwise_plugins.engines.graphs.digraph import Digraph, digraph
from cutwise_plugins.engines.graphs.shapes import is_two_terminal
from cutwise_plugins.engines.pricing import varied, with_floor


@attrs.frozen
class ShortestPath(cutwise.ClutterOptimizer[cutwise.Connectivity]):
    """Dijkstra's shortest path. Paths pack as a maximum flow."""

    name = "shortest-path"
    rank = 10
    accepts = "path sets of two-terminal networks"
    reference = "Zemel (1980), case a"

    def declines(self, problem: Problem[cutwise.Connectivity]) -> str | None:
        fits = problem.side == Side.PATHS and is_two_terminal(problem.system)
        return None if fits else f"it takes {self.accepts}"

    def pricer(self, system: cutwise.Connectivity, side: Side) -> cutwise.Pricer:
        graph = digraph(system)
        source, target = graph.entry[system.terminals[0]], graph.exit[system.terminals[1]]

        def shortest(weights: Weights) -> frozenset[str]:
            routes = graph.routes([source], graph.per_arc(weights, 0.0))
            return graph.names(graph.route_to(routes, target))

        return lambda weights: [with_floor(varied(shortest, weights, 8), weights)]

    def pack(self, system: cutwise.Connectivity, side: Side, capacities: Weights) -> Packing:
        graph = digraph(system)
        source, target = graph.entry[system.terminals[0]], graph.exit[system.terminals[1]]
        network = FlowNetwork(graph.size, graph.arcs)
        cut = network.min_cut(np.array(graph.per_arc(capacities, math.inf)), [source], [target])
        paths = _decompose(graph, *network.flows(), source, target)
        return Packing(dict.fromkeys(graph.names(cut.arcs), 1.0), paths)


def _decompose(
    graph: Digraph, flows: list[int], unit: float, source: int, target: int
) -> Iterator[tuple[frozenset[str], float]]:
    """Split a flow into paths, dropping its cycles."""
    for arc in range(1, len(flows)):  # the two arcs of an edge share one capacity
        if graph.arcs[arc].name is not None and graph.arcs[arc].name == graph.arcs[arc - 1].name:
            both = min(flows[arc - 1 : arc + 1])
            flows[arc - 1 : arc + 1] = flows[arc - 1] - both, flows[arc] - both
    leaving = [sorted(arcs, key=flows.__getitem__) for arcs in graph.leaving]
    trail, reached_at, vertex = list[int](), {source: 0}, source
    while True:
        while leaving[vertex] and not flows[leaving[vertex][-1]]:
            leaving[vertex].pop()
        if not leaving[vertex]:
            return
        trail.append(leaving[vertex][-1])
        vertex = graph.arcs[trail[-1]].head
        if vertex != target and reached_at.setdefault(vertex, len(trail)) == len(trail):
            continue
        start = 0 if vertex == target else reached_at[vertex]
        amount = min(flows[arc] for arc in trail[start:])
        for arc in trail[start:]:
            flows[arc] -= amount
        if vertex == target:
            yield graph.names(trail), amount * unit
            vertex = source
        for arc in trail[start:-1]:
            del reached_at[graph.arcs[arc].head]
        del trail[start:]


@cutwise.hookimpl
def cutwise_clutter_optimizers() -> list[type[ShortestPath]]:
    return [ShortestPath]
