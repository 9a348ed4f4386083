"""The network as the repair kernel sees it, and the mixture that its runs are drawn from."""

import math
from collections.abc import Iterator
from itertools import accumulate, product

import numpy as np

import cutwise
from cutwise_plugins.engines.compilation import Array
from cutwise_plugins.engines.flows import FlowNetwork
from cutwise_plugins.engines.graphs.digraph import digraph
from cutwise_plugins.evaluators.rare_event.repair_kernel import Arcs, Proposals

_MOST_CUTS = 200
_MOST_FLOW_WORK = 2e7  # arcs times separations
_FAINT = 12.0  # a cut that is e^12 times less likely than its separation's best adds nothing


def arcs_of(system: cutwise.Connectivity) -> Arcs:
    graph, count = digraph(system), len(system.components)
    number: dict[str | None, int] = {name: i for i, name in enumerate(system.components)}
    ends = np.array([arc[:2] for arc in graph.arcs], np.int64).T
    parts = np.array([number.get(arc.name, count) for arc in graph.arcs], np.int64)
    orders = np.argsort(ends, kind="stable")
    own = np.zeros((2, count + 1, 2), np.int64)  # a component has two arcs, or one twice, or none
    own[0, parts], own[1, parts[::-1]] = ends.T, ends.T[::-1]
    rates = [abs(math.log(c.q)) if c.q else math.inf for c in system.components.values()]
    return Arcs(
        first=np.array([np.searchsorted(np.sort(row), np.arange(graph.size + 1)) for row in ends]),
        to=np.array([ends[1][orders[0]], ends[0][orders[1]]]),
        part=parts[orders],
        terminal=np.array([[at[n] for n in system.terminals] for at in (graph.entry, graph.exit)]),
        own=own,
        rate=np.array([*rates, math.inf]),
        directions=2 if system.mutual and system.directed else 1,
    )


def mixture(arcs: Arcs) -> tuple[Proposals, Array]:
    """The proposals, and how often each is drawn.

    Half the runs hold a likely cut down, in proportion to its probability. The rest hold nothing
    down and find the other cuts, and some of those go to every separation alike.
    """
    separations = list(product(range(arcs.directions), range(1, arcs.terminal.shape[1])))
    cuts = [list(_light_cuts(arcs, *pair, len(separations))) for pair in separations]
    lightest = min((arcs.rate[cut].sum() for found in cuts for cut in found), default=0.0)
    odds = [[math.exp(lightest - arcs.rate[cut].sum()) for cut in found] for found in cuts]
    total = sum(map(sum, odds)) or 1.0
    rows: list[tuple[int, int, int, int]] = []
    held: list[list[int]] = []
    shares: list[float] = []
    for separation, found, own in zip(separations, cuts, odds, strict=True):
        rows += [(*separation, len(held), len(held) + len(found) + 1)] * (len(found) + 1)
        held += [[], *found]
        shares.append(0.3 * sum(own) / total + 0.2 / len(separations))
        shares += [max(0.5 * chance / total, 1e-300) for chance in own]
    table, chances = np.array(rows, np.int64), np.array(shares) / sum(shares)
    proposals = Proposals(
        direction=table[:, 0].copy(),
        terminal=table[:, 1].copy(),
        siblings=table[:, 2:].copy(),
        first=np.array([0, *accumulate(map(len, held))], np.int64),
        members=np.array([part for cut in held for part in cut], np.int64),
        log_share=np.log(chances) + [arcs.rate[cut].sum() for cut in held],
    )
    return proposals, chances


def _light_cuts(arcs: Arcs, direction: int, terminal: int, separations: int) -> Iterator[list[int]]:
    """Different light cuts of one separation. Each makes its members dearer for the next."""
    size, parts = arcs.first.shape[1] - 1, arcs.part[direction]
    sink = arcs.terminal[1 - direction, terminal]
    if separations * len(parts) > _MOST_FLOW_WORK:
        around = slice(*arcs.first[1 - direction, sink : sink + 2])
        star = sorted(set(arcs.part[1 - direction, around].tolist()))
        if star and arcs.rate[star].sum() < math.inf:
            yield star
        return
    tails = np.repeat(np.arange(size), np.diff(arcs.first[direction]))
    network = FlowNetwork(size, np.stack([tails, arcs.to[direction]], axis=1))
    prices, seen, best = arcs.rate.copy(), list[list[int]](), math.inf
    for _ in range(max(2, _MOST_CUTS // separations)):
        found = network.min_cut(prices[parts], arcs.terminal[direction, :terminal], [sink])
        cut = sorted(set(parts[found.arcs].tolist()))
        if found.floor == math.inf or not cut or arcs.rate[cut].sum() > best + _FAINT:
            return
        if cut not in seen:
            seen.append(cut)
            yield cut
        best = min(best, arcs.rate[cut].sum())
        prices[cut] += arcs.rate[cut] / 2 + 0.1
