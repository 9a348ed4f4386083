"""The config: which algorithm each analysis uses, and which plugins are off."""

import os
from collections.abc import Mapping
from pathlib import Path
from typing import Any

import attrs

from cutwise.errors import InputError, brief, located
from cutwise.extension.hooks import ANALYSES
from cutwise.loading.documents import parse_toml
from cutwise.loading.text import read_text
from cutwise.systems.values import as_names, as_table

ConfigSource = str | os.PathLike[str] | Mapping[str, Any] | None


@attrs.frozen
class Config:
    origin: str = "the config"
    choices: Mapping[str, tuple[str, Mapping[str, Any]]] = attrs.field(factory=dict)
    disabled: tuple[str, ...] = ()


def load_config(source: ConfigSource) -> Config:
    """Read the given file or table, else the nearest cutwise.toml or [tool.cutwise]."""
    if isinstance(source, Mapping):
        return _parse(source, "the config")
    if source is not None:
        return _read(Path(source)) or Config()
    here = Path.cwd()
    for folder in (here, *here.parents):
        for path in (folder / "cutwise.toml", folder / "pyproject.toml"):
            if os.path.isfile(path) and (config := _read(path)):
                return config
    return Config()


def _read(path: Path) -> Config | None:
    table: object
    with located(path):
        text = read_text(path, allow_empty=True)
        if path.name != "pyproject.toml":
            table = parse_toml(text)
        elif "cutwise" in text:  # someone else's broken file is not our error
            table = as_table(parse_toml(text).get("tool", {}), "[tool]").get("cutwise")
        else:
            table = None
    return None if table is None else _parse(table, str(path))


def _parse(table: object, origin: str) -> Config:
    choices = {}
    with located(origin):
        table = as_table(table, "the config", (*ANALYSES, "plugins"))
        for section in filter(table.__contains__, ANALYSES):
            with located(f"[{section}]"):
                settings = as_table(table[section], "a section", ("using", "options"))
                using = settings.get("using", "auto")
                if not isinstance(using, str):
                    raise InputError(f"using must be an algorithm's name, not {brief(using)}")
                choices[section] = (using, as_table(settings.get("options", {}), "options"))
        with located("[plugins]"):
            plugins = as_table(table.get("plugins", {}), "a section", ("disabled",))
            return Config(origin, choices, as_names(plugins.get("disabled", ()), "disabled"))
