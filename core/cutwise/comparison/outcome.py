"""The result of a comparison, and the standings."""

import csv
import io
import math
import statistics
from collections import Counter
from collections.abc import Sequence

import attrs

from cutwise.comparison.referee import Disagreement
from cutwise.comparison.runs import Run
from cutwise.loading.load import FilePath
from cutwise.report import figures
from cutwise.result import Result

_COLUMNS = (
    "model",
    "algorithm",
    "status",
    "seconds",
    "value",
    "exact",
    "peak_memory_mib",
    "reason",
)
_VALUES = {"bounds": "lower bound", "inspect": "expected cost", "reliability": "reliability"}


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
    _template = "comparison"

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
        text = io.StringIO()
        rows = [[figures.csv_cell(getattr(run, key)) for key in _COLUMNS] for run in self.runs]
        csv.writer(text, lineterminator="\n").writerows([_COLUMNS, *rows])
        return text.getvalue()

    def save_html(self, path: FilePath, title: str = "Comparison") -> None:
        """Write one page that works offline."""
        from cutwise.report.pages import save_page

        save_page(path, self._template, self, title)

    def _verdict(self) -> str:
        """What to say when there is no disagreement."""
        groups = finished_by_model(self.runs).values()
        claims = 1 if self.analysis == "inspect" else 2  # any strategy can refute an optimum
        if any(len(runs) > 1 and sum(run.exact for run in runs) >= claims for runs in groups):
            return "All answers that claim to be exact agree."
        return "No exact answer had another to be held against."

    def _standings(self) -> tuple[list[str], list[list[str]]]:
        titles = ["algorithm", ">ok", ">declined", ">timeout", ">error", ">seconds", ">wins"]
        titles += [f">% above {'baseline' if self.baseline else 'best'}"] * (
            self.analysis == "inspect"
        )
        rows = [
            [
                *map(str, attrs.astuple(s)[:5]),
                *(figures.seconds(s.seconds), str(s.wins)),
                "" if s.percent_above is None else f"{s.percent_above:.2f}",
            ][: len(titles)]
            for s in self.summary
        ]
        return titles, rows

    def _notable(self, most: int) -> list[Run]:
        """All the runs if they are few, else failures first."""
        if len(self.runs) <= most:
            return list(self.runs)
        return sorted(self.runs, key=lambda run: run.status in ("ok", "declined"))[:most]

    def _table(self, runs: Sequence[Run]) -> tuple[list[str], list[list[str]]]:
        value = f">{_VALUES.get(self.analysis, 'sets')}"
        rows = [
            [
                r.model,
                r.algorithm,
                r.status,
                figures.seconds(r.seconds),
                self._value(r),
                self._remark(r),
            ]
            for r in runs
        ]
        return ["model", "algorithm", "status", ">seconds", value, "note"], rows

    def _value(self, run: Run) -> str:
        if run.value is None:
            return ""
        return figures.count(run.value) if isinstance(run.value, int) else f"{run.value:.9g}"

    def _remark(self, run: Run) -> str:
        if run.status != "ok" or self.analysis != "inspect":
            return run.reason or ("" if run.exact else "not exact")
        return "simulated" if run.details["standard_error"] else "optimal" * run.exact

    def _ratios(self, field: str) -> dict[str, list[float]]:
        """By algorithm, its seconds or value on each model it finished, over the best there."""
        ratios: dict[str, list[float]] = {standing.algorithm: [] for standing in self.summary}
        for runs in finished_by_model(self.runs).values():
            if (best := min(getattr(run, field) for run in runs)) > 0:
                for run in runs:
                    ratios[run.algorithm].append(getattr(run, field) / best)
        return ratios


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
