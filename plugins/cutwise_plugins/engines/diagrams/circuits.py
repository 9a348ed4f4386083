"""A system as a circuit of threshold gates that fires when a set of one side is present."""

from collections import Counter
from collections.abc import Iterable, Mapping

import cutwise
from cutwise import Side
from cutwise_plugins.engines.risks import risks_by_member

NEVER, ALWAYS = -2, -1
KINDS = cutwise.FaultTree | cutwise.Listed | cutwise.Combination | cutwise.Voting
_MOST_GATES = 500_000
_MOST_SETS = 50_000
NOT = 0
Gate = tuple[int, tuple[int, ...]]  # fires when k of its inputs do. k = NOT negates a component


class Circuit:
    """Wires below `size` are the components. Every gate comes after its inputs."""

    def __init__(self, system: cutwise.System, side: Side, fixed: Mapping[str, bool]) -> None:
        """`fixed` says which components always fire, and which never do."""
        self.size, self._side = len(system.components), side
        self._wire = {name: i for i, name in enumerate(system.components)}
        self._wire |= {name: ALWAYS if fires else NEVER for name, fires in fixed.items()}
        self.gates: dict[int, Gate] = {}
        self._known: dict[Gate, int] = {}
        self.top = self._add(system)

    def gate(self, k: int, inputs: Iterable[int]) -> int:
        wires = list(inputs)
        k -= wires.count(ALWAYS)
        wires = [wire for wire in wires if wire >= 0]
        if not 0 < k <= len(wires):
            return ALWAYS if k <= 0 else NEVER
        if k in (1, len(wires)):
            wires = list(dict.fromkeys(wires))
            k = min(k, len(wires))
        if len(wires) == 1:
            return wires[0]
        cutwise.checkpoint()
        wire = self._known.setdefault((k, tuple(sorted(wires))), self.size + len(self.gates))
        self.gates.setdefault(wire, (k, tuple(wires)))
        if len(self.gates) > _MOST_GATES:
            raise cutwise.Declined(f"the system needs more than {_MOST_GATES:,} gates")
        return wire

    def _negation(self, wire: int) -> int:
        if wire < 0:
            return ALWAYS if wire == NEVER else NEVER
        self.gates[self.size + len(self.gates)] = (NOT, (wire,))
        return self.size + len(self.gates) - 1

    def _on(self, side: Side, k: int, inputs: Iterable[int]) -> int:
        """A gate as `side` sees it. The opposite side sees its dual."""
        wires = list(inputs)
        return self.gate(k if side == self._side else len(wires) - k + 1, wires)

    def _add(self, system: cutwise.System) -> int:
        if isinstance(system, cutwise.WithRisks):
            own = dict(self._wire)
            for name, risks in risks_by_member(system).items():
                self._wire[name] = self._on(Side.CUTS, 1, map(own.__getitem__, (name, *risks)))
            top, self._wire = self._add(system.base), own
            return top
        if isinstance(system, cutwise.FaultTree):
            wires = {name: self._wire[name] for name in system.components}
            wires |= {
                name: self._negation(wires[event]) for name, event in system.negations.items()
            }
            for name, (k, inputs) in system.gates.items():
                wires[name] = self._on(Side.CUTS, k, map(wires.__getitem__, inputs))
            return wires[system.top]
        if isinstance(system, cutwise.Combination):
            return self._on(system.union, 1, map(self._add, system.parts))
        if isinstance(system, cutwise.KOutOfN):
            return self._on(Side.PATHS, system.k, map(self._wire.__getitem__, system.components))
        if isinstance(system, cutwise.Voting):
            return self._weighted(system.votes, system.quota_for(self._side))
        if isinstance(system, cutwise.Listed):
            return self._sum_of_products(system.side, system.sets)
        cuts = cutwise.cuts(system, limit=_MOST_SETS)
        cutwise.checkpoint()
        if not cuts.complete:
            raise cutwise.Declined(f"a {system.kind} part has more than {_MOST_SETS:,} cut sets")
        return self._sum_of_products(Side.CUTS, cuts.sets or ())

    def _sum_of_products(self, side: Side, sets: Iterable[frozenset[str]]) -> int:
        products = [sorted(map(self._wire.__getitem__, members)) for members in sets]
        return self._on(side, 1, [self._on(side, len(wires), wires) for wires in products])

    def _weighted(self, votes: dict[str, int], quota: int) -> int:
        names, left = sorted(votes, key=votes.__getitem__, reverse=True), sum(votes.values())
        needs = [{quota}]  # before each component, the votes that may still be needed
        for name in names:
            cutwise.checkpoint()
            left -= votes[name]
            needs.append(
                {n for need in needs[-1] for n in (need, need - votes[name]) if 0 < n <= left}
            )
            if sum(map(len, needs)) > _MOST_GATES:
                raise cutwise.Declined("the weights add up in too many ways")
        wires: dict[int, int] = {}
        for name, level in zip(reversed(names), reversed(needs[:-1]), strict=True):
            later, wires = wires, {}
            for need in sorted(level):
                without, rest = (
                    later.get(n, NEVER) if n > 0 else ALWAYS for n in (need, need - votes[name])
                )
                wires[need] = self.gate(1, [self.gate(2, [self._wire[name], rest]), without])
        return wires.get(quota, NEVER if quota > 0 else ALWAYS)


def simplified(circuit: Circuit) -> dict[int, Gate]:
    """The gates under the top, with unshared gates merged into a parent of their own type.

    Components that always appear together, under gates of one type, get a gate of their own.
    """
    uses = Counter([circuit.top])
    for wire in reversed(circuit.gates):
        uses.update(circuit.gates[wire][1] if uses[wire] else ())
    gates = {wire: gate for wire, gate in circuit.gates.items() if uses[wire]}
    for wire in reversed(list(gates)):
        if wire in gates and (sort := _sort(gates[wire])):
            merged, pending = [], list(reversed(gates[wire][1]))
            while pending:
                if (
                    uses[inner := pending.pop()] == 1
                    and inner in gates
                    and _sort(gates[inner]) == sort
                ):
                    pending += reversed(gates.pop(inner)[1])
                else:
                    merged.append(inner)
            gates[wire] = _plain(sort, merged)
    parents: dict[int, list[int]] = {}
    for wire, (_, inputs) in gates.items():
        for inner in inputs:
            parents.setdefault(inner, []).append(wire)
    together: dict[tuple[int, ...], list[int]] = {}
    for inner in sorted(parents.keys() - gates.keys()):
        together.setdefault(tuple(parents[inner]), []).append(inner)
    groups, renamed = dict[int, Gate](), {}
    for above, members in together.items():
        sort, *others = {_sort(gates[wire]) for wire in above}
        if sort and not others and 1 < len(members) < max(len(gates[wire][1]) for wire in above):
            groups[wire := circuit.size + len(circuit.gates) + len(groups)] = _plain(sort, members)
            renamed.update(dict.fromkeys(members, wire))
    for wire, gate in gates.items():
        if sort := _sort(gate):
            gates[wire] = _plain(sort, [renamed.get(inner, inner) for inner in gate[1]])
    return groups | gates


def _sort(gate: Gate) -> str:
    return "or" if gate[0] == 1 else "and" if gate[0] == len(gate[1]) else ""


def _plain(sort: str, inputs: Iterable[int]) -> Gate:
    wires = tuple(dict.fromkeys(inputs))
    return 1 if sort == "or" else len(wires), wires


def find_modules(gates: dict[int, Gate], top: int) -> list[int]:
    """The gates whose descendants feed nothing else, inner ones first (Dutuit and Rauzy).

    In a depth-first walk, such a gate's descendants are all visited while it is open.
    """
    first, last, closed = dict[int, int](), {}, {}
    pending, time = [top] if top in gates else [], 0
    while pending:
        wire, time = pending.pop(), time + 1
        if wire < 0:
            closed[~wire] = time
            continue
        last[wire] = time
        if first.setdefault(wire, time) == time and wire in gates:
            pending += [~wire, *gates[wire][1]]
    modules = []
    for wire, (_, inputs) in gates.items():
        earliest, latest = min(first[i] for i in inputs), max(last[i] for i in inputs)
        if first[wire] < earliest and latest < closed[wire]:
            modules.append(wire)
        first[wire], last[wire] = min(first[wire], earliest), max(last[wire], latest)
    return modules


def above_negations(gates: dict[int, Gate]) -> set[int]:
    found = set[int]()
    for wire, (k, inputs) in gates.items():
        if k == NOT or not found.isdisjoint(inputs):
            found.add(wire)
    return found
