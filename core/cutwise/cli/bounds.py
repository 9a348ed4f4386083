"""The command `bounds`."""

from typing import Annotated

import typer

import cutwise
from cutwise.cli.options import Files, Json, ModelFlags, RunFlags, warn_idle
from cutwise.cli.output import progress, report
from cutwise.report.sections.bounds import view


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
    warn_idle("on bounds", cost=model.cost)
    with progress():
        result = cutwise.bounds(
            model.load(files, run.config), witness=witness, direct=direct, **run.arguments()
        )
    report(result, as_json, view)
