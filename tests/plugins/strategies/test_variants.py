"""Instances worked from the definitions, on which each value of an option stands apart."""

import pytest

import cutwise
from cutwise_plugins.generators.thesis import Thesis


def k_out_of_n(k, **parts):
    tables = {name: {"cost": cost, "p": p} for name, (cost, p) in parts.items()}
    return cutwise.KOutOfN(k, tables)


def test_each_selection_takes_its_own_common_component():
    # c/p: a 10, b 12, c 14, d 16, e 200. c/q: b 3, c 6, a 10, d 16, e 200.
    # U_3 and V_3 are both {a, b, c}. The sums of places are a 2, b 1 and c 3.
    system = k_out_of_n(3, a=(5, 0.5), b=(2.4, 0.2), c=(4.2, 0.3), d=(8, 0.5), e=(100, 0.5))
    assert cutwise.inspect(system, using="intersection:select=min-ratio").first == "a"
    assert cutwise.inspect(system, using="intersection:select=min-index").first == "b"
    drawn = [f"intersection:select=random,seed={seed}" for seed in range(20)]
    assert {cutwise.inspect(system, using=using).first for using in drawn} == {"a", "b", "c"}


@pytest.mark.parametrize(("key", "first", "cost"), [("ratio", "sure", 2.1), ("cost", "cheap", 2.8)])
def test_each_key_gives_its_own_order(key, first, cost):
    # c/p is 10 for the cheap one, and 2.2 for the sure one.
    result = cutwise.inspect(
        k_out_of_n(1, cheap=(1, 0.1), sure=(2, 0.9)), using=f"permutation:key={key}"
    )
    assert (result.first, result.expected_cost) == (first, pytest.approx(cost))


@pytest.mark.parametrize(("key", "first"), [("ratio", "sure"), ("cost", "cheap")])
def test_a_climb_starts_from_its_key_s_order(key, first):
    # Both come before the verdict in a 2-out-of-3 system, so no swap of them gains anything.
    system = k_out_of_n(2, cheap=(1, 0.1), sure=(2, 0.9), dear=(50, 0.5))
    assert cutwise.inspect(system, using=f"hill-climb:key={key}").first == first


@pytest.mark.parametrize("given", [None, "down"])
@pytest.mark.parametrize(
    "using",
    ["merit", "lookahead:max_states=300"]
    + [f"intersection:select={s}" for s in ("min-index", "min-ratio", "random")],
)
def test_compiled_rules_choose_as_the_plain_ones_do(using, given, monkeypatch):
    for seed in range(3):
        system, costs = cutwise.load(Thesis(70, 4 + 30 * seed, 1, seed, 30).generate()), []
        for size in (0, 999):
            for module in ("merit", "orders.intersecting"):
                monkeypatch.setattr(f"cutwise_plugins.strategies.{module}.WORTH_COMPILING", size)
            costs.append(cutwise.inspect(system, using=using, given=given).expected_cost)
        assert costs[0] == pytest.approx(costs[1], rel=1e-12)
