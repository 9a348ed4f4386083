"""From a file of any supported format, plus overrides, to a system."""

import os
from collections.abc import Mapping, Sequence
from pathlib import Path
from typing import Any

from cutwise.errors import InputError, listing, located
from cutwise.extension.config import ConfigSource
from cutwise.extension.reader import ModelReader
from cutwise.extension.registry import Registry
from cutwise.loading.files import ModelFile, Reading
from cutwise.loading.formats import Formats, running
from cutwise.loading.native import build
from cutwise.loading.overrides import override
from cutwise.memory import without_collection
from cutwise.systems.base import System
from cutwise.systems.values import as_list, as_table

FilePath = str | os.PathLike[str]
Model = System | FilePath | Mapping[str, Any]


@without_collection()
def load(
    model: FilePath | Sequence[FilePath] | Mapping[str, Any],
    /,
    *,
    components: FilePath | Mapping[str, Any] | None = None,
    encoding: str | None = None,
    p_from: str | None = None,
    mission_time: float | None = None,
    format: str | None = None,
    registry: Registry | None = None,
    config: ConfigSource = None,
    **overrides: Any,
) -> System:
    """Read a system from a file, from the files of one Open-PSA model, or from a model's table.

    `overrides` replace the model's keys, such as `source`, `failing` or `top`, except that `p`,
    `q` and `cost` set the defaults. `components` is a component table to lay over the model's.
    `format` names a reader.
    """
    formats = Formats.create(registry, config)
    overrides = {key: value for key, value in overrides.items() if value is not None}
    if isinstance(components, str | os.PathLike):
        reading = Reading({"encoding": encoding, "components_of": "a model"})
        with located(components):
            table = _read([Path(components)], reading, formats, "table")
            if "components" not in table:
                raise InputError("a component table has a `name` column, and no `from` and `to`")
            components = as_table(table["components"], "components")
    if isinstance(model, Mapping):
        return build(override(model, overrides, components, formats.kinds), formats.kinds)
    files = [model] if isinstance(model, str | os.PathLike) else as_list(model, "the model")
    paths = [Path(file) for file in files]
    settings = {"encoding": encoding, "p_from": p_from, "mission_time": mission_time}
    reading = Reading(overrides | settings)
    with located(listing(paths)):
        table = _read(paths, reading, formats, format)
        if p_from is not None and "p_from" not in reading.consulted:
            raise InputError("--p-from applies to graph files and tables, and this is a model file")
        return build(override(table, overrides, components, formats.kinds), formats.kinds)


def as_system(
    model: Model, registry: Registry | None = None, config: ConfigSource = None
) -> System:
    if hasattr(model, "is_directed"):
        raise InputError("a graph is not yet a system. Try TwoTerminal(graph, source, target).")
    return model if isinstance(model, System) else load(model, registry=registry, config=config)


def _read(
    paths: list[Path], reading: Reading, formats: Formats, name: str | None
) -> Mapping[str, Any]:
    if not paths:
        raise InputError("name at least one file")
    others = []
    for path in paths[1:]:
        with located(path):
            others.append(ModelFile(path, reading))
    file = ModelFile(paths[0], reading, others)
    reader: ModelReader = formats.find("reader", name)() if name else formats.reader_for(file)
    if others and not reader.several_files:
        raise InputError("only an Open-PSA model, in .xml files, can span several files")
    with running(reader):
        return as_table(reader.read(file), f"what the reader {reader.name} returns")
