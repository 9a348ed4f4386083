"""Zemel's case k: every set of r components."""

from collections.abc import Iterator
from fractions import Fraction
from itertools import accumulate, pairwise

import attrs

import cutwise
from cutwise import Packing, Side, Weights
from cutwise_plugins.optimizers.integers import as_integers

_MOST_LISTED = 2 * 10**7  # names in the whole packing


@attrs.frozen
class Cardinality(cutwise.ClutterOptimizer[cutwise.KOutOfN]):
    """The lightest components of a k-out-of-n system. Its sets pack in closed form."""

    name = "cardinality"
    rank = 10
    accepts = "k-out-of-n systems"
    reference = "Zemel (1980), case k"

    def lightest(self, system: cutwise.KOutOfN, side: Side, weights: Weights) -> frozenset[str]:
        return frozenset(
            sorted(system.components, key=weights.__getitem__)[: system.quota_for(side)]
        )

    def pack(self, system: cutwise.KOutOfN, side: Side, capacities: Weights) -> Packing:
        """The j widest components can be in every set. The rest share the other r - j places."""
        size, (whole, scale) = system.quota_for(side), as_integers(capacities)
        names = sorted(whole, key=whole.__getitem__, reverse=True)
        rest = list(accumulate(whole[name] for name in reversed(names)))[::-1]
        total, wide = min((Fraction(rest[j], size - j), j) for j in range(size))
        weights = dict.fromkeys(names[wide:], 1 / (size - wide))
        if len(names) * size > _MOST_LISTED:
            return Packing(weights)
        lengths = {name: min(whole[name] * total.denominator, total.numerator) for name in names}
        return Packing(weights, _wrap_around(lengths, total.numerator, scale * total.denominator))


def _wrap_around(
    lengths: dict[str, int], width: int, scale: int
) -> Iterator[tuple[frozenset[str], float]]:
    """Lay the components end to end in rows of one width. Each column is then a set."""
    changes: dict[int, list[str]] = {0: [], width: []}
    column, position = set[str](), 0
    for name, length in lengths.items():
        if length and (position == 0 or position + length > width):
            column.add(name)
        if 0 < length < width:
            changes.setdefault(position or width, []).append(name)
            position = (position + length) % width
            changes.setdefault(position or width, []).append(name)
    for start, end in pairwise(sorted(changes)):
        column.symmetric_difference_update(changes[start])
        yield frozenset(column), (end - start) / scale


@cutwise.hookimpl
def cutwise_clutter_optimizers() -> list[type[Cardinality]]:
    return [Cardinality]
