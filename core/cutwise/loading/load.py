"""From a file of any supported format, plus overrides, to a system."""

import os
import re
from collections.abc import Mapping, Sequence
from pathlib import Path
from typing import Any

from cutwise.errors import InputError, listing, located, unknown, warn
from cutwise.loading.documents import parse_json, parse_toml, parse_xml
from cutwise.loading.gml import read_gml
from cutwise.loading.graphml import read_graphml
from cutwise.loading.kinds import KINDS, build, infer_kind, keys_of
from cutwise.loading.node_link import is_node_link, read_node_link
from cutwise.loading.open_psa import read_open_psa
from cutwise.loading.sndlib import is_sndlib, read_sndlib
from cutwise.loading.tables import Table, read_tables
from cutwise.loading.text import read_text
from cutwise.memory import without_collection
from cutwise.systems.base import System
from cutwise.systems.values import as_list, as_table

FilePath = str | os.PathLike[str]
Model = System | FilePath | Mapping[str, Any]
_TABLES = (".csv", ".tsv", ".xlsx", ".xlsm")
SUFFIXES = (".toml", ".json", ".gml", ".graphml", ".xml", ".txt", *_TABLES)
_CHANCES = ("p", "q", "mtbf", "mttr")
_ENDS = ("source", "sources", "target", "terminals")


@without_collection()
def load(
    model: FilePath | Sequence[FilePath] | Mapping[str, Any],
    /,
    *,
    components: FilePath | Mapping[str, Any] | None = None,
    encoding: str | None = None,
    p_from: str | None = None,
    mission_time: float | None = None,
    **overrides: Any,
) -> System:
    """Read a system from a file, from the files of one Open-PSA model, or from a model's table.

    `overrides` replace the model's keys, such as `source`, `failing` or `top`, except that `p`,
    `q` and `cost` set the defaults. `components` is a component table to lay over the model's.
    """
    overrides = {key: value for key, value in overrides.items() if value is not None}
    if isinstance(components, str | os.PathLike):
        with located(components):
            components = _component_table(read_tables(Path(components), encoding, None))
    if isinstance(model, Mapping):
        return build(_override(model, overrides, components))
    files = [model] if isinstance(model, str | os.PathLike) else as_list(model, "the model")
    paths = [Path(file) for file in files]
    if len(paths) == 1:
        with located(paths[0]):
            table = _read(paths[0], encoding, p_from, mission_time, overrides)
            return build(_override(table, overrides, components))
    documents = []
    for path in paths:
        with located(path):
            if path.suffix.lower() != ".xml":
                raise InputError("only an Open-PSA model, in .xml files, can span several files")
            documents.append(parse_xml(read_text(path, encoding)))
    with located(listing(paths)):
        return build(_override(read_open_psa(documents, mission_time), overrides, components))


def as_system(model: Model) -> System:
    if hasattr(model, "is_directed"):
        raise InputError("a graph is not yet a system. Try TwoTerminal(graph, source, target).")
    return model if isinstance(model, System) else load(model)


def _read(
    path: Path,
    encoding: str | None,
    p_from: str | None,
    mission_time: float | None,
    overrides: Mapping[str, Any],
) -> Mapping[str, Any]:
    suffix = path.suffix.lower()
    if suffix in (".xls", ".ods"):
        raise InputError(f"{suffix} workbooks are not supported. Save it as .xlsx or .csv.")
    if suffix not in _TABLES:
        text = read_text(path, encoding)
        suffix = suffix if suffix in SUFFIXES and suffix != ".txt" else _sniff(text, suffix)
    if suffix in _TABLES:
        return _table_model(read_tables(path, encoding, p_from), overrides)
    if suffix == ".gml":
        return read_gml(text).to_model(p_from)
    if suffix == ".txt":
        return read_sndlib(text, bool(overrides.get("directed"))).to_model(p_from)
    if suffix in (".xml", ".graphml"):
        root = parse_xml(text)
        if root.tag == "graphml":
            return read_graphml(root).to_model(p_from)
        if root.tag != "opsa-mef":
            raise InputError(f"the root element is <{root.tag}>, not <graphml> or <opsa-mef>")
        document = read_open_psa([root], mission_time)
    else:
        document = parse_toml(text) if suffix == ".toml" else parse_json(text)
    if is_node_link(document):
        return read_node_link(document).to_model(p_from)
    if p_from is not None:
        raise InputError("--p-from applies to graph files and tables, and this is a model file")
    return as_table(document, "a model")


def _sniff(text: str, suffix: str) -> str:
    if is_sndlib(text):
        return ".txt"
    if by_start := {"{": ".json", "<": ".xml"}.get(text.lstrip()[0]):
        return by_start
    if re.search(r"(?m)^[ \t]*graph\s*\[", text):
        return ".gml"
    if suffix == ".txt":
        return ".csv"
    raise InputError(f"cannot tell the format. End the name with one of {', '.join(SUFFIXES)}.")


def _table_model(tables: list[Table], overrides: Mapping[str, Any]) -> dict[str, Any]:
    model: dict[str, Any] = {}
    for table in tables:
        model |= {"edges": table.rows} if table.lists_edges else {"components": table.components()}
    arcs = {(row["from"], row["to"]) for row in model.get("edges", ()) if row["from"] != row["to"]}
    if arcs and arcs == {arc[::-1] for arc in arcs} and not overrides.get("directed"):
        warn(
            "every link is listed in both directions, so it counts twice. Did you mean --directed?"
        )
    if "edges" not in model and not overrides.keys() & {"k", "threshold", "kind"}:
        raise InputError(
            "this table lists components, so say how many must work with --k. "
            "An edge list needs the columns `from` and `to`."
        )
    return model


def _component_table(tables: list[Table]) -> dict[str, Any]:
    for table in tables:
        if not table.lists_edges:
            return table.components()
    raise InputError("a component table has a `name` column, and no `from` and `to`")


def _override(
    given: Mapping[str, Any], overrides: Mapping[str, Any], components: Mapping[str, Any] | None
) -> dict[str, Any]:
    model, changes = dict(given), dict(overrides)
    if defaults := {key: changes.pop(key) for key in ("p", "q", "cost") if key in changes}:
        model["defaults"] = _overlay(model.get("defaults", {}), defaults, "defaults")
    if components is not None:
        own = model.get("components", {})
        if not isinstance(own, Mapping):
            own = {str(name): {} for name in as_list(own, "components")}
        # Where the list of components is the whole structure, a slip must not add one.
        whole = own and model.keys().isdisjoint(("edges", "sets", "gates", "parts"))
        for name in components if whole else ():
            if name not in own and str(name) not in map(str, own):
                with located("--components"):
                    raise unknown("component", name, list(map(str, own)))
        model["components"] = dict(own) | {
            name: _overlay(own.get(name, {}), table, f"component {name!r}")
            for name, table in components.items()
        }
    if changes.keys() & {"source", "sources"}:
        model = {key: model[key] for key in model if key not in ("source", "sources")}
    kind = changes.get("kind") or _kind_after(model, changes)
    if kind != (old := model.get("kind")) and isinstance(kind, str) and kind in KINDS:
        # The model's own kind may have keys that the new one has no use for.
        stale = keys_of(old) if isinstance(old, str) and old in KINDS else _ENDS
        model = {key: model[key] for key in model if key not in stale or key in keys_of(kind)}
        model["kind"] = kind
    return model | changes


def _kind_after(model: Mapping[str, Any], changes: Mapping[str, Any]) -> object:
    """The model's kind, unless flags name terminals that it has no place for."""
    kind, ends = model.get("kind"), {key: changes[key] for key in _ENDS if key in changes}
    if not ends or "edges" not in model:
        return kind
    if isinstance(kind, str) and kind in KINDS and ends.keys() <= set(keys_of(kind)):
        return kind
    return infer_kind({"edges": (), **ends} if "terminals" in ends else {**model, **ends})


def _overlay(base: object, new: object, what: str) -> dict[str, Any]:
    """A new probability replaces the old one, in whichever form either is given."""
    base, new = as_table(base, what), as_table(new, what)
    stale = _CHANCES if any(key in new for key in _CHANCES) else ()
    return {key: base[key] for key in base if key not in stale} | dict(new)
