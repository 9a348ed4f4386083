"""Results as HTML: whole pages that need no network, and fragments for notebooks."""

import functools
import math
from pathlib import Path
from typing import Any

import jinja2

from cutwise.loading.load import FilePath
from cutwise.loading.text import write_text
from cutwise.report import charts, figures
from cutwise.report.drawing import draw

PAGE_VERSION = 1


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
    environment.globals.update(figures=figures, charts=charts, draw=draw, zip=zip, inf=math.inf)
    return environment


def render_fragment(template: str, result: Any) -> str:
    return templates().get_template("fragment.html").render(section=template, result=result)


def save_page(path: FilePath, template: str, result: Any, title: str) -> None:
    page = templates().get_template("page.html")
    write_text(
        Path(path), page.render(section=template, result=result, title=title, version=PAGE_VERSION)
    )
