"""The small or likely cut sets of a tree whose whole diagram would not fit."""

import math
import sys
from collections.abc import Iterator, Mapping
from contextlib import contextmanager

import attrs

import cutwise
from cutwise import Problem, Side, Weights
from cutwise_plugins.engines.diagrams import building
from cutwise_plugins.engines.diagrams.circuits import ALWAYS, NEVER, Circuit, simplified
from cutwise_plugins.engines.diagrams.orders import depth_first
from cutwise_plugins.enumerators.truncation.families import Families

_LARGE = 1000  # components; below that, the whole diagram is nearly always quicker
_STEPS = 8  # units that a typical weight is rounded to


@attrs.frozen
class Truncation(cutwise.CutsetEnumerator):
    """Combines each gate's minimal sets from its inputs', dropping those over the limit at once.

    It is for an order limit, `--top` or `--cutoff`. `memory` is its budget in MiB.
    """

    name = "truncation"
    rank = 55
    accepts = f"cut sets of {building.ACCEPTS}"
    reference = "Jung, Han and Ha (2004)"
    memory: int = attrs.field(default=3000, validator=attrs.validators.gt(0))

    def declines(self, problem: Problem) -> str | None:
        if problem.side == Side.PATHS:
            return f"it takes {self.accepts}"
        return building.declines(problem.system)

    def rank_for(self, problem: Problem) -> int | None:
        if problem.max_order is None and problem.goal != "top":
            return None
        few = problem.goal == "top" or (problem.max_order or 0) <= 4
        return 45 if few and len(problem.system.components) >= _LARGE else self.rank

    def cutsets(self, system: cutwise.System, max_order: int | None) -> Iterator[frozenset[str]]:
        budget = len(system.components) if max_order is None else max_order
        return self._within(system, dict.fromkeys(system.components, 1), budget)[0]

    def lightest(
        self, system: cutwise.System, side: Side, weights: Weights, count: int
    ) -> Iterator[frozenset[str]]:
        """Weights are rounded down, so a budget admits every set that is truly within it."""
        unit = (sorted(weights.values())[len(weights) // 2] or 1.0) / _STEPS
        whole = {name: math.floor(weight / unit + 1e-9) for name, weight in weights.items()}
        budget = _STEPS
        while True:
            sets, truncated = self._within(system, whole, budget)
            sure = 0
            for members in sets:
                yield members
                sure += cutwise.weigh(members, weights) < (budget + 1) * unit
            if sure >= count or not truncated:
                return
            budget += max(_STEPS, budget // 8)

    def _within(
        self, system: cutwise.System, weights: Mapping[str, int], budget: int
    ) -> tuple[Iterator[frozenset[str]], bool]:
        """The sets, and whether any was dropped."""
        circuit, names = Circuit(system, Side.CUTS, {}), list(system.components)
        gates = simplified(circuit)
        leaves, inner = depth_first(gates, circuit.top, lambda wire: wire not in gates, lambda _: 0)
        families = Families([weights[names[leaf]] for leaf in leaves], self.memory)
        family = {NEVER: 0, ALWAYS: 1}
        for variable, leaf in enumerate(leaves):
            family[leaf] = families.product(1, families.node(variable, 0, 1), budget)
        with _deep_recursion(3 * len(leaves)):
            for wire in inner:
                k, inputs = gates[wire]
                at_least = [1] + [0] * k
                for done, other in enumerate(reversed(inputs), 1):
                    for j in range(min(k, done), max(0, k - len(inputs) + done - 1), -1):
                        with_it = families.product(family[other], at_least[j - 1], budget)
                        at_least[j] = families.union(at_least[j], with_it)
                family[wire] = at_least[k]
        sets = families.sets(family[circuit.top])
        return (frozenset(names[leaves[v]] for v in found) for found in sets), families.truncated


@contextmanager
def _deep_recursion(depth: int) -> Iterator[None]:
    """Calls between Python functions use no native stack, so the limit can safely rise."""
    limit = sys.getrecursionlimit()
    sys.setrecursionlimit(limit + depth)
    try:
        yield
    finally:
        sys.setrecursionlimit(limit)


@cutwise.hookimpl
def cutwise_cutset_enumerators() -> list[type[Truncation]]:
    return [Truncation]
