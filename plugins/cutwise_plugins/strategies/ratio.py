"""Series and parallel systems without precedence."""

import attrs

import cutwise
from cutwise import FixedOrder, Problem
from cutwise_plugins.strategies.orders.blocks import singles
from cutwise_plugins.strategies.orders.precedence import is_free, is_series_or_parallel


@attrs.frozen
class Ratio(cutwise.InspectionStrategy[cutwise.KOutOfN]):
    """Tests by rising c/p if one success is enough, and by rising c/q if one failure is."""

    name = "ratio"
    rank = 10
    accepts = "series and parallel systems without precedence"
    reference = "Butterworth (1972); Tanrıverdi (2008), section 3.1"

    def declines(self, problem: Problem[cutwise.KOutOfN]) -> str | None:
        fits = is_series_or_parallel(problem.system) and is_free(problem.system)
        return None if fits else f"it takes {self.accepts}"

    def is_exact(self, problem: Problem[cutwise.KOutOfN]) -> bool:
        return True

    def diagnosis(self, system: cutwise.KOutOfN) -> cutwise.Policy:
        """A run that ends up costs the same in every order, or one that ends down does."""
        return self.policy(system)

    def policy(self, system: cutwise.KOutOfN) -> FixedOrder:
        names = list(system.components)
        return FixedOrder(names[block.first] for block in sorted(singles(system, system.k > 1)))


@cutwise.hookimpl
def cutwise_inspection_strategies() -> list[type[Ratio]]:
    return [Ratio]
