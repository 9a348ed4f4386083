"""Packed frontier states, and the table that merges equal ones. All but `advance` is kernel code.

A state is two words with four bits for each slot. In the first, a slot holds the lowest slot that
it is linked to. The second is the method's own. Numbers 0 and 1 stand for the two verdicts.
"""

from typing import Any

import numpy as np

from cutwise_plugins.engines.compilation import Array, lowest

REJECTED, ACCEPTED = 0, 1
ONES = 0x111111111111111
UNLINKED = 0xEDCBA9876543210


def first_layer() -> Array:
    return np.array([[0, 0], [0, 0], [UNLINKED, 0]], np.int64)


def advance(kernel: Any, states: Array, children: Array, *step: Any) -> Array:
    """Run a kernel that fills in each state's children, and return the states they name."""
    following = np.empty((children.size + 2, 2), np.int64)
    table = np.zeros(1 << (children.size * 5 // 4).bit_length(), np.int32)
    kernel.expect(4 * children.size)
    return following[: kernel(states, children, following, table, *step)]


def block(links: int, slot: int) -> int:
    """The slots linked to this one, each as the lowest bit of its four."""
    differ = links ^ (links >> 4 * slot & 15) * ONES
    return ONES & ~(differ | differ >> 1 | differ >> 2 | differ >> 3)


def link(links: int, a: int, b: int) -> int:
    first, second = links >> 4 * a & 15, links >> 4 * b & 15
    return links - block(links, a if first > second else b) * abs(first - second)


def unlink(links: int, slot: int) -> int:
    leader, rest = links >> 4 * slot & 15, block(links, slot) & ~(1 << 4 * slot)
    if leader == slot and rest:
        return links + rest * (lowest(rest) // 4 - slot)
    return links + ((slot - leader) << 4 * slot)


def number(states: Array, table: Array, count: int, links: int, own: int) -> int:
    """The state's number, which is `count` if it is new."""
    mixed = (np.int64(links) ^ np.int64(own) * 0x2545F4914F6CDD1D) * 0x5851F42D4C957F2D
    at = (mixed ^ mixed >> 32) * 0x2545F4914F6CDD1D >> 32 & len(table) - 1
    while table[at]:
        if states[table[at], 0] == links and states[table[at], 1] == own:
            return table[at]  # type: ignore[no-any-return]
        at = at + 1 & len(table) - 1
    table[at], states[count, 0], states[count, 1] = count, links, own
    return count
