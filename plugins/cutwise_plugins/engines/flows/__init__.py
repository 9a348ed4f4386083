"""Maximum flows and minimum cuts with real capacities, on OR-Tools' integer solver."""

import math
from collections.abc import Sequence
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

import cutwise

_UNITS = 2.0**50


class Cut(NamedTuple):
    floor: float  # the value of a flow, so no cut weighs less
    arcs: list[int]
    inside: NDArray[np.bool_]  # the sources' side


class FlowNetwork:
    def __init__(self, size: int, arcs: Sequence[Sequence[Any]] | NDArray[np.int64]) -> None:
        self._size = size
        ends = arcs if isinstance(arcs, np.ndarray) else [arc[:2] for arc in arcs]
        self._tails, self._heads = np.array(ends, np.int32).reshape(-1, 2).T.copy()

    def min_cut(
        self, capacities: NDArray[np.float64], sources: Sequence[int], sinks: Sequence[int]
    ) -> Cut:
        """The minimum cut nearest the sources. If every cut is infinite, so is its floor."""
        cutwise.spend(1e-4 + 5e-7 * len(self._tails))
        ceiling = float(capacities[np.isfinite(capacities)].sum())
        while True:
            cut = self._solve(capacities, sources, sinks, ceiling or 1.0)
            if cut.floor > 1.5 * (ceiling or 1.0):
                return cut._replace(floor=math.inf)
            weight = float(capacities[cut.arcs].sum())
            # Rounding is relative to the ceiling, so a far lighter cut needs a closer look.
            if weight == 0 or weight > ceiling / 4096:
                return cut
            ceiling = weight

    def flows(self) -> tuple[list[int], float]:
        """The last flow on each arc, in whole units, and the size of a unit."""
        return self._solver.flows(np.arange(len(self._tails))).tolist(), self._unit

    def _solve(
        self,
        capacities: NDArray[np.float64],
        sources: Sequence[int],
        sinks: Sequence[int],
        ceiling: float,
    ) -> Cut:
        from ortools.graph.python import max_flow

        source, sink = self._size, self._size + 1
        self._solver, self._unit = max_flow.SimpleMaxFlow(), ceiling / _UNITS
        whole = (np.minimum(capacities, 2 * ceiling) / ceiling * _UNITS).astype(np.int64)
        self._solver.add_arcs_with_capacity(
            np.concatenate([self._tails, np.full(len(sources), source), sinks]),
            np.concatenate([self._heads, sources, np.full(len(sinks), sink)]),
            np.concatenate([whole, np.full(len(sources) + len(sinks), int(2 * _UNITS))]),
        )
        if (status := self._solver.solve(source, sink)) != self._solver.OPTIMAL:
            raise RuntimeError(f"the maximum flow solver ended with {status}")
        inside = np.zeros(self._size + 2, bool)
        inside[self._solver.get_source_side_min_cut()] = True
        crossing = np.flatnonzero(inside[self._tails] & ~inside[self._heads]).tolist()
        return Cut(self._solver.optimal_flow() * self._unit, crossing, inside[: self._size])
