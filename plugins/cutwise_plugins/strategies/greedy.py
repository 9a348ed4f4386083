"""A heuristic for systems of any kind and size."""

import attrs

import cutwise
from cutwise import Policy, Problem
from cutwise_plugins.strategies.orders.precedence import refuse_negative_costs
from cutwise_plugins.strategies.orders.proofs import SharedTest


@attrs.frozen
class Greedy(cutwise.InspectionStrategy):
    """Tests a component that a likely, cheap path set shares with a likely, cheap cut set.

    The path is light by c/p and the cut by c/q, and results in hand are free. Either verdict needs
    that test. If constraints hold it back, one of its predecessors goes first. In a diagnosis
    the cut is the likeliest, allowing a little for its cost.
    """

    name = "greedy"
    rank = 80
    accepts = "any system"
    reference = "Cox, Qiu and Kuehner (1989)"

    def declines(self, problem: Problem) -> str | None:
        return refuse_negative_costs(problem.system)

    def policy(self, system: cutwise.System) -> Policy:
        return cutwise.MergingPolicy(SharedTest(system, down_only=False).best)

    def diagnosis(self, system: cutwise.System) -> Policy:
        return cutwise.MergingPolicy(SharedTest(system, down_only=True).best)


@cutwise.hookimpl
def cutwise_inspection_strategies() -> list[type[Greedy]]:
    return [Greedy]
