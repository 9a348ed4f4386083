import math

import pytest

import cutwise
from helpers import write

EVENTS = "".join(
    f'<define-basic-event name="{n}"><float value="0.1"/></define-basic-event>' for n in "abc"
)
A, B, C = (f'<basic-event name="{name}"/>' for name in "abc")


def document(*parts, name="tree.xml"):
    return write(name, f"<opsa-mef>{''.join(parts)}</opsa-mef>")


def gate(formula, name="top"):
    return (
        f'<define-fault-tree name="t"><define-gate name="{name}">{formula}</define-gate>'
        "</define-fault-tree>"
    )


def cuts(*parts, **options):
    system = cutwise.load(document(*parts, f"<model-data>{EVENTS}</model-data>"), **options)
    return sorted("".join(sorted(cut)) for cut in cutwise.cuts(system).sets)


def test_formulas():
    assert cuts(gate(f"<or>{A}<and>{B}{C}{C}</and></or>")) == ["a", "bc"]
    assert cuts(gate(f'<atleast min="2">{A}{B}<event name="c"/></atleast>')) == ["ab", "ac", "bc"]
    assert cuts(gate('<gate name="inner"/>'), gate(A, "inner")) == ["a"]


@pytest.mark.parametrize(("value", "wanted"), [("true", ["a", "b"]), ("false", ["a"])])
def test_house_events(value, wanted):
    house = f'<define-house-event name="h"><constant value="{value}"/></define-house-event>'
    assert cuts(gate(f'<or>{A}<and>{B}<house-event name="h"/></and></or>'), house) == wanted


def test_the_top_must_be_clear():
    two = gate(A, "one"), gate(B, "two")
    with pytest.raises(cutwise.InputError, match=r"one, two.*--top-event"):
        cuts(*two)
    assert cuts(*two, top="two") == ["b"]


def test_exponentials_and_parameters_over_two_files():
    rate = '<define-parameter name="rate"><float value="1e-3"/></define-parameter>'
    event = (
        '<define-basic-event name="a"><exponential><parameter name="rate"/>'
        "<system-mission-time/></exponential></define-basic-event>"
    )
    files = [
        document(gate(A)),
        document(f"<model-data>{rate}{event}</model-data>", name="data.xml"),
    ]
    assert cutwise.reliability(cutwise.load(files, mission_time=100)).reliability == pytest.approx(
        math.exp(-0.1)
    )
    with pytest.raises(cutwise.InputError, match="--mission-time"):
        cutwise.load(files)


@pytest.mark.parametrize(
    ("parts", "words"),
    [
        ([gate(f"<and>{A}<not>{B}</not></and>", "guard")], "guard.*not coherent"),
        ([gate(f"<xor>{A}{B}</xor>")], "top.*not coherent"),
        ([gate(A), '<define-CCF-group name="pumps"/>'], "define-CCF-group"),
        (
            [
                gate('<event name="w"/>'),
                '<define-basic-event name="w"><Weibull/></define-basic-event>',
            ],
            "Weibull",
        ),
        ([gate('<gate name="loop"/>'), gate('<gate name="top"/>', "loop")], "cycle"),
        ([gate('<event name="ghost"/>')], "ghost"),
    ],
)
def test_refusals_name_the_cause(parts, words):
    with pytest.raises(cutwise.InputError, match=words):
        cuts(*parts)


@pytest.mark.parametrize("entity", ['"expanded"', 'SYSTEM "other.txt"'])
def test_entities_are_refused(entity):
    write("other.txt", "private")
    with pytest.raises(cutwise.InputError, match="entities"):
        cutwise.load(
            write("tree.xml", f"<!DOCTYPE x [<!ENTITY e {entity}>]><opsa-mef>&e;</opsa-mef>")
        )


def test_units_are_converted():
    rate = '<define-parameter name="r" unit="years-1"><float value="0.1"/></define-parameter>'
    law = '<exponential><parameter name="r"/><system-mission-time/></exponential>'
    path = document(gate(A), rate, f'<define-basic-event name="a">{law}</define-basic-event>')
    assert cutwise.load(path, mission_time=8760).components["a"].p == pytest.approx(math.exp(-0.1))
