"""Zemel's case h: largest matchings, and the sets of edges that block them all."""

import math
from collections.abc import Iterator
from typing import TYPE_CHECKING, Any

import attrs
import numpy as np

import cutwise
from cutwise import Offer, Packing, Problem, Side, Weights
from cutwise_plugins.engines.flows import FlowNetwork
from cutwise_plugins.engines.graphs.digraph import plain_edges
from cutwise_plugins.engines.pricing import SetModel, with_floor
from cutwise_plugins.optimizers.hitting_set.search import ImplicitHitting
from cutwise_plugins.optimizers.integers import as_integers

if TYPE_CHECKING:
    import networkx as nx

_SETTINGS = "primal_feasibility_tolerance:1e-11 dual_feasibility_tolerance:1e-11"


@attrs.frozen
class Matching(cutwise.ClutterOptimizer[cutwise.Matching]):
    """The lightest largest matching, and the lightest blocker.

    Matchings pack by a linear programme over Edmonds' polytope. Blockers are hard: CP-SAT finds
    them from König's theorem if the graph is bipartite, and by meeting known matchings if not.
    """

    name = "matching"
    rank = 20
    accepts = "matching networks whose edges fail"
    reference = "Zemel (1980), case h; Edmonds (1965); Padberg and Rao (1982)"

    def declines(self, problem: Problem[cutwise.Matching]) -> str | None:
        fits = problem.system.failing == "edges"
        return None if fits else f"it takes {self.accepts}"

    def pricer(self, system: cutwise.Matching, side: Side) -> cutwise.Pricer:
        if side == Side.PATHS:
            return lambda weights: [with_floor(Offer([_lightest(system, weights)]), weights)]
        if system.left is None:
            return ImplicitHitting(system, side, ())
        blockers = SetModel(system.components)
        cover = [blockers.flag() for _ in system.nodes]
        blockers.model.add(sum(cover) <= system.size - 1)  # what is left has too small a cover
        for tail, head, name in plain_edges(system):
            blockers.model.add_bool_or([cover[tail], cover[head], blockers.chosen[name]])
        return blockers.solve

    def pack(self, system: cutwise.Matching, side: Side, capacities: Weights) -> Packing | None:
        """The largest `total` for which some `use` of the edges is `total` times a matching."""
        if side == Side.CUTS:
            return None
        from ortools.linear_solver import pywraplp

        solver, edges = pywraplp.Solver.CreateSolver("GLOP"), plain_edges(system)
        unit = max(capacities.values()) or 1.0
        solver.SetSolverSpecificParametersAsString(_SETTINGS)
        total, use = solver.NumVar(0, math.inf, ""), [solver.NumVar(0, math.inf, "") for _ in edges]
        limits = {
            e[2]: solver.Add(x <= capacities[e[2]] / unit) for e, x in zip(edges, use, strict=True)
        }
        touching: list[list[Any]] = [[] for _ in system.nodes]
        for (tail, head, _), x in zip(edges, use, strict=True):
            touching[tail].append(x)
            touching[head].append(x)
        for terms in filter(None, touching):
            cutwise.checkpoint()
            solver.Add(solver.Sum(terms) <= total)
        solver.Add(solver.Sum(use) == system.size * total)
        solver.Maximize(total)
        while True:
            cutwise.spend(5e-5 * len(edges))
            seconds = cutwise.time_left()
            solver.SetTimeLimit(int(1000 * seconds) + 1 if seconds < 1e9 else 0)
            if solver.Solve() != solver.OPTIMAL:
                break
            level, values = total.solution_value(), [x.solution_value() for x in use]
            if level < 1e-4:
                break  # column generation keeps more digits
            crowded = [] if system.left else list(_crowded(len(touching), edges, values, level))
            if not crowded:
                return Packing({name: row.dual_value() for name, row in limits.items()})
            for nodes in crowded:
                within = [x for e, x in zip(edges, use, strict=True) if nodes.issuperset(e[:2])]
                solver.Add(solver.Sum(within) <= len(nodes) // 2 * total)
        return None


def _lightest(system: cutwise.Matching, weights: Weights) -> frozenset[str]:
    import networkx as nx

    whole, _ = as_integers(weights)  # networkx is exact on integers
    graph = _interruptible_graph()
    for tail, head, name in sorted(plain_edges(system), key=lambda edge: -whole[edge[2]]):
        graph.add_edge(tail, head, weight=-whole[name], name=name)
    pairs = nx.max_weight_matching(graph, maxcardinality=True)
    return frozenset(graph.edges[pair]["name"] for pair in pairs)


def _interruptible_graph() -> "nx.Graph[int]":
    """networkx's matching has no time limit, but it asks the graph for neighbours all along."""
    import networkx as nx

    class Graph(nx.Graph):  # type: ignore[type-arg]
        def neighbors(self, n: int) -> Iterator[int]:
            cutwise.spend(2e-5)
            return super().neighbors(n)

    return Graph()


def _crowded(
    size: int, edges: list[tuple[int, int, str]], use: list[float], total: float
) -> Iterator[set[int]]:
    """Odd sets of nodes that hold more than matchings can: odd cuts of a Gomory-Hu tree.

    Each node's unused degree leads to an extra node, the tree's root.
    """
    spare = [total] * size
    for (tail, head, _), amount in zip(edges, use, strict=True):
        spare[tail] -= amount
        spare[head] -= amount
    links = [(*edge[:2], amount) for edge, amount in zip(edges, use, strict=True) if amount > 0]
    links += [(node, size, amount) for node, amount in enumerate(spare) if amount > 0]
    links += [(head, tail, amount) for tail, head, amount in links]
    network, capacities = FlowNetwork(size + 1, links), np.array([link[2] for link in links])
    parent, value = np.full(size + 1, size), np.zeros(size + 1)
    for node in range(size):  # Gusfield's construction
        other = int(parent[node])
        cut = network.min_cut(capacities, [node], [other])
        parent[cut.inside & (parent == other)] = node
        parent[node], value[node] = other, cut.floor
        if other != size and cut.inside[parent[other]]:
            parent[node], parent[other] = parent[other], node
            value[node], value[other] = value[other], cut.floor
    below: dict[int, set[int]] = {n: set() for n in range(size) if value[n] < total * (1 - 1e-9)}
    for node in range(size if below else 0):
        above = node
        while above != size:
            below.get(above, set()).add(node)
            above = int(parent[above])
    return (nodes for nodes in below.values() if len(nodes) % 2 and len(nodes) > 1)


@cutwise.hookimpl
def cutwise_clutter_optimizers() -> list[type[Matching]]:
    return [Matching]
