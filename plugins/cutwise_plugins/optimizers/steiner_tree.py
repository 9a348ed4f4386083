"""Zemel's case f: the path sets of a k-terminal network."""

from collections.abc import Iterator
from itertools import cycle
from typing import Any

import attrs

import cutwise
from cutwise import Offer, Problem, Side, Weights
from cutwise_plugins.engines.graphs.digraph import Digraph, digraph
from cutwise_plugins.engines.graphs.shapes import required_pairs
from cutwise_plugins.engines.pricing import SetModel, varied


@attrs.frozen
class SteinerTree(cutwise.ClutterOptimizer[cutwise.Connectivity]):
    """The lightest Steiner tree: by joining nearest terminals, then exactly by CP-SAT.

    The exact model sends a unit of flow to each terminal. It also serves directed networks and
    failing nodes, where the sets need not be trees.
    """

    name = "steiner-tree"
    rank = 30
    accepts = "path sets of k-terminal, rooted and all-terminal networks"
    reference = "Zemel (1980), case f; Takahashi and Matsuyama (1980); Wong (1984)"

    def declines(self, problem: Problem[cutwise.Connectivity]) -> str | None:
        return None if problem.side == Side.PATHS else f"it takes {self.accepts}"

    def pricer(self, system: cutwise.Connectivity, side: Side) -> cutwise.Pricer:
        graph, exact = digraph(system), list[SetModel]()
        roots = cycle(system.terminals if system.mutual else system.terminals[:1])

        def price(weights: Weights) -> Iterator[Offer]:
            for _ in range(3):
                yield varied(lambda raised: _grow(system, graph, raised, next(roots)), weights, 6)
            exact[:] = exact or [_flow_model(system, graph)]
            yield from exact[0].solve(weights)

        return price


def _grow(system: Any, graph: Digraph, weights: Weights, root: str) -> frozenset[str]:
    """Join the nearest terminal to the tree until none is left."""
    lengths, arcs = graph.per_arc(weights, 0.0), []
    tree, waiting = {graph.entry[root]}, {graph.exit[node] for node in system.terminals}
    while waiting := waiting - tree:
        routes = graph.routes(tree, lengths)
        arcs += graph.route_to(routes, min(sorted(waiting), key=routes.distance.__getitem__))
        tree.update(graph.arcs[arc].head for arc in arcs)
    for node in system.terminals if system.mutual and system.directed else ():
        for arc in arcs:
            lengths[arc] = 0.0
        arcs += graph.route_to(graph.routes([graph.entry[node]], lengths), graph.exit[root])
    return graph.names(arcs)


def _flow_model(system: Any, graph: Digraph) -> SetModel:
    trees = SetModel(system.components)
    used = [trees.flag() for _ in graph.arcs]
    ways: dict[str | None, list[Any]] = {}
    for arc, flag in zip(graph.arcs, used, strict=True):
        ways.setdefault(arc.name, []).append(flag)
    for name, chosen in trees.chosen.items():
        trees.model.add(sum(ways.get(name, ())) == chosen)  # a tree uses an edge one way only
    for source, sink in required_pairs(system):
        cutwise.checkpoint()
        balance: list[list[Any]] = [[] for _ in range(graph.size)]
        for arc, flag in zip(graph.arcs, used, strict=True):
            trees.model.add_implication(flow := trees.flag(), flag)
            balance[arc.tail].append(-flow)
            balance[arc.head].append(flow)
        for vertex, terms in enumerate(balance):
            trees.model.add(
                sum(terms) == (vertex == graph.exit[sink]) - (vertex == graph.entry[source])
            )
    trees.parameters |= {"cp_model_probing_level": 0, "symmetry_level": 0}
    return trees


@cutwise.hookimpl
def cutwise_clutter_optimizers() -> list[type[SteinerTree]]:
    return [SteinerTree]
