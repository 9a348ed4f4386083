"""How tables lie in memory. This is kernel code.

A table stands for a set of links. Its scope is the vertices that it shares with the other links,
each in a slot. A state says which of those have failed, and how the links connect them. Its weight
is its probability given which have failed, since other tables depend on that too.

The source is not a vertex but the GROUND, and what it reaches is lit.
"""

from typing import NamedTuple

from cutwise_plugins.engines.compilation import Array, lowest

GROUND = ABSENT = -1
WIDTH = 62  # slots, so that a set of them and one flag fit a word
FAILED = 1 << WIDTH  # in a state's DOWN cell: a terminal is cut off for good
WEIGHT, CARRY, DOWN, BODY = range(4)  # the cells of a state
LEFT, RIGHT, ABOVE, SUBJECT, PREMISE = range(5)  # the columns of a programme
AS_IS, WORKS, FAILS, NEEDED = range(4)  # premises


class Graph(NamedTuple):
    tail: Array  # by link
    head: Array
    link_p: Array
    link_q: Array
    tie: Array  # it connects nothing, but makes its ends fail together
    degree: Array  # by vertex
    terminal: Array
    p: Array
    q: Array
    guide: Array  # at least q, and 0 only for a vertex that is no component
    signals: int  # 0 if undirected, and 2 if terminals must also reach the source
    needs: int  # how many unreached terminals a directed state can tell apart


class Store(NamedTuple):
    """One block of memory, seen three ways."""

    cells: Array
    reals: Array
    octets: Array


class Table(NamedTuple):
    """Before its states come two cells a slot: the vertex, and how many of its links are inside."""

    first: int
    width: int
    stride: int
    size: int


class Slots(NamedTuple):
    """How the scopes of a join line up. Its own slots are those of the two scopes together."""

    left: Array  # by slot of the join, the slot in that table or ABSENT
    right: Array
    result: Array
    of_left: Array  # by slot of that table, the slot of the join
    of_right: Array
    p: Array
    q: Array
    guide: Array


class Shape(NamedTuple):
    """Sets of a join's slots."""

    width: int
    shared: int
    kept: int
    needed: int  # terminals that it forgets
    fallible: int  # components that it forgets


def stride_of(graph: Graph, width: int) -> int:
    if graph.signals:
        return BODY + graph.signals * (width + graph.needs)
    return BODY + 1 + (width + 7) // 8


def end_of(table: Table) -> int:
    return table.first + table.size * table.stride


def moved(slots: int, places: Array) -> int:
    """A set of slots, renumbered."""
    result = 0
    while slots:
        result |= 1 << places[lowest(slots)]
        slots &= slots - 1
    return result
