"""Zemel's Corollary 3.1: systems built from other systems."""

from collections.abc import Iterator
from itertools import zip_longest

import attrs

import cutwise
from cutwise import Offer, Problem, Side, Weights


@attrs.frozen
class Combination(cutwise.ClutterOptimizer[cutwise.Combination]):
    """Asks each part's own optimizer, and takes the lightest answer.

    That serves the path sets of any-of and the cut sets of all-of. The other side needs a set from
    every part, and their union is the lightest if the parts share no component.
    """

    name = "combination"
    rank = 20
    accepts = "any-of and all-of systems; both sides if the parts share no component"
    reference = "Zemel (1980), Corollary 3.1"

    def declines(self, problem: Problem[cutwise.Combination]) -> str | None:
        system = problem.system
        names = [name for part in system.parts for name in part.components]
        if problem.side != system.union and len(names) > len(set(names)):
            return f"the parts share components, so their {problem.side} do not combine"
        return None

    def pricer(self, system: cutwise.Combination, side: Side) -> cutwise.Pricer:
        pricers = [
            (part, cutwise.select(cutwise.ClutterOptimizer, Problem(part, side)).pricer(part, side))
            for part in system.parts
            if part.works(part.components) and not part.works(())  # the others change nothing
        ]

        def price(weights: Weights) -> Iterator[Offer]:
            offers = [ask({n: weights[n] for n in part.components}) for part, ask in pricers]
            floors, found = [0.0] * len(offers), [list[frozenset[str]]() for _ in offers]
            for latest in zip_longest(*offers, fillvalue=Offer([])):
                for i, offer in enumerate(latest):
                    floors[i] = max(floors[i], offer.floor)
                    found[i] = sorted(
                        [*found[i], *offer.sets], key=lambda s: cutwise.weigh(s, weights)
                    )
                if side == system.union:
                    yield Offer(
                        [members for offer in latest for members in offer.sets], min(floors)
                    )
                else:
                    unions = [frozenset[str]().union(*row) for row in zip(*found, strict=False)]
                    yield Offer(unions, sum(floors))

        return price


@cutwise.hookimpl
def cutwise_clutter_optimizers() -> list[type[Combination]]:
    return [Combination]
