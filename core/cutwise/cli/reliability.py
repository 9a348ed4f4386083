"""The command `reliability`."""

from typing import Annotated

import typer

import cutwise
from cutwise.cli.known import Known, parse_known
from cutwise.cli.options import Files, Json, ModelFlags, RunFlags, warn_idle
from cutwise.cli.output import complain, progress, report, write_csv
from cutwise.report.sections.reliability import csv_rows, remarks, view


def reliability(
    files: Files,
    model: ModelFlags,
    run: RunFlags,
    importance: Annotated[
        bool, typer.Option("--importance", help="Add how much each component matters.")
    ] = False,
    tolerance: Annotated[
        float | None,
        typer.Option(metavar="SHARE", help="Accept an enclosure this wide. Default: 1e-6."),
    ] = None,
    per_node: Annotated[
        bool, typer.Option("--per-node", help="Add each node's chance of being cut off.")
    ] = False,
    all_pairs: Annotated[
        bool, typer.Option("--all-pairs", help="Add each pair's chance of having no route.")
    ] = False,
    known: Known = None,
    as_json: Json = False,
    as_csv: Annotated[bool, typer.Option("--csv", help="Print the table as CSV.")] = False,
) -> None:
    """The reliability if failures are independent."""
    if as_csv and (
        as_json or (per_node and all_pairs) or not (per_node or all_pairs or importance)
    ):
        raise cutwise.InputError(
            "--csv prints one table. Choose --importance, --per-node or --all-pairs."
        )
    warn_idle("on reliability", cost=model.cost)
    with progress():
        result = cutwise.reliability(
            model.load(files, run.config),
            known=parse_known(known),
            importance=importance,
            tolerance=tolerance,
            per_node=per_node,
            all_pairs=all_pairs,
            **run.arguments(),
        )
    if result.algorithm and result.enclosure is None:
        warn_idle("on a simulation", tolerance=tolerance)
    if as_csv:
        if not (result.importance or result.nodes or result.pairs):
            raise cutwise.InputError(f"there is no table to print. {' '.join(result.notes)}")
        write_csv(csv_rows(result))
        for note in remarks(result):
            complain("note", note)
    else:
        report(result, as_json, view)
