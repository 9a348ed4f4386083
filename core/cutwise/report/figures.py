"""Figures as people read them, shared by the terminal and the web pages."""

import math
from collections.abc import Iterable
from decimal import ROUND_CEILING, ROUND_FLOOR, Context, Decimal
from typing import NamedTuple

from cutwise.errors import members

_LEVEL_TITLES = ("", ">reliability", ">unreliability", ">nines", ">downtime a year")
IMPORTANCE_TITLES = ("component", ">Birnbaum", ">criticality", ">Fussell-Vesely", ">RAW", ">RRW")
_SECONDS_PER_YEAR = 8760 * 3600
_UNITS = (("days", 86400), ("hours", 3600), ("minutes", 60), ("seconds", 1), ("ms", 1e-3))


class Level(NamedTuple):
    """A reliability, its complement, and how many digits of that are known."""

    label: str
    up: float
    down: float
    digits: int = 6
    steady: bool = True
    """Whether it is a share of the time, and so amounts to a downtime."""


def digits(value: float, error: float) -> int:
    """How many significant digits, up to six, leave the last one uncertain by at most 1."""
    if not (error > 0 and value > 0):  # an undefined measure is neither
        return 6
    return max(1, min(6, math.floor(math.log10(value)) - math.ceil(math.log10(error)) + 1))


def supported(value: float, error: float) -> str:
    """A value to the digits that are known, or only its ceiling if none is."""
    if error > value / 2:
        return f"< {_outward(value + error, 1, ROUND_CEILING)}"
    return number(value, digits(value, error))


def interval(low: float, high: float) -> str:
    """Both ends, rounded outward, with digits enough to tell them apart."""
    shown = 2 + max(1, min(14, int(math.log10(high / (high - low))))) if high > low else 6
    return f"{_outward(low, shown, ROUND_FLOOR)} to {_outward(high, shown, ROUND_CEILING)}"


def rounded_up(value: float, shown: int) -> float:
    return float(Context(shown, ROUND_CEILING).create_decimal(f"{value:.12g}"))


def _outward(value: float, shown: int, rounding: str) -> str:
    return number(float(Context(shown, rounding).create_decimal(repr(value))), shown)


def chance(up: float, down: float, known: int = 6) -> str:
    """A reliability with enough places to show four digits of its complement, if known."""
    if down <= 0 or (down >= 1e-2 and known == 6):
        return f"{up:.6g}"
    if down < 1e-12:
        return f"1 - {down:.{min(4, known)}g}"
    zeros = -1 - math.floor(math.log10(down))
    places = min(max(6, zeros + 4), zeros + known)
    return f"{1 - Decimal(down):.{max(1, places)}f}".rstrip("0").rstrip(".")


def number(value: float, shown: int = 6) -> str:
    if math.isnan(value):
        return "undefined"
    return "infinite" if math.isinf(value) else f"{float(f'{value:.{shown}g}'):.{max(6, shown)}g}"


def nines(down: float, known: int = 6) -> str:
    return f"{abs(math.log10(down)):.{min(2, known)}f}" if down else "infinite"


def downtime(down: float, known: int = 6) -> str:
    """The time per year that an unavailability amounts to."""
    seconds = down * _SECONDS_PER_YEAR
    unit, size = next((pair for pair in _UNITS if seconds >= 2 * pair[1]), _UNITS[-1])
    return f"{number(seconds / size, min(3, known))} {unit}" if down else "none"


def level_titles(levels: Iterable[Level]) -> tuple[str, ...]:
    return _LEVEL_TITLES if all(level.steady for level in levels) else _LEVEL_TITLES[:-1]


def level_cells(levels: Iterable[Level]) -> list[tuple[str, ...]]:
    rows: list[tuple[str, ...]] = []
    for text, up, down, n, steady in levels:
        cells = (text, chance(up, down, n), number(down, n), nines(down, n))
        rows.append((*cells, downtime(down, n)) if steady else cells)
    return rows


def seconds(duration: float | None) -> str:
    return "" if duration is None else f"{duration:.{4 if duration < 1 else 2}f}"


def count(total: int, noun: str = "") -> str:
    digits = f"{total:,}" if total < 10**30 else f"about {Decimal(total):.6g}"
    return f"{digits} {noun}{'' if total == 1 else 's'}" if noun else digits


def each_set(sets: Iterable[Iterable[str]]) -> list[str]:
    return [members(names, 12) for names in sets]


def csv_cell(value: object) -> object:
    """A leading apostrophe stops a spreadsheet from running text as a formula."""
    risky = isinstance(value, str) and value.startswith(("=", "+", "-", "@", "\t", "\r"))
    return f"'{value}" if risky else value
