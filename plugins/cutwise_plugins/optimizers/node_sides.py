"""The cuts of a network as a choice of side for each node."""

from collections.abc import Iterator

import attrs

import cutwise
from cutwise import Offer, Problem, Side, Weights
from cutwise_plugins.engines.graphs.digraph import digraph
from cutwise_plugins.engines.graphs.shapes import required_pairs
from cutwise_plugins.engines.pricing import SetModel, heaviest_first
from cutwise_plugins.engines.pricing.states import StatePricer
from cutwise_plugins.engines.risks import has_structure, risks_by_member, structure_of

Network = cutwise.Connectivity | cutwise.WithRisks


@attrs.frozen
class NodeSides(cutwise.ClutterOptimizer[Network]):
    """CP-SAT puts each node on one side of a cut. A link across has failed, or one of its risks.

    It serves where a flow cannot: under shared risks, or joint limits from below.
    """

    name = "node-sides"
    rank = 40
    accepts = (
        "cut sets of two-terminal, rooted, k-terminal and all-terminal networks, with any risks"
    )

    def declines(self, problem: Problem[Network]) -> str | None:
        fits = problem.side == Side.CUTS and has_structure(problem.system, cutwise.Connectivity)
        return None if fits else f"it takes {self.accepts}"

    def pricer(self, system: Network, side: Side) -> cutwise.Pricer:
        model = _model(system)

        def price(weights: Weights) -> Iterator[Offer]:
            for offer in model.solve({name: weights[name] for name in system.components}):
                cuts = [system.minimize(side, heaviest_first(cut, weights)) for cut in offer.sets]
                yield Offer(cuts, offer.floor)

        return price

    def group_pricer(self, problem: Problem[Network]) -> cutwise.GroupPricer:
        return StatePricer(problem.system, Side.CUTS, _model(problem.system))


def _model(system: Network) -> SetModel:
    network, sets = structure_of(system, cutwise.Connectivity), SetModel(system.components)
    graph, threats = digraph(network), risks_by_member(system)
    near = [sets.flag() for _ in range(graph.size)]
    for tail, head, name in graph.arcs:
        causes = [sets.chosen[cause] for cause in (name, *threats.get(name, ()))] if name else []
        sets.model.add_bool_or([~near[tail], near[head], *causes])
    parted = []
    for source, target in required_pairs(network):
        parted.append(sets.flag())
        ends = [near[graph.entry[source]], ~near[graph.exit[target]]]
        sets.model.add_bool_and(ends).only_enforce_if(parted[-1])
    sets.model.add_bool_or(parted)
    return sets


@cutwise.hookimpl
def cutwise_clutter_optimizers() -> list[type[NodeSides]]:
    return [NodeSides]
