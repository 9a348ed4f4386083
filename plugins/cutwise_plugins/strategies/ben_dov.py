"""k-out-of-n systems without precedence."""

from bisect import bisect_left
from itertools import accumulate

import attrs

import cutwise
from cutwise import Policy, Problem, State
from cutwise_plugins.strategies.orders.blocks import singles
from cutwise_plugins.strategies.orders.precedence import is_free, refuse_negative_costs


@attrs.frozen
class BenDov(cutwise.InspectionStrategy[cutwise.KOutOfN]):
    """Tests a component among both the k best by c/p and the n - k + 1 best by c/q.

    Any such choice is optimal. Taking the best by c/p leaves only O(nk) states.
    """

    name = "ben-dov"
    rank = 20
    accepts = "k-out-of-n systems without precedence"
    reference = "Ben-Dov (1981); Chang, Shi and Fuchs (1990)"

    def declines(self, problem: Problem[cutwise.KOutOfN]) -> str | None:
        free = is_free(problem.system)
        return refuse_negative_costs(problem.system) if free else "it cannot honour `after`"

    def is_exact(self, problem: Problem[cutwise.KOutOfN]) -> bool:
        return True

    def diagnosis(self, system: cutwise.KOutOfN) -> cutwise.Policy:
        """It is as cheap as the best proof of either verdict."""
        return self.policy(system)

    def policy(self, system: cutwise.KOutOfN) -> Policy:
        names = list(system.components)
        by_success, by_failure = (
            [b.first for b in sorted(singles(system, f))] for f in (False, True)
        )
        # Bitsets of each order's prefixes, so that bisection can count within them.
        best_p, best_q = (
            list(accumulate(1 << i for i in order)) for order in (by_success, by_failure)
        )

        def choose(state: State) -> str:
            untested, spare = state.mask, len(state.available) - (state.needed or 0) + 1
            end = bisect_left(best_q, spare, key=lambda prefix: (prefix & untested).bit_count())
            # The first of these by c/p is among the k best, since the two sets must overlap.
            doubtful = best_q[end] & untested
            return names[by_success[bisect_left(best_p, 1, key=doubtful.__and__)]]

        return choose


@cutwise.hookimpl
def cutwise_inspection_strategies() -> list[type[BenDov]]:
    return [BenDov]
