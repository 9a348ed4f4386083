"""Random trees with every connective, against their truth tables."""

import math
import random
from itertools import compress, product

import pytest

import cutwise

RULES = {
    "and": lambda on, gate: all(on),
    "or": lambda on, gate: any(on),
    "atleast": lambda on, gate: sum(on) >= gate["k"],
    "cardinality": lambda on, gate: gate["k"] <= sum(on) <= gate["most"],
    "not": lambda on, gate: not on[0],
    "nand": lambda on, gate: not all(on),
    "nor": lambda on, gate: not any(on),
    "xor": lambda on, gate: sum(on) % 2 == 1,
    "iff": lambda on, gate: (len(on) - sum(on)) % 2 == 0,
    "imply": lambda on, gate: on[1] or not on[0],
}


def random_tree(rng):
    gates, names = {"house": {"type": rng.choice(["and", "or"]), "inputs": []}}, list("abcdef")
    for number in range(rng.randint(1, 7)):
        kind = rng.choice([*RULES, "and", "or", "or"])
        size = {"not": 1, "imply": 2}.get(kind, rng.randint(2, 3))
        inputs = [*list(gates)[-1:], *rng.sample([*names, *list(gates)[:-1]], size - 1)]
        gate = gates[f"g{number}"] = {"type": kind, "inputs": rng.sample(inputs, size)}
        if kind in ("atleast", "cardinality"):
            gate["k"] = rng.randint(1, size)
        if kind == "cardinality":
            gate["most"] = rng.randint(gate["k"], size)
    return gates


def occurs(gates, failed):
    on = dict.fromkeys("abcdef", False) | dict.fromkeys(failed, True)
    for name, gate in gates.items():
        on[name] = RULES[gate["type"]]([on[other] for other in gate["inputs"]], gate)
    return on[name]


@pytest.mark.parametrize("batch", range(6))
def test_every_connective_agrees_with_its_truth_table(batch):
    for seed in range(50 * batch, 50 * batch + 50):
        gates = random_tree(rng := random.Random(seed))
        names = list(cutwise.FaultTree(gates).components)
        q = {name: rng.choice([0, 0.1, 0.3, 0.6, 1]) for name in names}
        tree = cutwise.FaultTree(gates, components={name: {"q": q[name]} for name in names})
        states = (frozenset(compress(names, bits)) for bits in product((0, 1), repeat=len(names)))
        down = [failed for failed in states if occurs(gates, failed)]

        def chance(q, down=down):
            return sum(math.prod(q[n] if n in failed else 1 - q[n] for n in q) for failed in down)

        assert cutwise.reliability(tree).unreliability == pytest.approx(chance(q))
        for name, found in cutwise.reliability(tree, importance=True).importance.items():
            assert found.birnbaum == pytest.approx(chance(q | {name: 1}) - chance(q | {name: 0}))
        minimal = {failed for failed in down if not any(other < failed for other in down)}
        assert set(cutwise.cuts(tree).sets) == minimal
        assert cutwise.cuts(tree, count=True).count == len(minimal)


XOR = {"gates": {"top": {"type": "xor", "inputs": ["a", "b"]}}, "defaults": {"q": 0.1, "cost": 1}}


@pytest.mark.parametrize("analysis", [cutwise.bounds, cutwise.paths, cutwise.inspect])
def test_what_needs_coherence_refuses(analysis):
    with pytest.raises(cutwise.InputError, match="not coherent"):
        analysis(XOR)


def test_only_algorithms_that_ask_meet_a_tree_that_is_not_coherent():
    with pytest.raises(cutwise.Declined, match="not coherent"):
        cutwise.reliability(XOR, using="factoring")
    result = cutwise.analyze(XOR)
    assert (result.bounds, result.reliability.unreliability) == (None, pytest.approx(0.18))
    assert "when all else works" in result.cuts.notes[0]


def test_a_double_negation_is_coherent():
    gates = {"top": {"type": "not", "inputs": ["g"]}, "g": {"type": "nand", "inputs": ["a", "b"]}}
    assert cutwise.bounds(cutwise.FaultTree(gates, q=0.1)).lower == pytest.approx(0.9)
