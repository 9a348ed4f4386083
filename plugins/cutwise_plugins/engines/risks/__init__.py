"""Looking through a system's shared risks at the structure under them."""

from types import UnionType
from typing import TypeVar

import cutwise

S = TypeVar("S", bound=cutwise.System)


def has_structure(system: cutwise.System, kinds: type | UnionType) -> bool:
    return isinstance(system.base if isinstance(system, cutwise.WithRisks) else system, kinds)


def structure_of(system: cutwise.System, kind: type[S]) -> S:
    base = system.base if isinstance(system, cutwise.WithRisks) else system
    if not isinstance(base, kind):
        raise cutwise.Declined(f"it takes no {base.kind} system")
    return base


def risks_by_member(system: cutwise.System) -> dict[str, list[str]]:
    """For each component that is at risk, the risks that take it down."""
    threats: dict[str, list[str]] = {}
    for risk, members in system.risks.items() if isinstance(system, cutwise.WithRisks) else ():
        for name in sorted(members):
            threats.setdefault(name, []).append(risk)
    return threats
