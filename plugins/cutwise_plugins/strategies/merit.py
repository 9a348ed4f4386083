"""The thesis's merit value."""

import attrs

import cutwise
from cutwise import Policy, Problem, State
from cutwise_plugins.strategies.orders.blocks import ratio
from cutwise_plugins.strategies.orders.precedence import refuse_negative_costs


@attrs.frozen
class Merit(cutwise.InspectionStrategy[cutwise.KOutOfN]):
    """Tests the available component of least merit, which favours the nearer verdict.

    The merit is min(c/p * k/(n-k+1), c/q * (n-k+1)/k), for the k and n that remain.
    """

    name = "merit"
    accepts = "k-out-of-n systems"
    reference = "Tanrıverdi (2008), section 3.4.2"

    def declines(self, problem: Problem[cutwise.KOutOfN]) -> str | None:
        return refuse_negative_costs(problem.system)

    def policy(self, system: cutwise.KOutOfN) -> Policy:
        by_p = {name: ratio(part.cost or 0.0, part.p) for name, part in system.components.items()}
        by_q = {name: ratio(part.cost or 0.0, part.q) for name, part in system.components.items()}

        def choose(state: State) -> str:
            needed = state.needed or 0
            lean = needed / (state.mask.bit_count() - needed + 1)
            hopeful = min(state.available, key=by_p.__getitem__)
            doubtful = min(state.available, key=by_q.__getitem__)
            return hopeful if by_p[hopeful] * lean <= by_q[doubtful] / lean else doubtful

        return choose


@cutwise.hookimpl
def cutwise_inspection_strategies() -> list[type[Merit]]:
    return [Merit]
