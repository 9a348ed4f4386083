"""Every analysis on one screen."""

from itertools import islice

from cutwise.analyses.cuts.listing import NOT_SMALLEST
from cutwise.analyses.cuts.probable import NOT_LIKELIEST
from cutwise.analyses.overview import AnalysisResult
from cutwise.errors import members
from cutwise.report.figures import Level, count
from cutwise.report.sections import bounds, inspection, reliability, sets
from cutwise.report.sections.parts import NAMES_SHOWN, level_table, methods, scenario_table
from cutwise.report.terminal import View, heading, indented, notes
from cutwise.systems.connectivity import TwoTerminal
from cutwise.systems.network import Network
from cutwise.systems.voting import KOutOfN


def levels(result: AnalysisResult) -> list[Level]:
    if not (result.bounds and result.reliability):
        return []
    worst, best = bounds.levels(result.bounds)
    return [worst, *reliability.levels(result.reliability), best]


def remarks(result: AnalysisResult) -> list[str]:
    if not (result.bounds and result.reliability):
        return []
    found = list(result.bounds.notes)
    if not result.bounds.exact:
        found.append("`cutwise bounds` takes longer.")
    found += reliability.remarks(result.reliability)
    if not result.reliability.exact and result.reliability.notes:
        found.append("`cutwise reliability` takes longer.")
    return list(dict.fromkeys(found))


def weakest(result: AnalysisResult) -> list[tuple[frozenset[str], str]]:
    """The likeliest cut sets, or else the smallest, with a label each."""
    if result.likeliest:
        return [(frozenset(s.failed), f"{s.probability:.3g}") for s in result.likeliest]
    return [(names, f"order {len(names)}") for names in result.cuts.sets or ()]


def subject(result: AnalysisResult) -> str:
    system = result.system
    text = f"{system.kind} system of {count(len(system.components), 'component')}"
    if isinstance(system, TwoTerminal):
        text += f", from {' or '.join(system.sources)} to {system.target}"
    if isinstance(system, Network) and system.failing != "edges":
        text += ", where nodes fail" + (" too" if system.edges_fail else "")
    return text + (f", {system.k} of which must work" if isinstance(system, KOutOfN) else "")


def _adds_to_the_smallest(result: AnalysisResult) -> bool:
    """When all components are alike, the likeliest sets are the smallest."""
    return len({part.q_range for part in result.system.components.values()}) > 1


def view(result: AnalysisResult) -> View:
    lines: View = [heading(subject(result)), ""]
    limits, independent, cuts = result.bounds, result.reliability, result.cuts
    if limits and independent:
        used = methods(limits.algorithm.lower, limits.algorithm.upper, independent.algorithm)
        lines += [heading("Reliability", used), level_table(levels(result))]
        lines += notes(remarks(result))
        if limits.gains:
            lines.append(indented(f"Improve first: {', '.join(islice(limits.gains, 3))}"))
    else:
        lines += [heading("Reliability"), *notes([f"Left out: {result.omitted['bounds']}"])]

    if result.likeliest and _adds_to_the_smallest(result):
        title = "Likeliest cut sets" if result.likeliest_proved else "Likely cut sets"
        lines += ["", heading(title), scenario_table(result.likeliest[:5], NAMES_SHOWN)]
        lines += notes([] if result.likeliest_proved else [NOT_LIKELIEST])

    title = "Some cut sets" if NOT_SMALLEST in cuts.notes else "Smallest cut sets"
    lines += ["", heading(title, cuts.algorithm)]
    lines += [indented(members(names, NAMES_SHOWN)) for names in (cuts.sets or ())[:6]]
    orders = [f"{count(total)} of order {k}" for k, total in islice(cuts.by_order.items(), 4)]
    more = ", ..." if len(cuts.by_order) > len(orders) else ""
    lines += [indented(f"In all, {sets.title(cuts)}: {', '.join(orders)}{more}")] if orders else []
    lines += notes(cuts.notes)
    if not cuts.complete:
        lines += notes(["`cutwise cuts --max-order K` lists further."])

    if result.inspection:
        return [*lines, "", *inspection.view(result.inspection)]
    return [
        *lines,
        "",
        heading("Inspection"),
        *notes([f"Left out: {result.omitted['inspection']}"]),
    ]
