"""Zemel's case g: networks in which some two terminals must be connected."""

import math
from collections import Counter
from collections.abc import Iterator
from typing import Any

import attrs
import numpy as np

import cutwise
from cutwise import Offer, Packing, Side, Weights
from cutwise_plugins.engines.flows import FlowNetwork
from cutwise_plugins.engines.graphs.digraph import Digraph, digraph
from cutwise_plugins.engines.pricing import SetModel, heaviest_first, varied, with_floor


@attrs.frozen
class MultiwayCut(cutwise.ClutterOptimizer[cutwise.AnyPair]):
    """The path between the nearest two terminals, and the lightest cut that parts them all.

    The cut is hard: isolating cuts give good ones, and CP-SAT the best. Paths over undirected
    edges pack to half the sum of the isolating cuts.
    """

    name = "multiway-cut"
    rank = 20
    accepts = "any-pair networks"
    reference = "Zemel (1980), case g; Lovász (1976) and Cherkassky (1977)"

    def pricer(self, system: cutwise.AnyPair, side: Side) -> cutwise.Pricer:
        graph, exact = digraph(system), list[SetModel]()

        def isolate(weights: Weights) -> frozenset[str]:
            union = frozenset[str]().union(*_isolating_cuts(system, graph, weights))
            return system.minimize(side, heaviest_first(union, weights))

        def price(weights: Weights) -> Iterator[Offer]:
            if side == Side.PATHS:
                yield with_floor(Offer(list(_pair_paths(system, graph, weights))), weights)
                return
            yield varied(isolate, weights, 10)
            exact[:] = exact or [_reach_model(system, graph)]
            yield from exact[0].solve(weights)

        return price

    def pack(self, system: cutwise.AnyPair, side: Side, capacities: Weights) -> Packing | None:
        if side == Side.CUTS or system.directed or system.failing != "edges":
            return None
        cuts = _isolating_cuts(system, digraph(system), capacities)
        uses = Counter(name for cut in cuts for name in cut)
        return Packing({name: count / 2 for name, count in uses.items()})


def _pair_paths(system: Any, graph: Digraph, weights: Weights) -> Iterator[frozenset[str]]:
    lengths = graph.per_arc(weights, 0.0)
    for start in system.terminals:
        routes = graph.routes([graph.entry[start]], lengths)
        ends = [graph.exit[end] for end in system.terminals if end != start]
        ends = sorted(filter(routes.distance.__contains__, ends), key=routes.distance.__getitem__)
        yield from (graph.names(graph.route_to(routes, end)) for end in ends[:5])


def _isolating_cuts(system: Any, graph: Digraph, weights: Weights) -> Iterator[frozenset[str]]:
    """For each terminal, the lightest cut that keeps it from all the others."""
    network = FlowNetwork(graph.size, graph.arcs)
    capacities = np.array(graph.per_arc(weights, math.inf))
    for start in system.terminals:
        others = [graph.exit[end] for end in system.terminals if end != start]
        yield graph.names(network.min_cut(capacities, [graph.entry[start]], others).arcs)


def _reach_model(system: Any, graph: Digraph) -> SetModel:
    cuts, regions = SetModel(system.components), []
    for start in system.terminals:
        regions.append(reached := [cuts.flag() for _ in range(graph.size)])
        others = [~reached[graph.exit[end]] for end in system.terminals if end != start]
        cuts.model.add_bool_and([reached[graph.entry[start]], *others])
        for tail, head, name in graph.arcs:
            unless = [] if name is None else [cuts.chosen[name]]
            cuts.model.add_bool_or([~reached[tail], reached[head], *unless])
    if system.failing == "edges" and not system.directed:  # then the regions are a partition
        for flags in zip(*regions, strict=True):
            cuts.model.add_exactly_one(flags)
    return cuts


@cutwise.hookimpl
def cutwise_clutter_optimizers() -> list[type[MultiwayCut]]:
    return [MultiwayCut]
