"""States of an undirected network: a partition of the scope. This is kernel code.

The body is the set of blocks that hold a forgotten terminal, then a byte for each slot with the
number of its block. Block 0 is lit, and the others are numbered as they first appear.
"""

import numpy as np

from cutwise_plugins.engines.compilation import Array, lowest
from cutwise_plugins.evaluators.elimination.tables import (
    ABSENT,
    BODY,
    DOWN,
    FAILED,
    Shape,
    Slots,
    Store,
    Table,
)


def write_partition(store: Store, state: int, width: int, linked: bool) -> None:
    """A lone link's state. With one slot, its other end is the ground."""
    for slot in range(width):
        store.octets[8 * (state + BODY + 1) + slot] = width - 1 if linked else slot + 1


def label(octets: Array, at: int) -> int:
    return int(np.int64(octets[at]))  # a bare byte would make its sums unsigned


def leader(parent: Array, block: int) -> int:
    while parent[block] != block:
        block = parent[block]
    return block


def join_partitions(
    store: Store,
    slots: Slots,
    shape: Shape,
    left: Table,
    right: Table,
    states: tuple[int, int, int],
    scratch: Array,
) -> None:
    """Write the third state from the first two. The right's blocks follow the left's."""
    cells, octets, parent, renamed = store.cells, store.octets, scratch[0], scratch[1]
    a, b, out = states
    in_a, in_b, in_out = 8 * (a + BODY + 1), 8 * (b + BODY + 1), 8 * (out + BODY + 1)
    offset = left.width + 1
    for block in range(offset + right.width + 1):
        parent[block], renamed[block] = block, ABSENT
    parent[offset] = renamed[0] = 0
    rest = shape.shared
    while rest:
        slot, rest = lowest(rest), rest & rest - 1
        one = leader(parent, label(octets, in_a + slots.left[slot]))
        other = leader(parent, offset + label(octets, in_b + slots.right[slot]))
        parent[max(one, other)] = min(one, other)
    blocks, rest = 0, shape.kept
    while rest:
        slot, rest = lowest(rest), rest & rest - 1
        block = leader(parent, block_at(octets, slots, slot, in_a, in_b, offset))
        if renamed[block] == ABSENT:
            blocks += 1
            renamed[block] = blocks
        octets[in_out] = renamed[block]
        in_out += 1
    needy, stranded = 0, False
    for source, rest in enumerate((cells[a + BODY], cells[b + BODY], shape.needed)):
        while rest:
            at, rest = lowest(rest), rest & rest - 1
            if source == 2:
                block = block_at(octets, slots, at, in_a, in_b, offset)
            else:
                block = at + source * offset
            block = renamed[leader(parent, block)]
            if block == ABSENT:
                stranded = True
            elif block:
                needy |= 1 << block
    cells[out + BODY] = needy
    if stranded:
        cells[out + DOWN] |= FAILED


def block_at(octets: Array, slots: Slots, slot: int, in_a: int, in_b: int, offset: int) -> int:
    if slots.left[slot] != ABSENT:
        return label(octets, in_a + slots.left[slot])
    return offset + label(octets, in_b + slots.right[slot])
