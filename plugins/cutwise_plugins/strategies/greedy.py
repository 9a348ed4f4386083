"""A heuristic for systems of any kind and size."""

from functools import lru_cache

import attrs

import cutwise
from cutwise import Policy, Problem, Side, State
from cutwise_plugins.engines.pricing import heaviest_first
from cutwise_plugins.strategies.orders.precedence import refuse_negative_costs


@attrs.frozen
class Greedy(cutwise.InspectionStrategy):
    """Tests a component that a likely, cheap path set shares with a likely, cheap cut set.

    The path is light by c/p and the cut by c/q, and results in hand are free. Either verdict needs
    that test. If constraints hold it back, one of its predecessors goes first.
    """

    name = "greedy"
    rank = 80
    accepts = "any system"
    reference = "Cox, Qiu and Kuehner (1989)"

    def declines(self, problem: Problem) -> str | None:
        return refuse_negative_costs(problem.system)

    def policy(self, system: cutwise.System) -> Policy:
        paths, cuts = _Proofs(system, Side.PATHS), _Proofs(system, Side.CUTS)

        @lru_cache(100_000)
        def best_test(working: frozenset[str], failed: frozenset[str]) -> str:
            shared = paths.light(working, failed) & cuts.light(failed, working)
            test = heaviest_first(shared, paths.weights)[-1]
            while waiting := set(system.components[test].after) - working - failed:
                test = heaviest_first(waiting, paths.weights)[-1]
            return test

        def choose(state: State) -> str:
            return best_test(state.working, state.failed)

        return choose


class _Proofs:
    """Light sets of one side, from the first offer of its optimizer."""

    def __init__(self, system: cutwise.System, side: Side) -> None:
        self._system, self._side = system, side
        self._price = cutwise.select(cutwise.ClutterOptimizer, Problem(system, side)).pricer(
            system, side
        )
        dearest = max(part.cost or 0.0 for part in system.components.values()) or 1.0
        # Weights of 1 or more tell an optimizer that one set is enough.
        self.weights = {
            name: (1 + 1000 * (part.cost or 0.0) / dearest)
            / max(1e-4, part.p if side == Side.PATHS else part.q)
            for name, part in system.components.items()
        }
        self._barred = 2 * sum(self.weights.values())

    def light(self, free: frozenset[str], barred: frozenset[str]) -> frozenset[str]:
        weights = self.weights | dict.fromkeys(free, 0.0) | dict.fromkeys(barred, self._barred)
        sets = next(offer.sets for offer in self._price(weights) if offer.sets)
        best = min(sets, key=lambda members: cutwise.weigh(members, weights))
        if best.isdisjoint(barred):
            return best
        return self._system.minimize(self._side, heaviest_first(weights.keys() - barred, weights))


@cutwise.hookimpl
def cutwise_inspection_strategies() -> list[type[Greedy]]:
    return [Greedy]
