"""The result of a comparison, and the standings."""

import math
import statistics
from collections import Counter
from collections.abc import Sequence

import attrs

from cutwise.comparison.referee import Disagreement
from cutwise.comparison.runs import Run
from cutwise.loading.load import FilePath
from cutwise.result import Result


@attrs.frozen
class Standing:
    algorithm: str
    ok: int
    declined: int
    timeout: int
    error: int
    seconds: float
    """The total over its finished runs."""
    wins: int
    """Models on which it is the cheapest strategy, ties included, or else the fastest."""
    percent_above: float | None
    """A strategy's mean excess in cost over the baseline, or else over the best."""


@attrs.frozen
class CompareResult(Result):
    analysis: str
    agree: bool
    baseline: str | None
    summary: tuple[Standing, ...]
    """Best first."""
    disagreements: tuple[Disagreement, ...]
    reused: int
    """How many runs came from saved results."""
    runs: tuple[Run, ...] = attrs.field(repr=False)

    def to_csv(self) -> str:
        """A row for each run."""
        from cutwise.report.sections.comparison import to_csv

        return to_csv(self)

    def save_html(self, path: FilePath, title: str = "Comparison") -> None:
        """Write one page that works offline."""
        from cutwise.report.pages import save_page

        save_page(path, self, title)


def finished_by_model(runs: Sequence[Run]) -> dict[str, list[Run]]:
    grouped: dict[str, list[Run]] = {}
    for run in runs:
        if run.status == "ok":
            grouped.setdefault(run.model, []).append(run)
    return grouped


def standings(
    runs: Sequence[Run], by_cost: bool, baseline: str | None, wrong: set[tuple[str, str | None]]
) -> tuple[Standing, ...]:
    statuses, wins = dict[str, Counter[str]](), Counter[str]()
    seconds, excess = dict[str, float](), dict[str, list[float]]()
    for run in runs:
        statuses.setdefault(run.algorithm, Counter())[run.status] += 1
    for model, finished in finished_by_model(runs).items():
        scores = {run.algorithm: (run.value if by_cost else run.seconds) or 0.0 for run in finished}
        eligible = [name for name in scores if by_cost or (model, name) not in wrong]
        best = min(map(scores.__getitem__, eligible), default=0.0)
        wins.update(name for name in eligible if math.isclose(scores[name], best, rel_tol=1e-9))
        base = scores.get(baseline) if baseline else best
        for run in finished:
            seconds[run.algorithm] = seconds.get(run.algorithm, 0.0) + (run.seconds or 0.0)
            if by_cost and base:
                excess.setdefault(run.algorithm, []).append(
                    100 * (scores[run.algorithm] - base) / abs(base)
                )
    table = [
        Standing(
            name,
            *(counts["ok"], counts["declined"], counts["timeout"], counts["error"]),
            seconds.get(name, 0.0),
            wins[name],
            statistics.fmean(excess[name]) if name in excess else None,
        )
        for name, counts in statuses.items()
    ]
    faulty = {name for _, name in wrong}
    if by_cost:
        return tuple(
            sorted(table, key=lambda s: (not s.ok, round(s.percent_above or 0, 9), s.seconds))
        )
    return tuple(sorted(table, key=lambda s: (s.algorithm in faulty, -s.ok, s.seconds)))
