"""The largest packing of an undirected network's edge cuts, block by block.

Its dual gives the edges weights, as cheaply as possible, so that every cut weighs 1. Each round
adds the cuts that are still too light. Feasible weights are kept, so a stopped run has a bound.
"""

import math
from collections.abc import Iterable, Iterator
from contextlib import suppress

import cutwise
from cutwise import Packing, Weights
from cutwise_plugins.optimizers.min_cut.reduction import Layer, Piece, draw, pieces
from cutwise_plugins.optimizers.min_cut.shrinking import Shrinking
from cutwise_plugins.optimizers.min_cut.steiner import light_cuts, tree_weights

Cut = tuple[int, ...]
_ENOUGH = 1 - 1e-10
_REPAIRS = 4
_SETTINGS = (
    "use_preprocessing:false use_scaling:false use_dual_simplex:true "
    "primal_feasibility_tolerance:1e-11 dual_feasibility_tolerance:1e-10"
)


def pack_blocks(system: cutwise.Network, capacities: Weights) -> Packing:
    spare = min(cutwise.time_left() / 3, 3.0)  # the caller must still check the answer
    blocks = [_Block(piece) for piece in pieces(system, capacities)]
    with suppress(cutwise.TimeUp):
        for block in sorted(blocks, key=lambda block: len(block.costs)):
            block.solve(spare)
    weights = {
        name: weight
        for block in blocks
        for bundle, weight in zip(block.piece.bundles, block.weights, strict=True)
        for name in bundle.route
    }
    return Packing(weights, (layer for block in blocks for layer in block.layers()))


class _Block:
    """At every moment `weights` are feasible, and so is `packed`."""

    def __init__(self, piece: Piece) -> None:
        self.piece, self.costs = piece, [bundle.capacity for bundle in piece.bundles]
        stars: list[list[int]] = [[] for _ in range(piece.size)]
        for edge, (a, b) in enumerate(piece.ends):
            stars[a].append(edge)
            stars[b].append(edge)
        self._stars = sorted({tuple(stars[terminal]) for terminal in piece.terminals}, key=len)
        self.weights = [1.0] if len(self.costs) == 1 else [0.5] * len(self.costs)
        self.packed = dict.fromkeys(self._stars, 0.0)
        room = self.costs.copy()
        for star in self._stars:
            self.packed[star] = min(room[edge] for edge in star)
            for edge in star:
                room[edge] -= self.packed[star]

    def layers(self) -> Iterator[Layer]:
        for cut, amount in self.packed.items():
            yield from draw([self.piece.bundles[edge] for edge in cut], amount)

    def _cost(self, weights: list[float]) -> float:
        return math.fsum(map(float.__mul__, weights, self.costs))

    def solve(self, spare: float) -> None:
        if len(self.costs) == 1:
            return
        spanning = len(self.piece.terminals) == self.piece.size
        separate = self._global_cuts if spanning else self._steiner_cuts
        programme, cuts = _Programme(self.costs), self._stars
        while programme.add(cuts) and (solution := programme.solve(cutwise.time_left() - spare)):
            weights, self.packed = solution
            cuts = separate(weights)
        if cuts and not spanning:
            self._offer(tree_weights(self.piece))

    def _offer(self, weights: list[float]) -> None:
        self.weights = min(weights, self.weights, key=self._cost)

    def _steiner_cuts(self, weights: list[float]) -> list[Cut]:
        if not (cuts := light_cuts(self.piece, weights, _ENOUGH)):
            self._offer(weights)
        return cuts

    def _global_cuts(self, weights: list[float]) -> list[Cut]:
        cuts = found = list(self._repair(weights))
        for _ in range(_REPAIRS):  # one repair can undo what another relied on
            if found and self._cost(weights) < self._cost(self.weights):
                found = list(self._repair(weights))
        if not found:
            self._offer(weights)
        return cuts

    def _repair(self, weights: list[float]) -> Iterator[Cut]:
        """Global cuts that weigh less than 1. Each is made up to 1 on its cheapest edge."""
        cutwise.spend(1e-5 * len(weights))
        shrinking = Shrinking(self.piece.size, self.piece.ends, weights, _ENOUGH)
        for cut, weight in shrinking.cuts():
            edge = min(cut, key=lambda edge: (self.costs[edge], -weights[edge]))
            weights[edge] += 1 - weight
            shrinking.strengthen(edge, 1 - weight)
            yield tuple(cut)


class _Programme:
    """The cheapest weights for the cuts so far. Its dual values are their packing."""

    def __init__(self, costs: list[float]) -> None:
        with cutwise.untimed():
            from ortools.linear_solver import pywraplp

        self._solver = pywraplp.Solver.CreateSolver("GLOP")
        self._solver.SetSolverSpecificParametersAsString(_SETTINGS)
        self._unit = max(costs) or 1.0
        self._weights = [self._solver.NumVar(0, math.inf, "") for _ in costs]
        objective = self._solver.Objective()
        for weight, cost in zip(self._weights, costs, strict=True):
            objective.SetCoefficient(weight, cost / self._unit)
        self._rows: dict[Cut, pywraplp.Constraint] = {}

    def add(self, cuts: Iterable[Cut]) -> bool:
        """Whether any was new."""
        before = len(self._rows)
        for cut in cuts:
            if cut not in self._rows:
                row = self._rows[cut] = self._solver.Constraint(1, math.inf)
                for edge in cut:
                    row.SetCoefficient(self._weights[edge], 1)
        return len(self._rows) > before

    def solve(self, seconds: float) -> tuple[list[float], dict[Cut, float]] | None:
        if seconds <= 0:
            return None
        cutwise.spend(1.5e-5 * len(self._weights))
        self._solver.SetTimeLimit(int(1000 * seconds) + 1 if seconds < 1e9 else 0)
        if self._solver.Solve() != self._solver.OPTIMAL:
            return None
        weights = [max(0.0, weight.solution_value()) for weight in self._weights]
        return weights, {cut: row.dual_value() * self._unit for cut, row in self._rows.items()}
