"""The bounds."""

from decimal import ROUND_FLOOR, Context
from itertools import islice

from cutwise.analyses.bounds.result import BoundsResult, Target
from cutwise.errors import members
from cutwise.report.figures import Level, number
from cutwise.report.sections.parts import NAMES_SHOWN, level_table, methods, scenario_table
from cutwise.report.terminal import View, heading, indented, notes, table


def levels(result: BoundsResult) -> list[Level]:
    down = result.unreliability
    return [
        Level("at worst", result.lower, down.upper, steady=result.steady),
        Level("at best", result.upper, down.lower, steady=result.steady),
    ]


def assumption(result: BoundsResult) -> str:
    if result.coupling is None:
        return "whatever the dependence"
    return (
        "within the joint limits" if result.coupling == 1 else f"at coupling {result.coupling:.6g}"
    )


def verdict(target: Target) -> list[str]:
    aim = f"an unreliability of {target.unreliability:g} or less"
    if target.coupling is None:
        return [f"No coupling {'guarantees' if target.exact else 'was shown to guarantee'} {aim}."]
    digits = Context(6, ROUND_FLOOR).create_decimal(target.coupling * (1 + 1e-12)).normalize()
    found = [f"A coupling of up to {digits:g} guarantees {aim}."]
    return found if target.exact else [*found, "The search stopped early, so a larger one may too."]


def view(result: BoundsResult) -> View:
    used = methods(result.algorithm.lower, result.algorithm.upper)
    lines = [heading(f"Reliability, {assumption(result)}", used), level_table(levels(result))]
    lines += notes(result.notes)
    if not result.exact:
        gaps = f"{number(result.gap.lower)} at worst and {number(result.gap.upper)} at best"
        lines += notes([f"The remaining gap is {gaps}. Raise --time-limit to close it."])
    lines += map(indented, verdict(result.target) if result.target else ())
    if result.sweep:
        rows = [
            (f"{one.coupling:g}", number(one.unreliability), number(one.gap) if one.gap else "")
            for one in result.sweep
        ]
        titles = (">coupling", ">unreliability at worst", ">gap" if any(r[2] for r in rows) else "")
        lines += ["", heading("The guarantee at each coupling"), table(titles, rows)]
    if result.binding:
        pairs = [(number(one.gain), members(one.failed, NAMES_SHOWN)) for one in result.binding[:5]]
        lines += ["", heading("Where separation pays", "the gain if they never failed together")]
        lines.append(table((">at least", "components"), pairs))
    if result.worst_case:
        lines += ["", heading("The worst case"), scenario_table(result.worst_case, NAMES_SHOWN)]
    if result.gains:
        gains = [(number(gain), name) for name, gain in islice(result.gains.items(), 5)]
        lines += ["", heading("What to improve for the worst case", "the rise if it never failed")]
        lines.append(table((">at least", "component"), gains))
    if result.witness:
        for bound, scenarios in (("lower", result.witness.lower), ("upper", result.witness.upper)):
            lines += ["", heading(f"Witness of the {bound} bound")]
            lines.append(scenario_table(scenarios[:20], NAMES_SHOWN))
            if len(scenarios) > 20:
                lines += notes([f"--json lists all {len(scenarios):,} scenarios."])
    return lines
