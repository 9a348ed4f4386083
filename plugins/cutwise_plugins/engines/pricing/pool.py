"""A table of cuts, costed in bulk."""

from collections.abc import Mapping

import numpy as np

import cutwise
from cutwise_plugins.engines.compilation import Array

Costs = Mapping[frozenset[str], float]
_SHORTLIST, _OFFERED = 4000, 50
_PER_MEMBER, _PER_SHARED_PAIR = 0.04, 0.3  # what they count for, beside a cost of 1


class Pool:
    """`words` has a row for each cut, as `batches` packs them."""

    def __init__(self, system: cutwise.System, words: Array) -> None:
        self._names, self._words = list(system.components), words
        self._place = {name: i for i, name in enumerate(self._names)}
        self._sizes = np.bitwise_count(words).sum(axis=1)
        self._holds: dict[str, Array] = {}
        self._holders: dict[frozenset[str], Array] = {}

    def __len__(self) -> int:
        return len(self._words)

    def _holding(self, group: frozenset[str]) -> Array:
        if group not in self._holders:
            for name in group - self._holds.keys():
                word, bit = divmod(self._place[name], 64)
                self._holds[name] = self._words[:, word] & np.uint64(1 << bit) > 0
            self._holders[group] = np.flatnonzero(np.all([self._holds[n] for n in group], axis=0))
        return self._holders[group]

    def offer(self, costs: Costs) -> cutwise.Offer:
        """Cheap, small cuts that share few pairs, so that all can be packed at once.

        The floor holds only for the cuts in the pool.
        """
        cutwise.spend(1e-3 + 2e-8 * len(self))
        totals = np.zeros(len(self))
        for group, cost in costs.items():
            totals[self._holding(group)] += cost
        rows = np.flatnonzero(totals < 1 - 1e-10)
        keys = totals[rows] + _PER_MEMBER * self._sizes[rows]
        if len(rows) > _SHORTLIST:
            few = np.argpartition(keys, _SHORTLIST)[:_SHORTLIST]
            rows, keys = rows[few], keys[few]
        words, picks = self._words[rows], [int(totals.argmin())]
        for _ in range(min(_OFFERED, len(rows))):
            picks.append(rows[best := keys.argmin()])
            shared = np.bitwise_count(words & words[best]).sum(axis=1, dtype=float)
            keys += _PER_SHARED_PAIR * shared * (shared - 1) / 2
            keys[best] = np.inf
        return cutwise.Offer(list(map(self._cut, dict.fromkeys(picks))), float(totals.min()))

    def _cut(self, row: int) -> frozenset[str]:
        mask = int.from_bytes(self._words[row].astype("<u8").tobytes(), "little")
        return frozenset(self._names[place] for place in cutwise.bits(mask))
