"""Joint distributions that attain the bounds, and an independent check of them."""

import math
from collections import deque
from collections.abc import Iterable, Mapping
from typing import TYPE_CHECKING, Any

import attrs

from cutwise.analyses.packing import TOLERANCE
from cutwise.clock import checkpoint
from cutwise.errors import InputError
from cutwise.extension.optimizer import Weights
from cutwise.formats.loading import Model, as_system
from cutwise.systems.base import Side, System

if TYPE_CHECKING:
    from cutwise.analyses.bounds import BoundsResult


@attrs.frozen
class Scenario:
    """With this probability, these components fail together."""

    probability: float
    failed: tuple[str, ...]


@attrs.define
class _Slice:
    mass: float
    failed: set[str]
    path: frozenset[str] = frozenset()  # must stay working


def from_packing(
    system: System, side: Side, packing: Iterable[tuple[frozenset[str], float]], left: float | None
) -> tuple[Scenario, ...]:
    """Give each packed set its mass, then add failures until every marginal is in range.

    The additions cannot move the reliability, or the packing would not have been the largest.
    `left` is the mass outside the packing, if that is known to more digits than its complement.
    """
    owed = {name: part.ranges()[1][0] for name, part in system.components.items()}
    packed: deque[_Slice] = deque()
    for members, mass in packing:
        if side == Side.PATHS:
            packed.append(_Slice(mass, set(), members))
        else:
            packed.append(_Slice(mass, set(members)))
            for name in members:
                owed[name] -= mass
    rest = deque([_Slice(left or max(0.0, 1 - math.fsum(piece.mass for piece in packed)), set())])
    for name, debt in owed.items():
        checkpoint()
        noise = 1e-12 * system.components[name].ranges()[1][0]
        for group in (packed, rest) if side == Side.CUTS else (rest, packed):  # where it is down
            debt = _fail_within(group, name, debt, noise)
    return _scenarios((piece.mass, piece.failed) for piece in (*packed, *rest))


def _fail_within(group: deque[_Slice], name: str, debt: float, noise: float) -> float:
    # Each component starts where the last one stopped, which keeps the scenarios small.
    for _ in range(len(group)):
        if debt <= noise:
            break
        piece = group.popleft()
        if name not in piece.failed and name not in piece.path:
            if piece.mass > debt + noise:
                group.appendleft(_Slice(piece.mass - debt, set(piece.failed), piece.path))
                piece.mass = debt
            piece.failed.add(name)
            debt -= piece.mass
        group.append(piece)
    return debt


def one_at_a_time(
    side: Side, slack: Weights, essential: float, never: set[str]
) -> tuple[Scenario, ...]:
    """A witness for when the components can leave the side's sets in turn.

    `slack` is how often each must be absent from them. Those with more slack than `essential`
    are harmless alone. The others are absent together, which costs only `essential`. Those in
    `never` are always absent.
    """
    absences = [(mass, {name}) for name, mass in slack.items() if mass > essential]
    together = {name for name, mass in slack.items() if mass <= essential}
    reached = 0.0
    for name in sorted(together, key=slack.__getitem__):
        if slack[name] > reached:
            absences.append((slack[name] - reached, set(together)))
            reached = slack[name]
        together.remove(name)
    absences.append((1 - math.fsum(mass for mass, _ in absences), set()))
    if side == Side.CUTS:
        return _scenarios((mass, slack.keys() - absent) for mass, absent in absences)
    return _scenarios((mass, absent | never) for mass, absent in absences)


def _scenarios(slices: Iterable[tuple[float, set[str]]]) -> tuple[Scenario, ...]:
    masses: dict[tuple[str, ...], float] = {}
    for mass, failed in slices:
        if mass > 0:
            key = tuple(sorted(failed))
            masses[key] = masses.get(key, 0.0) + mass
    ordered = sorted(masses.items(), key=lambda pair: (-pair[1], pair[0]))
    return tuple(Scenario(mass, failed) for failed, mass in ordered)


@attrs.frozen
class Verification:
    """True when there are no `faults`."""

    faults: tuple[str, ...]

    def __bool__(self) -> bool:
        return not self.faults


def verify(model: Model, result: "BoundsResult | Mapping[str, Any]") -> Verification:
    """Check the witnesses of a `bounds` result, or of its JSON, using no algorithm.

    Each must be a distribution, respect every component's probability, and attain its bound to
    within the result's gap. An upper bound of 1 is attained to the solver's tolerance of 1e-9.
    """
    system = as_system(model)
    data = result if isinstance(result, Mapping) else result.to_dict()
    if not data.get("witness"):
        raise InputError("the result has no witness. Ask for one with witness=True or --witness.")
    return Verification(
        tuple(
            f"{bound} bound: {fault}"
            for bound in ("lower", "upper")
            for fault in _faults(system, data, bound)
        )
    )


def _faults(system: System, data: Mapping[str, Any], bound: str) -> Iterable[str]:
    masses: dict[bool, list[float]] = {True: [], False: []}
    failures: dict[str, list[float]] = {name: [] for name in system.components}
    for scenario in data["witness"][bound]:
        mass, failed = scenario["probability"], set(scenario["failed"])
        if not mass >= 0 or not failed <= failures.keys():
            yield f"the scenario {scenario} is impossible"
            return
        masses[system.works(failures.keys() - failed)].append(mass)
        for name in failed:
            failures[name].append(mass)
    up, down = math.fsum(masses[True]), math.fsum(masses[False])
    if not math.isclose(up + down, 1, abs_tol=1e-9):
        yield f"the probabilities add up to {up + down}"
    for name, part in system.components.items():
        low, high = part.ranges()[1]
        if not _within(chance := math.fsum(failures[name]), low, high, bound):
            yield f"{name} fails with probability {chance}, outside [{low}, {high}]"
    claimed = data["unreliability"]["upper" if bound == "lower" else "lower"]
    gap = data["gap"][bound] or TOLERANCE * (bound == "upper" and claimed == 0)
    if not (
        _within(down, claimed - gap, claimed + gap, bound) and abs(up - data[bound]) <= gap + 1e-7
    ):
        yield f"the unreliability is {down}, not {claimed}"


def _within(value: float, low: float, high: float, bound: str) -> bool:
    rounding = 1e-14 if high > 1e-9 or high == 0 else 1e-3 * high
    if bound == "upper":  # its masses are near 1, and cannot be told apart more finely
        rounding = max(rounding, 1e-15)
    return low * (1 - 1e-6) - rounding <= value <= high * (1 + 1e-6) + rounding
