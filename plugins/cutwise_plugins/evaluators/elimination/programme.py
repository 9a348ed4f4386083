"""A network as a programme of joins for the kernel.

A step makes one table, which is put directly above an earlier one, so memory works as a stack.
Going up the join tree gives the table of the whole. Going down again gives each link the table of
all the others, which answers any question about that link or its ends.
"""

from collections import defaultdict
from collections.abc import Iterable

import numpy as np

import cutwise
from cutwise_plugins.engines.graphs.search_tree import (
    blocks_between,
    numbered_ends,
    numbered_terminals,
)
from cutwise_plugins.evaluators.elimination.order import join_tree
from cutwise_plugins.evaluators.elimination.tables import (
    ABSENT,
    AS_IS,
    FAILS,
    GROUND,
    NEEDED,
    WORKS,
    Graph,
)

_MOST_NEEDS = 8
_LEAST_GUIDE = 1e-30  # importance asks what if a node fails, even one that never does
_NOTHING = 0  # the step whose table holds no link


class Programme:
    """`whole` is the step that answers for the system, and `answers` has those for the rest."""

    def __init__(self, system: cutwise.Connectivity, goal: str) -> None:
        self._system = system
        self._lay_out(per_node=goal == "per-node")
        self._tree = join_tree(len(system.nodes), self._ends)
        self._lines = [(ABSENT, ABSENT, _NOTHING, len(self._ends), AS_IS)]
        self._inside: dict[int, int] = {}  # by part of the tree, the step of its table
        self._ascend(keep=goal != "solve")
        top = len(self._lines) - 1
        self.whole = self._add(top, _NOTHING, top)
        self.answers: dict[tuple[str, int], int] = {}
        """By name and premise."""
        if goal == "importance":
            fallible = [v for v, node in enumerate(system.nodes) if node in system.failing_nodes]
            self._descend(fallible, (WORKS, FAILS), ask_links=True)
        elif goal == "per-node":
            self._descend(range(len(system.nodes)), (NEEDED,), ask_links=False)
        cutwise.spend(1e-5 * len(self._lines))
        self.lines = np.array(self._lines, np.int64)

    def _lay_out(self, per_node: bool) -> None:
        system, size = self._system, len(self._system.nodes)
        ends, terminals = numbered_ends(system), numbered_terminals(system)
        if per_node:
            edges = [edge for edge, (tail, head) in enumerate(ends) if tail != head]
        else:
            edges = [e for block in blocks_between(size, ends, terminals) for e in block.edges]
        self._ends = [ends[edge] for edge in edges]
        self._names = [system.edges[edge].name for edge in edges] if system.edges_fail else []
        source = terminals[0]
        if system.terminals[0] in system.failing_nodes:
            self._ends += [(GROUND, source), (source, GROUND)]
        else:
            self._ends = [
                (GROUND if tail == source else tail, GROUND if head == source else head)
                for tail, head in self._ends
            ]
        tail, head = np.array([*self._ends, (GROUND, GROUND)], np.int64).T.copy()
        link_p, link_q = np.ones(len(tail)), np.zeros(len(tail))
        links = [system.components[name] for name in self._names]
        link_p[: len(links)], link_q[: len(links)] = [c.p for c in links], [c.q for c in links]
        p, q, guide = np.ones(size), np.zeros(size), np.zeros(size)
        for vertex, node in enumerate(system.nodes):
            if node in system.failing_nodes:
                p[vertex], q[vertex] = system.components[node].p, system.components[node].q
                guide[vertex] = max(q[vertex], _LEAST_GUIDE)
        terminal = np.zeros(size, bool)
        terminal[terminals] = not per_node
        degree = np.bincount(
            np.concatenate([tail[tail != GROUND], head[head != GROUND]]), None, size
        )
        signals = 0 if not system.directed else 2 if system.mutual and not per_node else 1
        needs = min(_MOST_NEEDS, max(1, int(terminal.sum())))
        self.graph = Graph(
            tail, head, link_p, link_q, degree, terminal, p, q, guide, signals, needs
        )

    def _add(
        self, left: int, right: int, above: int, subject: int = ABSENT, premise: int = AS_IS
    ) -> int:
        self._lines.append((left, right, above, subject, premise))
        return len(self._lines) - 1

    def _ascend(self, keep: bool) -> None:
        """Unless they are to be kept, a join's result takes the place of its two tables."""
        (links, pairs), inside = self._tree, self._inside
        pending = [(self._tree.root, ABSENT)] if links else []
        while pending:
            part, above = pending.pop()
            top = len(self._lines) - 1
            if part < links:
                inside[part] = self._add(ABSENT, ABSENT, top, part)
                continue
            left, right = pairs[part - links]
            if above == ABSENT:
                pending += [(part, top), (right, ABSENT), (left, ABSENT)]
            else:
                inside[part] = self._add(inside[left], inside[right], top if keep else above)

    def _descend(self, vertices: Iterable[int], premises: tuple[int, ...], ask_links: bool) -> None:
        (links, pairs), inside = self._tree, self._inside
        link_at = {vertex: link for link, ends in enumerate(self._ends) for vertex in ends}
        asked = defaultdict[int, list[int]](list)
        for vertex in filter(link_at.__contains__, vertices):
            asked[link_at[vertex]].append(vertex)
        # A part, the two tables that together hold all else, and the highest table still needed.
        pending = [(self._tree.root, _NOTHING, _NOTHING, self.whole)] if links else []
        while pending:
            part, beyond, beside, above = pending.pop()
            if part < links and not (ask_links or part in asked):
                continue
            outside = self._add(beyond, beside, above)
            if part >= links:
                left, right = pairs[part - links]
                pending.append((left, outside, inside[right], above))
                pending.append((right, outside, inside[left], outside))
                continue
            for premise in premises:
                for vertex in asked.get(part, ()):
                    step = self._add(outside, inside[part], outside, vertex, premise)
                    self.answers[self._system.nodes[vertex], premise] = step
                if ask_links and part < len(self._names):
                    link = self._add(ABSENT, ABSENT, outside, part, premise)
                    self.answers[self._names[part], premise] = self._add(outside, link, outside)
