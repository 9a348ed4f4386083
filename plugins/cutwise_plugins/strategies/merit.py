"""The thesis's merit value."""

import attrs
import numpy as np

import cutwise
from cutwise import Policy, Problem, State
from cutwise_plugins.engines.compilation import Array
from cutwise_plugins.strategies.orders import kernel
from cutwise_plugins.strategies.orders.blocks import ratio
from cutwise_plugins.strategies.orders.compiled import WORTH_COMPILING, untested_in, waits_of
from cutwise_plugins.strategies.orders.precedence import Precedence, refuse_negative_costs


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
        if len(by_p) >= WORTH_COMPILING:
            return _compiled(system, np.array([list(by_p.values()), list(by_q.values())]))

        def choose(state: State) -> str:
            needed = state.needed or 0
            lean = needed / (state.mask.bit_count() - needed + 1)
            hopeful = min(state.available, key=by_p.__getitem__)
            doubtful = min(state.available, key=by_q.__getitem__)
            return hopeful if by_p[hopeful] * lean <= by_q[doubtful] / lean else doubtful

        return choose


def _compiled(system: cutwise.KOutOfN, ratios: Array) -> Policy:
    orders, precedence = ratios.argsort(kind="stable"), Precedence(system)
    waits = waits_of(precedence)
    parent = np.array([earlier[0] if earlier else kernel.NONE for earlier in precedence.earlier])

    def choose(rows: Array, needed: Array) -> Array:
        out = np.empty(len(rows), np.int64)
        some, every = untested_in(rows)
        by_p, by_q = (order[some[order] & ~every[parent[order]]] for order in orders)
        kernel.least_merit.expect(len(rows) * orders.size)
        kernel.least_merit(by_p, by_q, ratios, waits, rows.view(np.int64), needed, out)
        return out

    return cutwise.BulkPolicy(system.components, choose)


@cutwise.hookimpl
def cutwise_inspection_strategies() -> list[type[Merit]]:
    return [Merit]
