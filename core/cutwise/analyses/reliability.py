"""Reliability when components fail independently, and how much each one matters."""

import math
from collections.abc import Mapping
from typing import Any

import attrs

from cutwise import clock
from cutwise.analyses.result import Level, Result, constant_note, constant_state
from cutwise.errors import AlgorithmError, Declined, TimeUp
from cutwise.extension.algorithm import Problem
from cutwise.extension.config import ConfigSource
from cutwise.extension.evaluator import Evaluation, ReliabilityEvaluator
from cutwise.extension.options import describe
from cutwise.extension.registry import Registry
from cutwise.extension.selection import Selector, Using
from cutwise.formats.loading import Model, as_system
from cutwise.systems.base import System
from cutwise.systems.component import Component

Chance = float | tuple[float, float]


@attrs.frozen
class Importance:
    """U is the unreliability, U1 its value if the component has failed, and U0 if it works.

    A ratio with a zero below is infinite, or NaN if the system cannot fail. JSON has null for both.
    """

    birnbaum: float
    """U1 - U0"""
    criticality: float
    """The chance that it has failed and is critical, given that the system is down."""
    fussell_vesely: float
    """(U - U0) / U"""
    risk_achievement_worth: float
    """U1 / U"""
    risk_reduction_worth: float
    """U / U0"""


@attrs.frozen
class ReliabilityResult(Result):
    """Interval probabilities give (low, high) pairs. None means that time ran out."""

    _template = "reliability"

    reliability: Chance | None
    unreliability: Chance | None
    exact: bool
    algorithm: str | None
    confidence: tuple[float, float] | None = None
    """For a simulation, a 95% confidence interval for the unreliability."""
    samples: int | None = None
    importance: Mapping[str, Importance] | None = attrs.field(default=None, repr=False)
    notes: tuple[str, ...] = ()

    def _levels(self) -> list[Level]:
        label = "independent" if self.exact else "independent (estimate)"
        if self.confidence and self.unreliability == 0:  # no failure was sampled
            return [("independent, at least (95%)", 1 - self.confidence[1], self.confidence[1])]
        match self.reliability, self.unreliability:
            case float(up), float(down):
                return [(label, up, down)]
            case (low, high), (least, most):
                return [(f"{label}, low p", low, most), (f"{label}, high p", high, least)]
        return []

    def _remarks(self) -> list[str]:
        if self.confidence is None:
            return list(self.notes)
        low, high = self.confidence
        runs = f" after {self.samples:,} samples" if self.samples else ""
        return [
            *self.notes,
            f"The unreliability is {low:.3g} to {high:.3g}, with 95% confidence{runs}.",
        ]

    def _ranking(self) -> list[tuple[Any, ...]]:
        """Each component with its measures, the most critical first."""
        rows = [(name, *attrs.astuple(found)) for name, found in (self.importance or {}).items()]
        return sorted(rows, key=lambda row: (-round(row[2], 12) if row[2] > 0 else 0, -row[1]))


def reliability(
    model: Model,
    *,
    importance: bool = False,
    time_limit: float | None = None,
    using: Using = None,
    registry: Registry | None = None,
    config: ConfigSource = None,
) -> ReliabilityResult:
    """The probability that the system works if its components fail independently.

    >>> from cutwise import KOutOfN
    >>> round(reliability(KOutOfN(2, ["a", "b", "c"], p=0.9)).reliability, 9)
    0.972
    """
    system, selector = as_system(model), Selector.create(registry, config)
    if importance:
        _ = [part.p for part in system.components.values()]  # an error for intervals
    # Reliability rises with every p, so the ends of the intervals give the ends of the answer.
    cases = [_at_end(system, 0), _at_end(system, 1)]
    cases = cases[:1] if cases[0].components == cases[1].components else cases
    problem = Problem(cases[0], goal="importance" if importance else "solve")
    named = selector.named(ReliabilityEvaluator, "reliability", using)
    passed_over: list[str] = []
    late: list[str] = []

    def run(evaluator: ReliabilityEvaluator) -> ReliabilityResult:
        if constant is not None:
            found = [Evaluation(float(constant), float(not constant), birnbaum={}, if_working={})]
            return _result(system, found, importance, None, True, [constant_note(constant)])
        exact, found = evaluator.is_exact(problem), []
        if importance and not exact and named:
            raise Declined("importance needs an exact evaluator")
        try:
            # An exact method that `auto` picked leaves some time for a simulation.
            with clock.limit(clock.time_left() * (0.6 if exact and not named else 1)):
                for case in cases:
                    with clock.limit(clock.time_left() / (1 if found or exact else len(cases))):
                        found.append(_evaluate(evaluator, case, importance and exact))
        except TimeUp:
            late.append(evaluator.name)
            clock.checkpoint()
            raise Declined("it ran out of time") from None
        notes = (
            [] if exact else [" ".join(["This is an estimate.", *(f"{r}." for r in passed_over)])]
        )
        notes += ["Importance needs an exact evaluator."] * (importance and not exact)
        return _result(system, found, importance and exact, describe(evaluator), exact, notes)

    with clock.limit(time_limit):
        try:
            constant = constant_state(system)
            return selector.run(ReliabilityEvaluator, problem, named, run, passed_over)[1]
        except (TimeUp, Declined) as error:
            if isinstance(error, Declined) and not late:
                raise
    return ReliabilityResult(None, None, False, None, notes=("Stopped at the time limit.",))


def _at_end(system: System, end: int) -> System:
    parts = {}
    for name, part in system.components.items():
        p, q = part.ranges()
        parts[name] = part if p[0] == p[1] and q[0] == q[1] else _pinned(part, p[end], q[1 - end])
    return system._with(parts)


def _pinned(part: Component, p: float, q: float) -> Component:
    return attrs.evolve(part, p_range=(p, p), q_range=(q, q))


def _evaluate(evaluator: ReliabilityEvaluator, system: System, importance: bool) -> Evaluation:
    found = evaluator.evaluate(system, importance)
    if not isinstance(found, Evaluation):
        raise AlgorithmError(f"{evaluator.name} must return a cutwise.Evaluation")
    up, down = found.reliability, found.unreliability
    if not (min(up, down) >= 0 and math.isclose(up + down, 1, abs_tol=1e-6)):
        raise AlgorithmError(f"{evaluator.name} gave {up} and {down}, which do not add up to 1")
    if not importance or (found.birnbaum is not None and found.if_working is not None):
        return found

    def given(name: str, p: float) -> float:
        parts = {**system.components, name: _pinned(system.components[name], p, 1 - p)}
        return evaluator.evaluate(system._with(parts), False).unreliability

    if_working = {name: given(name, 1.0) for name in system.components}
    birnbaum = {name: given(name, 0.0) - if_working[name] for name in system.components}
    return attrs.evolve(found, birnbaum=birnbaum, if_working=if_working)


def _result(
    system: System,
    found: list[Evaluation],
    importance: bool,
    algorithm: str | None,
    exact: bool,
    notes: list[str],
) -> ReliabilityResult:
    def span(values: list[float]) -> Chance:
        values = [min(1.0, float(value)) for value in values]
        return values[0] if len(values) == 1 else (min(values), max(values))

    ends = [float(end) for evaluation in found for end in evaluation.confidence or ()]
    return ReliabilityResult(
        reliability=span([evaluation.reliability for evaluation in found]),
        unreliability=span([evaluation.unreliability for evaluation in found]),
        exact=exact,
        algorithm=algorithm,
        confidence=(min(ends), max(ends)) if ends else None,
        samples=found[0].samples,
        importance=_measures(system, found[0]) if importance else None,
        notes=tuple(notes),
    )


def _measures(system: System, found: Evaluation) -> dict[str, Importance]:
    down, measures = float(found.unreliability), {}
    for name, part in system.components.items():
        birnbaum = max(0.0, float((found.birnbaum or {}).get(name, 0.0)))
        if_working = float((found.if_working or {}).get(name, down))
        # For a monotone system U - U0 equals q * birnbaum, which does not lose digits.
        share = min(_ratio(part.q * birnbaum, down), 1.0)
        measures[name] = Importance(
            birnbaum=birnbaum,
            criticality=share,
            fussell_vesely=share,
            risk_achievement_worth=_ratio(if_working + birnbaum, down),
            risk_reduction_worth=_ratio(down, if_working),
        )
    return measures


def _ratio(above: float, below: float) -> float:
    return above / below if below else math.inf if above else math.nan
