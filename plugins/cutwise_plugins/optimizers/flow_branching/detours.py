"""Weights on pairs that every cut must pay, from a route and its detours.

Take the first link of the route that a minimal cut holds. The route so far is still reached and
that link's head is not, so the cut also holds a link of any detour between the two.
"""

import heapq
import math
from collections.abc import Callable, Collection

import cutwise
from cutwise_plugins.engines.graphs.digraph import Digraph

Group = frozenset[str]
Limit = Callable[[Group], float]


def cover(graph: Digraph, source: int, targets: list[int], limit: Limit) -> dict[Group, float]:
    """The route is the one whose links have the cheapest ways around them."""
    entering: list[list[int]] = [[] for _ in range(graph.size)]
    for number, (_, head, _) in enumerate(graph.arcs):
        entering[head].append(number)

    def cheapest(arc: int, reached: Collection[int], paid: Collection[Group]) -> list[Group]:
        """Search back from the head. If the component alone costs less, that is the answer."""
        _, head, name = graph.arcs[arc]
        if name is None:
            return []
        cutwise.spend(5e-5)
        queue: list[tuple[float, int, list[Group]]] = [(0.0, head, [])]
        most, best = limit(frozenset([name])), {head: 0.0}
        while queue:
            length, vertex, pairs = heapq.heappop(queue)
            if vertex in reached:
                return pairs
            for tail, _, other in map(graph.arcs.__getitem__, entering[vertex]):
                new = [] if other is None else [frozenset([name, other])]
                total = length + sum(limit(pair) for pair in new if pair not in paid)
                if other != name and total < best.get(tail, most):
                    best[tail] = total
                    heapq.heappush(queue, (total, tail, pairs + new))
        return [frozenset([name])]

    lengths = [
        math.fsum(map(limit, cheapest(arc, [tail], ())))
        for arc, (tail, *_) in enumerate(graph.arcs)
    ]
    routes, reached, weights = graph.routes([source], lengths), {source}, dict[Group, float]()
    for vertex in targets:
        trail = []
        while vertex not in reached:
            trail.append(routes.last_arc[vertex])
            vertex = graph.arcs[trail[-1]].tail
        for arc in reversed(trail):
            weights |= dict.fromkeys(cheapest(arc, reached, weights), 1.0)
            reached.add(graph.arcs[arc].head)
    return weights
