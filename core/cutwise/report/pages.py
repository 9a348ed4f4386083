"""Results as HTML: whole pages that need no network, and fragments for notebooks."""

import functools
import re
from pathlib import Path

import jinja2
from markupsafe import Markup, escape

from cutwise.analyses.bounds.result import BoundsResult
from cutwise.analyses.cuts.listing import SetsResult
from cutwise.analyses.inspection.result import InspectionResult
from cutwise.analyses.overview import AnalysisResult
from cutwise.analyses.reliability.result import ReliabilityResult
from cutwise.analyses.weak_spots import weak_spots
from cutwise.comparison.outcome import CompareResult
from cutwise.errors import members
from cutwise.extension.inventory import PluginsResult
from cutwise.loading.load import FilePath
from cutwise.loading.text import write_text
from cutwise.report import charts, figures
from cutwise.report.drawing.pictures import picture
from cutwise.report.sections import (
    bounds,
    comparison,
    inspection,
    model,
    overview,
    reliability,
    sets,
    verdict,
)
from cutwise.result import Result
from cutwise.systems.base import System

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
    environment.globals.update(figures=figures, charts=charts, members=members, zip=zip)
    environment.globals.update(drawn=picture, surveyed=weak_spots)
    environment.filters.update(
        code=_with_code, sentence=lambda text: f"{text[:1].upper()}{text[1:]}."
    )
    environment.policies["json.dumps_kwargs"] = {"separators": (",", ":")}
    environment.globals["words"] = {
        module.__name__.rpartition(".")[2]: module
        for module in (bounds, comparison, inspection, model, overview, reliability, sets, verdict)
    }
    return environment


def _with_code(text: str) -> Markup:
    return Markup(re.sub(r"`([^`]+)`", r"<code>\1</code>", str(escape(text))))


def render_fragment(result: Result | System) -> str:
    section = "system" if isinstance(result, System) else _SECTIONS[type(result)]
    template = templates().get_template("fragment.html")
    return template.render(section=section, result=result)


def save_page(path: FilePath, result: Result, title: str) -> None:
    page, section = templates().get_template("page.html"), _SECTIONS[type(result)]
    text = page.render(section=section, result=result, title=title, version=PAGE_VERSION)
    write_text(Path(path), text)
