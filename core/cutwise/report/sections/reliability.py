"""Reliability with independent failures, importance, and exposed nodes."""

from collections.abc import Sequence

import attrs

from cutwise.analyses.reliability.importance import Importance
from cutwise.analyses.reliability.result import ReliabilityResult
from cutwise.report import figures
from cutwise.report.figures import Level, number
from cutwise.report.sections.parts import abridged, level_table
from cutwise.report.terminal import View, heading, indented, notes


def levels(result: ReliabilityResult) -> list[Level]:
    return [level._replace(steady=result.steady) for level in _levels(result)]


def _levels(result: ReliabilityResult) -> list[Level]:
    label = "independent" if result.enclosure else "independent (estimate)"
    errors = result.errors or (0.0,)
    match result.reliability, result.unreliability:
        case float(up), float(down):
            if result.confidence and errors[0] > down / 2:  # not even one digit is known
                label = "independent, at least" + ("" if result.enclosure else " (95%)")
                return [Level(label, 1 - result.confidence[1], result.confidence[1], 3)]
            return [Level(label, up, down, figures.digits(down, errors[0]))]
        case (low, high), (least, most):
            return [
                Level(f"{label}, low p", low, most, figures.digits(most, errors[0])),
                Level(f"{label}, high p", high, least, figures.digits(least, errors[-1])),
            ]
    return []


def remarks(result: ReliabilityResult) -> list[str]:
    if result.confidence is None:
        return list(result.notes)
    span = figures.interval(*result.confidence)
    if result.enclosure:
        return [*result.notes, f"The unreliability is certain to be {span}."]
    runs = f" after {result.samples:,} samples" if result.samples else ""
    return [*result.notes, f"The unreliability is {span}, with 95% confidence{runs}."]


def outages(result: ReliabilityResult) -> list[str]:
    frequency, length = result.failure_frequency, result.mean_downtime
    if not (frequency and length):
        return []
    return [
        f"An outage comes once in {1 / frequency:.3g} and lasts {length:.3g}, on average. "
        f"If the model's times are hours, that is {8760 * frequency:.3g} a year."
    ]


def ranking(result: ReliabilityResult) -> list[tuple[str, ...]]:
    """Each component with its measures, the most critical first."""
    measures, down = result.importance or {}, result.unreliability
    slack = result.errors[0] / down if isinstance(down, float) and down else 0.0

    def rank(name: str) -> tuple[float, float]:
        share = measures[name].criticality
        return -round(share, 12) if share > 0 else 0, -measures[name].birnbaum

    return [(name, *_cells(measures[name], slack)) for name in sorted(measures, key=rank)]


def _cells(found: Importance, slack: float) -> tuple[str, ...]:
    """`slack` is how far a criticality can be off."""
    share, in_cuts = found.criticality, found.fussell_vesely_cut_sets
    achievement, reduction = found.risk_achievement_worth, found.risk_reduction_worth
    in_cuts_cell = "" if in_cuts is None else figures.supported(in_cuts, in_cuts * slack)
    if not slack:
        return (
            number(found.birnbaum),
            number(share),
            in_cuts_cell,
            *map(number, (achievement, reduction)),
        )

    def known(value: float, of: float) -> str:
        return figures.supported(value, value * slack / of) if of > 2 * slack else ""

    return (
        known(found.birnbaum, share),
        figures.supported(share, slack),
        in_cuts_cell,
        known(achievement, share),
        known(reduction, 1 / reduction),
    )


def view(result: ReliabilityResult) -> View:
    lines: View = [heading("Reliability with independent failures", result.algorithm)]
    if found := levels(result):
        lines.append(level_table(found))
    lines += notes(remarks(result))
    lines += map(indented, outages(result))
    if result.importance:
        lines += abridged("Importance", figures.IMPORTANCE_TITLES, ranking(result), "--json")
        if any(one.fussell_vesely_cut_sets is None for one in result.importance.values()):
            lines += notes(["Fussell-Vesely needs a coherent system with few enough cut sets."])
    if result.nodes:
        rows = [(n, figures.supported(e.unreliability, e.error)) for n, e in result.nodes.items()]
        lines += abridged("Chance of being cut off", ("node", ">chance"), rows, "--csv")
        total = figures.supported(result.expected_cut_off or 0, result.expected_cut_off_error or 0)
        lines.append(indented(f"Expected number, or demand, cut off: {total}"))
        if any(exposure.enclosure is None for exposure in result.nodes.values()):
            lines += notes(["Some of these were simulated. --csv gives their 95% intervals."])
    if result.pairs:
        pairs = [(a, b, figures.supported(chance, error)) for a, b, chance, error in worst(result)]
        lines += abridged("Chance of no route", ("from", "to", ">chance"), pairs, "--csv")
    return lines


def worst(result: ReliabilityResult) -> list[tuple[str, str, float, float]]:
    """Each pair with its chance and error, worst first."""
    errors = result.pair_errors or {}
    rows = [
        (a, b, chance, errors.get(a, {}).get(b, 0.0))
        for a, row in (result.pairs or {}).items()
        for b, chance in row.items()
    ]
    return sorted(rows, key=lambda row: -row[2])


def csv_rows(result: ReliabilityResult) -> list[Sequence[object]]:
    rows: list[Sequence[object]]
    if result.nodes:
        rows = [("node", "unreliability", "low", "high", "certain")]
        rows += [
            (node, found.unreliability, *found.interval, found.enclosure is not None)
            for node, found in result.nodes.items()
        ]
    elif result.importance and not result.pairs:
        rows = [("component", *attrs.fields_dict(Importance))]
        rows += [(name, *attrs.astuple(result.importance[name])) for name, *_ in ranking(result)]
    else:
        rows = [("from", "to", "unreliability", "error"), *worst(result)]
    return rows
