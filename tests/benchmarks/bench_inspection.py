"""Exact evaluation, the compiled optimum, and how close `lookahead` comes."""

import functools
import math
import random
import statistics

import cutwise
from cutwise.analyses.inspection.driver import Inspection
from cutwise.extension.selection import Selector
from cutwise_plugins.generators.thesis import Thesis
from harness import isolated, main, row, table, timed, times


def evaluate(system, using, max_states=None):
    """The policy and its cost, without the lower bound that `inspect` adds."""
    return Inspection(system, {}, using, Selector.create(None, {})).evaluate(max_states, 0)


def instances(n, count):
    rng = random.Random(n)
    return [
        cutwise.load(Thesis(n, rng.randint(1, n // 2), 1 + i % 4, i).generate())
        for i in range(count)
    ]


def growth():
    """Exact cost at k = n/2: medians of five instances, or three past n = 200"""
    table("n", "intersection, s", "States", "merit, s", "States")
    evaluate(chains([2, 2]), "merit")
    for n in (20, 100, 200, 500, 1000):
        systems = [
            cutwise.load(Thesis(n, n // 2, 1, seed).generate())
            for seed in range(5 if n <= 200 else 3)
        ]
        cells = []
        for using in ("intersection", "merit"):
            runs = [isolated(lambda s=s, u=using: evaluate(s, u, 10**9), 150) for s in systems]
            seconds = statistics.median(run[0] if run else math.inf for run in runs)
            states = statistics.median(run[2].states if run else math.inf for run in runs)
            cells += [seconds, f"{states:,}"] if seconds < math.inf else ["over 150", ""]
        row(f"{n:,}", *cells)


def memoised(system):
    names = list(system.components)
    tests = [
        (1 << i, c.cost, c.p, c.q, sum(1 << names.index(n) for n in c.after))
        for i, c in enumerate(system.components.values())
    ]

    @functools.cache
    def cost(untested, needed):
        if needed == 0 or needed > untested.bit_count():
            return 0.0
        return min(
            c + p * cost(untested ^ bit, needed - 1) + q * cost(untested ^ bit, needed)
            for bit, c, p, q, earlier in tests
            if untested & bit and not untested & earlier
        )

    return cost((1 << len(names)) - 1, system.k)


def chains(lengths):
    rng, parts = random.Random(0), {}
    for chain, length in enumerate(lengths):
        for i in range(length):
            after = [f"{chain}.{i - 1}"] * bool(i)
            parts[f"{chain}.{i}"] = {
                "p": rng.uniform(0.01, 0.99),
                "cost": rng.uniform(1, 99),
                "after": after,
            }
    return cutwise.KOutOfN(len(parts) // 2, parts)


def optimum():
    """The optimum, at k = n/2"""
    table("n", "Ideals", "Memoised Python, s", "optimal, s", "Ratio", "Peak MB")
    evaluate(chains([2, 2]), "optimal")
    for lengths in ([3] * 8, [4] * 8, [6, 6, 6, 6, 4, 4, 4, 3, 1]):
        system, ideals = chains(lengths), math.prod(length + 1 for length in lengths)
        ours, peak, result = isolated(lambda s=system: evaluate(s, "optimal"), 600)
        cells = ["", ours, ""]
        if ideals < 10**6:
            theirs, _, wanted = isolated(lambda s=system: memoised(s), 600)
            assert math.isclose(result.expected_cost, wanted)
            cells = [theirs, ours, times(theirs / ours)]
        row(sum(lengths), f"{ideals:,}", *cells, round(peak))


def lookahead():
    """Percent above the optimum at n = 20, and above `lookahead` otherwise"""
    table(
        "n", "Instances", "intersection, mean", "Worst", "lookahead, mean", "Worst", "lookahead, s"
    )
    for n, count in ((20, 200), (40, 40), (100, 20)):
        excess, spent = {"intersection": [], "lookahead": []}, 0
        for system in instances(n, count):
            seconds, ours = timed(lambda s=system: evaluate(s, "lookahead"), 1)
            best, spent = evaluate(system, "optimal") if n == 20 else ours, spent + seconds
            for name, result in (
                ("intersection", evaluate(system, "intersection")),
                ("lookahead", ours),
            ):
                excess[name].append(100 * (result.expected_cost / best.expected_cost - 1))
        cells = [f"{f(values):.3f}" for values in excess.values() for f in (statistics.fmean, max)]
        row(n, count, *cells[:2], *(cells[2:] if n == 20 else ["", ""]), spent / count)


if __name__ == "__main__":
    main(growth, optimum, lookahead)
