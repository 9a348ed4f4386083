"""The search for k-out-of-n systems, in which every state that is opened is followed to the end."""

import math

import attrs

import cutwise
from cutwise_plugins.strategies.orders.intersecting import Intersection

DOUBT = 0.1  # a test this many mean costs worse than the best gets 1/e of its attention
FAINT = 1e-5  # a smaller claim is not worth a test


class Full(Exception):
    """The budget is spent, or nothing is left to try."""


@attrs.define(eq=False)
class _Node:
    untested: int
    needed: int
    available: tuple[int, ...]
    tried: list[tuple[int, "_Node", "_Node"]] = attrs.field(factory=list)  # test, if up, if down
    cost: float = 0.0
    attention: float = 1.0
    risk: float = 1.0  # in a diagnosis, the chance of being down. The cost is multiplied by it


def _claim(node: _Node) -> float:
    """How much a state deserves one more test."""
    return node.attention * 0.5 ** len(node.tried) * (len(node.tried) < len(node.available))


class VotingSearch:
    def __init__(
        self, system: cutwise.KOutOfN, rule: Intersection, budget: int, down_only: bool
    ) -> None:
        self._rule, self._budget, n = rule, budget, len(system.components)
        self._tests = [(part.cost or 0.0, part.p, part.q) for part in system.components.values()]
        self._scale = DOUBT * sum(test[0] for test in self._tests) / n or 1.0
        self._down_only, self._size = down_only, 1
        self._works, self._fails = _Node(0, 0, (), risk=float(not down_only)), _Node(0, 0, ())
        self._root = _Node((1 << n) - 1, system.k, tuple(rule.precedence.available((1 << n) - 1)))
        self._levels: list[dict[tuple[int, int], _Node]] = [{} for _ in range(n)]
        self._levels.append({(self._root.untested, system.k): self._root})

    def widen_likeliest(self) -> None:
        nodes = [node for level in self._levels for node in level.values() if _claim(node) > FAINT]
        if not nodes or self._size >= self._budget:
            raise Full
        nodes.sort(key=_claim, reverse=True)
        enough = min(self._budget, 1.3 * self._size + 100)
        for node in nodes[: 30 + self._size // 5]:
            if self._size < enough:
                self._widen(node)

    def _widen(self, node: _Node) -> None:
        """Try one more test here, and follow the rule from there until we meet known states."""
        pending = [node]
        while pending:
            cutwise.checkpoint()
            if self._size > 1.2 * self._budget:
                raise Full
            node = pending.pop()
            test = self._rule.promising(node.untested, node.available, node.needed)[len(node.tried)]
            untested = node.untested ^ 1 << test
            available = (
                *(i for i in node.available if i != test),
                *self._rule.precedence.freed(test, untested),
            )
            level, outcomes = self._levels[left := untested.bit_count()], []
            for needed in (node.needed - 1, node.needed):
                if 0 < needed <= left and (untested, needed) not in level:
                    level[untested, needed] = _Node(untested, needed, tuple(sorted(available)))
                    pending.append(level[untested, needed])
                    self._size += 1
                outcomes.append(
                    level.get((untested, needed), self._fails if needed else self._works)
                )
            node.tried.append((test, outcomes[0], outcomes[1]))

    def solve(self) -> dict[tuple[int, int | None], str]:
        """Choose each state's best test, then spread attention from the start along good ones."""
        table: dict[tuple[int, int | None], str] = {}
        tests, names = self._tests, self._rule.precedence.names
        for level in self._levels:
            cutwise.checkpoint()
            for key, node in level.items():
                node.cost, node.attention = math.inf, 0.0
                for test, up, down in node.tried:
                    cost, p, q = tests[test]
                    if self._down_only:
                        node.risk = p * up.risk + q * down.risk
                    if (expected := cost * node.risk + p * up.cost + q * down.cost) < node.cost:
                        node.cost, table[key] = expected, names[test]
        self._root.attention = 1.0
        for level in reversed(self._levels):
            for node in level.values():
                shares = []
                for test, up, down in node.tried:
                    cost, p, q = tests[test]
                    regret = cost * node.risk + p * up.cost + q * down.cost - node.cost
                    shares.append(math.exp(-regret / (self._scale * node.risk or 1.0)))
                unit = node.attention / sum(shares) / (node.risk or 1.0)
                for share, (test, up, down) in zip(shares, node.tried, strict=True):
                    up.attention += unit * share * tests[test][1] * up.risk
                    down.attention += unit * share * tests[test][2] * down.risk
        return table
