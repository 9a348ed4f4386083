"""States of a directed network: who reaches whom in the scope. This is kernel code.

For each signal the body has a cell a slot, which is LIT or the set of slots that reach it. The
needs follow in rising order: for each forgotten terminal not yet lit, the slots that reach it.
The second signal runs against the arcs.
"""

from cutwise_plugins.engines.compilation import Array, lowest
from cutwise_plugins.evaluators.elimination.tables import (
    ABSENT,
    BODY,
    DOWN,
    FAILED,
    WIDTH,
    Graph,
    Shape,
    Slots,
    Store,
    Table,
    moved,
)

LIT = 1 << WIDTH


def write_reach(
    graph: Graph, store: Store, state: int, width: int, arc: tuple[int, int], linked: bool
) -> None:
    """A lone link's state. `arc` has the slots of its ends, and the ground's is ABSENT."""
    tail, head = arc
    for signal in range(graph.signals):
        body = state + BODY + signal * (width + graph.needs)
        for slot in range(width):
            store.cells[body + slot] = 1 << slot
        if linked and head != ABSENT:
            store.cells[body + head] = LIT if tail == ABSENT else 1 << head | 1 << tail
        tail, head = head, tail


def join_reaches(
    graph: Graph,
    store: Store,
    slots: Slots,
    shape: Shape,
    tables: tuple[Table, Table, Table],
    states: tuple[int, int, int],
    rows: Array,
) -> bool:
    """Write the third state from the first two. False if it has too many needs to write."""
    cells, (left, right, result), (a, b, out) = store.cells, tables, states
    fits = True
    for signal in range(graph.signals):
        for slot in range(shape.width):
            rows[slot] = 0
        count = gather(graph, cells, left, a, signal, slots.of_left, rows, shape.width)
        count = gather(graph, cells, right, b, signal, slots.of_right, rows, count)
        rest = shape.shared  # a path can only pass from one table to the other at these
        while rest:
            slot, rest = lowest(rest), rest & rest - 1
            for row in range(count):
                if rows[row] >> slot & 1:
                    rows[row] |= rows[slot]
        body = out + BODY + signal * (result.width + graph.needs)
        needs = cells[body + result.width : body + result.width + graph.needs]
        for row in range(count):
            reach = LIT if rows[row] & LIT else moved(rows[row] & shape.kept, slots.result)
            if row < shape.width and shape.kept >> row & 1:
                cells[body + slots.result[row]] = reach
            elif reach != LIT and (row >= shape.width or shape.needed >> row & 1):
                if reach == 0:
                    cells[out + DOWN] |= FAILED
                    return True
                fits &= add_need(needs, reach)
    return fits


def gather(
    graph: Graph,
    cells: Array,
    table: Table,
    state: int,
    signal: int,
    places: Array,
    rows: Array,
    count: int,
) -> int:
    """Add a state to the join's rows, with its needs from `count` on. Return the new count."""
    body = state + BODY + signal * (table.width + graph.needs)
    for slot in range(table.width):
        reach = cells[body + slot]
        rows[places[slot]] |= LIT if reach == LIT else 1 << places[slot] | moved(reach, places)
    for cell in range(body + table.width, body + table.width + graph.needs):
        if cells[cell]:
            rows[count] = moved(cells[cell], places)
            count += 1
    return count


def add_need(needs: Array, new: int) -> bool:
    """Keep only the strictest needs, since meeting one meets every need that contains it."""
    for need in needs:
        if need and need & new == need:
            return True
    count = 0
    for i in range(len(needs)):
        need, needs[i] = needs[i], 0
        if need and need & new != new:
            needs[count] = need
            count += 1
    if count == len(needs):
        return False
    while count and needs[count - 1] > new:
        needs[count] = needs[count - 1]
        count -= 1
    needs[count] = new
    return True
