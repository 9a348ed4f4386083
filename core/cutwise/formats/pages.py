"""Results as HTML: whole pages that need no network, and fragments for notebooks."""

import functools
import math
from pathlib import Path
from typing import Any

import jinja2

from cutwise.formats import charts, figures
from cutwise.formats.drawing import draw
from cutwise.formats.loading import FilePath
from cutwise.formats.text import write_text

PAGE_VERSION = 1


@functools.cache
def templates() -> jinja2.Environment:
    environment = jinja2.Environment(
        loader=jinja2.PackageLoader("cutwise.formats"),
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
