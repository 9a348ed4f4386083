"""The rule that tests what a light path set and a light cut set share."""

import math
import random
from collections.abc import Hashable
from typing import NamedTuple

import cutwise
from cutwise import MergedState, Problem, Side
from cutwise_plugins.engines.pricing import heaviest_first

Names = frozenset[str]


class _Choice(NamedTuple):
    test: str
    path: Names
    cut: Names


class SharedTest:
    def __init__(self, system: cutwise.System, down_only: bool) -> None:
        self._system = system
        self._paths = _Proofs(system, Side.PATHS, _by_ratio(system, Side.PATHS))
        weights = _by_chance(system) if down_only else _by_ratio(system, Side.CUTS)
        self._cuts = _Proofs(system, Side.CUTS, weights)
        self._choices: dict[Hashable, _Choice] = {}
        self._still_light: dict[tuple[Side, Names, Names], Names] = {}

    def best(self, state: MergedState) -> str:
        return self._choice(state).test

    def promising(self, state: MergedState) -> list[str]:
        """Every useful test: the rule's own, then the path's and the cut's, then the rest."""
        test, path, cut = self._choice(state)

        def promise(name: str) -> tuple[bool, bool, float]:
            weight = self._paths.weights[name] * self._cuts.weights[name]
            return name != test, name not in path and name not in cut, weight

        return sorted(state.useful, key=promise)

    def _choice(self, state: MergedState) -> _Choice:
        if (found := self._choices.get(key := state.key)) is None:
            working, failed, weights = state.working, state.failed, self._paths.weights
            path = self._still_light.pop((Side.PATHS, working, failed), None)
            cut = self._still_light.pop((Side.CUTS, working, failed), None)
            path, cut = (
                path or self._paths.light(working, failed),
                cut or self._cuts.light(failed, working),
            )
            test, useful = heaviest_first(path & cut, weights)[-1], state.useful
            self._still_light[Side.PATHS, working | {test}, failed] = path
            self._still_light[Side.CUTS, working, failed | {test}] = cut
            while waiting := set(self._system.components[test].after) - working - failed:
                test = heaviest_first(waiting, weights)[-1]
            test = test if test in useful else heaviest_first(useful, weights)[-1]
            found = self._choices[key] = _Choice(test, path, cut)
        return found


def _by_ratio(system: cutwise.System, side: Side) -> dict[str, float]:
    """Weights of 1 or more tell an optimizer that one set is enough."""
    dearest = max(part.cost or 0.0 for part in system.components.values()) or 1.0
    return {
        name: (1 + 1000 * (part.cost or 0.0) / dearest)
        / max(1e-4, part.p if side == Side.PATHS else part.q)
        for name, part in system.components.items()
    }


def _by_chance(system: cutwise.System) -> dict[str, float]:
    costs = [part.cost or 0.0 for part in system.components.values()]
    mean = sum(costs) / len(costs) or 1.0
    return {
        name: 1 + 10 * math.log((1 + (part.cost or 0.0) / mean) / max(1e-30, part.q))
        for name, part in system.components.items()
    }


class _Proofs:
    """Light sets of one side, from the first offer of its optimizer."""

    def __init__(self, system: cutwise.System, side: Side, weights: dict[str, float]) -> None:
        self._system, self._side = system, side
        optimizer = cutwise.select(cutwise.ClutterOptimizer, Problem(system, side))
        self._price, rng = optimizer.pricer(system, side), random.Random(0)
        # Without ties, the lightest set does not depend on how a state was reached.
        self.weights = {
            name: weight * (1 + 1e-5 * rng.random()) for name, weight in weights.items()
        }
        self._barred = 2 * sum(self.weights.values())

    def light(self, free: frozenset[str], barred: frozenset[str]) -> frozenset[str]:
        cutwise.spend(1e-6 * len(self.weights))
        weights = self.weights | dict.fromkeys(free, 0.0) | dict.fromkeys(barred, self._barred)
        sets = next(offer.sets for offer in self._price(weights) if offer.sets)
        best = min(sets, key=lambda members: cutwise.weigh(members, weights))
        if best.isdisjoint(barred):
            return best
        return self._system.minimize(self._side, heaviest_first(weights.keys() - barred, weights))
