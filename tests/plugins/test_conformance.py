"""Every built-in against brute force."""

import pytest

import cutwise
import cutwise.testing
from cutwise.extension.hooks import FAMILIES
from cutwise.extension.registry import catalog_of
from cutwise.extension.selection import Selector

ENTRIES = [
    e
    for e in catalog_of(cutwise.Registry.installed()).entries
    if e.family in FAMILIES and e.distribution == "cutwise"
]
QUICK = {
    "lookahead": {"max_states": 3000},
    "monte-carlo": {"samples": 2000},
    "rare-event": {"samples": 1000},
    "cross-entropy": {"samples": 2000},
}
BUILT_IN = [entry.plugin(**QUICK.get(entry.name, {})) for entry in ENTRIES]


def named(family, text):
    return Selector.create(None, {}).named(family, "", text)


OPTIONS = [
    named(cutwise.InspectionStrategy, text)
    for text in (
        *(
            "intersection:select=min-ratio",
            "intersection:select=random",
            "intersection:blocks=chiu",
        ),
        *("permutation:key=cost", "hill-climb:key=cost", "lookahead:max_states=10"),
    )
]
KERNELS = (
    "bonds",
    "separators",
    "frontier",
    "diagram",
    "optimal",
    "hill-climb",
    "elimination",
    "rare-event",
    "path-branching",
    "flow-branching",
)


@cutwise.testing.parametrize(*BUILT_IN, *OPTIONS, trials=3)
def test_agrees_with_brute_force(check):
    assert check() > 0


@pytest.mark.parametrize("algorithm", [a for a in BUILT_IN if a.name in KERNELS], ids=repr)
def test_compiled_kernels_agree_with_brute_force(algorithm, monkeypatch):
    monkeypatch.setenv("CUTWISE_COMPILE", "always")
    assert cutwise.testing.check(algorithm, seed=1000) > 0


def test_no_built_in_is_broken():
    assert [b for b in cutwise.plugins().broken if b.distribution == "cutwise"] == []
