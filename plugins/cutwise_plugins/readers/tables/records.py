"""The rows under a header, as the keys of a model's edges or components."""

import math
import re
from collections.abc import Iterator
from decimal import Decimal
from typing import Any

from cutwise import InputError
from cutwise.reading import check_component, located, parse_number, warn
from cutwise_plugins.readers.tables.cells import Cell, Percent, Row, Uncalculated, decimal_mark_of
from cutwise_plugins.readers.tables.header import TEXT, Header
from cutwise_plugins.readers.tables.titles import hours_in, kilometres_in, power_of, rate_unit

Record = dict[str, Any]
_DATA = {"p", "q", "mtbf", "mttr", "rate", "cost", "weight"}
_SUMMARY = re.compile(r"(?i)(grand |sub-?)?(totals?|sum|average|avg|mean|overall)\b\W*")
_BROKEN = re.compile(
    r"#(N/A|REF!|VALUE!|DIV/0!|NAME\?|NULL!|NUM!|SPILL!|CALC!|ERROR!|NV|WERT!|BEZUG!)|Err:5\d\d"
)


def records(header: Header, body: list[Row], comma_splits: bool) -> list[Record]:
    reader, found, seen = _Reader(header, body, comma_splits), [], dict[str, int]()
    keys = ("from", "to") if header.lists_edges else ("name",)
    width = max(place + 1 for place, title in enumerate(header.titles) if title.text)
    for line, cells in _data_rows(header, body):
        try:
            if any(cell != "" for cell in cells[width if comma_splits else len(header.titles) :]):
                raise InputError(
                    "it has more cells than the header has titles. Quote names that hold the "
                    "delimiter, and numbers with a decimal comma."
                )
            record = reader.read(cells)
            for key in keys:
                if key not in record:
                    raise InputError(f"the column {header.title(key).text!r} is empty")
            if "name" in record and seen.setdefault(record["name"], line) != line:
                raise InputError(f"{record['name']!r} is also on line {seen[record['name']]}")
        except InputError as error:
            raise InputError(f"line {line}: {error}") from None
        found.append(record)
    if not found:
        raise InputError("the table has a header but no rows")
    for record in found:
        if "after" in record and record["after"] not in seen:
            record["after"] = names_in(record["after"])
    return found


def names_in(cell: str) -> list[str]:
    return [name.strip() for name in re.split("[;,|\n]", cell) if name.strip()]


def _data_rows(header: Header, body: list[Row]) -> Iterator[Row]:
    titles = [title.text for title in header.titles]
    keys = ("from", "to") if header.lists_edges else ("name",)
    for place, (line, cells) in enumerate(body):
        if cells == titles or cells == ["```"]:
            continue  # tables pasted together repeat their header, and one from a chat is fenced
        incomplete = "" in [header.cell(key, cells) for key in keys]
        if isinstance(cells[0], str) and cells[0].startswith("# "):
            warn(f"skipping line {line} as a comment")
        elif (incomplete or (not header.lists_edges and place >= len(body) - 3)) and any(
            _SUMMARY.fullmatch(str(cell))
            for cell in (cells if incomplete else [header.cell("name", cells)])
        ):
            warn(f"skipping line {line} as a summary of the others")
        else:
            yield line, cells


class _Reader:
    def __init__(self, header: Header, body: list[Row], comma_splits: bool) -> None:
        self._header = header
        figures = [role for role in header.places if role not in TEXT]
        texts = [header.cell(role, cells) for _, cells in body for role in figures]
        self._shown = decimal_mark_of([text for text in texts if isinstance(text, str)])
        self._mark = self._shown or ("." if comma_splits else None)
        self._powers: dict[str, int] = {}
        self._scales: dict[str, float] = {}
        self._per_length: float | None = None
        for role in figures:
            with located(f"column {header.title(role).text!r}"):
                self._take_unit(role, header.title(role).unit)
        self._check_time_units()

    def _take_unit(self, role: str, unit: str) -> None:
        places = self._header.places
        if role in ("p", "q", "low", "high"):
            self._powers[role] = power_of(unit)
        elif role in ("mtbf", "mttr") and unit:
            twin = "mttr" if role == "mtbf" else "mtbf"
            try:
                self._scales[role] = hours_in(unit)
            except InputError:
                if twin not in places or self._header.title(twin).unit != unit:  # they cancel
                    raise
        elif role == "rate" and unit:
            hours, kilometres = rate_unit(unit)
            self._scales[role] = 1 / hours
            if kilometres and not ("length" in places and self._header.title("length").unit):
                raise InputError("a rate for a length needs a column such as `Length (km)`")
            if kilometres:
                self._per_length = kilometres_in(self._header.title("length").unit) / kilometres

    def _check_time_units(self) -> None:
        roles = [role for role in ("mtbf", "rate", "mttr") if role in self._header.places]
        bare = [self._header.title(role).text for role in roles if role not in self._scales]
        if bare and self._scales:
            if set(self._scales.values()) - {1, 1e-9}:
                raise InputError(f"the column {bare[0]!r} needs a unit too. Put one in its title.")
            warn(f"the column {bare[0]!r} has no unit, so its times are taken to be in hours")

    def read(self, cells: list[Cell]) -> Record:
        record: Record = {}
        for role, place in self._header.places.items():
            cell = cells[place] if place < len(cells) else ""
            if cell == "":
                continue
            if isinstance(cell, Uncalculated):
                raise InputError(
                    f"cell {cell.place} holds a formula with no saved result. "
                    "Open the workbook in a spreadsheet program and save it."
                )
            if role not in TEXT:
                self._add_number(record, role, cell)
            elif not isinstance(cell, str):
                record[role] = str(cell).removesuffix(".0")
            elif cell[0] in "#E" and _BROKEN.fullmatch(cell):
                title = self._header.title(role).text
                raise InputError(f"the column {title!r} holds the spreadsheet error {cell}")
            else:
                record[role] = cell
        if not _DATA.isdisjoint(record) or "low" in record or "high" in record:
            self._settle(record)
        return record

    def _add_number(self, record: Record, role: str, cell: str | float) -> None:
        if isinstance(cell, str) and (unit := self._header.title(role).unit) not in ("", "%"):
            cell = re.sub(rf"(?i)\s*{re.escape(unit.removesuffix('s'))}s?$", "", cell)
        try:
            number = (
                parse_number(cell, self._mark, certain=self._shown is not None)
                if isinstance(cell, str)
                else float(cell)
            )
        except InputError as error:
            if role in ("x", "y"):  # coordinates only serve the drawing
                return
            raise InputError(f"column {self._header.title(role).text!r}: {error}") from None
        # A cell that shows its own percent sign is not scaled again by its column's.
        if (power := self._powers.get(role)) and not (
            isinstance(cell, Percent) or "%" in str(cell)
        ):
            number = float(Decimal(repr(number)).scaleb(power))
        record[role] = number * self._scales.get(role, 1)

    def _settle(self, record: Record) -> None:
        if "low" in record or "high" in record:
            if "p" in record or "low" not in record or "high" not in record:
                raise InputError("give either p, or both low and high")
            record["p"] = [record.pop("low"), record.pop("high")]
        if self._per_length and "rate" in record:
            if "length" not in record:
                raise InputError("its rate is for a length, but it has none")
            record["rate"] *= record["length"] * self._per_length
        if "p" in record or "q" in record:
            _keep_one_chance(record)
        try:
            check_component({key: record[key] for key in record if key in _DATA})
        except InputError as error:
            raise InputError(
                f"{record['name']!r}: {error}" if "name" in record else error
            ) from None


def _keep_one_chance(record: Record) -> None:
    """An availability beside the times that it comes from has fewer digits than they do."""
    rate = 1 / record["mtbf"] if record.get("mtbf") else record.get("rate")
    if rate is None or "mttr" not in record:
        for key in ("mtbf", "rate", "mttr"):
            record.pop(key, None)
        return
    q = rate * record["mttr"] / (1 + abs(rate * record["mttr"]))
    for key, computed in (("p", 1 - q), ("q", q)):
        if isinstance(given := record.get(key), float) and math.isfinite(given):
            rounding = min(0.005, 0.51 * 10.0 ** int(Decimal(repr(given)).as_tuple().exponent))
            if abs(given - computed) > max(rounding, 0.01 * q):
                raise InputError(
                    f"its {key} is {given:g}, but its times give {computed:.6g}. "
                    f"Correct one, or choose with --column {key}=TITLE."
                )
            del record[key]
