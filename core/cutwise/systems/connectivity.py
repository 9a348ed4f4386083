"""Networks that work when certain nodes are connected (Zemel's cases a to d, f and g)."""

from collections.abc import Hashable, Iterable, Set
from functools import cached_property
from typing import Any, Unpack

from cutwise.clock import checkpoint
from cutwise.errors import InputError
from cutwise.systems.base import Side
from cutwise.systems.network import Edge, Network, NetworkOptions
from cutwise.systems.values import as_list, as_name


class Connectivity(Network):
    """Works when the first terminal reaches all the others.

    If `mutual`, they must also reach it, which only differs in a directed network.
    """

    mutual = False

    def _works(self, up: Set[str]) -> bool:
        root, *others = self.terminals
        return self.reach(root, up).issuperset(others) and (
            not (self.mutual and self.directed)
            or self.reach(root, up, backward=True).issuperset(others)
        )

    def _check_spanning(self) -> None:
        self._check_terminals()
        if self.failing != "edges" and not self.terminals_fail:
            raise InputError(
                f"in kind {self.kind} every node is a terminal, so failing = {self.failing} has no "
                "effect. Set terminals_fail, or name the nodes that matter with --terminals."
            )


class TwoTerminal(Connectivity):
    """Works when `source` reaches `target`.

    >>> ring = TwoTerminal([("s", "a"), ("a", "t"), ("s", "t")], "s", "t", p=0.9)
    >>> list(ring.components), ring.works({"s-t"})
    (['s-a', 'a-t', 's-t'], True)
    """

    kind = "two-terminal"

    def __init__(
        self, edges: Any, source: Hashable, target: Hashable, **options: Unpack[NetworkOptions]
    ) -> None:
        self.source, self.target = as_name(source, "source"), as_name(target, "target")
        if self.source == self.target:
            raise InputError(f"source and target are both {self.source!r}. Choose two nodes.")
        super().__init__(edges, (self.source, self.target), **options)

    def minimize(self, side: Side, names: Iterable[str]) -> frozenset[str]:
        pending = list(names)
        down = set(pending)
        if side == Side.PATHS or self.failing != "edges" or not down <= self._names:
            return super().minimize(side, pending)
        # An edge must stay down when it joins the two shores. They only grow, so this is linear.
        near, far = set[str](), set[str]()

        def grow(start: str, backward: bool) -> None:
            shore, links = (far, self._entries) if backward else (near, self._exits)
            stack = [] if start in shore else [start]
            shore.add(start)
            while stack:
                for node, edge in links[stack.pop()]:
                    if node not in shore and edge.name not in down:
                        shore.add(node)
                        stack.append(node)

        checkpoint()
        grow(self.source, False)
        grow(self.target, True)
        for name in pending:
            edge = self._by_name[name]
            arcs = [(edge.tail, edge.head), (edge.head, edge.tail)][: 2 - self.directed]
            if not any(tail in near and head in far for tail, head in arcs):
                down.discard(name)
                for tail, head in arcs:
                    if tail in near:
                        grow(head, False)
                    if head in far:
                        grow(tail, True)
        return frozenset(down)

    @cached_property
    def _by_name(self) -> dict[str, Edge]:
        return {edge.name: edge for edge in self.edges}


class Rooted(Connectivity):
    """Works when `source` reaches every node."""

    kind = "rooted"

    def __init__(self, edges: Any, source: Hashable, **options: Unpack[NetworkOptions]) -> None:
        super().__init__(edges, None, **options)
        (self.source,) = self._known([source], "source")
        self.terminals = (self.source, *(node for node in self.nodes if node != self.source))
        self._check_spanning()


class AllTerminal(Connectivity):
    """Works when every node reaches every other."""

    kind = "all-terminal"
    mutual = True

    def __init__(self, edges: Any, **options: Unpack[NetworkOptions]) -> None:
        super().__init__(edges, None, **options)
        self._check_spanning()


class KTerminal(Connectivity):
    """Works when each of `terminals` reaches every other."""

    kind = "k-terminal"
    mutual = True

    def __init__(
        self, edges: Any, terminals: Iterable[Hashable], **options: Unpack[NetworkOptions]
    ) -> None:
        super().__init__(edges, as_list(terminals, "terminals"), **options)
        self._check_terminals()


class AnyPair(Network):
    """Works when some one of `terminals` reaches another."""

    kind = "any-pair"

    def __init__(
        self, edges: Any, terminals: Iterable[Hashable], **options: Unpack[NetworkOptions]
    ) -> None:
        super().__init__(edges, as_list(terminals, "terminals"), **options)
        self._check_terminals()

    def _works(self, up: Set[str]) -> bool:
        terminals = set(self.terminals)
        return any(len(self.reach(start, up) & terminals) > 1 for start in self.terminals)
