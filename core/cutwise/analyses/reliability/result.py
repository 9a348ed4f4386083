"""The result of `reliability`."""

from collections.abc import Mapping
from typing import Any

import attrs

from cutwise.analyses.reliability.exposure import Exposure
from cutwise.analyses.reliability.importance import Importance
from cutwise.report import figures
from cutwise.report.figures import Level
from cutwise.result import NOT_JSON, Result

Chance = float | tuple[float, float]


@attrs.frozen
class ReliabilityResult(Result):
    """Interval probabilities give (low, high) pairs. None means that time ran out."""

    _template = "reliability"

    reliability: Chance | None
    unreliability: Chance | None
    exact: bool
    algorithm: str | None
    confidence: tuple[float, float] | None = None
    """A 95% interval for a simulated unreliability, or an `enclosure` that is not exact."""
    samples: int | None = None
    importance: Mapping[str, Importance] | None = attrs.field(default=None, repr=False)
    notes: tuple[str, ...] = ()
    enclosure: tuple[float, float] | None = None
    """Certain to hold the unreliability. None if it was only simulated."""
    nodes: Mapping[str, Exposure] | None = attrs.field(default=None, repr=False)
    """With `per_node`, each node's chance of being cut off from every source, worst first."""
    expected_cut_off: float | None = None
    """The sum of those chances, weighted by the nodes' demands if they have any."""
    expected_cut_off_error: float | None = attrs.field(default=None, repr=False)
    pairs: Mapping[str, Mapping[str, float]] | None = attrs.field(default=None, repr=False)
    """With `all_pairs`, `pairs[a][b]` is the chance that b cannot be reached from a."""
    pair_errors: Mapping[str, Mapping[str, float]] | None = attrs.field(default=None, repr=False)
    """How far each of those can be from the truth. Exact ones are left out."""
    errors: tuple[float, ...] = attrs.field(default=(), repr=False, metadata=NOT_JSON)
    """The same for the unreliability, or for each end of it."""

    def _levels(self) -> list[Level]:
        label = "independent" if self.enclosure else "independent (estimate)"
        errors = self.errors or (0.0,)
        match self.reliability, self.unreliability:
            case float(up), float(down):
                if self.confidence and errors[0] > down / 2:  # not even one digit is known
                    label = "independent, at least" + ("" if self.enclosure else " (95%)")
                    return [Level(label, 1 - self.confidence[1], self.confidence[1], 3)]
                return [Level(label, up, down, figures.digits(down, errors[0]))]
            case (low, high), (least, most):
                return [
                    Level(f"{label}, low p", low, most, figures.digits(most, errors[0])),
                    Level(f"{label}, high p", high, least, figures.digits(least, errors[-1])),
                ]
        return []

    def _remarks(self) -> list[str]:
        if self.confidence is None:
            return list(self.notes)
        span = figures.interval(*self.confidence)
        if self.enclosure:
            return [*self.notes, f"The unreliability is certain to be {span}."]
        runs = f" after {self.samples:,} samples" if self.samples else ""
        return [*self.notes, f"The unreliability is {span}, with 95% confidence{runs}."]

    def _ranking(self) -> list[tuple[Any, ...]]:
        """Each component with its measures, the most critical first."""
        rows: list[tuple[Any, ...]] = [
            (name, *attrs.astuple(found)) for name, found in (self.importance or {}).items()
        ]
        rows.sort(key=lambda row: (-round(row[2], 12) if row[2] > 0 else 0, -row[1]))
        if self.exact or not isinstance(self.unreliability, float) or not self.unreliability:
            return [(name, *map(figures.number, values)) for name, *values in rows]
        slack = self.errors[0] / self.unreliability  # how far a criticality can be off
        return [_rounded(slack, *row) for row in rows]


def _rounded(slack: float, name: str, *values: float) -> tuple[str, ...]:
    birnbaum, share, _, achievement, reduction = values
    if share <= 2 * slack:
        small = figures.supported(share, slack)
        return name, "", small, small, "", figures.supported(reduction, 2 * slack)
    own = (figures.supported(v, v * slack / share) for v in (birnbaum, share, share, achievement))
    rest = 1 / reduction
    return name, *own, figures.supported(reduction, slack / rest**2) if rest > 2 * slack else ""
