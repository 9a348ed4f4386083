"""The result of `bounds`."""

from collections.abc import Mapping

import attrs

from cutwise.result import NOT_JSON, Pair, Result


@attrs.frozen
class Scenario:
    """With this probability, these components fail together."""

    probability: float
    failed: tuple[str, ...]


@attrs.frozen
class BoundsResult(Result):
    """Bounds on reliability. If not `exact`, they still hold, but may be too wide by `gap`."""

    lower: float
    upper: float
    unreliability: Pair[float]
    exact: bool
    gap: Pair[float]
    algorithm: Pair[str | None]
    weights: Pair[Mapping[str, float]] = attrs.field(repr=False)
    """The nonzero dual weights: no cut set (lower) or path set (upper) weighs less than 1."""
    worst_case: tuple[Scenario, ...] = attrs.field(repr=False)
    """The likeliest minimal cut sets of the worst case."""
    gains: Mapping[str, float] = attrs.field(repr=False)
    """By component, largest first, the least that `lower` would rise by if it never failed."""
    witness: Pair[tuple[Scenario, ...]] | None = attrs.field(repr=False)
    notes: tuple[str, ...]
    steady: bool = attrs.field(default=True, repr=False, metadata=NOT_JSON)
