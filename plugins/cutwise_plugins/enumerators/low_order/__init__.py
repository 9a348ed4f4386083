"""Cuts of one or two components, in linear time."""

import math
from collections import Counter
from collections.abc import Iterator
from itertools import product

import attrs

import cutwise
from cutwise import Problem, Side
from cutwise_plugins.engines.graphs.shapes import is_two_terminal
from cutwise_plugins.enumerators.low_order.classes import Choice, edge_cuts
from cutwise_plugins.enumerators.low_order.two_paths import pair_cuts


@attrs.frozen
class LowOrder(cutwise.CutsetEnumerator[cutwise.Connectivity]):
    """Single points of failure and pairs, with no search, in time linear in the network.

    Undirected edge cuts are read off a depth-first tree. Other two-terminal cuts are read off the
    residual graph of two paths.
    """

    name = "low-order"
    rank = 5
    accepts = (
        "cut sets to order 2 of two-terminal networks, and of undirected ones with any terminals "
        "whose other nodes do not fail"
    )
    reference = "Tarjan (1974); Picard and Queyranne (1980)"

    def declines(self, problem: Problem[cutwise.Connectivity]) -> str | None:
        system, order = problem.system, problem.max_order
        if problem.side != Side.CUTS or not (is_two_terminal(system) or _has_classes(system)):
            return f"it takes {self.accepts}"
        return None if order is not None and order <= 2 else "it needs --max-order 2 or less"

    def cutsets(
        self, system: cutwise.Connectivity, max_order: int | None
    ) -> Iterator[frozenset[str]]:
        for choice in _choices(system, max_order or 0):
            yield from map(frozenset, product(*choice))

    def count(
        self, system: cutwise.Connectivity, side: Side, max_order: int | None
    ) -> dict[int, int]:
        counts = Counter[int]()
        for choice in _choices(system, max_order or 0):
            counts[len(choice)] += math.prod(map(len, choice))
        return counts


def _has_classes(system: cutwise.Network) -> bool:
    return not system.directed and system.failing_nodes.issubset(system.terminals)


def _choices(system: cutwise.Network, max_order: int) -> Iterator[Choice]:
    if max_order == 0:
        return
    if not _has_classes(system):
        yield from pair_cuts(system, max_order)
        return
    yield ([node for node in system.terminals if node in system.failing_nodes],)
    if system.edges_fail:
        yield from edge_cuts(system, max_order)


@cutwise.hookimpl
def cutwise_cutset_enumerators() -> list[type[LowOrder]]:
    return [LowOrder]
