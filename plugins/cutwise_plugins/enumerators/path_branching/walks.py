"""The searches of the graph that the branching makes. This is kernel code.

Each marks what it sees with a new stamp, so it costs only as much as it sees.
"""

from typing import NamedTuple

from cutwise_plugins.engines.compilation import Array

NONE = -1
OPEN, NEAR, FAR, END = range(4)  # a vertex's side. An END is a far terminal


class Graph(NamedTuple):
    """Each arc is stored in both ways: 0 along it, and 1 against it."""

    first: Array  # by vertex, where its arcs start
    to: Array  # by arc
    twin: Array
    way: Array
    part: Array
    own: Array  # by part, its first arc and its last
    gates: Array  # by way and terminal, where a walk in that way enters the terminal
    is_gate: Array
    directions: int  # 2 if the terminals must also reach the first


class Marks(NamedTuple):
    side: Array
    seen: Array
    closed: Array  # like `seen`, for the searches that start on the near side
    via: Array
    queue: Array
    hint: Array  # the next vertex of the last path that was found through this one
    cut: Array  # by part
    stamps: Array  # one cell: the last stamp used


def new_stamp(marks: Marks) -> int:
    marks.stamps[0] += 1
    return int(marks.stamps[0])


def augmenting_path(graph: Graph, marks: Marks, room: Array, start: int) -> int:
    """The last arc of a residual path between a newly placed vertex and the other side."""
    side, queue, outward = marks.side, marks.queue, marks.side[start] == NEAR
    seen, stamp = marks.closed if outward else marks.seen, new_stamp(marks)
    queue[0], seen[start], taken, count = start, stamp, 0, 1
    while taken < count:
        vertex, taken = queue[taken], taken + 1
        for arc in range(graph.first[vertex], graph.first[vertex + 1]):
            to = graph.to[arc]
            if seen[to] == stamp or room[arc if outward else graph.twin[arc]] <= 1e-12:
                continue
            if side[to] == OPEN:
                seen[to], marks.via[to], queue[count] = stamp, arc, to
                count += 1
            elif (side[to] == NEAR) != outward:
                return int(arc)
    return NONE


def next_pivot(graph: Graph, marks: Marks, way: int, placed: Array) -> int:
    """The first vertex of a shortest path of open vertices from the near side to the far."""
    side, queue, stamp, count = marks.side, marks.queue, new_stamp(marks), 0
    for vertex in placed:
        if side[vertex] == NEAR:
            queue[count], count = vertex, count + 1
    taken = 0
    while taken < count:
        vertex, taken = queue[taken], taken + 1
        for arc in range(graph.first[vertex], graph.first[vertex + 1]):
            to = graph.to[arc]
            if graph.way[arc] != way or marks.seen[to] == stamp:
                continue
            if side[to] == OPEN:
                marks.seen[to], marks.via[to], queue[count] = stamp, vertex, to
                count += 1
            elif side[to] != NEAR and side[vertex] == OPEN:
                marks.hint[vertex] = to
                while side[marks.via[vertex]] == OPEN:
                    marks.hint[marks.via[vertex]] = vertex
                    vertex = marks.via[vertex]
                return int(vertex)
    return NONE


def far_side_holds(graph: Graph, marks: Marks, way: int, placed: Array) -> bool:
    """Whether every far vertex still reaches an end. If not, no cut to it is minimal."""
    side, queue, proved = marks.side, marks.queue, new_stamp(marks)
    for start in placed:
        if side[start] != FAR:
            continue
        stamp, taken, count, found = new_stamp(marks), 0, 1, False
        queue[0], marks.seen[start] = start, stamp
        while taken < count and not found:
            vertex, taken = queue[taken], taken + 1
            for arc in range(graph.first[vertex], graph.first[vertex + 1]):
                to = graph.to[arc]
                if graph.way[arc] == way and side[to] != NEAR and marks.seen[to] != stamp:
                    if side[to] == END or marks.seen[to] == proved:
                        found = True
                    else:
                        marks.seen[to], queue[count] = stamp, to
                        count += 1
        if not found:
            return False
        marks.seen[start] = proved
    return True


def terminals_gained(
    graph: Graph, marks: Marks, way: int, start: int, base: int, stamp: int
) -> int:
    """Spread from `start`, around the cut and what has the stamp `base`."""
    seen, queue, count, gained = marks.seen, marks.queue, 1, 0
    if seen[start] == base or seen[start] == stamp:
        return 0
    queue[0], seen[start] = start, stamp
    while count:
        count -= 1
        vertex = queue[count]
        gained += 1 if graph.is_gate[1 - way, vertex] else 0
        for arc in range(graph.first[vertex], graph.first[vertex + 1]):
            to = graph.to[arc]
            fresh = seen[to] != base and seen[to] != stamp
            if fresh and graph.way[arc] == way and not marks.cut[graph.part[arc]]:
                seen[to], queue[count] = stamp, to
                count += 1
    return gained


def is_new_and_minimal(
    graph: Graph, marks: Marks, direction: int, terminal: int, cut: Array
) -> bool:
    """Whether this is the first terminal that the cut loses, and any one repair regains all."""
    terminals = graph.gates.shape[1]
    for way in range(graph.directions):
        base = new_stamp(marks)
        reached = terminals_gained(graph, marks, way, graph.gates[way, 0], base, base)
        if way <= direction:
            for earlier in range(1, terminal if way == direction else terminals):
                if marks.seen[graph.gates[1 - way, earlier]] != base:
                    return False
        for part in cut:
            stamp, regained = new_stamp(marks), reached
            marks.cut[part] = False
            for along in graph.own[part]:
                arc = graph.twin[along] if way else along
                if marks.seen[graph.to[graph.twin[arc]]] == base:
                    regained += terminals_gained(graph, marks, way, graph.to[arc], base, stamp)
            marks.cut[part] = True
            if regained < terminals:
                return False
    return True
