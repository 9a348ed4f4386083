"""What no policy can beat: every run tests a whole path set, or a whole cut set."""

import math
from contextlib import suppress

from cutwise import clock
from cutwise.analyses.reliability.driver import reliability
from cutwise.errors import Declined, TimeUp
from cutwise.extension.algorithm import Problem
from cutwise.extension.optimizer import ClutterOptimizer
from cutwise.extension.selection import Selector
from cutwise.systems.base import Side, System

_WORK = 0.5  # for each of its three parts


def least_cost(system: System, down_only: bool, selector: Selector) -> float:
    """Negative costs are left out. A part that is not found in time is replaced by a bound."""
    cut = _cheapest(system, Side.CUTS, selector)
    if down_only:
        return cut
    path, ends = _cheapest(system, Side.PATHS, selector), None
    with suppress(Declined), clock.allowance(_WORK):
        options = {"registry": selector.registry, "config": selector.plugins}
        ends = reliability(system, tolerance=1e-3, **options).enclosure  # type: ignore[arg-type]
    return min(path + down * (cut - path) for down in ends or (0.0, 1.0))


def _cheapest(system: System, side: Side, selector: Selector) -> float:
    costs = {name: max(0.0, part.cost or 0.0) for name, part in system.components.items()}
    floors = [min(costs.values())]
    unit = min((cost for cost in costs.values() if cost), default=1.0)

    def price(optimizer: ClutterOptimizer) -> None:
        # Weights of 1 or more tell an optimizer that one set is enough.
        weights = {name: cost / unit for name, cost in costs.items()}
        for offer in optimizer.pricer(system, side)(weights):
            floors.append(offer.floor * unit)

    with suppress(Declined, TimeUp), clock.allowance(_WORK):
        selector.run(ClutterOptimizer, Problem(system, side), None, price)
    return max(floor for floor in floors if math.isfinite(floor))
