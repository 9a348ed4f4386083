"""Fault trees. A basic event is the failure of the component of that name."""

from collections.abc import Hashable, Mapping, Set
from typing import Any, Unpack

from cutwise.errors import InputError, listing, unknown
from cutwise.systems.base import (
    Components,
    Defaults,
    System,
    in_dependency_order,
    with_mentioned,
)
from cutwise.systems.gates import Written, as_votes, parse_gate
from cutwise.systems.values import as_name, as_table, check_size


class FaultTree(System):
    """Works while the `top` event does not occur.

    `gates` maps a name to a table with `type`, `inputs` and, for atleast, `k`. The attribute of
    that name holds the gates under `top` as votes, each after its inputs. If the tree is not
    `coherent`, some inputs are keys of `negations`, and occur when that event does not.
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
            try:
                parsed[as_name(name)] = parse_gate(table)
            except InputError as error:
                raise InputError(f"gate {name!r}: {error}") from None
        order = in_dependency_order({name: g.inputs for name, g in parsed.items()}, "the gates")
        self.top = _find_top(parsed) if top is None else as_name(top, "top")
        if self.top not in parsed:
            raise unknown("top gate", self.top, parsed)
        under = {self.top}
        for name in reversed(order):
            if name in under and name in parsed:
                under.update(parsed[name].inputs)
        self.written = {name: parsed[name] for name in order if name in under and name in parsed}
        """The gates as they were given."""
        self.gates, self.negations = as_votes(self.written)
        self.coherent = not self.negations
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
        occurred.update(name for name, event in self.negations.items() if event in up)
        for name, (k, inputs) in self.gates.items():
            if len(occurred.intersection(inputs)) >= k:
                occurred.add(name)
        return self.top not in occurred


def _find_top(gates: Mapping[str, Written]) -> str:
    referenced = {name for gate in gates.values() for name in gate.inputs}
    roots = [name for name in gates if name not in referenced]
    if not roots:
        raise InputError("a fault tree needs at least one gate")
    if len(roots) > 1:
        raise InputError(f"several gates could be the top: {listing(roots, 100)}. Use --top-event.")
    return roots[0]
