import html
import json
import os
import re
import shutil
import subprocess
from pathlib import Path

import networkx as nx
import pytest

import cutwise
from helpers import COOLING, PUMPS, bridge

HOSTILE = ['<b>&"', "</script><script>document.title='owned'</script>", "' onclick='x"]
BROWSER = next(
    filter(None, map(shutil.which, ("chromium", "chromium-browser", "google-chrome"))), None
)
PROBE = """<script>
const red = () => [...document.querySelectorAll(".down")].map(shape => shape.dataset.name).sort();
const choose = button => (button.click(), [JSON.parse(button.dataset.down), red()]);
document.body.textContent = JSON.stringify({
  seen: [...document.querySelectorAll("[data-down]")].map(choose),
  title: document.title,
  paths: document.querySelectorAll("path").length,
  fetched: performance.getEntriesByType("resource").length,
  text: document.body.innerText,
});
</script>"""


def hostile_network(**options):
    ring = ["s", *HOSTILE[:2], "t", HOSTILE[2], "s"]
    return cutwise.TwoTerminal(list(nx.utils.pairwise(ring)), "s", "t", p=0.9, cost=1, **options)


def in_browser(page):
    """Click every choice, and report what the page then shows."""
    probed = write_probe(page)
    flags = ["--headless", "--disable-gpu", "--disable-quic", "--no-first-run", "--disable-sync"]
    flags += ["--disable-background-networking", "--disable-component-update"]
    flags += [f"--user-data-dir={Path('profile').resolve()}"]
    flags += ["--no-sandbox"] * (hasattr(os, "geteuid") and os.geteuid() == 0)
    dom = subprocess.run(
        [BROWSER, *flags, "--dump-dom", probed.as_uri()],
        capture_output=True,
        text=True,
        timeout=120,
    ).stdout
    return json.loads(html.unescape(re.search(r"<body>(.*)</body>", dom, re.S)[1]))


def write_probe(page):
    probed = Path("probed.html").resolve()
    probed.write_text(Path(page).read_text("utf-8").replace("</body>", PROBE + "</body>"), "utf-8")
    return probed


@pytest.mark.skipif(not BROWSER, reason="needs Chromium")
def test_the_report_highlights_what_is_chosen():
    cutwise.analyze(hostile_network(failing="both")).save_html("report.html", HOSTILE[0])
    page = in_browser("report.html")
    assert len(page["seen"]) > 15
    assert all(chosen == red for chosen, red in page["seen"])
    assert (page["title"], page["fetched"], page["paths"]) == (HOSTILE[0], 0, 5)
    assert all(name in page["text"] for name in HOSTILE)


@pytest.mark.skipif(not BROWSER, reason="needs Chromium")
def test_the_comparison_page_works_offline():
    shutil.copy(PUMPS, "<b>&.toml")
    cutwise.compare(
        "inspect", ["<b>&.toml", "thesis:n=6"], using=["merit", "permutation"]
    ).save_html("c.html")
    page = in_browser("c.html")
    assert (page["fetched"], page["paths"]) == (0, 6)  # two profiles and a key, for each
    assert "<b>&.toml" in page["text"]


@pytest.mark.parametrize(
    "analysis", [cutwise.analyze, cutwise.bounds, cutwise.cuts, cutwise.inspect]
)
def test_names_stay_text_in_a_notebook(analysis):
    fragment = analysis(hostile_network())._repr_html_()
    assert "&lt;" in fragment or "onclick=&#39;" in fragment
    assert not any(name in fragment for name in HOSTILE)


@pytest.mark.parametrize(
    "model",
    [
        COOLING,
        bridge(),
        bridge(p=(0.8, 0.9), directed=True),
        cutwise.AllTerminal([(1, 1), (1, 2), (2, 1)], nodes=[3], p=1, cost=0),
        cutwise.AllTerminal(nx.cycle_graph(80), p=0.999),
        cutwise.Matching([], nodes=["alone"]),
    ],
    ids=str,
)
def test_any_model_makes_a_report(model):
    cutwise.analyze(model).save_html("report.html")
    page = Path("report.html").read_text("utf-8")
    assert "Weakest cut sets" in page
    assert not re.search(r"\bnan\b|https?:", page)


def test_other_results_display_in_a_notebook():
    assert "Birnbaum" in cutwise.reliability(COOLING, importance=True)._repr_html_()
    assert "0.0005" in cutwise.cuts(COOLING, top=1)._repr_html_()
    assert "ben-dov" in cutwise.plugins()._repr_html_()
