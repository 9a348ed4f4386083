"""Two-terminal cuts of orders 1 and 2, from the residual graph of one path and then of two.

A least cut takes one arc from each path, and no residual arc leaves the vertices before them.
"""

from bisect import bisect_left, bisect_right
from collections import Counter
from collections.abc import Iterator

import cutwise
from cutwise_plugins.engines.graphs.digraph import Digraph, digraph
from cutwise_plugins.enumerators.low_order.classes import Choice

Path = list[int]  # of arcs


def pair_cuts(system: cutwise.Network, max_order: int) -> Iterator[Choice]:
    graph = digraph(system)
    source, target = graph.entry[system.terminals[0]], graph.exit[system.terminals[1]]
    names = [arc.name for arc in graph.arcs]
    path = _route(_residual(graph, names, []), source, target)
    furthest = _furthest(graph, _residual(graph, names, [path]), path, [path])
    alone = [arc for i, arc in enumerate(path) if furthest[i][0] <= i]
    yield ([str(names[arc]) for arc in alone],)
    if max_order < 2:
        return
    for arc in alone:
        names[arc] = None  # no larger minimal cut holds it
    more = _route(_residual(graph, names, [path]), source, target)
    paths = _untangled(graph, [*path, *more], source, target)
    residual = _residual(graph, names, paths)
    first, second = (_furthest(graph, residual, own, paths) for own in paths)
    places = [j for j, (_, own) in enumerate(second) if own <= j]
    across = [second[j][0] for j in places]
    for i, (own, other) in enumerate(first):
        if own <= i:
            partners = places[bisect_left(places, other) : bisect_right(across, i)]
            yield [str(names[paths[0][i]])], [str(names[paths[1][j]]) for j in partners]


def _residual(
    graph: Digraph, names: list[str | None], paths: list[Path]
) -> list[list[tuple[int, int]]]:
    """By vertex, each next vertex and the arc to it. Going back along an arc is written ~arc."""
    cutwise.checkpoint()
    used = {arc for path in paths for arc in path}
    onward: list[list[tuple[int, int]]] = [[] for _ in range(graph.size)]
    for arc, (tail, head, _) in enumerate(graph.arcs):
        if arc in used:
            onward[head].append((tail, ~arc))
        if arc not in used or names[arc] is None:
            onward[tail].append((head, arc))
    return onward


def _route(onward: list[list[tuple[int, int]]], source: int, target: int) -> Path:
    via, queue = {source: (source, 0)}, [source]
    for vertex in queue:
        for following, arc in onward[vertex]:
            if following not in via:
                via[following] = (vertex, arc)
                queue.append(following)
    path = []
    while target != source:
        target, arc = via[target]
        path.append(arc)
    return path[::-1]


def _untangled(graph: Digraph, steps: list[int], source: int, target: int) -> list[Path]:
    """The two simple paths within a flow of two."""
    flow = Counter(arc for arc in steps if arc >= 0)
    flow.subtract(~arc for arc in steps if arc < 0)
    paths = []
    for _ in range(2):
        onward: list[list[tuple[int, int]]] = [[] for _ in range(graph.size)]
        for arc in +flow:
            onward[graph.arcs[arc].tail].append((graph.arcs[arc].head, arc))
        paths.append(_route(onward, source, target))
        flow.subtract(paths[-1])
    return paths


def _furthest(
    graph: Digraph, onward: list[list[tuple[int, int]]], path: Path, paths: list[Path]
) -> list[list[int]]:
    """For each arc of the path: how many arcs along each path the vertices before it reach."""
    places = [{graph.arcs[arc].head: i for i, arc in enumerate(other, 1)} for other in paths]
    seen, reached, found = [False] * graph.size, [0] * len(paths), []
    for arc in path:
        stack = [graph.arcs[arc].tail]
        while stack:
            vertex = stack.pop()
            if not seen[vertex]:
                seen[vertex] = True
                stack += [following for following, _ in onward[vertex]]
                for which, place in enumerate(places):
                    if vertex in place:
                        reached[which] = max(reached[which], place[vertex])
        found.append(reached.copy())
    return found
