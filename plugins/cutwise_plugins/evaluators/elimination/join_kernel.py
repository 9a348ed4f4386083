"""The compiled loop that runs a programme of joins, skipping pairs of states that are unlikely."""

from typing import NamedTuple

import numpy as np

from cutwise_plugins.engines.compilation import Array, Kernel, lowest
from cutwise_plugins.evaluators.elimination.partitions import join_partitions
from cutwise_plugins.evaluators.elimination.reaches import join_reaches
from cutwise_plugins.evaluators.elimination.scopes import align, write_link
from cutwise_plugins.evaluators.elimination.tables import (
    ABOVE,
    ABSENT,
    BODY,
    CARRY,
    DOWN,
    FAILED,
    LEFT,
    PREMISE,
    RIGHT,
    SUBJECT,
    WEIGHT,
    Graph,
    Shape,
    Slots,
    Store,
    Table,
    end_of,
    moved,
)

GOING, DONE, OUT_OF_CELLS, OUT_OF_STATES = range(4)
_HEADROOM = 2048  # cells: enough for a scope, and for a lone link's table


class Partners(NamedTuple):
    """The smaller table's states, grouped by which shared vertices are down, likeliest first."""

    key: Array
    chance: Array
    state: Array
    rest: Array  # the chances from here to the end of the group


class Results(NamedTuple):
    """By step of the programme."""

    tables: Array
    failed: Array
    working: Array
    skipped: Array  # a ceiling on the probability that the table leaves out


class Cursor(NamedTuple):
    """Where a run stands. Within a join, `row` states of the larger table are done."""

    status: int
    step: int
    row: int
    size: int
    buckets: int
    work: int


def table_of(results: Results, step: int) -> Table:
    row = results.tables[step]
    return Table(row[0], row[1], row[2], row[3])


def chance_of(weight: float, down: int, guide: Array) -> float:
    while down:
        weight *= guide[lowest(down)]
        down &= down - 1
    return weight


def sort_partners(
    store: Store, slots: Slots, shape: Shape, table: Table, partners: Partners
) -> None:
    """Shell's sort, since the library's would allocate."""
    key, chance, state, rest = partners
    for i in range(table.size):
        state[i] = table.first + i * table.stride
        down = moved(store.cells[state[i] + DOWN] & ~FAILED, slots.of_right)
        key[i] = down & shape.shared
        chance[i] = chance_of(store.reals[state[i] + WEIGHT], down & ~shape.shared, slots.guide)
    gap = table.size
    while gap > 1:
        gap = max(1, gap * 3 // 8 | 1)
        for i in range(gap, table.size):
            j, k, c, s = i, key[i], chance[i], state[i]
            while j >= gap and (key[j - gap] > k or (key[j - gap] == k and chance[j - gap] < c)):
                key[j], chance[j], state[j] = key[j - gap], chance[j - gap], state[j - gap]
                j -= gap
            key[j], chance[j], state[j] = k, c, s
    for i in range(table.size - 1, -1, -1):
        grouped = i + 1 < table.size and key[i + 1] == key[i]
        rest[i] = chance[i] + (rest[i + 1] if grouped else 0.0)


def first_partner(keys: Array, count: int, key: int) -> int:
    low, high = 0, count if key else 0
    while low < high:
        middle = (low + high) // 2
        low, high = (middle + 1, high) if keys[middle] < key else (low, middle)
    return low


def find(cells: Array, index: Array, buckets: int, state: int, stride: int) -> int:
    """The bucket that holds an equal state, or else an empty one."""
    mixed = np.int64(0)
    for cell in range(state + DOWN, state + stride):
        mixed = (mixed ^ mixed >> 29 ^ cells[cell]) * 0x2545F4914F6CDD1D
    bucket = int((mixed ^ mixed >> 32) * 0x5851F42D4C957F2D >> 32) & buckets - 1
    while index[bucket]:
        cell = DOWN
        while cell < stride and cells[index[bucket] + cell] == cells[state + cell]:
            cell += 1
        if cell == stride:
            break
        bucket = bucket + 1 & buckets - 1
    return bucket


def reindex(cells: Array, index: Array, buckets: int, table: Table, size: int) -> None:
    for bucket in range(buckets):
        index[bucket] = 0
    for state in range(table.first, table.first + size * table.stride, table.stride):
        index[find(cells, index, buckets, state, table.stride)] = state


def add_weight(reals: Array, state: int, weight: float) -> None:
    """Kahan's sum, so that rounding does not grow with the number of terms."""
    term = weight - reals[state + CARRY]
    total = reals[state + WEIGHT] + term
    reals[state + CARRY] = (total - reals[state + WEIGHT]) - term
    reals[state + WEIGHT] = total


def join_pair(
    graph: Graph,
    store: Store,
    slots: Slots,
    shape: Shape,
    tables: tuple[Table, Table, Table],
    states: tuple[int, int, int],
    scratch: Array,
) -> bool:
    """Write the third state from the first two. False if it does not fit."""
    cells, (a, b, out) = store.cells, states
    for cell in range(out, out + tables[2].stride):
        cells[cell] = 0
    down = moved(cells[a + DOWN] & ~FAILED, slots.of_left)
    down |= moved(cells[b + DOWN] & ~FAILED, slots.of_right)
    weight, rest = store.reals[a + WEIGHT] * store.reals[b + WEIGHT], shape.fallible
    while rest:
        slot, rest = lowest(rest), rest & rest - 1
        weight *= slots.q[slot] if down >> slot & 1 else slots.p[slot]
    store.reals[out + WEIGHT] = weight
    cells[out + DOWN] = moved(down & shape.kept, slots.result)
    if (cells[a + DOWN] | cells[b + DOWN]) & FAILED:
        cells[out + DOWN] |= FAILED
        return True
    if not graph.signals:
        join_partitions(store, slots, shape, tables[0], tables[1], states, scratch)
    elif not join_reaches(graph, store, slots, shape, tables, states, scratch[0]):
        return False
    if cells[out + DOWN] & FAILED:
        for cell in range(out + BODY, out + tables[2].stride):
            cells[cell] = 0
    return True


def finish(store: Store, results: Results, step: int, table: Table, floor: int) -> None:
    """Slide the table down to `floor`, over the tables that are no longer needed."""
    start = table.first - 2 * table.width
    for cell in range(end_of(table) - start):
        store.cells[floor + cell] = store.cells[start + cell]
    first = floor + 2 * table.width
    for column, value in enumerate((first, table.width, table.stride, table.size)):
        results.tables[step, column] = value
    for state in range(first, first + table.size * table.stride, table.stride):
        if table.width:
            break
        verdicts = results.failed if store.cells[state + DOWN] & FAILED else results.working
        verdicts[step] = store.reals[state + WEIGHT]


@Kernel
def run(
    graph: Graph,
    programme: Array,
    threshold: float,
    store: Store,
    index: Array,
    partners: Partners,
    slots: Slots,
    scratch: Array,
    results: Results,
    cursor: Cursor,
    pause_at: int,
) -> Cursor:
    """Go on until the work reaches `pause_at`. A join that lacks room starts again next time."""
    _, step, row, size, buckets, work = cursor
    cells = store.cells
    while step < len(programme) and work < pause_at:
        line = programme[step]
        floor = end_of(table_of(results, line[ABOVE])) if step else 1  # 0 marks an empty bucket
        if line[LEFT] == ABSENT:
            if floor + _HEADROOM > len(cells):
                return Cursor(OUT_OF_CELLS, step, 0, 0, 0, work)
            link = write_link(graph, store, line[SUBJECT], line[PREMISE], floor)
            finish(store, results, step, link, floor)
            step, work = step + 1, work + 10
            continue
        left, right = table_of(results, line[LEFT]), table_of(results, line[RIGHT])
        if left.size < right.size:
            left, right = right, left
        start = max(floor, end_of(left), end_of(right))
        if start + _HEADROOM > len(cells):
            return Cursor(OUT_OF_CELLS, step, 0, 0, 0, work)
        question = (line[SUBJECT], line[PREMISE])
        shape, result = align(graph, store, slots, left, right, question, start)
        effort = 10 + shape.width * (1 + graph.signals * shape.width // 2)  # of one pair
        if row == 0:
            sort_partners(store, slots, shape, right, partners)
            size, buckets = 0, 8
            while buckets < 2 * left.size:
                buckets *= 2
            reindex(cells, index, buckets, result, 0)
            results.skipped[step] = results.skipped[line[LEFT]] + results.skipped[line[RIGHT]]
        skipped, tables = 0.0, (left, right, result)
        while row < left.size and work < pause_at:
            a = left.first + row * left.stride
            down = moved(cells[a + DOWN] & ~FAILED, slots.of_left)
            chance, key = chance_of(store.reals[a + WEIGHT], down, slots.guide), down & shape.shared
            for i in range(first_partner(partners.key, right.size, key), right.size):
                if partners.key[i] != key:
                    break
                if chance * partners.chance[i] < threshold:
                    skipped += chance * partners.rest[i]
                    break
                out, work = result.first + size * result.stride, work + effort
                if out + result.stride > len(cells):
                    return Cursor(OUT_OF_CELLS, step, 0, 0, 0, work)
                states = (a, partners.state[i], out)
                if not join_pair(graph, store, slots, shape, tables, states, scratch):
                    skipped += chance * partners.chance[i]
                    continue
                bucket = find(cells, index, buckets, out, result.stride)
                if index[bucket]:
                    add_weight(store.reals, index[bucket], store.reals[out + WEIGHT])
                    continue
                index[bucket], size = out, size + 1
                if 2 * size > buckets:
                    buckets *= 2
                    if buckets > len(index):
                        return Cursor(OUT_OF_STATES, step, 0, 0, 0, work)
                    reindex(cells, index, buckets, result, size)
            row, work = row + 1, work + 2
        results.skipped[step] += skipped
        if row == left.size:
            finish(
                store, results, step, Table(result.first, result.width, result.stride, size), floor
            )
            step, row = step + 1, 0
    return Cursor(DONE if step == len(programme) else GOING, step, row, size, buckets, work)
