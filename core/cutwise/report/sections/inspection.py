"""What to test first, and what testing will cost."""

from cutwise.analyses.inspection.driver import InspectionResult
from cutwise.report.terminal import View, heading, notes, table


def facts(result: InspectionResult) -> list[tuple[str, str]]:
    rows, cost = [("test first", str(result.first))], result.expected_cost
    if cost is not None:
        error = "" if result.exact else f" (simulated, standard error {result.standard_error:.2g})"
        rows.append(("expected cost", f"{cost:.6g}{error}"))
    rows.append(("optimal", "yes, proved" if result.optimal else "not proved"))
    if not result.optimal and cost is not None and (bound := result.lower_bound) is not None:
        loss = f", so the loss is at most {max(0, cost / bound - 1):.2%}" if bound > 0 else ""
        rows.append(("lower bound", f"{bound:.6g}{loss}"))
    return rows


def view(result: InspectionResult) -> View:
    lines: View = [heading("Inspection", result.algorithm)]
    if result.first is not None:
        lines.append(table(("", ""), facts(result)))
    return lines + notes(result.notes)
