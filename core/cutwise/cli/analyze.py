"""The command `analyze`."""

from pathlib import Path
from typing import Annotated

import typer

import cutwise
from cutwise.analyses.overview import TIME_LIMIT
from cutwise.cli.known import Known, parse_known
from cutwise.cli.options import Config, Files, Json, ModelFlags, TimeLimit, check_output
from cutwise.cli.output import complain, progress, report
from cutwise.report.sections.overview import view


def analyze(
    files: Files,
    model: ModelFlags,
    html: Annotated[Path | None, typer.Option(metavar="FILE", help="Write a report.")] = None,
    using: Annotated[
        list[str] | None, typer.Option(metavar="NAME", help="An algorithm, one for each family.")
    ] = None,
    time_limit: TimeLimit = TIME_LIMIT,
    config: Config = None,
    known: Known = None,
    as_json: Json = False,
) -> None:
    """One screen: guaranteed reliability, smallest cut sets, and what to test first."""
    check_output(html, *files, model.components)
    with progress():
        system = model.load(files, config)
        result = cutwise.analyze(
            system,
            known=parse_known(known),
            guarantees=bool(html) or as_json,  # the text does not show them
            time_limit=time_limit,
            using=using or (),
            config=config,
        )
        if html:
            result.save_html(html, system.origin.name or files[0].stem)
            complain("wrote", str(html))
    report(result, as_json, view)
