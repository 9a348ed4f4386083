"""Blocks: runs of tests that belong together in a search for one result.

The thesis's R order searches for a failure, and its S order for a success.
"""

import heapq
import math
from collections.abc import Iterable, Sequence
from typing import NamedTuple

import cutwise
from cutwise_plugins.engines.graphs.disjoint_sets import DisjointSets
from cutwise_plugins.strategies.orders.precedence import Precedence


class Block(NamedTuple):
    ratio: float  # cost for each chance of ending the search; the best order has these rising
    first: int
    size: int
    cost: float
    go_on: float
    stop: float  # 1 - go_on, kept apart for its digits

    def then(self, other: "Block") -> "Block":
        cost, stop = self.cost + self.go_on * other.cost, self.stop + self.go_on * other.stop
        return Block(
            ratio(cost, stop),
            self.first,
            self.size + other.size,
            cost,
            self.go_on * other.go_on,
            stop,
        )


Run = tuple[Block, list[int]]


def ratio(cost: float, chance: float) -> float:
    return cost / chance if chance else math.copysign(math.inf, cost) if cost else 0.0


def singles(system: cutwise.System, seek_failure: bool) -> list[Block]:
    blocks = []
    for i, part in enumerate(system.components.values()):
        go_on, stop = (part.p, part.q) if seek_failure else (part.q, part.p)
        blocks.append(Block(ratio(part.cost or 0.0, stop), i, 1, part.cost or 0.0, go_on, stop))
    return blocks


def before(block: Block, rest: list[Block]) -> list[Block]:
    """The blocks of a tree, from its root and the sorted blocks of the root's subtrees."""
    taken = 0
    while taken < len(rest) and rest[taken].ratio <= block.ratio:
        block, taken = block.then(rest[taken]), taken + 1
    return [block, *rest[taken:]]


def chain_runs(chain: Sequence[int], alone: list[Block]) -> list[Run]:
    """Chiu's blocks: again and again, the prefix of least ratio. One pass back finds them all."""
    stack: list[Block] = []
    for i in reversed(chain):
        block = alone[i]
        while stack and stack[-1].ratio <= block.ratio:
            block = block.then(stack.pop())
        stack.append(block)
    runs, start = [], 0
    for block in reversed(stack):
        runs.append((block, list(chain[start : start + block.size])))
        start += block.size
    return runs


def tree_runs(precedence: Precedence, members: list[int], alone: list[Block]) -> list[Run]:
    """Garey's reduction of an out-forest or an in-forest, in O(n log n).

    The best block of an out-tree should follow its parent at once, so the two become one. In an
    in-tree, the worst block should wait until just before its successor.
    """
    outward = precedence.is_out_tree(members)
    anchors, sign = (precedence.earlier, 1) if outward else (precedence.later, -1)
    local = {i: place for place, i in enumerate(members)}
    blocks, merged = [alone[i] for i in members], DisjointSets(len(members))
    ends, following, placed = [(i, i) for i in members], dict[int, int](), dict[int, None]()
    queue = [(sign * block.ratio, sign * place, 1) for place, block in enumerate(blocks)]
    heapq.heapify(queue)
    while queue:
        _, place, size = heapq.heappop(queue)
        if blocks[place := abs(place)].size != size:
            continue
        anchor = next((merged[local[i]] for i in anchors[members[place]] if i in local), None)
        if anchor is None or anchor in placed:
            placed[place] = None
            continue
        early, late = (anchor, place) if outward else (place, anchor)
        following[ends[early][1]] = ends[late][0]
        blocks[anchor], ends[anchor] = (
            blocks[early].then(blocks[late]),
            (ends[early][0], ends[late][1]),
        )
        merged.join(anchor, place)
        heapq.heappush(queue, (sign * blocks[anchor].ratio, sign * anchor, blocks[anchor].size))
    runs: list[Run] = []
    for place in list(placed)[::sign]:
        run = [ends[place][0]]
        while run[-1] in following:
            run.append(following[run[-1]])
        floor = runs[-1][0].ratio if runs else -math.inf  # rounding must not reorder a tree
        runs.append((blocks[place]._replace(ratio=max(floor, blocks[place].ratio)), run))
    return runs


def in_order(runs: Iterable[Run]) -> list[int]:
    return [i for _, members in sorted(runs, key=lambda run: run[0].ratio) for i in members]
