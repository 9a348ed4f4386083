"""The instances of the thesis's experiment."""

import random
from collections.abc import Iterator
from itertools import pairwise
from typing import Self

import attrs
from attrs.validators import gt, optional

import cutwise
from cutwise import InputError
from cutwise.reading import check_size
from cutwise_plugins.generators.networks import Table

_RANGES = ((0.01, 0.99), (0.25, 0.75), (0.5, 0.75), (0.75, 0.99))


@attrs.frozen
class Thesis(cutwise.ModelGenerator):
    """Tanrıverdi's k-out-of-n instances: by default every k to n/2, with his four spreads of p.

    Each component gets a random depth, and a parent from the next smaller depth in use. The thesis
    leaves the greatest depth open, so it is drawn from 1 to `depth`, which is n by default.
    """

    name = "thesis"
    n: int = 20
    k: int | None = None
    spread: int | None = None
    seed: int = 0
    depth: int | None = attrs.field(default=None, validator=optional(gt(0)))

    def variants(self) -> Iterator[Self]:
        for k in range(1, self.n // 2 + 1) if self.k is None else [self.k]:
            for spread in range(1, len(_RANGES) + 1) if self.spread is None else [self.spread]:
                yield attrs.evolve(self, k=k, spread=spread)

    def generate(self) -> Table:
        n, k, spread = self.n, self.k, self.spread or 0
        check_size(n, "components")
        if not 1 <= spread <= len(_RANGES) or n < 1:
            raise InputError("n must be 1 or more, and spread 1, 2, 3 or 4")
        rng = random.Random(f"{n} {k} {spread} {self.seed}")
        deepest, levels = rng.randint(1, self.depth or n), dict[int, list[str]]()
        parts: dict[str, Table] = {}
        for name in (f"c{i}" for i in range(1, n + 1)):
            parts[name] = {"p": rng.uniform(*_RANGES[spread - 1]), "cost": rng.uniform(1, 99)}
            levels.setdefault(rng.randrange(deepest), []).append(name)
        depths = sorted(levels)
        for above, depth in pairwise(depths):
            for name in levels[depth]:
                parts[name]["after"] = [rng.choice(levels[above])]
        return {"kind": "k-out-of-n", "k": k, "components": parts}


@cutwise.hookimpl
def cutwise_model_generators() -> list[type[Thesis]]:
    return [Thesis]
