"""The flag `--known`."""

from typing import Annotated

import typer

from cutwise.errors import InputError

Known = Annotated[
    list[str] | None,
    typer.Option(metavar="NAME=up,NAME=down", help="Components whose state is known."),
]
RESULTS = dict.fromkeys(("up", "u", "y", "yes", "ok", "works", "working", "true", "1"), True)
RESULTS |= dict.fromkeys(("down", "d", "n", "no", "fails", "failed", "false", "0"), False)


def parse_known(texts: list[str] | None) -> dict[str, bool]:
    results: dict[str, bool] = {}
    for text in texts or ():
        pending = ""  # a name may hold commas, so a piece without a result joins the next
        for piece in text.split(","):
            name, equals, word = (pending + piece).rpartition("=")
            works = RESULTS.get(word.strip().lower()) if equals else None
            pending = "" if works is not None else f"{pending}{piece},"
            if works is not None and results.setdefault(name.strip(), works) != works:
                raise InputError(f"--known: {name.strip()!r} is given as both up and down")
        if pending.strip(", "):
            raise InputError(f"--known: cannot read {pending[:-1]!r}. Write NAME=up or NAME=down.")
    return results
