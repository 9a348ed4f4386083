"""The command `bounds`."""

from typing import Annotated

import typer

import cutwise
from cutwise.cli.known import Known, parse_known
from cutwise.cli.options import Files, Json, ModelFlags, RunFlags, warn_idle
from cutwise.cli.output import progress, report
from cutwise.errors import located
from cutwise.loading.numbers import parse_number
from cutwise.report.sections.bounds import view


def bounds(
    files: Files,
    model: ModelFlags,
    run: RunFlags,
    coupling: Annotated[
        str | None,
        typer.Option(metavar="B[,B...]", help="Limit how related any two failures are, 0 to 1."),
    ] = None,
    target_unreliability: Annotated[
        float | None, typer.Option(metavar="U", help="Find the largest coupling that ensures it.")
    ] = None,
    witness: Annotated[
        bool, typer.Option("--witness", help="Add a distribution that attains each bound.")
    ] = False,
    direct: Annotated[
        bool, typer.Option(help="Pack directly where possible, or always generate columns.")
    ] = True,
    known: Known = None,
    as_json: Json = False,
) -> None:
    """The worst and best reliability if failures may be dependent."""
    warn_idle("on bounds", cost=model.cost)
    with located("--coupling"):
        couplings = None if coupling is None else list(map(parse_number, coupling.split(",")))
    with progress():
        result = cutwise.bounds(
            model.load(files, run.config),
            known=parse_known(known),
            coupling=couplings,
            target_unreliability=target_unreliability,
            witness=witness,
            direct=direct,
            **run.arguments(),
        )
    report(result, as_json, view)
