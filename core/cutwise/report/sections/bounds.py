"""The bounds."""

from itertools import islice

from cutwise.analyses.bounds.result import BoundsResult
from cutwise.report.figures import Level, number
from cutwise.report.sections.parts import NAMES_SHOWN, level_table, methods, scenario_table
from cutwise.report.terminal import View, heading, notes, table


def levels(result: BoundsResult) -> list[Level]:
    down = result.unreliability
    return [
        Level("at worst", result.lower, down.upper, steady=result.steady),
        Level("at best", result.upper, down.lower, steady=result.steady),
    ]


def view(result: BoundsResult) -> View:
    used = methods(result.algorithm.lower, result.algorithm.upper)
    lines = [heading("Reliability, whatever the dependence", used), level_table(levels(result))]
    lines += notes(result.notes)
    if not result.exact:
        gaps = f"{number(result.gap.lower)} at worst and {number(result.gap.upper)} at best"
        lines += notes([f"The remaining gap is {gaps}. Raise --time-limit to close it."])
    if result.worst_case:
        lines += ["", heading("The worst case"), scenario_table(result.worst_case, NAMES_SHOWN)]
    if result.gains:
        rows = [(number(gain), name) for name, gain in islice(result.gains.items(), 5)]
        lines += ["", heading("What to improve for the worst case", "the rise if it never failed")]
        lines.append(table((">at least", "component"), rows))
    if result.witness:
        for bound, scenarios in (("lower", result.witness.lower), ("upper", result.witness.upper)):
            lines += ["", heading(f"Witness of the {bound} bound")]
            lines.append(scenario_table(scenarios[:20], NAMES_SHOWN))
            if len(scenarios) > 20:
                lines += notes([f"--json lists all {len(scenarios):,} scenarios."])
    return lines
