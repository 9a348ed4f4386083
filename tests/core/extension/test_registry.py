from typing import Literal

import attrs
import pytest

import cutwise
from helpers import ABILENE, PUMPS, SAMPLE_PLUGIN, bridge, write

HOOK = "import cutwise\n@cutwise.hookimpl\ndef {}():\n    {}\n"


@attrs.frozen
class Ends(cutwise.InspectionStrategy):
    """Test from one end."""

    name = "ends"
    end: Literal["first", "last"] = "first"
    skip: int = 0

    def policy(self, system):
        return lambda state: state.available[-(self.end == "last")]


@pytest.fixture
def registry():
    registry = cutwise.Registry()
    registry.register(Ends)
    return registry


def test_the_sample_plugins_work_from_another_distribution(cli, install):
    before = cli("inspect", PUMPS, "--json").json
    install("sample", SAMPLE_PLUGIN)
    listed = {
        (a["name"], a["family"], a["distribution"])
        for a in cli("plugins", "--json").json["algorithms"]
    }
    assert {("cheapest", "strategy", "sample"), ("singles", "enumerator", "sample")} <= listed
    assert cli("inspect", PUMPS, "--using", "cheapest", "--json").json["first"] == "north"
    assert (
        cli("inspect", PUMPS, "--using", "cheapest:reverse=true", "--json").json["first"] == "east"
    )
    assert cli("cuts", ABILENE, "--using", "singles", "--json").json["sets"] == []
    assert cli("inspect", PUMPS, "--json").json == before  # it has no rank, so auto ignores it


@pytest.mark.parametrize(
    ("source", "cause"),
    [
        ("import no_such_library", "no_such_library"),
        ("raise SystemExit('bye')", "bye"),
        ("def (", "SyntaxError"),
        ("x = 1", "no hook"),
        (HOOK.format("cutwise_inspection_strategys", "return []"), "cutwise_inspection_strategies"),
        (HOOK.format("cutwise_inspection_strategies", "1 / 0"), "ZeroDivisionError"),
        (HOOK.format("cutwise_inspection_strategies", "return [int]"), "not a subclass"),
        (
            SAMPLE_PLUGIN.replace('name = "singles"', 'name = "singles"; requires = ("absent",)'),
            "absent",
        ),
    ],
)
def test_a_broken_plugin_stops_no_other(cli, install, source, cause):
    install("faulty", source)
    (broken,) = cli("plugins", "--json").json["broken"]
    assert broken["distribution"] == "faulty"
    assert cause in broken["cause"]
    assert cli("cuts", ABILENE, "--count", "--json").json["count"] == 30


def test_a_contested_name_is_an_error_that_names_both(cli, install):
    install("one", SAMPLE_PLUGIN)
    install("two", SAMPLE_PLUGIN)
    outcome = cli("inspect", PUMPS, "--using", "cheapest")
    assert outcome.code == 2
    assert "both one and two" in outcome.err
    write("cutwise.toml", '[plugins]\ndisabled = ["two:cheapest"]')
    assert cli("inspect", PUMPS, "--using", "cheapest").code == 0


def test_a_registry_is_an_ordinary_object(registry):
    assert cutwise.inspect(PUMPS, using="ends:end=last", registry=registry).first == "east"
    with pytest.raises(cutwise.InputError, match="unknown strategy 'ends'"):
        cutwise.inspect(PUMPS, using="ends")


@pytest.mark.parametrize(
    ("using", "words"),
    [
        ("end", "Did you mean 'ends'"),
        ("ends:speed=1", "speed"),
        ("ends:end=middle", "first or last"),
        ("ends:skip=1.5", "whole"),
        ("ends:skip", "no value"),
    ],
)
def test_bad_choices(registry, using, words):
    with pytest.raises(cutwise.InputError, match=words):
        cutwise.inspect(PUMPS, using=using, registry=registry)


def test_the_flag_beats_the_config_which_beats_pyproject():
    write("pyproject.toml", '[tool.cutwise.inspect]\nusing = "merit"')
    assert cutwise.inspect(PUMPS).algorithm == "merit"
    write("cutwise.toml", '[inspect]\nusing = "intersection"\noptions = { select = "min-ratio" }')
    assert cutwise.inspect(PUMPS).algorithm == "intersection:select=min-ratio"
    assert cutwise.inspect(PUMPS, using="auto").algorithm == "optimal"
    assert (
        cutwise.inspect(
            PUMPS, config=write("other.toml", '[plugins]\ndisabled = ["optimal"]')
        ).algorithm
        == "lookahead"
    )


def test_a_named_algorithm_is_never_replaced():
    with pytest.raises(cutwise.Declined, match="separators declines"):
        cutwise.cuts(bridge(), using="separators")
    with pytest.raises(cutwise.Declined, match=r"chosen in my.toml: \[cuts\]"):
        cutwise.cuts(bridge(), config=write("my.toml", '[cuts]\nusing = "separators"'))


def test_a_named_optimizer_serves_the_sides_it_can():
    used = cutwise.bounds(bridge(p=0.9), using="steiner-tree").algorithm
    assert (used.lower, used.upper) == ("min-cut", "steiner-tree")


def test_a_crash_is_blamed_on_the_plugin(cli, install):
    install(
        "sample",
        SAMPLE_PLUGIN.replace("pick = max", "pick = 1 / 0 or max").replace(
            "if self.reverse", "if True"
        ),
    )
    outcome = cli("inspect", PUMPS, "--using", "cheapest")
    assert outcome.code == 1
    assert "cheapest failed: ZeroDivisionError" in outcome.err


@pytest.mark.parametrize(
    "files",
    [
        {"entry_points.txt": b"[cutwise]\nno equals sign\n"},
        {"entry_points.txt": b"[other]\n\xff\xfe = x\n"},
        {"entry_points.txt": b"[cutwise]\nx = no_such_module\n"},
        {"entry_points.txt": b"[cutwise]\nx = no_such_module\n", "METADATA": b"\xff"},
        {},
    ],
)
def test_a_damaged_distribution_stops_no_other(cli, install, tmp_path, files):
    install("sample", SAMPLE_PLUGIN)
    (folder := tmp_path / "site" / "damaged-1.0.dist-info").mkdir()
    for name, content in files.items():
        write(folder / name, content)
    listed = cli("plugins", "--json").json
    assert {"cheapest", "bonds"} <= {info["name"] for info in listed["algorithms"]}
    assert len(listed["broken"]) == (b"[cutwise]" in files.get("entry_points.txt", b""))


def test_every_result_of_a_hook_counts_and_none_is_no_fault(cli, install):
    more = """
class Again(Cheapest):
    name = "again"

@cutwise.hookimpl(specname="cutwise_inspection_strategies")
def cutwise_more():
    return [Again]

@cutwise.hookimpl
def cutwise_reliability_evaluators():
    return None
"""
    install("sample", SAMPLE_PLUGIN + more)
    listed = cli("plugins", "--json").json
    assert {"cheapest", "again"} <= {info["name"] for info in listed["algorithms"]}
    assert listed["broken"] == []


def test_the_class_in_brackets_says_which_systems_it_takes():
    class Votes(cutwise.InspectionStrategy[cutwise.KOutOfN]):
        name = "votes"
        accepts = "votes"

        def policy(self, system):
            return lambda state: state.available[0]

    assert cutwise.inspect(PUMPS, using=Votes()).first == "north"
    assert Votes().declines(cutwise.Problem(bridge())) == "it takes votes"
    with pytest.raises(cutwise.Declined, match="it takes votes"):
        cutwise.inspect(bridge(p=0.9, cost=1), using=Votes())
