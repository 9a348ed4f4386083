"""The general optimizer, which needs only the structure function."""

import attrs

import cutwise
from cutwise import Side
from cutwise_plugins.engines.clutters import known_sets
from cutwise_plugins.optimizers.hitting_set.search import ImplicitHitting


@attrs.frozen
class HittingSet(cutwise.ClutterOptimizer):
    """The lightest set that meets every opposite set, learning those as it goes.

    CP-SAT finds the lightest hitting set of the opposite sets known so far. If that is not a wanted
    set, its complement shrinks to a new opposite set, and the search repeats.
    """

    name = "hitting-set"
    rank = 90
    accepts = "either side of any system"
    reference = "Moreno-Centeno and Karp (2013)"

    def pricer(self, system: cutwise.System, side: Side) -> cutwise.Pricer:
        return ImplicitHitting(system, side, known_sets(system, side.opposite))


@cutwise.hookimpl
def cutwise_clutter_optimizers() -> list[type[HittingSet]]:
    return [HittingSet]
