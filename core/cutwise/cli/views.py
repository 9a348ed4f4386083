"""Results as text."""

from collections.abc import Iterable, Sequence
from itertools import islice

from rich.console import RenderableType

from cutwise.analyses.bounds.result import BoundsResult, Scenario
from cutwise.analyses.cuts.listing import NOT_SMALLEST, SetsResult
from cutwise.analyses.cuts.probable import NOT_LIKELIEST
from cutwise.analyses.inspection.driver import InspectionResult
from cutwise.analyses.overview import AnalysisResult
from cutwise.analyses.reliability.result import ReliabilityResult
from cutwise.cli.output import heading, indented, notes, table
from cutwise.report import figures
from cutwise.report.figures import count, members, number

View = list[RenderableType]
_NAMES_SHOWN = 12
_ROWS_SHOWN = 20


def _levels(rows: Iterable[figures.Level]) -> RenderableType:
    return table(figures.LEVEL_TITLES, figures.level_cells(rows))


def _scenarios(scenarios: Iterable[Scenario], most: int | None) -> RenderableType:
    rows = [(number(s.probability), members(s.failed, most)) for s in scenarios]
    return table((">probability", "failed together"), rows)


def _methods(*names: str | None) -> str:
    return ", ".join(dict.fromkeys(filter(None, names)))


def bounds_view(result: BoundsResult) -> View:
    methods = _methods(result.algorithm.lower, result.algorithm.upper)
    view = [heading("Reliability, whatever the dependence", methods), _levels(result._levels())]
    view += notes(result.notes)
    if not result.exact:
        gaps = f"{number(result.gap.lower)} at worst and {number(result.gap.upper)} at best"
        view += notes([f"The remaining gap is {gaps}. Raise --time-limit to close it."])
    if result.worst_case:
        view += ["", heading("The worst case"), _scenarios(result.worst_case, _NAMES_SHOWN)]
    if result.gains:
        rows = [(number(gain), name) for name, gain in islice(result.gains.items(), 5)]
        view += ["", heading("What to improve", "the guarantee's rise if it never failed")]
        view.append(table((">at least", "component"), rows))
    if result.witness:
        for bound, scenarios in (("lower", result.witness.lower), ("upper", result.witness.upper)):
            view += ["", heading(f"Witness of the {bound} bound")]
            view.append(_scenarios(scenarios[:20], _NAMES_SHOWN))
            if len(scenarios) > 20:
                view += notes([f"--json lists all {len(scenarios):,} scenarios."])
    return view


def counts_view(result: SetsResult) -> View:
    title = result._title()
    view: View = [heading(title[0].upper() + title[1:], result.algorithm)]
    if result.by_order:
        view.append(table((">order", ">sets"), result._counts()))
    view += notes(result.notes)
    for key, value in (result.explanation or {}).items():
        label = key.replace("_", " ").capitalize()
        if isinstance(value, list):
            view += ["", heading(label)]
            view += [indented(", ".join(v) if isinstance(v, list) else str(v)) for v in value]
        else:
            view += ["", heading(f"{label}: {value}")]
    return view


def sets_view(result: SetsResult) -> View:
    if result.probabilities is not None:
        rows = zip(map(number, result.probabilities), map(members, result.sets or ()), strict=True)
        title = f"The most probable minimal {result.side[:-1]} sets"
        detail = _methods(result.algorithm, None if result.complete else "incomplete")
        return [heading(title, detail), table((">probability", "set"), rows), *notes(result.notes)]
    view: View = [members(names) for names in result.sets or ()]
    if view and len(view) < result.count:
        which = "" if NOT_SMALLEST in result.notes else "the smallest "
        view += notes([f"These are {which}{len(view)}. --all, --csv or --json lists them all."])
    return [*view, *([""] if view else []), *counts_view(result)]


def inspection_view(result: InspectionResult) -> View:
    view: View = [heading("Inspection", result.algorithm)]
    if result.first is not None:
        view.append(table(("", ""), result._facts()))
    return view + notes(result.notes)


def reliability_view(result: ReliabilityResult) -> View:
    view: View = [heading("Reliability with independent failures", result.algorithm)]
    if levels := result._levels():
        view.append(_levels(levels))
    view += notes(result._remarks())
    if result.importance:
        view += _abridged("Importance", figures.IMPORTANCE_TITLES, result._ranking(), "--json")
    if result.nodes:
        rows = [(n, figures.supported(e.unreliability, e.error)) for n, e in result.nodes.items()]
        view += _abridged("Chance of being cut off", ("node", ">chance"), rows, "--csv")
        total = figures.supported(result.expected_cut_off or 0, result.expected_cut_off_error or 0)
        view.append(indented(f"Expected number, or demand, cut off: {total}"))
        if any(exposure.enclosure is None for exposure in result.nodes.values()):
            view += notes(["Some of these were simulated. --csv gives their 95% intervals."])
    if result.pairs:
        pairs = [(a, b, figures.supported(chance, error)) for a, b, chance, error in worst(result)]
        view += _abridged("Chance of no route", ("from", "to", ">chance"), pairs, "--csv")
    return view


def worst(result: ReliabilityResult) -> list[tuple[str, str, float, float]]:
    """Each pair with its chance and error, worst first."""
    errors = result.pair_errors or {}
    rows = [
        (a, b, chance, errors.get(a, {}).get(b, 0.0))
        for a, row in (result.pairs or {}).items()
        for b, chance in row.items()
    ]
    return sorted(rows, key=lambda row: -row[2])


def _abridged(title: str, titles: Sequence[str], rows: Sequence[Sequence[str]], flag: str) -> View:
    shown = rows if len(rows) <= _ROWS_SHOWN * 5 else rows[:_ROWS_SHOWN]
    view: View = ["", heading(title), table(titles, shown)]
    if len(shown) < len(rows):
        view += notes([f"These are the first {len(shown)}. {flag} lists all {len(rows):,}."])
    return view


def _adds_to_the_smallest(result: AnalysisResult) -> bool:
    """When all components are alike, the likeliest sets are the smallest."""
    return len({part.q_range for part in result.system.components.values()}) > 1


def analysis_view(result: AnalysisResult) -> View:
    view: View = [heading(result._subject()), ""]
    limits, independent, cuts = result.bounds, result.reliability, result.cuts
    if limits and independent:
        methods = _methods(limits.algorithm.lower, limits.algorithm.upper, independent.algorithm)
        view += [heading("Reliability", methods), _levels(result._levels())]
        view += notes(result._remarks())
        if limits.gains:
            view.append(indented(f"Improve first: {', '.join(islice(limits.gains, 3))}"))
    else:
        view += [heading("Reliability"), *notes([f"Left out: {result.omitted['bounds']}"])]

    if result.likeliest and _adds_to_the_smallest(result):
        title = "Likeliest cut sets" if result.likeliest_proved else "Likely cut sets"
        view += ["", heading(title), _scenarios(result.likeliest[:5], _NAMES_SHOWN)]
        view += notes([] if result.likeliest_proved else [NOT_LIKELIEST])

    title = "Some cut sets" if NOT_SMALLEST in cuts.notes else "Smallest cut sets"
    view += ["", heading(title, cuts.algorithm)]
    view += [indented(members(names, _NAMES_SHOWN)) for names in (cuts.sets or ())[:6]]
    orders = [f"{count(total)} of order {k}" for k, total in islice(cuts.by_order.items(), 4)]
    more = ", ..." if len(cuts.by_order) > len(orders) else ""
    view += [indented(f"In all, {cuts._title()}: {', '.join(orders)}{more}")] if orders else []
    view += notes(cuts.notes)
    if not cuts.complete:
        view += notes(["`cutwise cuts --max-order K` lists further."])

    if result.inspection:
        return [*view, "", *inspection_view(result.inspection)]
    return [*view, "", heading("Inspection"), *notes([f"Left out: {result.omitted['inspection']}"])]
