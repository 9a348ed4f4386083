"""Writing to the terminal. Users' text is never read as markup or as control codes."""

import re
import sys
from collections.abc import Iterable, Sequence

from rich import box
from rich.console import Console, JustifyMethod, RenderableType
from rich.padding import Padding
from rich.table import Table
from rich.text import Text

_CONTROL = re.compile("[\x00-\x09\x0b-\x1f\x7f-\x9f\u202a-\u202e\u2066-\u2069]")
View = list[RenderableType]


class _Console(Console):
    def on_broken_pipe(self) -> None:
        raise BrokenPipeError


def safe(text: str) -> str:
    text = _CONTROL.sub(lambda match: match[0].encode("unicode_escape").decode(), text)
    encoding = sys.stdout.encoding or "utf-8"
    return text if text.isascii() else text.encode(encoding, "backslashreplace").decode(encoding)


def show(*parts: RenderableType) -> None:
    console = _Console(markup=False, highlight=False, emoji=False)
    if not console.is_terminal:
        console.width = max(console.width, 100)
    with console.capture() as captured:
        for part in parts:
            console.print(Text(safe(part)) if isinstance(part, str) else part)
    print(re.sub(r"(?m) +$", "", captured.get()), end="")


def heading(title: str, detail: str | None = None) -> Text:
    return Text.assemble((safe(title), "bold"), (safe(f"  ({detail})") if detail else "", "dim"))


def indented(text: str, style: str = "") -> RenderableType:
    return Padding(Text(safe(text), style), (0, 0, 0, 2), expand=False)


def notes(texts: Iterable[str]) -> list[RenderableType]:
    return [indented(text, "yellow") for text in texts]


def table(titles: Sequence[str], rows: Iterable[Sequence[object]]) -> RenderableType:
    """A title that starts with ">" makes its column right-aligned."""
    grid = Table(box=box.SIMPLE_HEAD, show_edge=False, pad_edge=False, padding=(0, 1, 0, 0))
    grid.header_style, grid.show_header = "dim", any(title.strip(">") for title in titles)
    for title in titles:
        side: JustifyMethod = "right" if title.startswith(">") else "left"
        grid.add_column(safe(title.removeprefix(">")), justify=side, overflow="fold")
    for row in rows:
        grid.add_row(*(Text(safe(str(cell))) for cell in row))
    return Padding(grid, (0, 0, 0, 2), expand=False)
