"""Every analysis at once, each within its share of a time limit."""

from collections.abc import Iterable, Mapping
from contextlib import AbstractContextManager, suppress
from typing import Any

import attrs

from cutwise import clock
from cutwise.analyses.bounds.driver import bounds
from cutwise.analyses.bounds.result import BoundsResult, Scenario
from cutwise.analyses.cuts.listing import SetsResult, survey
from cutwise.analyses.cuts.probable import most_probable
from cutwise.analyses.cuts.streams import Request
from cutwise.analyses.inspection.driver import InspectionResult, check_inspectable, inspect
from cutwise.analyses.reliability.driver import reliability
from cutwise.analyses.reliability.result import ReliabilityResult
from cutwise.errors import Declined, InputError, unknown
from cutwise.extension.algorithm import Algorithm
from cutwise.extension.config import ConfigSource
from cutwise.extension.evaluator import TOLERANCE
from cutwise.extension.hooks import FAMILIES
from cutwise.extension.options import parse_choice
from cutwise.extension.registry import Registry
from cutwise.extension.selection import Selector
from cutwise.loading.load import FilePath, Model, as_system
from cutwise.result import NOT_JSON, Result
from cutwise.systems.base import Side, System

TIME_LIMIT = 8.0
_SETS_KEPT = 100
_LIKELIEST_KEPT = 20
_PLAN_DEPTH = 4
_SHARES = {"reliability": 5, "likeliest": 3, "bounds": 4, "inspection": 2, "cuts": 2}


@attrs.frozen
class AnalysisResult(Result):
    """A part is None where the model lacks the data for it, and `omitted` says what to add."""

    bounds: BoundsResult | None
    cuts: SetsResult
    """Its `sets` are only the smallest hundred, however many `count` says there are."""
    inspection: InspectionResult | None
    reliability: ReliabilityResult | None
    omitted: Mapping[str, str]
    system: System = attrs.field(metadata=NOT_JSON)
    likeliest: tuple[Scenario, ...] | None = attrs.field(default=None, repr=False)
    """The most probable minimal cut sets, likeliest first."""
    likeliest_proved: bool = False
    """False if time ran out, so that there may be likelier ones."""

    def to_dict(self) -> dict[str, Any]:
        return Result.to_dict(self) | {"cuts": self.cuts.to_dict()}

    def save_html(self, path: FilePath, title: str = "Reliability report") -> None:
        """Write the report as one page that works offline."""
        from cutwise.report.pages import save_page

        save_page(path, self, title)


def analyze(
    model: Model,
    *,
    time_limit: float | None = TIME_LIMIT,
    using: str | Algorithm | Iterable[str | Algorithm] = (),
    registry: Registry | None = None,
    config: ConfigSource = None,
) -> AnalysisResult:
    """The bounds, the smallest cut sets, the independent reliability and what to test first.

    `using` names any number of algorithms, each of which serves its own family.
    """
    system, selector = as_system(model, registry, config), Selector.create(registry, config)
    chosen = _by_family([using] if isinstance(using, str | Algorithm) else using or (), selector)
    common: dict[str, Any] = {"registry": selector.registry, "config": config}
    omitted: dict[str, str] = {}
    try:
        _ = [part.ranges() for part in system.components.values()]
    except InputError as error:
        omitted["bounds"] = omitted["reliability"] = omitted["likeliest"] = str(error)
    try:
        check_inspectable(system)
    except InputError as error:
        omitted["inspection"] = str(error)
    waiting = sum(weight for part, weight in _SHARES.items() if part not in omitted)

    def share(part: str) -> AbstractContextManager[None]:
        """Time that a part does not use goes to those after it."""
        nonlocal waiting
        seconds, waiting = clock.time_left() * _SHARES[part] / waiting, waiting - _SHARES[part]
        return clock.limit(seconds)

    limits = independent = inspection = likeliest = None
    request = Request(system, Side.CUTS, None, chosen.get("enumerator"), selector)
    with clock.limit(time_limit):
        if "reliability" not in omitted:
            with share("reliability"):
                independent = reliability(system, using=chosen.get("evaluator"), **common)
        if "likeliest" not in omitted:
            with share("likeliest"):
                likeliest = most_probable(request, _LIKELIEST_KEPT)
        if "bounds" not in omitted:
            with share("bounds"):
                limits = bounds(system, using=chosen.get("optimizer"), **common)
        if "inspection" not in omitted:
            with share("inspection"):
                strategy = chosen.get("strategy")
                inspection = inspect(system, plan=True, depth=_PLAN_DEPTH, using=strategy, **common)
        if independent:
            with clock.limit(clock.time_left() / 2):
                evaluator = chosen.get("evaluator")
                independent = _with_importance(system, independent, using=evaluator, **common)
        sets = survey(request, _SETS_KEPT)
    scenarios = None
    if likeliest:
        pairs = zip(likeliest.probabilities or (), likeliest.sets or (), strict=True)
        scenarios = tuple(Scenario(chance, tuple(sorted(names))) for chance, names in pairs)
    proved = bool(likeliest and likeliest.complete)
    return AnalysisResult(limits, sets, inspection, independent, omitted, system, scenarios, proved)


def _with_importance(
    system: System, result: ReliabilityResult, **options: Any
) -> ReliabilityResult:
    """Importance is added if there is time for it, and if it costs no accuracy."""
    if result.enclosure is None or isinstance(result.reliability, tuple):
        return result
    with suppress(Declined):
        tolerance = None if result.exact else TOLERANCE
        detailed = reliability(system, importance=True, tolerance=tolerance, **options)
        if detailed.importance and detailed.exact >= result.exact and not detailed.notes:
            return detailed
    return result


def _by_family(using: Iterable[str | Algorithm], selector: Selector) -> dict[str, Any]:
    chosen: dict[str, Any] = {}
    entries = [entry for entry in selector.catalog.entries if entry.family in FAMILIES]
    for choice in using:
        if isinstance(choice, Algorithm):
            families = {choice.family}
        elif (name := parse_choice(choice)[0]) == "auto":
            chosen = dict.fromkeys((entry.family for entry in entries), choice) | chosen
            continue
        elif not (families := {entry.family for entry in entries if entry.name == name}):
            selector.catalog.check_not_broken(name)
            raise unknown("algorithm", name, sorted({entry.name for entry in entries}))
        if len(families) > 1 and not isinstance(choice, Algorithm):
            families.discard("enumerator")  # its namesake may only count, and `analyze` lists
        for family in families:
            if chosen.get(family, "auto") != "auto":
                raise InputError(f"two algorithms are named for the {family} family. Keep one.")
            chosen[family] = choice
    return chosen
