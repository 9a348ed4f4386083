"""Writing to the terminal. Users' text is never read as markup or as control codes."""

import re
import sys
import time
from collections.abc import Callable, Iterable, Iterator, Sequence
from contextlib import contextmanager, redirect_stdout
from typing import Any

from rich import box
from rich.console import Console, RenderableType
from rich.live import Live
from rich.padding import Padding
from rich.table import Table
from rich.text import Text

from cutwise.loading.documents import to_json

_CONTROL = re.compile("[\x00-\x09\x0b-\x1f\x7f-\x9f\u202a-\u202e\u2066-\u2069]")
_QUIET_SECONDS = 0.7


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
        side: Any = "right" if title.startswith(">") else "left"
        grid.add_column(safe(title.removeprefix(">")), justify=side, overflow="fold")
    for row in rows:
        grid.add_row(*(Text(safe(str(cell))) for cell in row))
    return Padding(grid, (0, 0, 0, 2), expand=False)


def report(result: Any, as_json: bool, view: Callable[[Any], list[RenderableType]]) -> None:
    if as_json:
        print(to_json(result.to_dict(), 2))
    else:
        show(*view(result))


def complain(level: str, message: str) -> None:
    print(f"{level}: {safe(message)}", file=sys.stderr)


@contextmanager
def progress(status: Callable[[], str] = lambda: "Working", shown: bool = True) -> Iterator[None]:
    """Show a status line on a terminal during long work, and keep plugins' prints off stdout."""
    console, started = Console(stderr=True), time.monotonic()

    def line() -> Text:
        seconds = time.monotonic() - started
        text = f"{safe(status())} ({seconds:.0f} s). Ctrl-C stops."
        return Text(text if seconds > _QUIET_SECONDS else "", "dim")

    with redirect_stdout(sys.stderr):
        if shown and console.is_terminal:
            with Live(get_renderable=line, console=console, transient=True, redirect_stdout=False):
                yield
        else:
            yield
