"""The exact optimum, by dynamic programming over every state."""

import math
from collections import Counter
from itertools import accumulate

import attrs
import numpy as np

import cutwise
from cutwise import Policy, Problem, State
from cutwise_plugins.engines.compilation import Array
from cutwise_plugins.strategies.optimal import kernel
from cutwise_plugins.strategies.optimal.table import Table
from cutwise_plugins.strategies.orders.precedence import Precedence

_CHEAP = 5 * 10**7
_CHUNK = 100_000


@attrs.frozen
class Optimal(cutwise.InspectionStrategy):
    """The least expected cost under any constraints, if the states fit in `max_states`.

    For k-out-of-n, a state is a tested set that the constraints allow, with its count of successes.
    Other systems have 3^n states, which each count four times.
    """

    name = "optimal"
    rank = 40
    accepts = "k-out-of-n systems with some millions of tested sets; any system of 16 components"
    reference = "Bellman's recursion over the states of Tanrıverdi (2008), section 3.3"
    max_states: int = attrs.field(default=3 * 10**8, validator=attrs.validators.gt(0))

    def declines(self, problem: Problem) -> str | None:
        return self._refusal() if _fewest_states(problem.system) > self.max_states else None

    def rank_for(self, problem: Problem) -> int | None:
        return self.rank if _fewest_states(problem.system) <= _CHEAP else None

    def is_exact(self, problem: Problem) -> bool:
        return True

    def policy(self, system: cutwise.System) -> Policy:
        return self._solve(system, down_only=False)

    def diagnosis(self, system: cutwise.System) -> Policy:
        return self._solve(system, down_only=True)

    def _solve(self, system: cutwise.System, down_only: bool) -> Policy:
        if isinstance(system, cutwise.KOutOfN):
            return self._voting(system, down_only)
        return Table(system, down_only)

    def _refusal(self) -> str:
        return f"there are more than max_states={self.max_states:,} states"

    def _voting(self, system: cutwise.KOutOfN, down_only: bool) -> Policy:
        precedence, n, k = Precedence(system), len(system.components), system.k
        cover = _chain_cover(precedence)
        chains, tests = _encode(precedence, cover), _tests(system)[[i for c in cover for i in c]]
        layers, states = [np.zeros(1, np.int64)], 0
        for done in range(n):
            if (
                states := states + len(layers[-1]) * (len(_open(n, k, done)) + 3)
            ) > self.max_states:
                raise cutwise.Declined(self._refusal())
            layers.append(_following(chains, layers[-1]))
        choices, later, later_risks = {}, np.zeros((1, 2)), np.array([[1.0, 0.0]])
        for done in reversed(range(n)):
            layer, successes = layers[done], _open(n, k, done)
            costs = np.zeros((len(layer), len(successes) + 2))
            risks = np.ones((len(layer) if down_only else 1, len(successes) + 2))
            risks[:, -1] = 0
            choices[done] = np.zeros((len(layer), len(successes)), np.uint8)
            offset, cursor = (
                successes.start - _open(n, k, done + 1).start + 1,
                np.zeros(len(cover), int),
            )
            kernel.relax.expect(states)
            for part in (slice(at, at + _CHUNK) for at in range(0, len(layer), _CHUNK)):
                now = kernel.Layer(layer[part], costs[part], risks[part] if down_only else risks)
                then = kernel.Layer(layers[done + 1], later, later_risks)
                kernel.relax(
                    chains, tests, now, then, offset, down_only, choices[done][part], cursor
                )
            later, later_risks = costs, risks
        masks, shifts = [sum(1 << i for i in chain) for chain in cover], chains.shift.tolist()

        def choose(state: State) -> str:
            counts = [(mask & ~state.mask).bit_count() for mask in masks]
            code, done = sum(map(int.__lshift__, counts, shifts)), sum(counts)
            column = k - (state.needed or 0) - _open(n, k, done).start
            chain = int(choices[done][layers[done].searchsorted(code), column])
            return precedence.names[cover[chain][counts[chain]]]

        return choose


def _open(n: int, k: int, done: int) -> range:
    """The counts of successes that leave the verdict open after so many tests."""
    return range(max(0, done - n + k), min(done, k - 1) + 1)


def _following(chains: kernel.Chains, layer: Array) -> Array:
    grown = np.empty(len(layer) * len(chains.shift), np.int64)
    kernel.extend.expect(len(grown))
    grown = np.sort(grown[: kernel.extend(chains, layer, grown)])
    return grown[np.append(True, grown[1:] != grown[:-1])]


def _chain_cover(precedence: Precedence) -> list[list[int]]:
    ending_at: dict[int, list[int]] = {}
    for i in precedence.order:
        chain = next((ending_at.pop(j) for j in precedence.earlier[i] if j in ending_at), [])
        chain.append(i)
        ending_at[i] = chain
    return sorted(ending_at.values())


def _encode(precedence: Precedence, cover: list[list[int]]) -> kernel.Chains:
    widths = [len(chain).bit_length() for chain in cover]
    if sum(widths) > 62:
        raise cutwise.Declined("the constraints branch too often to number the tested sets")
    place = {i: (c, count) for c, chain in enumerate(cover) for count, i in enumerate(chain, 1)}
    waits = [[place[j] for j in precedence.earlier[i] if place[j][0] != place[i][0]] for i in place]
    return kernel.Chains(
        start=np.array([0, *accumulate(map(len, cover))]),
        shift=np.array([0, *accumulate(widths[:-1])]),
        mask=np.array([(1 << width) - 1 for width in widths]),
        wait_start=np.array([0, *accumulate(map(len, waits))]),
        waits=np.array([row for rows in waits for row in rows], np.int64).reshape(-1, 2),
    )


def _tests(system: cutwise.System) -> Array:
    return np.array([(part.cost, part.p, part.q) for part in system.components.values()])


def _fewest_states(system: cutwise.System) -> int:
    """A count that is quick to make, so that a hopeless problem is refused at once."""
    n = len(system.components)
    if not isinstance(system, cutwise.KOutOfN):
        return 4 * 3 ** min(n, 100)  # type: ignore[no-any-return]
    precedence = Precedence(system)
    sets = math.prod(_fewest_sets(precedence, group) for group in precedence.groups)
    return sets * (min(system.k, n - system.k + 1) // 2 + 3)


def _fewest_sets(precedence: Precedence, group: list[int]) -> int:
    """How many tested sets a tree allows. For another group, those within its widest level."""
    outward, counts = precedence.is_out_tree(group), dict[int, int]()
    if outward or precedence.is_in_tree(group):
        branches = precedence.later if outward else precedence.earlier
        for i in reversed(group) if outward else group:
            counts[i] = 1 + math.prod(counts[j] for j in branches[i])
        return counts[group[0 if outward else -1]]
    for i in group:
        counts[i] = 1 + max((counts[j] for j in precedence.earlier[i]), default=0)
    return 1 << max(Counter(counts.values()).values())


@cutwise.hookimpl
def cutwise_inspection_strategies() -> list[type[Optimal]]:
    return [Optimal]
