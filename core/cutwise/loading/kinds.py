"""Build a system from a model: the table that a TOML or JSON file holds."""

import inspect
from collections.abc import Callable, Mapping
from typing import Any

from cutwise.errors import InputError, brief, located, unknown
from cutwise.systems.base import System
from cutwise.systems.combination import AllOf, AnyOf
from cutwise.systems.connectivity import AllTerminal, AnyPair, KTerminal, Rooted, TwoTerminal
from cutwise.systems.fault_tree import FaultTree
from cutwise.systems.hamiltonian import Hamiltonian
from cutwise.systems.listed import Covering, CutSets, PathSets, Survivability
from cutwise.systems.matching import Matching
from cutwise.systems.matroid import Matroid
from cutwise.systems.network import Network
from cutwise.systems.values import as_list, as_table
from cutwise.systems.voting import KOutOfN, Threshold

MODEL_VERSION = 1
MAX_NESTING = 50
KINDS: dict[str, type[System]] = {
    cls.kind: cls
    for cls in (
        *(TwoTerminal, Rooted, AllTerminal, Hamiltonian, KTerminal, AnyPair, Matching),
        *(Survivability, Matroid, KOutOfN, Threshold, Covering, AnyOf, AllOf),
        *(PathSets, CutSets, FaultTree),
    )
}
_NETWORK_KEYS = ("nodes", "directed", "failing", "terminals_fail")
_ABOUT = ("kind", "format_version", "name", "description")
_FLAGGED = ("source", "target", "terminals", "k")


def build(model: object, depth: int = 0) -> System:
    model = as_table(model, "a model")
    if depth > MAX_NESTING:
        raise InputError(f"parts are nested past the limit of {MAX_NESTING} levels")
    if model.get("format_version", MODEL_VERSION) != MODEL_VERSION:
        raise InputError(
            f"format_version is {brief(model['format_version'])}, but this cutwise reads models "
            f"of version {MODEL_VERSION}. Upgrade cutwise."
        )
    kind = model["kind"] if "kind" in model else infer_kind(model)
    if not isinstance(kind, str) or kind not in KINDS:
        raise unknown("kind", kind, KINDS)
    with located(f"kind {kind}"):
        as_table(model, "a model", (*keys_of(kind), *_ABOUT))
    for key, parameter in inspect.signature(KINDS[kind]).parameters.items():
        required = parameter.default is parameter.empty and parameter.kind != parameter.VAR_KEYWORD
        if required and key not in model:
            flag = f" or pass --{key}" if key in _FLAGGED else ""
            raise InputError(f"kind {kind} needs `{key}`. Add it to the model{flag}.")
    arguments = {key: value for key, value in model.items() if key not in _ABOUT}
    if "parts" in arguments:
        arguments["parts"] = _build_parts(model, depth)
    construct: Callable[..., System] = KINDS[kind]
    return construct(**arguments)


def keys_of(kind: str) -> tuple[str, ...]:
    """The keys that describe a system of this kind: its constructor's arguments."""
    named = inspect.signature(KINDS[kind]).parameters.keys() - {"data", "options", "independent"}
    extra = _NETWORK_KEYS if issubclass(KINDS[kind], Network) else ()
    return tuple(sorted({*named, *extra, "components", "defaults"}))


def infer_kind(model: Mapping[str, Any]) -> str:
    if "edges" in model:
        if "target" in model:
            return "two-terminal"
        if "terminals" in model:
            return "k-terminal"
        return "rooted" if "source" in model or "sources" in model else "all-terminal"
    for key, kind in (("k", "k-out-of-n"), ("threshold", "threshold"), ("gates", "fault-tree")):
        if key in model:
            return kind
    raise InputError(f"the model needs a `kind`. Choose from: {', '.join(KINDS)}.")


def _build_parts(model: Mapping[str, Any], depth: int) -> list[System]:
    parts = []
    for number, part in enumerate(as_list(model["parts"], "parts"), 1):
        with located(f"part {number}"):
            parts.append(build(_inherit(as_table(part, "a part"), model), depth + 1))
    return parts


def _inherit(part: Mapping[str, Any], whole: Mapping[str, Any]) -> Mapping[str, Any]:
    """A voting or matroid part takes names, weights and vectors from the whole if it lacks them."""
    shared, own = whole.get("components", []), part.get("components")
    if part.get("kind") not in ("k-out-of-n", "threshold", "matroid"):
        return part
    tables = shared if isinstance(shared, Mapping) else {}
    names = shared if own is None else own
    if not isinstance(names, Mapping | list) or not all(isinstance(n, str | int) for n in names):
        return part
    components = {}
    for name in names:
        outer = {
            **as_table(whole.get("defaults", {}), "defaults"),
            **as_table(tables.get(str(name), {}), f"component {name!r}"),
        }
        inner = as_table(own[name], f"component {name!r}") if isinstance(own, Mapping) else {}
        taken = {"weight", "vector"} - set(as_table(part.get("defaults", {}), "defaults"))
        components[name] = {key: outer[key] for key in outer if key in taken} | dict(inner)
    return {**part, "components": components}
