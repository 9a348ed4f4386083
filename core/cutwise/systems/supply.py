"""Several sources, rewritten as one, so that no algorithm need know about them."""

from collections.abc import Collection, Iterable
from typing import Any

from cutwise.systems.network import Edge, Network


def merged(system: Network, sources: Collection[str]) -> dict[str, Any]:
    """For sources that never fail: the arguments of a network in which they are one node."""
    first = next(iter(sources))

    def renamed(node: str) -> str:
        return first if node in sources else node

    return {
        "edges": [e._replace(tail=renamed(e.tail), head=renamed(e.head)) for e in system.edges],
        "nodes": [node for node in system.nodes if renamed(node) == node],
        "components": system.components,
        "directed": system.directed,
        "failing": system.failing,
        "source": first,
    }


def wired(system: Network, sources: Iterable[str], targets: Iterable[str]) -> dict[str, Any]:
    """For sources that fail: a perfect hub feeds them all, and a perfect tap is on each target.

    Only `failing = "nodes"` has perfect edges, so an edge that fails becomes a node.
    """
    taken = {*system.nodes, *system.components}

    def fresh(name: str) -> str:
        while name in taken:
            name += "'"
        taken.add(name)
        return name

    hub, taps = fresh("any source"), {fresh(f"beyond {node}"): node for node in targets}
    arcs = [(hub, source) for source in sources] + [(node, tap) for tap, node in taps.items()]
    for name, tail, head, _ in system.edges:
        arcs += [(tail, name), (name, head)] if system.edges_fail else [(tail, head)]
    if system.directed and len(taps) > 1:  # k-terminal also asks for a way back
        arcs += [(tap, hub) for tap in taps]
    return {
        "edges": [Edge(fresh(f"arc {i}"), tail, head) for i, (tail, head) in enumerate(arcs)],
        "nodes": [*system.components, hub, *taps],
        "components": system.components,
        "directed": system.directed,
        "failing": "nodes",
        "terminals": [hub, *taps],
    }
