"""The command `new-plugin`."""

import shlex
from pathlib import Path
from typing import Annotated

import typer

from cutwise.extension.hooks import BASES
from cutwise.report.terminal import safe


def new_plugin(
    name: Annotated[str, typer.Argument(help="The plugin's name, such as my-rule.")],
    family: Annotated[str, typer.Option(metavar="NAME", help=f"One of {', '.join(BASES)}.")],
    folder: Annotated[
        Path | None, typer.Option(metavar="PATH", help="Where to write. Default: NAME.")
    ] = None,
) -> None:
    """Write an installable package with a working plugin and its tests."""
    from cutwise.testing.scaffold import scaffold

    folder = folder or Path(name)
    trial = scaffold(name, family, folder)
    path = safe(shlex.quote(str(folder) if folder.is_absolute() else f"./{folder}"))
    print(f"Wrote {path}. Next:\n  pip install -e {path}\n  {trial}")
