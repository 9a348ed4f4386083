"""Pieces that optimizers share when they price columns."""

from collections.abc import Callable, Iterable, Iterator, Sequence
from typing import Any

import cutwise
from cutwise import Offer, Weights

_UNITS = 2**36


def heaviest_first(names: Iterable[str], weights: Weights) -> list[str]:
    return sorted(names, key=lambda name: (-weights[name], name))


def varied(find: Callable[[Weights], Iterable[str]], weights: Weights, most: int) -> Offer:
    """Several light sets: after each, its members are made dearer and `find` runs again."""
    raised, found = dict(weights), list[frozenset[str]]()
    while len(found) < most and (not found or cutwise.weigh(found[-1], weights) < 1):
        cutwise.checkpoint()
        found.append(frozenset(find(raised)))
        for name in found[-1]:
            raised[name] += 0.3 / len(found[-1])
    return Offer(list(dict.fromkeys(found)))


def with_floor(offer: Offer, weights: Weights) -> Offer:
    """The offer of an exact method, whose lightest set is the lightest of all."""
    return Offer(offer.sets, min(cutwise.weigh(members, weights) for members in offer.sets))


def scan(sets: Sequence[frozenset[str]]) -> cutwise.Pricer:
    """Price a clutter that is written out, offering its lightest sets together."""

    def price(weights: Weights) -> Iterator[Offer]:
        ordered = sorted(sets, key=lambda members: cutwise.weigh(members, weights))
        yield with_floor(Offer(ordered[: max(100, 2 * len(weights))]), weights)

    return price


class SetModel:
    """A CP-SAT model whose solutions are sets: `chosen` has a variable for each component."""

    def __init__(self, names: Iterable[str]) -> None:
        with cutwise.untimed():
            from ortools.sat.python import cp_model

        self._library = cp_model
        self.model: Any = cp_model.CpModel()
        self.chosen: dict[str, Any] = {name: self.flag() for name in names}
        self.parameters: dict[str, object] = {"linearization_level": 2}

    def flag(self) -> Any:
        return self.model.new_bool_var("")

    def must_meet(self, members: Iterable[str]) -> None:
        self.model.add_bool_or([self.chosen[name] for name in sorted(members)])

    def solve(self, weights: Weights) -> Iterator[Offer]:
        """One offer with every improving solution, lightest last.

        Weights are rounded down to integers, so the solver's bound is a true floor.
        """
        unit = (max(weights[name] for name in self.chosen) or 1.0) / _UNITS
        chosen, found = self.chosen, []

        class Collector(self._library.CpSolverSolutionCallback):  # type: ignore[name-defined, misc]
            def on_solution_callback(self) -> None:
                found.append(frozenset(n for n, flag in chosen.items() if self.boolean_value(flag)))

        costs = [int(weights[name] / unit) for name in chosen]
        self.model.minimize(self._library.LinearExpr.weighted_sum(list(chosen.values()), costs))
        solver = self._library.CpSolver()
        for key, value in self.parameters.items():
            setattr(solver.parameters, key, value)
        status = cutwise.solve_sat(solver, self.model, Collector())
        yield Offer(found, max(0.0, solver.best_objective_bound * unit) if found else 0.0)
        if status != self._library.OPTIMAL:
            cutwise.spend(1e-9)
            raise RuntimeError(f"CP-SAT ended with {solver.status_name(status)}")
