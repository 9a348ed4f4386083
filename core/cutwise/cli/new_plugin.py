"""The command `new-plugin`."""

import keyword
import re
import shlex
import tempfile
from pathlib import Path
from typing import Annotated

import typer

from cutwise.comparison.study import ANALYSES
from cutwise.errors import InputError, unknown
from cutwise.extension.hooks import FAMILIES, HOOKS
from cutwise.extension.selection import installed_registry
from cutwise.report.terminal import safe


def new_plugin(
    name: Annotated[str, typer.Argument(help="The algorithm's name, such as my-rule.")],
    family: Annotated[str, typer.Option(metavar="NAME", help=f"One of {', '.join(FAMILIES)}.")],
    folder: Annotated[
        Path | None, typer.Option(metavar="PATH", help="Where to write. Default: NAME.")
    ] = None,
) -> None:
    """Write an installable package with a working algorithm and its tests."""
    import jinja2

    family = ANALYSES.get(family, family.replace("strategies", "strategy").removesuffix("s"))
    if family not in FAMILIES:
        raise unknown("family", family, FAMILIES)
    if not re.fullmatch(r"[a-z][a-z0-9]*([-_][a-z0-9]+)*", name) or name in ("auto", "plugins"):
        raise InputError(
            f"{name!r} cannot name a plugin. Use a name such as my-rule, and not auto or plugins."
        )
    for entry in installed_registry()._family(family):
        if entry.name == name:
            raise InputError(
                f"{entry.distribution} already has the {family} {name!r}. Choose another name."
            )
    folder = folder or Path(name)
    if folder.exists() and (not folder.is_dir() or any(folder.iterdir())):
        raise InputError(f"{folder} already exists. Choose another place with --folder.")
    title, module = re.sub("[-_]", "", name.title()), f"cutwise_{name.replace('-', '_')}"
    facts = {
        "name": name,
        "family": family,
        "package": f"cutwise-{name}",
        "module": module,
        "title": title + family.title() * keyword.iskeyword(title),
        "base": FAMILIES[family].__name__,
        "hook": next(hook for hook, base in HOOKS.items() if base.family == family),
        "analysis": next(key for key, value in ANALYSES.items() if value == family),
    }
    files = {"pyproject.toml": "pyproject.toml", "README.md": "README.md"}
    files |= {"module.py": f"{module}.py", "test.py": f"test_{module}.py"}
    loader = jinja2.PackageLoader("cutwise.testing")
    render = jinja2.Environment(
        loader=loader, trim_blocks=True, keep_trailing_newline=True
    ).get_template
    _write(folder, {to: render(f"{source}.jinja").render(facts) for source, to in files.items()})
    path = safe(shlex.quote(str(folder) if folder.is_absolute() else f"./{folder}"))
    print(f"Wrote {path}. Next:\n  pip install -e {path}\n  cutwise plugins check {name}")


def _write(folder: Path, files: dict[str, str]) -> None:
    """Nothing appears until every file has been written."""
    try:
        folder.mkdir(parents=True, exist_ok=True)
        with tempfile.TemporaryDirectory(dir=folder) as scratch:
            for name, text in files.items():
                Path(scratch, name).write_text(text, "utf-8")
            for name in files:
                Path(scratch, name).replace(folder / name)
    except OSError as error:
        raise InputError(f"{folder}: cannot write there: {error.strerror}") from None
