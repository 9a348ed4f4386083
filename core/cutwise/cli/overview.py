"""The commands `analyze`, `bounds` and `reliability`."""

import csv
import sys
from collections.abc import Sequence
from pathlib import Path
from typing import Annotated

import typer

import cutwise
from cutwise.analyses.overview import TIME_LIMIT
from cutwise.cli import views
from cutwise.cli.options import Config, Files, Json, ModelFlags, RunFlags, TimeLimit, check_output
from cutwise.cli.output import complain, progress, report
from cutwise.report.figures import csv_cell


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
    as_json: Json = False,
    as_csv: Annotated[bool, typer.Option("--csv", help="Print the nodes or pairs as CSV.")] = False,
) -> None:
    """The reliability if failures are independent."""
    if as_csv and (as_json or per_node == all_pairs):
        raise cutwise.InputError("--csv prints one table. Choose --per-node or --all-pairs.")
    with progress():
        result = cutwise.reliability(
            model.load(files),
            importance=importance,
            tolerance=tolerance,
            per_node=per_node,
            all_pairs=all_pairs,
            **run.arguments(),
        )
    if as_csv:
        _write_csv(result)
    else:
        report(result, as_json, views.reliability_view)


def _write_csv(result: cutwise.ReliabilityResult) -> None:
    rows: list[Sequence[object]]
    if result.nodes:
        rows = [("node", "unreliability", "low", "high", "certain")]
        rows += [
            (node, found.unreliability, *found.interval, found.enclosure is not None)
            for node, found in result.nodes.items()
        ]
    else:
        rows = [("from", "to", "unreliability", "error"), *views.worst(result)]
    csv.writer(sys.stdout, lineterminator="\n").writerows(map(csv_cell, row) for row in rows)
    for note in result.notes:
        complain("note", note)
