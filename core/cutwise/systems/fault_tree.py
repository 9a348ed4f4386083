"""Coherent fault trees. A basic event is the failure of the component of that name."""

from collections.abc import Hashable, Mapping, Set
from typing import Any, NamedTuple, Unpack

from cutwise.errors import InputError, listing, located, unknown
from cutwise.systems.base import (
    Components,
    Defaults,
    System,
    in_dependency_order,
    with_mentioned,
)
from cutwise.systems.values import as_integer, as_name, as_names, as_table, check_size

NOT_COHERENT = ("not", "xor", "nand", "nor", "iff", "imply")


class Gate(NamedTuple):
    """Occurs when at least `k` of its inputs do: 1 for an or gate, all for an and gate."""

    k: int
    inputs: tuple[str, ...]


class FaultTree(System):
    """Works while the `top` event does not occur.

    `gates` maps a name to a table with `type` (and, or, atleast), `inputs` and, for atleast, `k`.
    The attribute of that name holds the gates under `top`, each after its inputs.
    """

    kind = "fault-tree"

    def __init__(
        self,
        gates: Mapping[Any, Mapping[str, Any]],
        top: Hashable | None = None,
        components: Components = (),
        **data: Unpack[Defaults],
    ) -> None:
        check_size(len(as_table(gates, "gates")), "gates")
        parsed = {}
        for name, table in gates.items():
            with located(f"gate {name!r}"):
                parsed[as_name(name)] = _parse_gate(table)
        order = in_dependency_order({name: g.inputs for name, g in parsed.items()}, "the gates")
        self.top = find_top(parsed) if top is None else as_name(top, "top")
        if self.top not in parsed:
            raise unknown("top gate", self.top, parsed)
        under = {self.top}
        for name in reversed(order):
            if name in under and name in parsed:
                under.update(parsed[name].inputs)
        self.gates = {name: parsed[name] for name in order if name in under and name in parsed}
        events = dict.fromkeys(
            n for gate in parsed.values() for n in gate.inputs if n not in parsed
        )
        fields = with_mentioned(components, events)
        if both := [name for name in fields if name in parsed]:
            raise InputError(f"{both[0]!r} names both a gate and a component. Rename one.")
        kept = {name: own for name, own in fields.items() if name in under or name not in events}
        super().__init__(kept, **data)

    def _works(self, up: Set[str]) -> bool:
        occurred = set(self._names - up)
        for name, (k, inputs) in self.gates.items():
            if len(occurred.intersection(inputs)) >= k:
                occurred.add(name)
        return self.top not in occurred


def find_top(gates: Mapping[str, Gate]) -> str:
    referenced = {name for gate in gates.values() for name in gate.inputs}
    roots = [name for name in gates if name not in referenced]
    if not roots:
        raise InputError("a fault tree needs at least one gate")
    if len(roots) > 1:
        raise InputError(f"several gates could be the top: {listing(roots)}. Use --top-event.")
    return roots[0]


def _parse_gate(table: object) -> Gate:
    table = as_table(table, "a gate", ("type", "k", "inputs"))
    kind, inputs = table.get("type"), as_names(table.get("inputs"), "inputs")
    if kind in NOT_COHERENT:
        raise InputError(f"a {kind} gate makes the tree not coherent. Use and, or and atleast.")
    if kind not in ("and", "or", "atleast"):
        raise unknown("gate type", kind, ("and", "or", "atleast"))
    if kind != "atleast":
        if "k" in table:
            raise InputError(f"k belongs to atleast gates, and this is an {kind} gate")
        return Gate(len(inputs) if kind == "and" else 1, inputs)
    k = as_integer(table.get("k"), "k", least=1)
    if len(inputs) != len(table["inputs"]):
        raise InputError("an atleast gate repeats an input, which is ambiguous. List each once.")
    if k > len(inputs):
        raise InputError(f"k = {k} is more than its {len(inputs)} inputs")
    return Gate(k, inputs)
