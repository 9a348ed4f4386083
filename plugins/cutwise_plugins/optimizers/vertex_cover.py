"""Zemel's case i: no edge may be down together with both its ends."""

from collections.abc import Iterator

import attrs

import cutwise
from cutwise import Offer, Side, Weights
from cutwise_plugins.engines.pricing import SetModel, heaviest_first, scan, varied


@attrs.frozen
class VertexCover(cutwise.ClutterOptimizer[cutwise.Survivability]):
    """The lightest vertex cover in which an edge may also cover itself.

    Local search moves one node at a time, and CP-SAT settles the rest. A cut set is just an edge
    with its ends.
    """

    name = "vertex-cover"
    rank = 20
    accepts = "survivability networks"
    reference = "Zemel (1980), case i"

    def pricer(self, system: cutwise.Survivability, side: Side) -> cutwise.Pricer:
        if side == Side.CUTS:
            return scan(system.sets)
        exact = list[SetModel]()
        around: dict[str, list[tuple[str, str]]] = {node: [] for node in system.nodes}
        for name, tail, head, _ in system.edges:
            around[tail].append((head, name))
            if tail != head:
                around[head].append((tail, name))

        def price(weights: Weights) -> Iterator[Offer]:
            yield varied(lambda raised: _local_cover(around, raised), weights, 10)
            if not exact:
                exact.append(SetModel(system.components))
                for members in system.sets:
                    exact[0].must_meet(members)
            yield from exact[0].solve(weights)

        return price


def _local_cover(around: dict[str, list[tuple[str, str]]], weights: Weights) -> set[str]:
    """A node belongs in the cover if it is lighter than the edges that only it can relieve."""
    cover, order = set(around), heaviest_first(around, weights)

    def relieved(node: str) -> list[str]:
        return [edge for other, edge in around[node] if other == node or other not in cover]

    changed = True
    while changed:
        changed = False
        for node in order:
            if (weights[node] < cutwise.weigh(relieved(node), weights)) != (node in cover):
                cover ^= {node}
                changed = True
    return cover.union(*(relieved(node) for node in order if node not in cover))


@cutwise.hookimpl
def cutwise_clutter_optimizers() -> list[type[VertexCover]]:
    return [VertexCover]
