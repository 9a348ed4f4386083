"""Results as HTML: whole pages that need no network, and fragments for notebooks."""

import functools
from pathlib import Path

import jinja2

from cutwise.analyses.bounds.result import BoundsResult
from cutwise.analyses.cuts.listing import SetsResult
from cutwise.analyses.inspection.result import InspectionResult
from cutwise.analyses.overview import AnalysisResult
from cutwise.analyses.reliability.result import ReliabilityResult
from cutwise.comparison.outcome import CompareResult
from cutwise.errors import members
from cutwise.extension.inventory import PluginsResult
from cutwise.loading.load import FilePath
from cutwise.loading.text import write_text
from cutwise.report import charts, figures
from cutwise.report.drawing import draw
from cutwise.report.sections import (
    bounds,
    comparison,
    inspection,
    model,
    overview,
    reliability,
    sets,
)
from cutwise.result import Result

PAGE_VERSION = 1
_SECTIONS: dict[type[Result], str] = {
    AnalysisResult: "analysis",
    BoundsResult: "bounds",
    CompareResult: "comparison",
    InspectionResult: "inspection",
    PluginsResult: "plugins",
    ReliabilityResult: "reliability",
    SetsResult: "sets",
}


@functools.cache
def templates() -> jinja2.Environment:
    environment = jinja2.Environment(
        loader=jinja2.PackageLoader("cutwise.report"),
        autoescape=jinja2.select_autoescape(["html"]),
        undefined=jinja2.StrictUndefined,
        trim_blocks=True,
        lstrip_blocks=True,
        keep_trailing_newline=True,
    )
    environment.globals.update(figures=figures, charts=charts, draw=draw, members=members, zip=zip)
    environment.globals["words"] = {
        module.__name__.rpartition(".")[2]: module
        for module in (bounds, comparison, inspection, model, overview, reliability, sets)
    }
    return environment


def render_fragment(result: Result) -> str:
    template = templates().get_template("fragment.html")
    return template.render(section=_SECTIONS[type(result)], result=result)


def save_page(path: FilePath, result: Result, title: str) -> None:
    page, section = templates().get_template("page.html"), _SECTIONS[type(result)]
    text = page.render(section=section, result=result, title=title, version=PAGE_VERSION)
    write_text(Path(path), text)
