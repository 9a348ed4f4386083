"""The command `show`."""

import warnings
from pathlib import Path
from typing import Annotated

import typer

from cutwise.analyses.summary import summarize
from cutwise.cli.options import Config, Files, Json, ModelFlags, check_output
from cutwise.cli.output import complain, progress, report
from cutwise.errors import CutwiseWarning
from cutwise.loading.formats import Formats
from cutwise.loading.load import load_fully
from cutwise.loading.saving import check_model_suffix, save_model
from cutwise.report.sections.model import view
from cutwise.systems.risks import bare


def show(
    files: Files,
    model: ModelFlags,
    save: Annotated[
        Path | None, typer.Option(metavar="FILE", help="Write it as a model: .toml or .json.")
    ] = None,
    config: Config = None,
    as_json: Json = False,
) -> None:
    """Say how a file was understood, and what in it was ignored."""
    if save:
        check_model_suffix(save)
        check_output(save, *files, model.components)
    with progress(), warnings.catch_warnings(record=True) as caught:
        warnings.simplefilter("always", CutwiseWarning)
        loaded = load_fully(files, model.overrides(), Formats.create(None, config))
    if save:
        save_model(save, bare(loaded.system).kind, loaded.table)
        complain("wrote", str(save))
    report(summarize(loaded, tuple(str(each.message) for each in caught)), as_json, view)
