"""The cheapest state of a system when groups of failures have costs, which may be negative."""

import math
from collections import defaultdict
from collections.abc import Callable, Iterator, Mapping

import cutwise
from cutwise import Offer, Side
from cutwise_plugins.engines.pricing import SetModel

Names = frozenset[str]
Costs = Mapping[Names, float]
_RESTARTS = 12


class StatePricer:
    """Improves earlier states a component at a time, and then asks CP-SAT for the best.

    The model's solutions are the sets of `side`. If it allows others too, `learn` is given each
    such set, and must rule it out.
    """

    def __init__(
        self,
        system: cutwise.System,
        side: Side,
        model: SetModel,
        learn: Callable[[Names], None] | None = None,
    ) -> None:
        self._system, self._side, self._model, self._learn = system, side, model, learn
        self._names, self._earlier = frozenset(system.components), list[Names]()

    def __call__(self, costs: Costs) -> Iterator[Offer]:
        groups = defaultdict[str, list[Names]](list)
        for group in costs:
            for name in group:
                groups[name].append(group)

        def improved(states: list[Names]) -> list[Names]:
            found = list(dict.fromkeys(self._descend(state, costs, groups) for state in states))
            self._earlier = list(dict.fromkeys(found + self._earlier))[: 20 * _RESTARTS]
            return found

        yield Offer(improved(sorted(self._earlier, key=lambda s: _cost(s, costs))[:_RESTARTS]))
        while True:
            for offer in self._model.solve_groups(costs, self._side):
                states = [self._flipped(members) for members in offer.sets[-5:]]
                wrong = [state for state in states if not self._fits(state)]
                right = [state for state in states if state not in wrong]
                yield Offer(improved(right), offer.floor)
            if states[-1] not in wrong:
                return
            if self._learn is None:
                raise RuntimeError("the model allows a set that the system does not")
            for state in wrong:
                self._learn(self._flipped(state))

    def _flipped(self, names: Names) -> Names:
        """From a set of the side to the components that have failed, or back."""
        return names if self._side == Side.CUTS else self._names - names

    def _fits(self, failed: Names) -> bool:
        return self._system.holds(Side.CUTS, failed) == (self._side == Side.CUTS)

    def _descend(self, state: Names, costs: Costs, groups: Mapping[str, list[Names]]) -> Names:
        """Flip components while that pays, and drop the failures that make no difference."""

        def price(name: str, failed: Names) -> float:
            return math.fsum(
                costs[g] for g in groups.get(name, ()) if len(g - failed) == (name not in failed)
            )

        idle = sorted(state - groups.keys())
        if self._side == Side.PATHS:
            state -= frozenset(idle)
        for _ in range(2):
            for name in sorted(groups):
                gain = price(name, state) * (1 if name in state else -1)
                if (gain > 1e-12 or (gain == 0 and name in state)) and self._fits(state ^ {name}):
                    state ^= {name}
        if self._side == Side.CUTS and idle:
            priced = state.difference(idle)
            state = priced | self._system.minimize(Side.CUTS, [*idle, *sorted(priced)])
        return state


def _cost(state: Names, costs: Costs) -> float:
    return math.fsum(cost for group, cost in costs.items() if group <= state)
