"""The compiled step that counts minimal cuts by colouring nodes.

NEAR and FAR nodes are the two sides, and each side must be connected. When nodes fail, a node may
also be in the cut, where it must touch both sides, or APART from both.
"""

from cutwise_plugins.engines.compilation import Array, Kernel, lowest
from cutwise_plugins.engines.sweeps.states import (
    ACCEPTED,
    ONES,
    REJECTED,
    block,
    link,
    number,
    unlink,
)

NEAR, FAR, APART, CUT = 1, 2, 3, 12  # a cut node's two bits are the sides it has yet to touch
COLOURS = (NEAR, FAR, APART, CUT)
CLOSED = 60  # bit 60 or 61 is set once that side can grow no more
SPLIT = 1 << 62  # a terminal is on the near side


def slots_of(own: int, colour: int) -> int:
    """The slots that are on the NEAR side, or on the FAR side."""
    return (own >> colour - 1) & ~(own >> 2 - colour) & ONES


def paint(
    links: int, own: int, slot: int, colour: int, around: int, nodes_fail: bool
) -> tuple[int, int]:
    """Add a node next to the slots `around`. The second word is -1 if the colour is not allowed."""
    near, far = slots_of(own, NEAR) & around, slots_of(own, FAR) & around
    if colour == CUT:
        return links, own | ((0 if near else 4) | (0 if far else 8)) << 4 * slot
    if colour == APART:
        return links, -1 if near or far else own | APART << 4 * slot
    if own >> CLOSED & colour or (nodes_fail and own >> 2 - colour & around):
        return links, -1
    same = near if colour == NEAR else far
    while same:
        links, same = link(links, slot, lowest(same) // 4), same & same - 1
    return links, own & ~(around * colour * 4) | colour << 4 * slot


def retire(links: int, own: int, leaving: int) -> tuple[int, int]:
    while leaving and own >= 0:
        slot, leaving = lowest(leaving) // 4, leaving & leaving - 1
        colour = own >> 4 * slot & 15
        own &= ~(15 << 4 * slot)
        if colour > APART:
            own = -1
        elif NEAR <= colour <= FAR and block(links, slot) == 1 << 4 * slot:
            own = -1 if slots_of(own, colour) else own | colour << CLOSED
        links = unlink(links, slot)
    return links, own


@Kernel
def step(
    states: Array,
    children: Array,
    following: Array,
    table: Array,
    sizes: Array,
    colours: Array,
    slot: int,
    edges: Array,
    leaving: int,
    terminal: bool,
    nodes_fail: bool,
    last: bool,
) -> int:
    """Give the node at `slot` each colour. `edges` counts its edges to each slot.

    `sizes` gets the number of components that each choice adds to the cut.
    """
    count, around = 2, 0
    for other in range(len(edges)):
        around |= (1 if edges[other] else 0) << 4 * other
    for state in range(2, len(states)):
        for choice in range(len(colours)):
            colour, before = colours[choice], states[state, 1]
            links, own = paint(states[state, 0], before, slot, colour, around, nodes_fail)
            links, own = retire(links, own | (SPLIT if terminal and colour == NEAR else 0), leaving)
            if own < 0 or last:
                children[state, choice] = ACCEPTED if own >= SPLIT else REJECTED
            else:
                children[state, choice] = child = number(following, table, count, links, own)
                count += child == count
            size = 1 if colour == CUT else 0
            across = 0 if nodes_fail else slots_of(before, APART - colour) & around
            while across:
                size, across = size + edges[lowest(across) // 4], across & across - 1
            sizes[state, choice] = size
    return count
