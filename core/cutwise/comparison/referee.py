"""Find where answers that claim to be exact differ, and say whose fault it is."""

import math
from collections import Counter
from collections.abc import Callable, Iterable, Iterator, Sequence

import attrs

from cutwise.comparison.runs import Run
from cutwise.errors import members
from cutwise.systems.base import Side, System
from cutwise.testing.faults import Names, flaw_of, set_faults

Rerun = Callable[[Run, tuple[int, int]], Sequence[Names] | None]
_SETS_AT_ONCE = 200_000


@attrs.frozen
class Disagreement:
    model: str
    algorithm: str | None
    """The one at fault, where that can be proved."""
    message: str
    set: tuple[str, ...] | None = None


def disagreements(
    analysis: str, system: System, runs: list[Run], rerun: Rerun
) -> Iterator[Disagreement]:
    """Referee the runs of one model. `rerun` lists a share of a run's sets again."""
    exact = [run for run in runs if run.status == "ok" and run.exact]
    if analysis == "inspect":
        yield from _beaten(exact, [run for run in runs if run.details.get("standard_error") == 0])
    elif not all(_same(exact[0], run) for run in exact[1:]):
        found = (
            list(_wrong_sets(system, Side(analysis), exact, rerun))
            if "digest" in exact[0].details
            else []
        )
        answers = "; ".join(f"{run.algorithm} gives {_shown(run)}" for run in exact)
        yield from found or [Disagreement(exact[0].model, None, answers)]
    else:  # they may all be wrong together, or there may be only one
        yield from (_blame(run, *run.details["fault"]) for run in exact if "fault" in run.details)


def _blame(run: Run, fault: str, names: Iterable[str]) -> Disagreement:
    message = f"{run.algorithm}: the set {members(names)} is {fault}"
    return Disagreement(run.model, run.algorithm, message, tuple(sorted(names)))


def _same(a: Run, b: Run) -> bool:
    if "by_order" in a.details:
        return all(a.details.get(key) == b.details.get(key) for key in ("by_order", "digest"))
    # A bound near 1 is found through its complement, so tiny values only agree absolutely.
    slack = 1e-9 if "upper" in a.details else 0
    pairs = zip(a.details["unreliability"], b.details["unreliability"], strict=True)
    return all(math.isclose(x, y, rel_tol=1e-6, abs_tol=slack + 1e-14) for x, y in pairs)


def _shown(run: Run) -> str:
    if "by_order" in run.details:
        return f"{run.value} sets, by order {run.details['by_order']}"
    return "an unreliability of " + " to ".join(
        f"{x:.9g}" for x in sorted(run.details["unreliability"])
    )


def _beaten(optimal: list[Run], evaluated: list[Run]) -> Iterator[Disagreement]:
    best = min(evaluated, key=lambda run: run.value or 0.0, default=None)
    for run in optimal:
        cost, least = run.value or 0.0, best.value or 0.0 if best else math.inf
        if best and run in evaluated and not math.isclose(cost, least, rel_tol=1e-9, abs_tol=1e-12):
            claim = f"{run.algorithm} claims that {cost:.9g} is optimal"
            yield Disagreement(
                run.model, run.algorithm, f"{claim}, but {best.algorithm} costs {least:.9g}"
            )


def _wrong_sets(
    system: System, side: Side, runs: list[Run], rerun: Rerun
) -> Iterator[Disagreement]:
    """Long lists are compared a share at a time, and each distinct answer is listed only once."""
    shares = 1 + int(max(run.value or 0 for run in runs)) // _SETS_AT_ONCE
    speakers = {run.details["digest"]: run for run in sorted(runs, key=lambda r: -(r.seconds or 0))}
    for share in range(shares):
        lists = {
            key: sets
            for key, run in speakers.items()
            if (sets := rerun(run, (share, shares))) is not None
        }
        votes = Counter(names for sets in lists.values() for names in set(sets))
        agreed = {names for names in votes if votes[names] == len(lists)}
        right = [
            names for names in votes if names not in agreed and not flaw_of(system, side, names)
        ]
        faults = {
            key: next(set_faults(system, side, sets, right, agreed), None)
            for key, sets in lists.items()
        }
        for run in runs:
            if fault := faults.get(run.details["digest"]):
                yield _blame(run, *fault)
        if any(faults.values()):
            return
