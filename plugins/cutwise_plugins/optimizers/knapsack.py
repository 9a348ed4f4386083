"""Zemel's case k with weights: the lightest set that holds enough votes."""

from collections.abc import Iterator

import attrs
import numpy as np

import cutwise
from cutwise import Offer, Problem, Side, Weights
from cutwise_plugins.engines.pricing import SetModel, heaviest_first, varied, with_floor
from cutwise_plugins.engines.pricing.states import StatePricer

_MOST_CELLS = 10**8


@attrs.frozen
class Knapsack(cutwise.ClutterOptimizer[cutwise.Voting]):
    """A covering knapsack: greedily, then by dynamic programming, or CP-SAT for large weights."""

    name = "knapsack"
    rank = 20
    accepts = "threshold and k-out-of-n systems"
    reference = "Zemel (1980), case k"

    def declines(self, problem: Problem[cutwise.Voting]) -> str | None:
        fits = sum(problem.system.votes.values()) < 2**60
        return None if fits else "the weights have too many digits"

    def pricer(self, system: cutwise.Voting, side: Side) -> cutwise.Pricer:
        votes = {name: count for name, count in system.votes.items() if count}
        quota = system.quota_for(side)

        def price(weights: Weights) -> Iterator[Offer]:
            yield varied(lambda raised: _greedy(votes, quota, raised), weights, 20)
            if quota * len(votes) <= _MOST_CELLS:
                yield with_floor(varied(lambda w: _programme(votes, quota, w), weights, 4), weights)
            else:
                yield from _model(votes, quota).solve(weights)

        return price

    def group_pricer(self, problem: Problem[cutwise.Voting]) -> cutwise.GroupPricer:
        system, side = problem.system, problem.side
        return StatePricer(system, side, _model(system.votes, system.quota_for(side)))


def _model(votes: dict[str, int], quota: int) -> SetModel:
    sets = SetModel(votes)
    sets.model.add(sum(votes[name] * flag for name, flag in sets.chosen.items()) >= quota)
    return sets


def _greedy(votes: dict[str, int], quota: int, weights: Weights) -> set[str]:
    chosen, held = set(), 0
    for name in sorted(votes, key=lambda name: weights[name] / votes[name]):
        if held < quota:
            chosen.add(name)
            held += votes[name]
    for name in heaviest_first(chosen, weights):
        if held - votes[name] >= quota:
            chosen.remove(name)
            held -= votes[name]
    return chosen


def _programme(votes: dict[str, int], quota: int, weights: Weights) -> list[str]:
    least, taken = np.full(quota + 1, np.inf), {}  # least[v]: the weight of v votes or more
    least[0] = 0
    for name, count in votes.items():
        with_it = np.concatenate([np.zeros(min(count, quota)), least])[: quota + 1] + weights[name]
        taken[name] = with_it < least
        least = np.minimum(least, with_it)
    chosen = []
    for name in reversed(votes):
        if quota > 0 and taken[name][quota]:
            chosen.append(name)
            quota -= votes[name]
    return chosen


@cutwise.hookimpl
def cutwise_clutter_optimizers() -> list[type[Knapsack]]:
    return [Knapsack]
