"""Clutters that are written out."""

from collections.abc import Iterable, Iterator

import cutwise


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
