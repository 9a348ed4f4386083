"""Sets that the model lists."""

from typing import Any

import attrs

import cutwise
from cutwise import Problem, Side
from cutwise_plugins.engines.pricing import scan


@attrs.frozen
class Explicit(cutwise.ClutterOptimizer):
    """Weighs every listed set."""

    name = "explicit"
    rank = 30
    accepts = "the side that a model lists, as in path-sets and cut-sets"
    reference = "Hailperin (1965); Zemel (1980), Theorem 2"

    def declines(self, problem: Problem) -> str | None:
        fits = isinstance(problem.system, cutwise.Listed) and problem.system.side == problem.side
        return None if fits else f"it takes {self.accepts}"

    def pricer(self, system: Any, side: Side) -> cutwise.Pricer:
        return scan(system.sets)


@cutwise.hookimpl
def cutwise_clutter_optimizers() -> list[type[cutwise.ClutterOptimizer]]:
    return [Explicit]
