"""Grids."""

import random

import attrs

import cutwise
from cutwise.reading import check_size
from cutwise_plugins.generators.networks import Failing, Table, with_data


@attrs.frozen
class Grid(cutwise.ModelGenerator):
    """A grid from corner to corner. It is square unless `columns` is given."""

    name = "grid"
    rows: int = 4
    columns: int = 0
    failing: Failing = "edges"
    seed: int = 0

    def generate(self) -> Table:
        rows, columns = self.rows, self.columns or self.rows
        check_size(2 * rows * columns, "edges")
        edges = [(i, i + 1) for i in range(rows * columns) if (i + 1) % columns]
        edges += [(i, i + columns) for i in range((rows - 1) * columns)]
        places = [{"name": i, "pos": (i % columns, -(i // columns))} for i in range(rows * columns)]
        return with_data(places, edges, self.failing, random.Random(self.seed))


@cutwise.hookimpl
def cutwise_model_generators() -> list[type[Grid]]:
    return [Grid]
