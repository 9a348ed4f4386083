"""The compiled repair process. All components start down, and each is repaired at a random time.

A separation is the event that the earlier terminals do not reach the next one. A repair that would
end it is pivotal, and is left out. The chance that none of those would have come is the weight.
"""

import math
from typing import NamedTuple

from cutwise_plugins.engines.compilation import Array, Kernel

DOWN, PIVOTAL, UP = range(3)


class Arcs(NamedTuple):
    """Row 0 runs along the arcs and row 1 against them. The last component is a perfect one."""

    first: Array  # by vertex, where its arcs start
    to: Array
    part: Array
    terminal: Array  # by terminal, where a signal in that direction enters it
    own: Array  # the ends of each component's first arc, and of its last
    rate: Array  # by component
    directions: int


class Proposals(NamedTuple):
    """Each is a separation, with a cut held down or none. Those of one separation are adjacent."""

    direction: Array
    terminal: Array
    siblings: Array  # the range of proposals for the same separation
    first: Array  # where its cut starts in `members`
    members: Array
    log_share: Array  # how often it is drawn, over the probability of its cut


class Scratch(NamedTuple):
    state: Array
    held: Array
    shores: Array  # row 0: reached from the earlier terminals. Row 1: reaches the next
    stack: Array


def flood(arcs: Arcs, scratch: Scratch, direction: int, side: int, start: int) -> float:
    """Grow one shore. Return the total rate of the repairs that this makes pivotal."""
    state, _, shores, stack = scratch
    if shores[side, start]:
        return 0.0
    way, rate, count = direction ^ side, 0.0, 1
    shores[side, start], stack[0] = True, start
    while count:
        count -= 1
        vertex = stack[count]
        for arc in range(arcs.first[way, vertex], arcs.first[way, vertex + 1]):
            to, part = arcs.to[way, arc], arcs.part[way, arc]
            if state[part] == UP and not shores[side, to]:
                shores[side, to], stack[count] = True, to
                count += 1
            elif state[part] == DOWN and shores[1 - side, to]:
                state[part] = PIVOTAL
                rate += arcs.rate[part]
    return rate


def clear(shores: Array) -> None:
    for vertex in range(shores.shape[1]):
        shores[0, vertex] = shores[1, vertex] = False


def pivotal_hazard(
    arcs: Arcs, scratch: Scratch, direction: int, terminal: int, times: Array, order: Array
) -> float:
    """Run the repairs to time 1, and integrate the rate of the pivotal ones."""
    state, held, shores, _ = scratch
    clear(shores)
    for part in range(len(state)):
        state[part] = UP if arcs.rate[part] == math.inf else DOWN
    for earlier in range(terminal):
        flood(arcs, scratch, direction, 0, arcs.terminal[direction, earlier])
    if shores[0, arcs.terminal[1 - direction, terminal]]:
        return math.inf
    hazard = flood(arcs, scratch, direction, 1, arcs.terminal[1 - direction, terminal])
    for part in order:
        if times[part] >= 1:
            break
        if state[part] != DOWN or held[part]:
            continue
        state[part] = UP
        for arc in range(2):
            tail, head = arcs.own[arc, part, direction], arcs.own[arc, part, 1 - direction]
            if shores[0, tail]:
                hazard += (1 - times[part]) * flood(arcs, scratch, direction, 0, head)
            if shores[1, head]:
                hazard += (1 - times[part]) * flood(arcs, scratch, direction, 1, tail)
    return hazard


def separations_holding(arcs: Arcs, scratch: Scratch) -> int:
    count = 0
    for direction in range(arcs.directions):
        clear(scratch.shores)
        for terminal in range(1, arcs.terminal.shape[1]):
            flood(arcs, scratch, direction, 0, arcs.terminal[direction, terminal - 1])
            if not scratch.shores[0, arcs.terminal[1 - direction, terminal]]:
                count += 1
    return count


def log_density(proposals: Proposals, chosen: int, state: Array, hazard: float) -> float:
    """How much likelier the whole mixture makes this run than nature does."""
    total = -math.inf
    for other in range(proposals.siblings[chosen, 0], proposals.siblings[chosen, 1]):
        start, stop = proposals.first[other], proposals.first[other + 1]
        term = proposals.log_share[other] + (hazard if start == stop else 0.0)
        for member in range(start, stop):
            if state[proposals.members[member]] == UP:
                term = -math.inf
        if term > -math.inf:
            total = max(total, term) + math.log1p(math.exp(-abs(total - term)))
    return total


@Kernel
def weigh_runs(
    arcs: Arcs,
    proposals: Proposals,
    scratch: Scratch,
    choices: Array,
    times: Array,
    orders: Array,
    log_weights: Array,
) -> None:
    """A failure that several separations share is divided among them."""
    for run, chosen in enumerate(choices):
        cut = proposals.members[proposals.first[chosen] : proposals.first[chosen + 1]]
        for part in cut:
            scratch.held[part] = True
        direction, terminal = proposals.direction[chosen], proposals.terminal[chosen]
        hazard = pivotal_hazard(arcs, scratch, direction, terminal, times[run], orders[run])
        for part in cut:
            scratch.held[part] = False
        log_weights[run] = -math.inf
        if hazard < math.inf:
            density = log_density(proposals, chosen, scratch.state, hazard)
            log_weights[run] = -density - math.log(separations_holding(arcs, scratch))
