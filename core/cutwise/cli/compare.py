"""The command `compare`."""

import sys
from pathlib import Path
from typing import Annotated, Any

import attrs
import typer

import cutwise
from cutwise.cli.options import Config, Json, ModelFlags, check_output, warn_idle
from cutwise.cli.output import as_utf8, complain, progress, report
from cutwise.errors import InputError
from cutwise.extension.hooks import ANALYSES

_RESULTS = Path("cutwise-results.jsonl")


def _option(text: str, metavar: str) -> Any:
    return typer.Option(help=text, metavar=metavar)


@attrs.frozen
class StudyFlags:
    using: Annotated[list[str] | None, _option("Repeat it. Default: all that apply.", "NAME")] = (
        None
    )
    baseline: Annotated[str | None, _option("The strategy to measure against.", "NAME")] = None
    max_order: Annotated[int | None, _option("For cuts and paths.", "K")] = None
    count: Annotated[bool, typer.Option("--count", help="Compare counting, not listing.")] = False
    coupling: Annotated[float | None, _option("For bounds.", "B")] = None
    given: Annotated[str | None, _option("For inspect: down compares diagnosis.", "STATE")] = None
    group_by: Annotated[list[str] | None, _option("A generator's option. Repeat it.", "OPTION")] = (
        None
    )
    time_limit: Annotated[float | None, _option("For each run. Default: 60.", "SECONDS")] = None
    memory_limit: Annotated[int | None, _option("For each run. Default: 4096.", "MIB")] = None
    jobs: Annotated[int | None, _option("Runs at once. Default: 1.", "N")] = None
    scheduler: Annotated[str | None, _option("Run on this Dask cluster.", "ADDRESS")] = None
    results: Annotated[Path | None, _option(f"Save runs here. Default: {_RESULTS}.", "FILE")] = None
    fresh: Annotated[bool, typer.Option("--fresh", help="Ignore saved runs.")] = False


def compare(
    analysis: Annotated[str, typer.Argument(help=f"{', '.join(ANALYSES)}, or a STUDY.toml.")],
    flags: StudyFlags,
    model: ModelFlags,
    models: Annotated[
        list[str] | None,
        typer.Argument(help="Files, folders, or generators such as grid:rows=3..5."),
    ] = None,
    config: Config = None,
    html: Annotated[Path | None, _option("Write a page with plots.", "FILE")] = None,
    as_json: Json = False,
    as_csv: Annotated[bool, typer.Option("--csv", help="Print CSV.")] = False,
) -> None:
    """Run algorithms head to head, and check that their answers agree."""
    from cutwise.report.sections.comparison import view

    if as_json and as_csv:
        raise InputError("choose one of --json and --csv")
    if analysis in ANALYSES and analysis != "inspect":
        warn_idle("unless strategies are compared", baseline=flags.baseline)
    check_output(html, *map(Path, [analysis, *(models or ())]), flags.results)
    settings = {
        k: v for k, v in attrs.asdict(flags).items() if v is not None and v is not False and v != []
    }
    settings = ({"results": _RESULTS} if analysis in ANALYSES else {}) | settings
    status = ["Loading"]

    def advance(done: int, total: int) -> None:
        status[0] = f"{done:,} of {total:,} runs"

    with progress(lambda: status[0]):
        settings["overrides"] = model.overrides()
        result = cutwise.compare(
            analysis, models or (), progress=advance, config=config, **settings
        )
    if html:
        result.save_html(html, f"Comparison: {Path(analysis).stem}")
        complain("wrote", str(html))
    if as_csv:
        as_utf8(sys.stdout).write(result.to_csv())
        for item in result.disagreements:
            complain("disagreement", f"{item.model}: {item.message}")
    else:
        report(result, as_json, view)
    if not result.agree:
        raise typer.Exit(1)
