"""The compiled step for undirected networks. A state says which frontier nodes are linked."""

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

MARKED, DOWN = 1, 2  # linked to a terminal; failed
EVERY_TERMINAL, MORE_TO_COME, ANY_TWO = range(3)


def join(links: int, own: int, a: int, b: int, goal: int) -> tuple[int, int]:
    """Let the edge work. The second word is -1 if that settles the matter."""
    first, second = own >> 4 * a & 15, own >> 4 * b & 15
    linked = links if (first | second) & DOWN else link(links, a, b)
    if linked != links and first | second:
        own |= block(linked, a)
        if first & second and (
            goal == ANY_TWO or (goal == EVERY_TERMINAL and own & ONES == block(linked, a))
        ):
            return linked, -1
    return linked, own


def retire(links: int, own: int, leaving: int, goal: int) -> tuple[int, int]:
    """Drop finished nodes. The second word is -1 if that strands a terminal."""
    while leaving:
        slot, leaving = lowest(leaving) // 4, leaving & leaving - 1
        if own >> 4 * slot & MARKED and goal != ANY_TWO and block(links, slot) == 1 << 4 * slot:
            return links, -1
        links, own = unlink(links, slot), own & ~(15 << 4 * slot)
    return links, own


@Kernel
def step(
    states: Array,
    children: Array,
    following: Array,
    table: Array,
    a: int,
    b: int,
    fails: bool,
    terminals: int,
    leaving: int,
    goal: int,
) -> int:
    """Decide the edge between slots a and b, or the node there if they are one slot."""
    count = 2
    for state in range(2, len(states)):
        for works in range(0 if fails else 1, 2):
            links, own, verdict = states[state, 0], states[state, 1] | terminals, REJECTED
            if a != b and works:
                links, own = join(links, own, a, b, goal)
                verdict = ACCEPTED if own < 0 else REJECTED
            elif a == b and not works:
                own = -1 if terminals and goal != ANY_TWO else own & ~terminals | DOWN << 4 * a
            if own >= 0:
                links, own = retire(links, own, leaving, goal)
            if own >= 0:
                verdict = number(following, table, count, links, own)
                count += verdict == count
            children[state, works] = verdict
    return count
