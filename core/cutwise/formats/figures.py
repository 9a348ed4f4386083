"""Figures as people read them, shared by the terminal and the web pages."""

import math
from collections.abc import Iterable
from decimal import Decimal

LEVEL_TITLES = ("", ">reliability", ">unreliability", ">nines", ">downtime a year")
IMPORTANCE_TITLES = ("component", ">Birnbaum", ">criticality", ">Fussell-Vesely", ">RAW", ">RRW")
_SECONDS_PER_YEAR = 365.25 * 86400
_UNITS = (("days", 86400), ("hours", 3600), ("minutes", 60), ("seconds", 1), ("ms", 1e-3))


def chance(up: float, down: float) -> str:
    """A reliability with enough places to show four digits of its complement."""
    if not 0 < down < 1e-2:
        return f"{up:.6g}"
    if down < 1e-12:
        return f"1 - {down:.4g}"
    places = max(6, 3 - math.floor(math.log10(down)))
    return f"{1 - Decimal(down):.{places}f}".rstrip("0")


def number(value: float) -> str:
    if math.isnan(value):
        return "undefined"
    return "infinite" if math.isinf(value) else f"{value:.6g}"


def nines(down: float) -> str:
    return f"{abs(math.log10(down)):.2f}" if down else "infinite"


def downtime(down: float) -> str:
    """The time per year that an unavailability amounts to."""
    seconds = down * _SECONDS_PER_YEAR
    unit, size = next((pair for pair in _UNITS if seconds >= 2 * pair[1]), _UNITS[-1])
    return f"{seconds / size:.3g} {unit}" if down else "none"


def level_cells(levels: Iterable[tuple[str, float, float]]) -> list[tuple[str, ...]]:
    return [
        (text, chance(up, down), number(down), nines(down), downtime(down))
        for text, up, down in levels
    ]


def seconds(duration: float | None) -> str:
    return "" if duration is None else f"{duration:.{4 if duration < 1 else 2}f}"


def count(total: int, noun: str = "") -> str:
    digits = f"{total:,}" if total < 10**30 else f"about {Decimal(total):.6g}"
    return f"{digits} {noun}{'' if total == 1 else 's'}" if noun else digits


def members(names: Iterable[str], most: int | None = None) -> str:
    ordered = sorted(names)
    if most is not None and len(ordered) > most:
        ordered[most:] = [f"and {len(ordered) - most:,} more"]
    return "{" + ", ".join(ordered) + "}"


def each_set(sets: Iterable[Iterable[str]]) -> list[str]:
    return [members(names, 12) for names in sets]


def csv_cell(value: object) -> object:
    """A leading apostrophe stops a spreadsheet from running text as a formula."""
    risky = isinstance(value, str) and value.startswith(("=", "+", "-", "@", "\t", "\r"))
    return f"'{value}" if risky else value
