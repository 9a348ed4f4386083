"""The command `inspect`, and its walk through the tests."""

import shlex
import sys
from pathlib import Path
from typing import Annotated

import typer

import cutwise
from cutwise import clock
from cutwise.analyses.inspection.driver import Inspection
from cutwise.analyses.inspection.plan import Plan, check_plan_suffix
from cutwise.cli.options import Files, Json, ModelFlags, RunFlags, check_output, warn_idle
from cutwise.cli.output import complain, progress, report
from cutwise.errors import InputError, TimeUp
from cutwise.extension.selection import Selector
from cutwise.report.figures import count
from cutwise.report.sections.inspection import view
from cutwise.report.terminal import safe

_RESULTS = dict.fromkeys(("up", "u", "y", "yes", "ok", "works", "working", "true", "1"), True)
_RESULTS |= dict.fromkeys(("down", "d", "n", "no", "fails", "failed", "false", "0"), False)


def inspect(
    files: Files,
    model: ModelFlags,
    run: RunFlags,
    known: Annotated[
        list[str] | None, typer.Option(metavar="NAME=up,NAME=down", help="Results in hand.")
    ] = None,
    interactive: Annotated[
        bool, typer.Option("--interactive", help="Ask for each result in turn.")
    ] = False,
    save_plan: Annotated[
        Path | None, typer.Option(metavar="FILE", help="Write the plan: .json, .dot or .mmd.")
    ] = None,
    depth: Annotated[
        int | None, typer.Option(min=1, metavar="N", help="Save only the first N levels.")
    ] = None,
    plan: Annotated[Path | None, typer.Option(metavar="FILE", help="Follow a saved plan.")] = None,
    max_states: Annotated[
        int | None, typer.Option(min=0, metavar="N", help="Simulate past this many states.")
    ] = None,
    seed: Annotated[int, typer.Option(metavar="N", help="The simulation's seed.")] = 0,
    as_json: Json = False,
) -> None:
    """The order of tests that learns the system's state most cheaply."""
    if plan and run.using:
        raise InputError("--plan takes the place of --using. Give one of them.")
    if interactive and (as_json or save_plan):
        raise InputError("--interactive cannot be combined with --json or --save-plan")
    if interactive:
        warn_idle("with --interactive", max_states=max_states, seed=seed or None)
    if not save_plan:
        warn_idle("without --save-plan", depth=depth)
    if save_plan:
        check_plan_suffix(save_plan)
        check_output(save_plan, *files, model.components)
    system, results = model.load(files, run.config), _parse_known(known or [])
    using = Plan.load(plan) if plan else run.using
    if interactive:
        try:
            with progress(lambda: "Planning"), clock.limit(run.time_limit):
                inspection = Inspection(system, results, using, Selector.create(None, run.config))
        except TimeUp:
            raise InputError("no policy was found in time. Raise --time-limit.") from None
        _walk(inspection, results)
        return
    options = run.arguments()
    options.update(using=using, max_states=max_states, seed=seed)
    with progress():
        result = cutwise.inspect(
            system, known=results, plan=bool(save_plan), depth=depth, **options
        )
    if save_plan and result.plan:
        result.plan.save(save_plan)
        complain("wrote", f"{save_plan}, {count(len(result.plan.steps), 'step')}")
    report(result, as_json, view)


def _parse_known(texts: list[str]) -> dict[str, bool]:
    results: dict[str, bool] = {}
    for text in texts:
        pending = ""  # a name may hold commas, so a piece without a result joins the next
        for piece in text.split(","):
            name, equals, word = (pending + piece).rpartition("=")
            works = _RESULTS.get(word.strip().lower()) if equals else None
            pending = "" if works is not None else f"{pending}{piece},"
            if works is not None and results.setdefault(name.strip(), works) != works:
                raise InputError(f"--known: {name.strip()!r} is given as both up and down")
        if pending.strip(", "):
            raise InputError(f"--known: cannot read {pending[:-1]!r}. Write NAME=up or NAME=down.")
    return results


def _walk(inspection: Inspection, known: dict[str, bool]) -> None:
    walker, node = inspection.walker, inspection.start
    trail: list[tuple[cutwise.Component, bool]] = []
    earlier = []
    print("Answer up or down for each test. back undoes an answer, and quit stops.")
    while not isinstance(node, bool):
        part = walker.parts[index := inspection.choose(node)]
        answer = _ask(f"{len(trail) + 1}. Test {safe(part.name)} (cost {part.cost:g}): ")
        if answer in _RESULTS:
            trail.append((part, _RESULTS[answer]))
            earlier.append(node)
            node = walker.test(node, index)[not _RESULTS[answer]]
        elif answer in ("back", "b") and trail:
            trail.pop()
            node = earlier.pop()
        elif answer in ("quit", "q"):
            _say_how_to_resume(known | {part.name: works for part, works in trail})
            return
        else:
            print("Answer up, down, back or quit." if trail else "Answer up, down or quit.")
    spent = sum(part.cost or 0 for part, _ in trail)
    verdict = "works" if node else "is down"
    print(f"The system {verdict}. That took {count(len(trail), 'test')} and cost {spent:g}.")


def _ask(prompt: str) -> str:
    try:
        answer = input(prompt).strip().lower()
    except (EOFError, KeyboardInterrupt):
        print()
        return "quit"
    if not sys.stdin.isatty():
        print(safe(answer))
    return answer


def _say_how_to_resume(results: dict[str, bool]) -> None:
    text = ",".join(f"{name}={'up' if works else 'down'}" for name, works in results.items())
    resume = f" Resume with --known {safe(shlex.quote(text))}" if results else ""
    print(f"Stopped before a verdict.{resume}")
