"""Zemel's case l: every demand needs a working center nearby."""

from collections.abc import Iterator

import attrs

import cutwise
from cutwise import Offer, Side, Weights
from cutwise_plugins.engines.clutters import absorb
from cutwise_plugins.engines.pricing import SetModel, scan, varied
from cutwise_plugins.optimizers.hitting_set.search import greedy_cover


@attrs.frozen
class Covering(cutwise.ClutterOptimizer[cutwise.Covering]):
    """The lightest centers that cover all demands: Chvátal's greedy rule, then CP-SAT.

    A cut set is the centers near one demand. A demand is dropped if serving another one always
    serves it too.
    """

    name = "covering"
    rank = 20
    accepts = "covering networks"
    reference = "Zemel (1980), case l; Chvátal (1979)"

    def pricer(self, system: cutwise.Covering, side: Side) -> cutwise.Pricer:
        demands = list(absorb(system.sets))
        if side == Side.CUTS:
            return scan(demands)

        def price(weights: Weights) -> Iterator[Offer]:
            yield varied(lambda raised: greedy_cover(demands, raised), weights, 10)
            covers = SetModel(system.components)
            for centers in demands:
                covers.must_meet(centers)
            yield from covers.solve(weights)

        return price


@cutwise.hookimpl
def cutwise_clutter_optimizers() -> list[type[Covering]]:
    return [Covering]
