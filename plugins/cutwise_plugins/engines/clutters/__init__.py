"""Clutters that are written out."""

from collections.abc import Iterable, Iterator

import numpy as np

import cutwise
from cutwise_plugins.engines.compilation import Array


def absorb(sets: Iterable[frozenset[str]]) -> Iterator[frozenset[str]]:
    """The sets that hold no other, smallest first. None may be empty."""
    filed: dict[str, list[frozenset[str]]] = {}  # each kept set, under one of its members
    for members in sorted(dict.fromkeys(sets), key=len):
        cutwise.checkpoint()
        if not any(kept <= members for name in members for kept in filed.get(name, ())):
            rarest = min(members, key=lambda name: len(filed.get(name, ())))
            filed.setdefault(rarest, []).append(members)
            yield members


def known_sets(system: cutwise.System, side: cutwise.Side) -> list[frozenset[str]]:
    """The side's minimal sets if the system lists them, else none."""
    listed = isinstance(system, cutwise.Listed) and system.side == side
    return list(absorb(system.sets)) if listed else []  # type: ignore[attr-defined]


def over_subsets(table: Array) -> Array:
    """Each entry becomes the sum over the subsets of its index."""
    for bit in range(len(table).bit_length() - 1):
        halves = table.reshape(-1, 2, 1 << bit)
        halves[:, 1] += halves[:, 0]
    return table


def down_table(system: cutwise.System) -> Array:
    """For each set of failed components of a small system, as a bitset, whether it is down."""
    down, cuts = np.zeros(1 << len(system.components), bool), cutwise.stream(system)
    for rows in cuts.batches():
        down[rows[:, 0]] = True
    if not cuts.complete:
        raise cutwise.TimeUp("the time limit passed")
    return over_subsets(down)
