import math
import random

import networkx as nx
import pytest

import cutwise
from helpers import CONNECTIVITY, systems


def general(system):
    return "bonds" if system.failing == "edges" and not system.directed else "pairwise"


@pytest.mark.parametrize("variant", CONNECTIVITY)
def test_both_methods_agree_with_the_bitset_searches_beyond_brute_force(variant):
    for system in systems(variant, 26, 12):
        sets = cutwise.cuts(system, max_order=3, using=general(system)).sets
        assert cutwise.cuts(system, max_order=3, using="path-branching").sets == sets
        assert cutwise.cuts(system, max_order=2).sets == tuple(s for s in sets if len(s) <= 2)


@pytest.mark.parametrize("failing", ["edges", "nodes", "both"])
def test_the_likeliest_cuts_are_found_among_unequal_components(failing):
    rng, graph = random.Random(1), nx.connected_watts_strogatz_graph(16, 4, 0.3, seed=1)
    nx.add_path(graph, [0, 20, 21, 22, 8])
    names = cutwise.TwoTerminal(graph, 0, 9, failing=failing).components
    chances = {name: {"q": 10 ** -rng.uniform(0.1, 6)} for name in names}
    system = cutwise.TwoTerminal(graph, 0, 9, failing=failing, components=chances)
    ours, other = (
        cutwise.cuts(system, top=25, using=using)
        for using in ("path-branching", "bonds" if failing == "edges" else "separators")
    )
    assert (ours.sets, ours.complete) == (other.sets, True)


def test_small_cuts_have_no_limit_of_size():
    rungs = 12_000
    ladder = nx.ladder_graph(rungs)
    nodes = cutwise.TwoTerminal(ladder, 0, 2 * rungs - 1, failing="nodes")
    assert cutwise.cuts(nodes, max_order=2, count=True).by_order == {2: 3 * rungs - 6}
    ring = cutwise.AllTerminal(nx.cycle_graph(25_000))
    assert cutwise.cuts(ring, max_order=2, count=True).count == math.comb(25_000, 2)


def test_analyze_finds_a_likeliest_cut_that_is_not_among_the_smallest():
    edges = [{"from": i, "to": i + 1, "q": 1e-9} for i in range(600)]
    edges += [{"from": 600, "to": "t", "q": 0.1, "name": name} for name in "abc"]
    result = cutwise.analyze(cutwise.TwoTerminal(edges, 0, "t"), time_limit=None)
    assert (result.likeliest[0].failed, result.likeliest_proved) == (("a", "b", "c"), True)
    assert result.to_dict()["likeliest"][0]["probability"] == pytest.approx(1e-3)
    assert {len(names) for names in result.cuts.sets} == {1}


def test_a_stopped_search_does_not_claim_the_likeliest():
    result = cutwise.cuts(cutwise.AllTerminal(nx.petersen_graph(), q=0.1), top=3, time_limit=0)
    assert not result.complete
    assert "There may be likelier sets than these." in result.notes
