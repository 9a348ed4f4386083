"""The command `inspect`, and its walk through the tests."""

from pathlib import Path
from typing import Annotated

import typer

import cutwise
from cutwise import clock
from cutwise.analyses.inspection.inspection import Inspection
from cutwise.analyses.inspection.plan import Plan, check_plan_suffix
from cutwise.cli.known import Known, parse_known
from cutwise.cli.options import Files, Json, ModelFlags, RunFlags, check_output, warn_idle
from cutwise.cli.output import complain, progress, report
from cutwise.cli.walk import walk
from cutwise.errors import InputError, TimeUp
from cutwise.extension.selection import Selector
from cutwise.report.figures import count
from cutwise.report.sections.inspection import view


def inspect(
    files: Files,
    model: ModelFlags,
    run: RunFlags,
    known: Known = None,
    given: Annotated[
        str | None, typer.Option(metavar="down", help="It has failed: find the failed cut set.")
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
    blocks: Annotated[
        bool, typer.Option("--blocks", help="Save a k-out-of-n plan as a block walk.")
    ] = False,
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
        warn_idle("without --save-plan", depth=depth, blocks=blocks)
    if save_plan:
        check_plan_suffix(save_plan)
        check_output(save_plan, *files, model.components)
    system, results = model.load(files, run.config), parse_known(known)
    using = Plan.load(plan) if plan else run.using
    if interactive:
        try:
            with progress(lambda: "Planning"), clock.limit(run.time_limit):
                inspection = Inspection(
                    system, results, using, Selector.create(None, run.config), given
                )
                if not isinstance(inspection.start, bool):
                    inspection.choose(inspection.start)
        except TimeUp:
            raise InputError("no policy was found in time. Raise --time-limit.") from None
        walk(inspection)
        return
    options = run.arguments()
    options.update(using=using, max_states=max_states, seed=seed, given=given)
    with progress():
        result = cutwise.inspect(
            system,
            known=results,
            plan="blocks" if blocks and save_plan else bool(save_plan),
            depth=depth,
            **options,
        )
    if save_plan and result.plan:
        result.plan.save(save_plan)
        complain("wrote", f"{save_plan}, {count(len(result.plan.steps), 'step')}")
    report(result, as_json, view)
