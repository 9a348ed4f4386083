"""Compiled rules for k-out-of-n systems. A state is a row of words, and the successes needed."""

from typing import NamedTuple

import numpy as np

from cutwise_plugins.engines.compilation import Array, Kernel

NONE = -1


class Waits(NamedTuple):
    """Component i waits for earlier[first[i] : first[i + 1]]."""

    first: Array
    earlier: Array


class Blocks(NamedTuple):
    """An out-forest's blocks by rising ratio. One stands alone once its `owner` is tested."""

    head: Array
    size: Array
    owner: Array


def has(row: Array, i: int) -> bool:
    return bool(row[i >> 6] >> (i & 63) & 1)


def is_available(waits: Waits, row: Array, i: int) -> bool:
    for at in range(waits.first[i], waits.first[i + 1]):
        if has(row, waits.earlier[at]):
            return False
    return has(row, i)


def untested(row: Array) -> int:
    count = 0
    for word in row:
        word -= word >> 1 & 0x5555555555555555
        word = (word & 0x3333333333333333) + (word >> 2 & 0x3333333333333333)
        count += ((word + (word >> 4) & 0x0F0F0F0F0F0F0F0F) * 0x0101010101010101 >> 56) & 127
    return count


def place(blocks: Blocks, row: Array, reach: int, places: Array, heads: Array) -> int:
    """Write the places of the blocks that start before `reach`. Return how many there are."""
    at, count = 0, 0
    for block in range(len(blocks.head)):
        head, owner = blocks.head[block], blocks.owner[block]
        if has(row, head) and (owner == NONE or not has(row, owner)):
            places[head], heads[count] = at, head
            at, count = at + blocks.size[block], count + 1
            if at >= reach:
                break
    return count


@Kernel
def places(r: Blocks, s: Blocks, row: Array, scratch: Array) -> None:
    """Rows 0 and 1 of the scratch get each available component's place in the R and S orders."""
    place(r, row, len(r.head), scratch[0], scratch[2])
    place(s, row, len(s.head), scratch[1], scratch[2])


@Kernel
def intersect(
    r: Blocks,
    s: Blocks,
    waits: Waits,
    rank: Array,
    rows: Array,
    needed: Array,
    out: Array,
    scratch: Array,
) -> None:
    """The common component of least rank, or without ranks of least sum of places. Else NONE."""
    in_r, in_s, of_r, of_s = scratch[0], scratch[1], scratch[2], scratch[3]
    in_r[:] = NONE
    for state in range(len(rows)):
        row, best, least = rows[state], NONE, np.int64(1 << 62)
        early = place(r, row, untested(row) - needed[state] + 1, in_r, of_r)
        for at in range(place(s, row, needed[state], in_s, of_s)):
            i = of_s[at]
            if in_r[i] != NONE and is_available(waits, row, i):
                key = rank[i] if len(rank) else (in_r[i] + in_s[i]) * len(in_r) + i
                if key < least:
                    best, least = i, key
        out[state] = best
        for at in range(early):
            in_r[of_r[at]] = NONE


def first_available(waits: Waits, row: Array, order: Array) -> int:
    for i in order:
        if has(row, i) and is_available(waits, row, i):
            return i  # type: ignore[no-any-return]
    return NONE


@Kernel
def least_merit(
    by_p: Array, by_q: Array, ratios: Array, waits: Waits, rows: Array, needed: Array, out: Array
) -> None:
    """Row 0 of `ratios` is c/p, and row 1 is c/q."""
    for state in range(len(rows)):
        lean = needed[state] / (untested(rows[state]) - needed[state] + 1)
        hopeful = first_available(waits, rows[state], by_p)
        doubtful = first_available(waits, rows[state], by_q)
        sooner = ratios[0, hopeful] * lean <= ratios[1, doubtful] / lean
        out[state] = hopeful if sooner else doubtful
