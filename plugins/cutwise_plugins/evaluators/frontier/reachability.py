"""The frontier step for directed networks. A state says who reaches whom."""

from typing import NamedTuple

from cutwise import bits


class Reach(NamedTuple):
    """How far the root's signal has spread, as sets of frontier slots."""

    lit: int  # reached from the root
    down: int
    onward: tuple[int, ...]  # by slot, the unlit slots that it reaches
    needs: frozenset[int]  # for each terminal that is not yet lit, the slots that reach it


def with_terminal(state: Reach, slot: int, is_root: bool) -> Reach:
    if is_root:
        return state._replace(lit=state.lit | 1 << slot)
    return state._replace(needs=state.needs | {1 << slot})


def with_arc(state: Reach, tail: int, head: int) -> Reach:
    lit, down, onward, needs = state
    if (down >> tail | down >> head | lit >> head) & 1:
        return state
    gained = 1 << head | onward[head]
    if lit >> tail & 1:
        rows = tuple(0 if gained >> slot & 1 else row & ~gained for slot, row in enumerate(onward))
        return Reach(lit | gained, down, rows, frozenset(n for n in needs if not n & gained))
    before = 1 << tail | sum(1 << slot for slot, row in enumerate(onward) if row >> tail & 1)
    rows = tuple(
        (row | gained) & ~(1 << s) if before >> s & 1 else row for s, row in enumerate(onward)
    )
    return Reach(lit, down, rows, frozenset(n | before if n & gained else n for n in needs))


def without(state: Reach, gone: int) -> Reach | None:
    """Drop finished slots. None if a terminal is then out of reach."""
    lit, down, onward, needs = state
    left = {need & ~gone for need in needs}
    if 0 in left:
        return None
    rows = [row & ~gone for row in onward]
    for slot in bits(gone):
        rows[slot] = 0
    strictest = frozenset(n for n in left if not any(m != n and m & n == m for m in left))
    return Reach(lit & ~gone, down & ~gone, tuple(rows), strictest)
