"""Zemel's case e: the tours of a network."""

import attrs

import cutwise
from cutwise import Problem, Side
from cutwise_plugins.engines.graphs.digraph import plain_edges
from cutwise_plugins.engines.pricing import SetModel


@attrs.frozen
class Hamiltonian(cutwise.ClutterOptimizer[cutwise.Hamiltonian]):
    """The travelling salesman's tour, by CP-SAT's circuit constraint."""

    name = "hamiltonian"
    rank = 20
    accepts = "path sets of hamiltonian networks"
    reference = "Zemel (1980), case e"

    def declines(self, problem: Problem[cutwise.Hamiltonian]) -> str | None:
        return None if problem.side == Side.PATHS else f"it takes {self.accepts}"

    def pricer(self, system: cutwise.Hamiltonian, side: Side) -> cutwise.Pricer:
        tours, arcs = SetModel(system.components), []
        for tail, head, name in plain_edges(system):
            ways = [(tail, head, tours.flag())]
            ways += [] if system.directed else [(head, tail, tours.flag())]
            arcs += ways
            if system.edges_fail:
                tours.model.add(sum(way[2] for way in ways) == tours.chosen[name])
        tours.model.add_circuit(arcs)
        for node in sorted(system.failing_nodes):
            tours.must_meet([node])
        tours.parameters |= {"cp_model_presolve": False, "cp_model_probing_level": 0}
        return tours.solve


@cutwise.hookimpl
def cutwise_clutter_optimizers() -> list[type[Hamiltonian]]:
    return [Hamiltonian]
