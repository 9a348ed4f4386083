"""For a block in which only some nodes are terminals: its light cuts, and a tree that joins them.

One minimum cut for each terminal makes slow progress. So cuts are taken from both ends in turn,
share no edges, and are kept short.
"""

import math
from collections.abc import Iterator

import numpy as np

from cutwise_plugins.engines.flows import FlowNetwork
from cutwise_plugins.optimizers.min_cut.reduction import Piece

_FLOWS = 100  # in a round
_CREEP = 1e-4  # added to each edge, so that of two light cuts the shorter wins


def light_cuts(piece: Piece, weights: list[float], level: float) -> list[tuple[int, ...]]:
    """Cuts between terminals that weigh less than `level`. If none is listed, there is none."""
    network = FlowNetwork(piece.size, [*piece.ends, *((b, a) for a, b in piece.ends)])

    def search(creep: float) -> Iterator[tuple[int, ...]]:
        for i in range(1, len(piece.terminals)):
            near, far = piece.terminals[i : i + 1], piece.terminals[:i]
            capacities, taken = np.array(weights) + creep, set[int]()
            for _ in range(max(2, _FLOWS // len(piece.terminals))):
                arcs = network.min_cut(np.tile(capacities, 2), near, far).arcs
                cut = sorted(arc % len(weights) for arc in arcs)
                if taken.intersection(cut) or math.fsum(weights[edge] for edge in cut) >= level:
                    break
                yield tuple(cut)
                taken.update(cut)
                capacities[cut] += 1
                near, far = far, near

    return list(search(_CREEP)) or list(search(0.0))


def tree_weights(piece: Piece) -> list[float]:
    """1 on a Steiner tree that is within twice the cheapest, and 0 elsewhere."""
    import networkx as nx

    graph: nx.Graph[int] = nx.Graph()
    for (a, b), bundle in zip(piece.ends, piece.bundles, strict=True):
        graph.add_edge(a, b, weight=bundle.capacity)
    tree = nx.approximation.steiner_tree(graph, piece.terminals, method="mehlhorn")
    return [float(tree.has_edge(a, b)) for a, b in piece.ends]
