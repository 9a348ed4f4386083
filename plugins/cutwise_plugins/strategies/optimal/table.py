"""The optimum for any small system, a layer of tested sets at a time.

It runs on whole arrays, since loading a compiled kernel takes longer than a small system does.
"""

import numpy as np

import cutwise
from cutwise_plugins.engines.clutters import down_table
from cutwise_plugins.engines.compilation import Array
from cutwise_plugins.strategies.orders.precedence import Precedence


class Table:
    """A layer has a row for each tested set of one size, and a column for each way it came out.

    Bit j of a column says whether the set's j-th member works. In a diagnosis, a cost is kept
    multiplied by its state's chance of being down.
    """

    def __init__(self, system: cutwise.System, down_only: bool) -> None:
        precedence, size = Precedence(system), len(system.components)
        self._names, self._parts = precedence.names, list(system.components.values())
        self._earlier = [sum(1 << j for j in earlier) for earlier in precedence.earlier]
        sets = np.arange(1 << size)
        layers = [sets[np.bitwise_count(sets) == done] for done in range(size + 1)]
        self._row = np.zeros(len(sets), np.int64)
        for layer in layers:
            self._row[layer] = np.arange(len(layer))
        down = down_table(system)
        self._costs = {size: np.zeros((1, len(sets)))}
        self._risks = {size: down[None, ::-1].astype(float)} if down_only else {}
        for done in reversed(range(size)):
            self._relax(layers[done], done, down)

    def _relax(self, layer: Array, done: int, down: Array) -> None:
        costs = np.full((len(layer), 1 << done), np.inf)
        risks = np.zeros(costs.shape) if self._risks else None
        for slot in range(len(self._names) - done):
            # In each set, try the untested component that has `slot` untested ones below it.
            free = ~layer
            for _ in range(slot):
                free &= free - 1
            tests = np.bitwise_count((free & -free) - 1).astype(int)
            for test in np.flatnonzero(np.bincount(tests)).tolist():
                cutwise.spend(2e-5 + 1e-8 * costs.size / (done + 1))
                rows, part = np.flatnonzero(tests == test), self._parts[test]
                later, place = self._row[layer[rows] | 1 << test], test - slot
                expected = self._mean(self._costs[done + 1], later, place, part)
                if risks is not None and slot == 0:
                    risks[rows] = self._mean(self._risks[done + 1], later, place, part)
                expected += (part.cost or 0.0) * (1 if risks is None else risks[rows])
                expected[~layer[rows] & self._earlier[test] > 0] = np.inf
                costs[rows] = np.minimum(expected, costs[rows], out=expected)
        failed = _failed_sets(layer, done)
        costs *= down.take(failed | ~layer[:, None] & len(down) - 1) > down.take(failed)
        self._costs[done] = costs
        if risks is not None:
            self._risks[done] = risks

    @staticmethod
    def _mean(table: Array, rows: Array, place: int, part: cutwise.Component) -> Array:
        """Over the two results of the member at `place`."""
        chances, run = np.array([part.q, part.p]), 1 << place
        if run > 8:
            return (chances @ table[rows].reshape(-1, 2, run)).reshape(len(rows), -1)
        mixer = (chances[:, None, None] * np.eye(run)).reshape(-1, run)  # short runs are slow
        return (table[rows].reshape(-1, 2 * run) @ mixer).reshape(len(rows), -1)

    def __call__(self, state: cutwise.State) -> str:
        tested, working = ~state.mask & len(self._row) - 1, state.working
        results: list[int] = [self._names[i] in working for i in cutwise.bits(tested)]
        done = len(results)
        risk = self._risks[done][self._row[tested], _column(results)] if self._risks else 1.0

        def expected(name: str) -> float:
            part = self._parts[test := self._names.index(name)]
            place = (tested & (1 << test) - 1).bit_count()
            costs = self._costs[done + 1][self._row[tested | 1 << test]]
            up, down = (costs[_column([*results[:place], way, *results[place:]])] for way in (1, 0))
            return float((part.cost or 0.0) * risk + part.p * up + part.q * down)

        return min(state.available, key=expected)


def _column(results: list[int]) -> int:
    return sum(works << place for place, works in enumerate(results))


def _failed_sets(layer: Array, done: int) -> Array:
    failed, rest = (layer[:, None].astype(np.int32),) * 2
    for _ in range(done):
        member = rest & -rest
        failed, rest = np.hstack([failed, failed ^ member]), rest ^ member
    return failed
