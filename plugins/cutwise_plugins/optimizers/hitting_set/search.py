"""Light sets that meet every set of a list."""

from collections import Counter
from collections.abc import Iterable, Iterator, Sequence

import cutwise
from cutwise import Offer, Side, Weights
from cutwise_plugins.engines.pricing import SetModel, heaviest_first, varied


def greedy_cover(sets: Sequence[frozenset[str]], weights: Weights) -> set[str]:
    """Take the component that meets most sets for its weight, then drop what became needless."""
    holders: dict[str, list[int]] = {}
    for i, members in enumerate(sets):
        for name in members:
            holders.setdefault(name, []).append(i)
    unmet = Counter({name: len(holders[name]) for name in sorted(holders)})
    hits, chosen = [0] * len(sets), set()
    while unmet := +unmet:
        chosen.add(best := min(unmet, key=lambda name: (weights[name] + 1e-12) / unmet[name]))
        for i in holders[best]:
            hits[i] += 1
            if hits[i] == 1:
                unmet.subtract(sets[i])
    for name in heaviest_first(chosen, weights):
        if all(hits[i] > 1 for i in holders[name]):
            chosen.remove(name)
            for i in holders[name]:
                hits[i] -= 1
    return chosen


class ImplicitHitting:
    """A pricer that learns the opposite side's sets as it needs them.

    Every wanted set meets them all, so their lightest hitting set is a floor. If that hitting set
    is not a wanted set, its complement holds an opposite set that we did not know.
    """

    def __init__(self, system: cutwise.System, side: Side, known: Iterable[frozenset[str]]) -> None:
        self.system, self.side, self.known = system, side, list(known)
        self._model: SetModel | None = None
        self._posted = 0

    def __call__(self, weights: Weights) -> Iterator[Offer]:
        yield varied(self._greedy, weights, 10)
        self._model = model = self._model or SetModel(self.system.components)
        while True:
            for members in self.known[self._posted :]:
                model.must_meet(members)
            self._posted = len(self.known)
            for offer in model.solve(weights):
                yield Offer([], offer.floor)
                yield Offer([self._completed(members, weights) for members in offer.sets[-3:]])
            if not any(
                members.isdisjoint(offer.sets[-1]) for members in self.known[self._posted :]
            ):
                lightest = self._completed(offer.sets[-1], weights)
                yield Offer([lightest], offer.floor)
                return

    def _greedy(self, weights: Weights) -> frozenset[str]:
        return self._completed(greedy_cover(self.known, weights), weights)

    def _completed(self, start: Iterable[str], weights: Weights) -> frozenset[str]:
        """Grow a hitting set until it is a wanted set, learning an opposite set at each step."""
        system = self.system
        chosen = {*start, *(name for name in system.components if weights[name] == 0)}
        while not system.holds(self.side, chosen):
            # An opposite set of heavy components is the dearest to meet.
            rest = heaviest_first(system.components.keys() - chosen, weights)[::-1]
            self.known.append(found := system.minimize(self.side.opposite, rest))
            chosen.add(heaviest_first(found, weights)[-1])
        return system.minimize(self.side, heaviest_first(chosen, weights))
