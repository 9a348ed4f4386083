"""How much each component matters."""

import math
from collections.abc import Mapping

import attrs

from cutwise.extension.evaluator import Evaluation, ReliabilityEvaluator
from cutwise.systems.base import System, with_components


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
    fussell_vesely_cut_sets: float | None = None
    """The chance that some minimal cut set holding it has failed, over U. None if out of reach."""


def has_importance(found: Evaluation) -> bool:
    return found.birnbaum is not None and found.if_working is not None


def with_importance(
    evaluator: ReliabilityEvaluator, system: System, found: Evaluation
) -> Evaluation:
    """For an exact evaluator that leaves it out: two more evaluations for each component."""

    def given(name: str, p: float) -> float:
        parts = {**system.components, name: system.components[name].pinned(p, 1 - p)}
        return evaluator.evaluate(with_components(system, parts), False).unreliability

    if_working = {name: given(name, 1.0) for name in system.components}
    birnbaum = {name: given(name, 0.0) - if_working[name] for name in system.components}
    return attrs.evolve(found, birnbaum=birnbaum, if_working=if_working)


def measures(
    system: System, found: Evaluation, in_cuts: Mapping[str, float] | None
) -> dict[str, Importance]:
    down, table = float(found.unreliability), {}
    for name, part in system.components.items():
        birnbaum = float((found.birnbaum or {}).get(name, 0.0))
        birnbaum = max(0.0, birnbaum) if system.coherent else birnbaum
        if_working = float((found.if_working or {}).get(name, down))
        # For a monotone system U - U0 equals q * birnbaum, which does not lose digits.
        share = min(_ratio(part.q * birnbaum, down), 1.0)
        table[name] = Importance(
            birnbaum=birnbaum,
            criticality=share,
            fussell_vesely=share,
            risk_achievement_worth=_ratio(if_working + birnbaum, down),
            risk_reduction_worth=_ratio(down, if_working),
            fussell_vesely_cut_sets=None
            if in_cuts is None
            else min(_ratio(in_cuts.get(name, 0), down), 1.0),
        )
    return table


def _ratio(above: float, below: float) -> float:
    return above / below if below else math.inf if above else math.nan
