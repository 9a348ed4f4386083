"""The cut sets and path sets of a fault tree, without listing them."""

import math
from collections.abc import Iterator

import attrs

import cutwise
from cutwise import Offer, Problem, Side, Weights
from cutwise_plugins.engines.pricing import SetModel, heaviest_first, varied
from cutwise_plugins.engines.pricing.states import StatePricer

Gates = dict[str, tuple[int, tuple[str, ...]]]


@attrs.frozen
class GateModel(cutwise.ClutterOptimizer[cutwise.FaultTree]):
    """The lightest way to trip a fault tree's top gate, or to hold it.

    A pass from the events upward gives good sets. It counts a shared event more than once, so
    CP-SAT, with a variable for each gate, finds the best.
    """

    name = "gates"
    rank = 20
    accepts = "fault trees"

    def pricer(self, system: cutwise.FaultTree, side: Side) -> cutwise.Pricer:
        gates, exact = _seen_from(system, side), list[SetModel]()

        def shrunk(members: frozenset[str], weights: Weights) -> frozenset[str]:
            return system.minimize(side, heaviest_first(members, weights))

        def price(weights: Weights) -> Iterator[Offer]:
            yield varied(lambda w: shrunk(_upward(gates, system.top, w), w), weights, 30)
            exact[:] = exact or [_model(system, gates)]
            for offer in exact[0].solve(weights):
                yield Offer([], offer.floor)
                yield Offer([shrunk(members, weights) for members in offer.sets], offer.floor)

        return price

    def group_pricer(self, problem: Problem[cutwise.FaultTree]) -> cutwise.GroupPricer:
        system, side = problem.system, problem.side
        return StatePricer(system, side, _model(system, _seen_from(system, side)))


def _seen_from(system: cutwise.FaultTree, side: Side) -> Gates:
    return {
        name: (k if side == Side.CUTS else len(inputs) - k + 1, inputs)
        for name, (k, inputs) in system.gates.items()
    }


def _upward(gates: Gates, top: str, weights: Weights) -> frozenset[str]:
    """Each gate takes its cheapest inputs, as if no two gates shared any."""
    cost, picks = {name: weight + 1e-12 for name, weight in weights.items()}, {}
    for name, (k, inputs) in gates.items():
        picks[name] = sorted(inputs, key=cost.__getitem__)[:k]
        prices = [cost[pick] for pick in picks[name]]
        possible = len(prices) == k and math.inf not in prices
        cost[name] = min(sum(prices), 1e300) if possible else math.inf
    needed = {top}
    for name in reversed(gates):
        needed.update(picks[name] if name in needed else ())
    return frozenset(needed - gates.keys())


def _model(system: cutwise.FaultTree, gates: Gates) -> SetModel:
    sets = SetModel(system.components)
    holds = sets.chosen | {name: sets.flag() for name in gates}
    for name, (k, inputs) in gates.items():
        flags = [holds[other] for other in inputs]
        if k == len(inputs):
            sets.model.add_bool_and(flags).only_enforce_if(holds[name])
        else:
            sets.model.add(sum(flags) >= k * holds[name])
    sets.model.add_bool_or([holds[system.top]])
    return sets


@cutwise.hookimpl
def cutwise_clutter_optimizers() -> list[type[GateModel]]:
    return [GateModel]
