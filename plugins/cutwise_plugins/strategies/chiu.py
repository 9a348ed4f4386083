"""k-out-of-n systems under parallel chains of constraints."""

import math

import attrs

import cutwise
from cutwise import Policy, Problem
from cutwise_plugins.strategies.orders.blocks import Block, chain_runs, singles
from cutwise_plugins.strategies.orders.intersecting import Intersection
from cutwise_plugins.strategies.orders.precedence import (
    Precedence,
    is_series_or_parallel,
    refuse_negative_costs,
)


@attrs.frozen
class Chiu(cutwise.InspectionStrategy[cutwise.KOutOfN]):
    """Splits each chain into R-blocks and S-blocks, and intersects the two orders.

    It is proved optimal if, in both orders, no member of a block would rather go before an earlier
    block of another chain. Then no result can change the orders.
    """

    name = "chiu"
    rank = 30
    accepts = "k-out-of-n systems whose constraints form chains"
    reference = "Chiu, Cox and Sun (1999); Tanrıverdi (2008), section 3.3"

    def declines(self, problem: Problem[cutwise.KOutOfN]) -> str | None:
        precedence = Precedence(problem.system)
        chains = precedence.is_out_tree(precedence.order) and precedence.is_in_tree(
            precedence.order
        )
        return refuse_negative_costs(problem.system) if chains else "the constraints are not chains"

    def is_exact(self, problem: Problem[cutwise.KOutOfN]) -> bool:
        system, chains = problem.system, Precedence(problem.system).groups
        if is_series_or_parallel(system) or len(chains) in (1, len(system.components)):
            return True
        # A certain result has no finite ratio, and the conditions cannot rank it.
        uncertain = all(part.p and part.q for part in system.components.values())
        return uncertain and all(_is_stable(chains, singles(system, s)) for s in (True, False))

    def rank_for(self, problem: Problem[cutwise.KOutOfN]) -> int | None:
        return self.rank if self.is_exact(problem) else None

    def policy(self, system: cutwise.KOutOfN) -> Policy:
        return Intersection(system, by_chains=True).policy()


def _is_stable(chains: list[list[int]], alone: list[Block]) -> bool:
    """Condition C1, or C2, on single components. The printed form, on suffixes, is too weak."""
    runs = [
        (*run, number) for number, chain in enumerate(chains) for run in chain_runs(chain, alone)
    ]
    last_chain, last_ratio, other_ratio = -1, -math.inf, -math.inf
    for block, members, chain in sorted(runs, key=lambda run: run[0].ratio):
        other_ratio = other_ratio if chain == last_chain else last_ratio
        if min(alone[i].ratio for i in members) <= other_ratio * (1 + 1e-12):  # a tie is unsafe too
            return False
        last_chain, last_ratio = chain, block.ratio
    return True


@cutwise.hookimpl
def cutwise_inspection_strategies() -> list[type[Chiu]]:
    return [Chiu]
