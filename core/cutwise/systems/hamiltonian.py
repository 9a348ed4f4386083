"""Networks that need a tour through every node (Zemel's case e)."""

from collections import deque
from collections.abc import Iterable, Set
from typing import Any, Unpack

from cutwise.clock import checkpoint
from cutwise.errors import InputError
from cutwise.sat import solve_sat
from cutwise.systems.base import Side
from cutwise.systems.network import Edge, Network, NetworkOptions

_SEARCH_STEPS = 3000  # about what one call to CP-SAT costs


class Hamiltonian(Network):
    """Works when the working edges contain a Hamiltonian tour."""

    kind = "hamiltonian"

    def __init__(self, edges: Any, **options: Unpack[NetworkOptions]) -> None:
        super().__init__(edges, **options)
        if len(self.nodes) < 3:
            raise InputError(f"a tour needs at least 3 nodes, and there are {len(self.nodes)}")
        self._recent: deque[frozenset[str]] = deque(maxlen=200)

    def minimize(self, side: Side, names: Iterable[str]) -> frozenset[str]:
        names = list(names)
        tour = self._tour(names) if side == Side.PATHS else None
        return super().minimize(side, names) if tour is None else tour

    def _works(self, up: Set[str]) -> bool:
        # Deciding this is NP-hard, and callers ask about many similar states.
        return any(tour <= up for tour in tuple(self._recent)) or self._tour(sorted(up)) is not None

    def _tour(self, names: list[str]) -> frozenset[str] | None:
        """The components of some tour, leaning toward later names."""
        liking = {name: place for place, name in enumerate(names)}
        index = {node: i for i, node in enumerate(self.nodes)}
        arcs: dict[tuple[int, int], Edge] = {}
        for edge in sorted(self._usable(set(names)), key=lambda edge: -liking.get(edge.name, 0)):
            tail, head = index[edge.tail], index[edge.head]
            if tail != head:
                arcs.setdefault((tail, head), edge)
                if not self.directed:
                    arcs.setdefault((head, tail), edge)
        cycle = _find_cycle(len(index), list(arcs))
        if cycle is None:
            return None
        tour = self.failing_nodes.union(arcs[arc].name for arc in cycle if self.edges_fail)
        self._recent.appendleft(tour)
        return tour


def _find_cycle(size: int, arcs: list[tuple[int, int]]) -> list[tuple[int, int]] | None:
    """Backtrack for a while, which settles small graphs, then hand over to CP-SAT."""
    exits: list[list[int]] = [[] for _ in range(size)]
    around = [0] * size
    for tail, head in arcs:
        exits[tail].append(head)
        around[tail] |= 1 << head
        around[head] |= 1 << tail
    if not all(exits) or any(near.bit_count() < 2 for near in around):
        return None
    path, unseen, choices = [0], (1 << size) - 2, [iter(exits[0])]
    for _ in range(_SEARCH_STEPS):
        node = next((node for node in choices[-1] if unseen >> node & 1), None)
        if node is None:
            unseen |= 1 << path.pop()
            choices.pop()
            if not path:
                return None
            continue
        # The node we leave is closed now; its other neighbours still need a way in and out.
        still_open = unseen | 1
        if any(
            unseen >> other & 1 and other != node and (around[other] & still_open).bit_count() < 2
            for other in exits[path[-1]]
        ):
            continue
        path.append(node)
        unseen ^= 1 << node
        choices.append(iter(exits[node]))
        if not unseen and 0 in exits[node]:
            return list(zip(path, [*path[1:], 0], strict=True))
    return _solve_circuit(arcs)


def _solve_circuit(arcs: list[tuple[int, int]]) -> list[tuple[int, int]] | None:
    from ortools.sat.python import cp_model

    model = cp_model.CpModel()
    used = {arc: model.new_bool_var("") for arc in arcs}
    model.add_circuit([(tail, head, var) for (tail, head), var in used.items()])
    solver = cp_model.CpSolver()
    solver.parameters.cp_model_presolve = False
    if solve_sat(solver, model) == cp_model.INFEASIBLE:
        return None
    checkpoint()
    return [arc for arc, var in used.items() if solver.boolean_value(var)]
