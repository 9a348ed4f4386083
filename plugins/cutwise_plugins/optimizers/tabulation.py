"""Prices a small system's states, or all its cuts, in bulk."""

from collections.abc import Iterator, Mapping

import attrs
import numpy as np

import cutwise
from cutwise import Offer, Problem, Side
from cutwise_plugins.engines.clutters import down_table, over_subsets
from cutwise_plugins.engines.compilation import Array
from cutwise_plugins.engines.pricing.pool import Pool

Costs = Mapping[frozenset[str], float]
_MOST_COMPONENTS = 20
_MOST_CUTS = 50_000
_OFFERED = 60


@attrs.frozen
class Tabulation(cutwise.ClutterOptimizer):
    """Lists the minimal cuts once, and then costs every cut or every state in each round."""

    name = "tabulation"
    rank = 15
    accepts = (
        f"joint limits on systems of up to {_MOST_COMPONENTS} components, or upper limits on "
        f"those with up to {_MOST_CUTS:,} cut sets"
    )
    reference = "Hailperin (1965); Song and Der Kiureghian (2003)"

    def declines(self, problem: Problem) -> str | None:
        small = len(problem.system.components) <= _MOST_COMPONENTS
        return None if small or problem.goal == "groups" else f"it takes {self.accepts}"

    def rank_for(self, problem: Problem) -> int | None:
        size = len(problem.system.components)
        return 5 if size <= _MOST_COMPONENTS else self.rank if size <= 300 else None

    def group_pricer(self, problem: Problem) -> cutwise.GroupPricer:
        system = problem.system
        if problem.goal == "states":
            wanted = down_table(system) == (problem.side == Side.CUTS)
            return _States(list(system.components), wanted)
        cuts = cutwise.stream(system, limit=_MOST_CUTS)
        rows = list(cuts.batches())
        cutwise.checkpoint()
        if not cuts.complete:
            raise cutwise.Declined(f"the system has more than {_MOST_CUTS:,} cut sets")
        pool = Pool(system, np.concatenate(rows))
        return lambda costs: [pool.offer(costs)]


def _cheapest(costs: Array, sizes: Array) -> Array:
    """Of equal costs, small sets load the fewest limits."""
    key = costs + 1e-11 * sizes
    few = np.argpartition(key, _OFFERED)[:_OFFERED] if len(key) > _OFFERED else np.arange(len(key))
    return np.union1d(few, [costs.argmin()])


class _States:
    def __init__(self, names: list[str], wanted: Array) -> None:
        self._names, self._count, self._states = names, len(wanted), np.flatnonzero(wanted)
        self._bit = {name: 1 << place for place, name in enumerate(names)}
        self._sizes = np.bitwise_count(self._states)

    def __call__(self, costs: Costs) -> Iterator[Offer]:
        cutwise.spend(1e-4 + 3e-8 * self._count)
        table = np.zeros(self._count)
        for group, cost in costs.items():
            table[sum(self._bit[name] for name in group)] = cost
        totals = over_subsets(table)[self._states]
        masks = self._states[_cheapest(totals, self._sizes)].tolist()
        states = [frozenset(self._names[i] for i in cutwise.bits(mask)) for mask in masks]
        yield Offer(states, float(totals.min()))


@cutwise.hookimpl
def cutwise_clutter_optimizers() -> list[type[Tabulation]]:
    return [Tabulation]
