"""Follow a policy from state to state, refereeing each choice."""

from collections.abc import Hashable, Mapping
from typing import NamedTuple

from cutwise.errors import AlgorithmError, brief, listing
from cutwise.extension.strategy import Policy, State, bits
from cutwise.systems.base import Side, System
from cutwise.systems.voting import Voting


class Node(NamedTuple):
    """A state in which the system's own state is still unknown."""

    mask: int  # untested
    passed: int
    available: tuple[str, ...]
    needed: int | None  # votes that would show it up
    spare: int  # lost votes that would show it down


Outcome = Node | bool  # a bool is the verdict: does the system work?


class HistoryNeeded(Exception):
    """The policy looked at which tests passed, so states that were merged are not equal."""


class _Watched(State):
    """Notes whether the policy looks at which tests passed."""

    read_history = False

    @property
    def working(self) -> frozenset[str]:
        self.read_history = True
        return super().working

    @property
    def failed(self) -> frozenset[str]:
        self.read_history = True
        return super().failed


class Walker:
    def __init__(self, system: System, policy: Policy, label: str) -> None:
        self.system, self.policy, self.label = system, policy, label
        self.names = list(system.components)
        self.parts = list(system.components.values())
        self.index = {name: i for i, name in enumerate(self.names)}
        self.merging = isinstance(system, Voting)
        self._votes = list(system.votes.values()) if isinstance(system, Voting) else []
        self._earlier = [sum(1 << self.index[name] for name in part.after) for part in self.parts]
        self._later: list[list[int]] = [[] for _ in self.names]
        for i, part in enumerate(self.parts):
            for name in part.after:
                self._later[self.index[name]].append(i)

    def start(self, known: Mapping[str, bool]) -> Outcome:
        system = self.system
        working = {name for name in known if known[name]}
        if system.works(working):
            return True
        if system.holds(Side.CUTS, known.keys() - working):
            return False
        mask = (1 << len(self.names)) - 1 - sum(1 << self.index[name] for name in known)
        passed = sum(1 << self.index[name] for name in working)
        available = tuple(self.names[i] for i in bits(mask) if not self._earlier[i] & mask)
        if not isinstance(system, Voting):
            return Node(mask, passed, available, None, 0)
        needed = system.quota - sum(system.votes[name] for name in working)
        return Node(
            mask, passed, available, needed, sum(self._votes[i] for i in bits(mask)) - needed + 1
        )

    def key(self, node: Node) -> Hashable:
        """Equal for states from which the rest of the inspection is the same."""
        return (node.mask, node.needed) if self.merging else (node.mask, node.passed)

    def choose(self, node: Node) -> int:
        state = _Watched(self.names, node.mask, node.passed, node.available, node.needed)
        name = self.policy(state)
        if state.read_history and self.merging:
            self.merging = False
            raise HistoryNeeded
        i = self.index.get(name, -1) if isinstance(name, str) else -1
        if i < 0:
            raise AlgorithmError(f"{self.label} chose {brief(name)}, which is not a component")
        if not node.mask >> i & 1:
            raise AlgorithmError(f"{self.label} chose {name!r}, which is already tested")
        if waiting := self._earlier[i] & node.mask:
            first = listing(self.names[j] for j in bits(waiting))
            raise AlgorithmError(f"{self.label} breaks precedence: {name!r} comes after {first}")
        return i

    def test(self, node: Node, i: int) -> tuple[Outcome, Outcome]:
        """What follows if component i works, and what follows if it has failed."""
        before, passed, available, needed, spare = node
        mask, more = before ^ 1 << i, passed | 1 << i
        place = available.index(self.names[i])
        available = available[:place] + available[place + 1 :]
        if freed := [self.names[j] for j in self._later[i] if not self._earlier[j] & mask]:
            available = tuple(sorted([*available, *freed], key=self.index.__getitem__))
        if needed is not None:
            votes = self._votes[i]
            return (
                votes >= needed or Node(mask, more, available, needed - votes, spare),
                votes < spare and Node(mask, passed, available, needed, spare - votes),
            )
        return (
            self._works(more) or Node(mask, more, available, None, 0),
            self._works(mask | passed) and Node(mask, passed, available, None, 0),
        )

    def _works(self, working: int) -> bool:
        return self.system.works(set(map(self.names.__getitem__, bits(working))))
