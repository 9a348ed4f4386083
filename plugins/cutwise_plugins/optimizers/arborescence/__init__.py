"""Zemel's case c: the path sets of a rooted, directed network."""

import attrs

import cutwise
from cutwise import Packing, Problem, Side, Weights
from cutwise_plugins.engines.graphs.shapes import is_spanning
from cutwise_plugins.engines.pricing import varied, with_floor
from cutwise_plugins.optimizers.arborescence.edmonds import Branching


@attrs.frozen
class Arborescence(cutwise.ClutterOptimizer[cutwise.Connectivity]):
    """Edmonds' cheapest arborescence. Arborescences pack up to the least rooted cut."""

    name = "arborescence"
    rank = 20
    accepts = "path sets of rooted, directed networks whose edges fail"
    reference = "Zemel (1980), case c; Edmonds (1967, 1973)"

    def declines(self, problem: Problem[cutwise.Connectivity]) -> str | None:
        system = problem.system
        fits = is_spanning(system) and system.directed and not system.mutual
        return None if fits and problem.side == Side.PATHS else f"it takes {self.accepts}"

    def pricer(self, system: cutwise.Connectivity, side: Side) -> cutwise.Pricer:
        def cheapest(weights: Weights) -> frozenset[str]:
            return Branching(system, weights).arborescence()

        return lambda weights: [with_floor(varied(cheapest, weights, 4), weights)]

    def pack(self, system: cutwise.Connectivity, side: Side, capacities: Weights) -> Packing:
        cutter = cutwise.select(cutwise.ClutterOptimizer, Problem(system, Side.CUTS))
        return Packing(dict.fromkeys(cutter.lightest(system, Side.CUTS, capacities), 1.0))


@cutwise.hookimpl
def cutwise_clutter_optimizers() -> list[type[Arborescence]]:
    return [Arborescence]
