import itertools
import math

import pytest

import cutwise
from cutwise_plugins.generators.thesis import Thesis
from cutwise_plugins.strategies.garey import Garey
from cutwise_plugins.strategies.hill_climb import HillClimb
from cutwise_plugins.strategies.orders.blocks import chain_runs, singles
from helpers import grid, systems


def model(k, **rows):
    """Each row is a cost, a probability and any predecessors."""
    return cutwise.KOutOfN(
        k, {n: {"cost": c, "p": p, "after": a} for n, (c, p, *a) in rows.items()}
    )


def example_3_1(k):
    first = {"a": (10, 0.7, "b"), "b": (5, 0.9, "c"), "c": (15, 0.5), "d": (10, 0.5, "c")}
    return model(k, **first, e=(5, 0.8), f=(10, 0.8, "e"), g=(15, 0.7, "e"))


def cost(system, using):
    return cutwise.inspect(system, using=using).expected_cost


def cost_of_order(system, order):
    class Given(cutwise.InspectionStrategy):
        name = "given"

        def policy(self, system):
            return cutwise.FixedOrder(order)

    return cost(system, Given())


def test_figure_2_2():
    system = model(2, t1=(5, 0.4), t2=(8, 0.5), t3=(4, 0.8))
    assert cost(system, "ben-dov") == pytest.approx(13.24)


@pytest.mark.parametrize(
    ("k", "order", "expected"), [(7, "ecdbafg", 26.572), (1, "efcbadg", 7.7305)]
)
def test_example_3_1(k, order, expected):
    found = "".join(Garey().policy(example_3_1(k)).order)
    assert found in (order, order.replace("fg", "gf"))
    for using in ("garey", "intersection", "intersection:blocks=chiu"):
        assert cost(example_3_1(k), using) == pytest.approx(expected)


def test_example_3_2_blocks():
    first = {"a": (10, 0.5), "b": (5, 0.25, "a"), "c": (6, 0.4, "b")}
    system = model(3, **first, d=(7, 0.8), e=(1, 0.5, "d"), f=(12, 0.6, "e"))
    for seek_failure, ratios in ((True, [13.95, 13, 30]), (False, [19.03, 8, 20])):
        alone = singles(system, seek_failure)
        runs = chain_runs([0, 1, 2], alone) + chain_runs([3, 4, 5], alone)
        assert [members for _, members in runs] == [[0, 1, 2], [3, 4], [5]]
        assert [block.ratio for block, _ in runs] == pytest.approx(ratios, abs=0.01)


def test_chius_printed_conditions_are_not_enough():
    """Every suffix of every block meets them, yet another policy is cheaper."""
    system = model(
        4,
        a=(2.07, 0.449),
        b=(4.3, 0.558, "a"),
        c=(23.2, 0.484),
        d=(6.85, 0.158, "c"),
        e=(15.8, 0.445, "d"),
    )
    result = cutwise.inspect(system, using="chiu")
    assert result.expected_cost > cost(system, "optimal") + 1e-6
    assert not result.optimal


def test_chiu_certifies_chains_that_never_interleave():
    system = model(2, a=(2, 0.5), b=(1, 0.5, "a"), c=(20, 0.5), d=(10, 0.5, "c"))
    result = cutwise.inspect(system)
    assert (result.algorithm, result.optimal) == ("chiu", True)


def test_the_extension_of_chius_blocks_can_lose_to_garey():
    series = [cutwise.load(Thesis(20, 20, 1, seed).generate()) for seed in range(100)]
    assert max(cost(s, "intersection:blocks=chiu") / cost(s, "garey") for s in series) > 1.001


def test_garey_sees_through_implied_constraints():
    system = model(3, a=(5, 0.9), b=(1, 0.5, "a"), c=(2, 0.1, "a", "b"))
    assert Garey().policy(system).order == ("a", "b", "c")


@pytest.mark.parametrize("shape", ["free", "out-trees", "acyclic"])
def test_no_swap_improves_on_hill_climbing(shape):
    for system in systems(f"k-out-of-n/vote/{shape}", 7, 6):
        order = list(HillClimb().policy(system).order)
        best = cost_of_order(system, order)
        assert best <= cost(system, "permutation") + 1e-9
        for i, j in itertools.combinations(range(7), 2):
            other = order.copy()
            other[i], other[j] = other[j], other[i]
            if all(
                set(system.components[n].after) <= set(other[:at]) for at, n in enumerate(other)
            ):
                assert cost_of_order(system, other) >= best - 1e-9


@pytest.mark.parametrize("budget", [1, 300, 3000])
def test_lookahead_lies_between_the_optimum_and_intersection(budget):
    for seed in range(6):
        system = cutwise.load(Thesis(14, 2 + seed, 1 + seed % 4, seed).generate())
        ours = cost(system, f"lookahead:max_states={budget}")
        assert cost(system, "optimal") - 1e-9 <= ours <= cost(system, "intersection") + 1e-9


def test_merit_follows_its_formula():
    system = model(1, hopeful=(1, 0.9), doubtful=(1, 0.05), other=(5, 0.5))
    assert cutwise.inspect(system, using="merit").first == "hopeful"
    assert cutwise.inspect(cutwise.KOutOfN(3, system.components), using="merit").first == "doubtful"


@pytest.mark.parametrize("using", [None, "garey", "chiu", "intersection", "optimal", "merit"])
def test_a_chain_of_5000(using):
    parts = {i: {"after": [i - 1] if i else []} for i in range(5000)}
    result = cutwise.inspect(cutwise.KOutOfN(5000, parts, p=0.999, cost=1), using=using)
    assert result.expected_cost == pytest.approx(math.fsum(0.999**i for i in range(5000)))


def test_optimal_refuses_at_once_past_its_budget():
    with pytest.raises(cutwise.Declined, match="max_states"):
        cutwise.inspect(cutwise.KOutOfN(50, range(100), p=0.5, cost=1), using="optimal")


def test_negative_costs_are_taken_or_declined():
    system = model(2, a=(3, 0.5), b=(-2, 0.5, "a"), c=(1, 0.5))
    with pytest.raises(cutwise.Declined, match="'b' costs -2"):
        cutwise.inspect(system, using="intersection")
    assert cutwise.inspect(system).optimal


def test_greedy_serves_a_large_network():
    result = cutwise.inspect(grid(5, p=0.999, cost=1), using="greedy", max_states=50, time_limit=2)
    assert (result.algorithm, result.optimal) == ("greedy", False)
    assert 8 <= result.expected_cost < 8.5
