"""The compiled dynamic programme of the `optimal` strategy, for k-out-of-n systems."""

from typing import NamedTuple

import numpy as np

from cutwise_plugins.engines.compilation import Array, Kernel


class Chains(NamedTuple):
    """The constraints, cut into chains. A tested set is one word, with a count for each chain.

    Components are numbered along the chains. Component i waits for the rows of `waits` from
    wait_start[i] to wait_start[i + 1], each a chain and the count that it must have reached.
    """

    start: Array
    shift: Array
    mask: Array
    wait_start: Array
    waits: Array


class Layer(NamedTuple):
    """The tested sets of one size, and the cost from each for each count of successes."""

    sets: Array
    costs: Array
    risks: Array  # for a diagnosis the chances of being down, and else one row of ones


def next_in(chains: Chains, tested: int, chain: int) -> int:
    """The chain's next component if it is available, else -1."""
    start, shift, mask, wait_start, waits = chains
    component = start[chain] + (tested >> shift[chain] & mask[chain])
    if component == start[chain + 1]:
        return -1
    for row in range(wait_start[component], wait_start[component + 1]):
        if tested >> shift[waits[row, 0]] & mask[waits[row, 0]] < waits[row, 1]:
            return -1
    return component  # type: ignore[no-any-return]


@Kernel
def extend(chains: Chains, layer: Array, grown: Array) -> int:
    """Each set of the layer with each available component added."""
    count = 0
    for chain in range(len(chains.shift)):
        for tested in layer:
            if next_in(chains, tested, chain) >= 0:
                grown[count], count = tested + (1 << chains.shift[chain]), count + 1
    return count


@Kernel
def relax(
    chains: Chains,
    tests: Array,
    now: Layer,
    then: Layer,
    offset: int,
    down_only: bool,
    choices: Array,
    cursor: Array,
) -> None:
    """The best test for each set and count of successes, given the next layer's costs.

    Both layers are sorted, so a cursor for each chain finds the successors without a search.
    `costs` has a column of zeros at each end, for the two verdicts. In a diagnosis, a cost is
    kept multiplied by its state's risk.
    """
    (layer, costs, risks), (following, later, later_risks) = now, then
    width = choices.shape[1]
    for row in range(len(layer)):
        for s in range(width):
            costs[row, s + 1] = np.inf
        for chain in range(len(cursor)):
            component = next_in(chains, layer[row], chain)
            if component < 0:
                continue
            while following[cursor[chain]] < layer[row] + (1 << chains.shift[chain]):
                cursor[chain] += 1
            cost, p, q = tests[component, 0], tests[component, 1], tests[component, 2]
            after, best, choice = later[cursor[chain], offset:], costs[row, 1:], choices[row]
            risk = risks[row if down_only else 0, 1:]
            for s in range(width if down_only else 0):
                beyond = later_risks[cursor[chain], offset + s :]
                risk[s] = q * beyond[0] + p * beyond[1]
            for s in range(width):
                expected = cost * risk[s] + q * after[s] + p * after[s + 1]
                choice[s] = chain if expected < best[s] else choice[s]
                best[s] = min(best[s], expected)
