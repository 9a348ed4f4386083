"""The commands `analyze`, `bounds` and `reliability`."""

from pathlib import Path
from typing import Annotated

import typer

import cutwise
from cutwise.analyses.analyze import TIME_LIMIT
from cutwise.cli import views
from cutwise.cli.options import Config, Files, Json, ModelFlags, RunFlags, TimeLimit, check_output
from cutwise.cli.output import complain, progress, report


def analyze(
    files: Files,
    model: ModelFlags,
    html: Annotated[Path | None, typer.Option(metavar="FILE", help="Write a report.")] = None,
    using: Annotated[
        list[str] | None, typer.Option(metavar="NAME", help="An algorithm, one for each family.")
    ] = None,
    time_limit: TimeLimit = TIME_LIMIT,
    config: Config = None,
    as_json: Json = False,
) -> None:
    """One screen: guaranteed reliability, smallest cut sets, and what to test first."""
    check_output(html, *files, model.components)
    with progress():
        system = model.load(files)
        result = cutwise.analyze(system, time_limit=time_limit, using=using or (), config=config)
        if html:
            result.save_html(html, files[0].stem)
            complain("wrote", str(html))
    report(result, as_json, views.analysis_view)


def bounds(
    files: Files,
    model: ModelFlags,
    run: RunFlags,
    witness: Annotated[
        bool, typer.Option("--witness", help="Add a distribution that attains each bound.")
    ] = False,
    direct: Annotated[
        bool, typer.Option(help="Pack directly where possible, or always generate columns.")
    ] = True,
    as_json: Json = False,
) -> None:
    """The worst and best reliability if failures may be dependent."""
    with progress():
        result = cutwise.bounds(
            model.load(files), witness=witness, direct=direct, **run.arguments()
        )
    report(result, as_json, views.bounds_view)


def reliability(
    files: Files,
    model: ModelFlags,
    run: RunFlags,
    importance: Annotated[
        bool, typer.Option("--importance", help="Add how much each component matters.")
    ] = False,
    as_json: Json = False,
) -> None:
    """The reliability if failures are independent."""
    with progress():
        result = cutwise.reliability(model.load(files), importance=importance, **run.arguments())
    report(result, as_json, views.reliability_view)
