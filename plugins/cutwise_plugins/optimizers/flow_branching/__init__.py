"""The cheapest cut of a network when groups of components have costs."""

from collections.abc import Iterator, Mapping

import attrs
import numpy as np

import cutwise
from cutwise import Offer, Problem
from cutwise_plugins.engines.graphs.digraph import digraph
from cutwise_plugins.engines.pricing.pool import Pool
from cutwise_plugins.optimizers.flow_branching.detours import Limit, cover
from cutwise_plugins.optimizers.flow_branching.search import CheapestCuts

Costs = Mapping[frozenset[str], float]
_POOL, _POOL_STEP, _MOST_ORDER = 100_000, 4000, 16


@attrs.frozen
class FlowBranching(cutwise.ClutterOptimizer[cutwise.Connectivity]):
    """Prices cuts under joint limits, by branching on nodes' sides with a flow as the bound.

    Only components with a cost take part, and the free ones then complete each cut. A pool of the
    smallest cuts is tried first.
    """

    name = "flow-branching"
    rank = 10
    accepts = "upper joint limits on two-terminal, rooted, k-terminal and all-terminal networks"

    def declines(self, problem: Problem[cutwise.Connectivity]) -> str | None:
        return None if problem.goal == "groups" else f"it takes {self.accepts}"

    def group_pricer(self, problem: Problem[cutwise.Connectivity]) -> cutwise.GroupPricer:
        return _Pricer(problem.system)

    def guess(self, system: cutwise.Connectivity, limit: Limit) -> Costs:
        graph, (root, *others) = digraph(system), system.terminals
        return cover(graph, graph.entry[root], [graph.exit[node] for node in others], limit)


class _Pricer:
    def __init__(self, system: cutwise.Connectivity) -> None:
        self._system, self._order, self._misses = system, 1, 0
        self._pool: Pool | None = None
        self._cheapest = CheapestCuts(system)

    def __call__(self, costs: Costs) -> Iterator[Offer]:
        """Small cuts load the fewest pairs, so the pool comes first. It grows on a miss."""
        if pooled := self._pooled(costs):
            yield Offer(pooled)
        for offer in self._cheapest(costs):
            if offer.sets and not pooled:
                self._misses += 1
                while len(self._pool or ()) < _POOL_STEP * self._misses**2 and self._deepen():
                    pass
                pooled = self._pooled(costs)
            yield Offer([*pooled, *sorted(offer.sets, key=len)[: 3 if pooled else 10]], offer.floor)

    def _pooled(self, costs: Costs) -> list[frozenset[str]]:
        offer = self._pool.offer(costs) if self._pool else Offer([], 1.0)
        return list(offer.sets) if offer.floor < 1 - 1e-10 else []

    def _deepen(self) -> bool:
        """Fill the pool to a higher order, unless that would be too many cuts."""
        before = len(self._pool or ())
        if 3 * before > _POOL or self._order >= _MOST_ORDER:
            return False
        self._order += 1
        rows = list(cutwise.stream(self._system, max_order=self._order, limit=_POOL).batches())
        self._pool = Pool(self._system, np.concatenate(rows)) if rows else None
        return True


@cutwise.hookimpl
def cutwise_clutter_optimizers() -> list[type[FlowBranching]]:
    return [FlowBranching]
