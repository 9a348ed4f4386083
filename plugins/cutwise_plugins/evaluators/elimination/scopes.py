"""The tables of lone links, and the scope of a join. This is kernel code."""

from cutwise_plugins.evaluators.elimination.partitions import write_partition
from cutwise_plugins.evaluators.elimination.reaches import write_reach
from cutwise_plugins.evaluators.elimination.tables import (
    ABSENT,
    AS_IS,
    DOWN,
    FAILS,
    GROUND,
    NEEDED,
    WEIGHT,
    WORKS,
    Graph,
    Shape,
    Slots,
    Store,
    Table,
    stride_of,
)


def supposing(premise: int, p: float, q: float) -> tuple[float, float]:
    if premise == WORKS:
        return 1.0, 0.0
    return (0.0, 1.0) if premise == FAILS else (p, q)


def write_link(graph: Graph, store: Store, link: int, premise: int, start: int) -> Table:
    tail, head = graph.tail[link], graph.head[link]
    p, q = supposing(premise, graph.link_p[link], graph.link_q[link])
    width, fallible, tail_slot, head_slot = 0, 0, ABSENT, ABSENT
    for vertex in (min(tail, head), max(tail, head)):
        if vertex != GROUND:
            store.cells[start + 2 * width], store.cells[start + 2 * width + 1] = vertex, 1
            if graph.guide[vertex] > 0:
                fallible |= 1 << width
            if vertex == tail:
                tail_slot = width
            else:
                head_slot = width
            width += 1
    first, stride, size = start + 2 * width, stride_of(graph, width), 0
    for down in range(1 << width):
        for linked, weight in ((True, 0.0 if down else p), (False, 1.0 if down else q)):
            if weight == 0 or down & ~fallible or (graph.tie[link] and down in (1, 2)):
                continue
            state = first + size * stride
            for cell in range(state, state + stride):
                store.cells[cell] = 0
            store.reals[state + WEIGHT], store.cells[state + DOWN] = weight, down
            if graph.signals:
                write_reach(graph, store, state, width, (tail_slot, head_slot), linked)
            else:
                write_partition(store, state, width, linked)
            size += 1
    return Table(first, width, stride, size)


def align(
    graph: Graph,
    store: Store,
    slots: Slots,
    left: Table,
    right: Table,
    question: tuple[int, int],
    start: int,
) -> tuple[Shape, Table]:
    """Merge two scopes, and write the result's at `start`. `question` is a vertex and a premise.

    A vertex is forgotten once all its links are inside.
    """
    cells, beyond = store.cells, len(graph.degree)
    i = j = slot = width = shared = kept = needed = fallible = 0
    while i < left.width or j < right.width:
        in_left, in_right = left.first - 2 * (left.width - i), right.first - 2 * (right.width - j)
        one = cells[in_left] if i < left.width else beyond
        other = cells[in_right] if j < right.width else beyond
        vertex, inside = min(one, other), 0
        slots.left[slot] = slots.right[slot] = ABSENT
        if vertex == one:
            slots.left[slot], slots.of_left[i] = i, slot
            inside, i = inside + cells[in_left + 1], i + 1
        if vertex == other:
            slots.right[slot], slots.of_right[j] = j, slot
            inside, j = inside + cells[in_right + 1], j + 1
        if one == other:
            shared |= 1 << slot
        slots.guide[slot] = graph.guide[vertex]
        if inside < graph.degree[vertex]:
            cells[start + 2 * width], cells[start + 2 * width + 1] = vertex, inside
            slots.result[slot], width = width, width + 1
            kept |= 1 << slot
        else:
            premise = question[1] if vertex == question[0] else AS_IS
            if graph.terminal[vertex] or premise == NEEDED:
                needed |= 1 << slot
            if graph.guide[vertex] > 0:
                fallible |= 1 << slot
                slots.p[slot], slots.q[slot] = supposing(premise, graph.p[vertex], graph.q[vertex])
        slot += 1
    result = Table(start + 2 * width, width, stride_of(graph, width), 0)
    return Shape(slot, shared, kept, needed, fallible), result
