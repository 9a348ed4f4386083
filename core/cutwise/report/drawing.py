"""Where a network's nodes and edges go in a picture."""

import math
from collections import Counter
from typing import Any, NamedTuple

from cutwise.systems.base import System
from cutwise.systems.network import Network

_WIDTH, _HEIGHT, _MARGIN = 720, 520, 50
_MOST_EDGES = 30_000
_MOST_LABELS = 60
Point = tuple[float, float]


class Drawing(NamedTuple):
    width: int
    height: int
    nodes: dict[str, Point]
    edges: dict[str, str]  # by name, an SVG path
    terminals: tuple[str, ...]
    labelled: tuple[str, ...]
    radius: float


def draw(system: System) -> Drawing | None:
    if not isinstance(system, Network) or len(system.edges) + len(system.nodes) > _MOST_EDGES:
        return None
    enough = len(set(system.positions.values())) > max(1, len(system.nodes) / 2)
    points = _fill_in(system) if enough else _lay_out(system)
    (left, right), (bottom, top) = (
        (min(axis), max(axis)) for axis in zip(*points.values(), strict=True)
    )
    scale = min((_WIDTH - 2 * _MARGIN) / (right - left or 1e-9), _HEIGHT / (top - bottom or 1e-9))
    nodes = {
        node: (
            round(_WIDTH / 2 + (x - (left + right) / 2) * scale, 1),
            round(_MARGIN / 2 + (top - y) * scale, 1),
        )
        for node, (x, y) in points.items()
    }
    edges, seen = {}, Counter[frozenset[str]]()
    for name, tail, head, _ in system.edges:
        seen[ends := frozenset((tail, head))] += 1
        edges[name] = _curve(nodes[tail], nodes[head], seen[ends] - 1, tail < head)
    terminals = system.terminals if len(system.terminals) < len(system.nodes) else ()
    labelled = system.nodes if len(nodes) <= _MOST_LABELS else terminals[:_MOST_LABELS]
    radius = round(min(6, max(1.5, 45 / math.sqrt(len(nodes)))), 1)
    return Drawing(
        _WIDTH, round((top - bottom) * scale) + _MARGIN, nodes, edges, terminals, labelled, radius
    )


def _curve(start: Point, end: Point, repeat: int, forward: bool) -> str:
    """Parallel edges bow out to alternate sides. The middle is a vertex, to carry an arrow."""
    (x1, y1), (x2, y2) = start, end
    if start == end:
        return f"M{x1} {y1}c-24 -32 24 -32 0 0"
    bow = 9 * ((repeat + 1) // 2) * (-1) ** (repeat + forward) / math.dist(start, end)
    x, y = (x1 + x2) / 2 + (y1 - y2) * bow, (y1 + y2) / 2 + (x2 - x1) * bow
    return f"M{x1} {y1}Q{x - (x2 - x1) / 4:.1f} {y - (y2 - y1) / 4:.1f} {x:.1f} {y:.1f}T{x2} {y2}"


def _fill_in(system: Network) -> dict[str, Point]:
    """A node without coordinates settles among its neighbours."""
    near: dict[str, list[str]] = {node: [] for node in system.nodes if node not in system.positions}
    for edge in system.edges:
        near.get(edge.tail, []).append(edge.head)
        near.get(edge.head, []).append(edge.tail)
    points = {node: complex(*point) for node, point in system.positions.items()}
    centre = sum(points.values()) / len(points)
    nudge = max(abs(point - centre) for point in points.values()) / 50
    for _ in range(20):
        for turn, (node, others) in enumerate(near.items()):
            placed = [points[other] for other in others if other in points] or [centre]
            points[node] = sum(placed) / len(placed) + nudge * 1j ** (1.53 * turn)
    return {node: (point.real, point.imag) for node, point in points.items()}


def _lay_out(system: Network) -> dict[str, Point]:
    """Project the distances to some far-apart nodes onto a plane, then relax a small graph."""
    import networkx as nx
    import numpy as np

    graph: Any = nx.Graph()
    graph.add_nodes_from(system.nodes)
    graph.add_edges_from(edge[1:3] for edge in system.edges)
    nx.add_star(graph, [min(island) for island in nx.connected_components(graph)])
    columns, pivot = [], system.nodes[0]
    for _ in range(min(30, len(graph) + 2)):
        hops = nx.single_source_shortest_path_length(graph, pivot)
        columns.append([hops[node] for node in system.nodes])
        pivot = system.nodes[int(np.min(columns, axis=0).argmax())]
    squares = np.array(columns, float).T ** 2
    vectors, sizes, _ = np.linalg.svd(
        squares - squares.mean(0) - squares.mean(1)[:, None] + squares.mean(), False
    )
    plane = np.zeros((len(graph), 2))
    plane[:, : len(sizes)] = (vectors * np.sqrt(sizes))[:, :2]
    plane = plane / (np.abs(plane).max() or 1) + np.random.default_rng(0).normal(
        0, 0.004, plane.shape
    )
    places: Any = dict(zip(system.nodes, plane, strict=True))
    if len(graph) <= _MOST_LABELS:
        places = nx.spring_layout(graph, pos=places, seed=0)
    return {node: (float(x), float(y)) for node, (x, y) in places.items()}
