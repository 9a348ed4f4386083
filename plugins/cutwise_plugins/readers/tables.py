"""Edge lists and component tables, from CSV or xlsx."""

import re
from collections.abc import Iterator
from contextlib import nullcontext
from decimal import Decimal
from itertools import islice
from typing import Any

import attrs

import cutwise
from cutwise import InputError
from cutwise.reading import check_component, listing, located, parse_number, unknown, warn
from cutwise_plugins.readers.sheets import Percent, Row, is_workbook, read_layouts

_SYNONYMS = {
    "from": "from source src tail start origin node1 nodea fromnode sourcenode sitea aend",
    "to": "to target dst dest destination head end node2 nodeb tonode targetnode siteb zend bend",
    "name": "name component componentname part item id componentid label tag link linkname "
    "linkid edge edgename edgeid equipment",
    "p": "p reliability availability probability prob pwork pworking pup workingprobability",
    "q": "q unreliability unavailability failureprobability probabilityoffailure pfail pfailure "
    "failprob failureprob pof",
    "low": "low plow pmin min lower lowerbound",
    "high": "high phigh pmax max upper upperbound",
    "mtbf": "mtbf mttf meantimebetweenfailures meantimetofailure",
    "mttr": "mttr mdt meantimetorepair",
    "cost": "cost testcost inspectioncost",
    "weight": "weight votes",
    "after": "after predecessor predecessors requires dependson prerequisite prerequisites",
    "length": "length distance dist",
}
_COLUMNS = {word: column for column, words in _SYNONYMS.items() for word in words.split()}
_TEXT = ("from", "to", "name", "after")
_CHANCES = ("p", "q", "low", "high", "mtbf", "mttr")
_HOURS = {"s": 1 / 3600, "sec": 1 / 3600, "second": 1 / 3600, "min": 1 / 60, "minute": 1 / 60}
_HOURS |= {"h": 1, "hr": 1, "hour": 1, "d": 24, "day": 24, "week": 168}
_HOURS |= {"y": 8766, "yr": 8766, "year": 8766}
_POWERS = dict.fromkeys(("", "-", "0-1", "0..1", "fraction", "p", "q", "up", "works", "working"), 0)
_POWERS |= {"%": -2, "percent": -2, "‰": -3, "per mille": -3, "ppm": -6}
_STRUCTURE = ("k", "threshold", "kind", "components_of")
_TITLE_ROWS = 30


@attrs.frozen
class Tables(cutwise.ModelReader):
    """Edge lists and component tables, in CSV or a workbook."""

    name = "table"
    suffixes = (".csv", ".tsv", ".txt", ".xlsx", ".xlsm")

    def recognizes(self, file: cutwise.ModelFile) -> bool | None:
        return None if file.suffix != ".txt" or file.text.lstrip()[0] not in "{<" else False

    def read(self, file: cutwise.ModelFile) -> dict[str, Any]:
        return _table_model(read_tables(file, file.setting("p_from")), file)


@attrs.frozen
class Table:
    """One dictionary per row, with the keys of a model's edges or components."""

    lists_edges: bool
    rows: list[dict[str, Any]]

    def components(self) -> dict[str, Any]:
        return {row["name"]: {key: row[key] for key in row if key != "name"} for row in self.rows}


@attrs.frozen
class _Header:
    titles: list[str]
    places: dict[str, int]

    def unit(self, column: str) -> str:
        return _split_title(self.titles[self.places[column]])[1]

    def power(self, column: str) -> int:
        """The power of ten that a probability's unit stands for."""
        if column not in ("p", "q", "low", "high"):
            return 0
        if (unit := self.unit(column)) not in _POWERS:
            raise InputError(f"cannot turn {unit!r} into a probability. Use a fraction, % or ppm.")
        return _POWERS[unit]


def _table_model(tables: list[Table], file: cutwise.ModelFile) -> dict[str, Any]:
    model: dict[str, Any] = {}
    for table in tables:
        model |= {"edges": table.rows} if table.lists_edges else {"components": table.components()}
    arcs = {(row["from"], row["to"]) for row in model.get("edges", ()) if row["from"] != row["to"]}
    if arcs and arcs == {arc[::-1] for arc in arcs} and not file.setting("directed"):
        warn(
            "every link is listed in both directions, so it counts twice. Did you mean --directed?"
        )
    if "edges" not in model and all(file.setting(key) is None for key in _STRUCTURE):
        raise InputError(
            "this table lists components, so say how many must work with --k. "
            "An edge list needs the columns `from` and `to`."
        )
    return model


def decimal_mark_of(cells: list[str]) -> str | None:
    """The decimal mark that the unambiguous cells agree on, if they show one."""
    marks = {
        match[1]
        for cell in cells
        if not re.fullmatch(r"[+-]?[1-9][0-9]{0,2}[.,][0-9]{3}", cell)
        and (match := re.fullmatch(r"[+-]?[0-9]*([.,])[0-9]+([eE][+-]?[0-9]+)? ?%?", cell))
    }
    return marks.pop() if len(marks) == 1 else None


def read_tables(file: cutwise.ModelFile, p_from: str | None) -> list[Table]:
    """The table of a CSV file, or those of a workbook's sheets."""
    tables, workbook = {}, is_workbook(file)
    for layout, rows in read_layouts(file):
        with located(f"sheet {layout!r}") if workbook else nullcontext():
            if header := _find_header(rows, p_from):
                tables[layout] = _read_rows(header, rows, comma_splits=layout == ",")
        if tables and not workbook:
            break
    if not tables:
        raise InputError(
            "found no header row. An edge list needs the columns `from` and `to`, and a "
            "component table needs `name`."
        )
    if len({table.lists_edges for table in tables.values()}) < len(tables):
        raise InputError(f"the sheets {listing(tables)} compete. Keep one table of each sort.")
    return list(tables.values())


def _split_title(title: str) -> tuple[str, str]:
    """`MTBF (hours)` is the word "mtbf" with the unit "hours"."""
    title = title.casefold()[:200]
    match = re.search(r"[(\[]([^()\[\]]*)[)\]]|(%)", title) or re.search(
        rf"(?<=mt[bt][fr])[ _]({'|'.join(_HOURS)})s?$", title
    )
    unit = (match[1] or match[0]).strip() if match else ""
    word = re.sub(r"[\W_]", "", title[: match.start()] + title[match.end() :] if match else title)
    if word in ("p", "prob", "probability") and re.match("fail|down", unit):
        return "q", ""
    return word, unit


def _find_header(rows: Iterator[Row], p_from: str | None) -> _Header | None:
    filled = (cells for _, cells in rows if any(cell != "" for cell in cells))
    for cells in islice(filled, _TITLE_ROWS):
        titles = [str(cell) for cell in cells]
        words = [_split_title(title)[0] for title in titles]
        columns = [_COLUMNS.get(word) for word in words]
        chosen = _split_title(p_from)[0] if p_from else None
        edges = "from" in columns and "to" in columns
        if not (edges or "name" in columns):
            continue
        if chosen is not None:
            if chosen not in words:
                with located("--p-from"):
                    raise unknown("column", p_from, titles)
            columns = [None if column in _CHANCES else column for column in columns]
            columns[words.index(chosen)] = "p"
        return _Header(titles, _place_columns(titles, words, columns, edges))
    return None


def _place_columns(
    titles: list[str], words: list[str], columns: list[str | None], edges: bool
) -> dict[str, int]:
    unused = ("weight",) if edges else ("from", "to", "length")
    places: dict[str, int] = {}
    # A column's own name wins over a synonym, so `id` may stand beside `name`.
    for place in sorted(range(len(titles)), key=lambda i: words[i] != columns[i]):
        column = columns[place]
        if column is None or column in unused:
            continue
        if column not in places:
            places[column] = place
        elif column != "name" or words[place] == words[places[column]]:
            both = f"{titles[places[column]]!r} and {titles[place]!r}"
            raise InputError(f"the columns {both} both give {column}. Remove or rename one.")
    if ignored := [t for place, t in enumerate(titles) if t and place not in places.values()]:
        warn(f"ignoring the columns {listing(map(repr, ignored))}")
    return places


def _read_rows(header: _Header, rows: Iterator[Row], comma_splits: bool) -> Table:
    body = [(line, cells) for line, cells in rows if any(cell != "" for cell in cells)]
    numeric = [place for column, place in header.places.items() if column not in _TEXT]
    texts = [cells[place] for _, cells in body for place in numeric if place < len(cells)]
    mark = decimal_mark_of([text for text in texts if isinstance(text, str)])
    mark = mark or ("." if comma_splits else None)
    edges, records, seen = "from" in header.places, [], dict[str, int]()
    width = max(place + 1 for place, title in enumerate(header.titles) if title)
    for line, cells in body:
        if [str(cell) for cell in cells] == header.titles:
            continue  # tables pasted together repeat their header
        if str(cells[0]).startswith("# "):
            warn(f"skipping line {line} as a comment")
            continue
        with located(f"line {line}"):
            if any(cell != "" for cell in cells[max(width, len(header.titles)) :]) or (
                comma_splits and any(cell != "" for cell in cells[width:])
            ):
                raise InputError(
                    "it has more cells than the header has titles. Quote names that hold the "
                    "delimiter, and numbers with a decimal comma."
                )
            record = _read_record(header, cells, mark)
            for key in ("from", "to") if edges else ("name",):
                if key not in record:
                    raise InputError(f"the column {header.titles[header.places[key]]!r} is empty")
            if "name" in record and seen.setdefault(record["name"], line) != line:
                raise InputError(f"{record['name']!r} is also on line {seen[record['name']]}")
            records.append(record)
    if not records:
        raise InputError("the table has a header but no rows")
    for record in records:
        if "after" in record and record["after"] not in seen:
            record["after"] = [n.strip() for n in re.split("[;,|\n]", record["after"]) if n.strip()]
    return Table(edges, records)


def _read_record(header: _Header, cells: list[str | float], mark: str | None) -> dict[str, Any]:
    record: dict[str, Any] = {}
    for column, place in header.places.items():
        cell = cells[place] if place < len(cells) else ""
        if column in _TEXT:
            if cell != "":
                record[column] = (
                    str(cell).removesuffix(".0") if isinstance(cell, float) else str(cell)
                )
        elif cell != "":
            with located(f"column {header.titles[place]!r}"):
                record[column] = _read_number(cell, header.power(column), mark)
    if "low" in record or "high" in record:
        if "p" in record or "low" not in record or "high" not in record:
            raise InputError("give either p, or both low and high")
        record["p"] = [record.pop("low"), record.pop("high")]
    if "mtbf" in record and "mttr" in record:
        record["mtbf"] *= _unit_ratio(header.unit("mtbf"), header.unit("mttr"))
    with located(repr(record["name"])) if "name" in record else nullcontext():
        check_component(
            {k: v for k, v in record.items() if k not in ("from", "to", "name", "length")}
        )
    return record


def _read_number(cell: str | float, power: int, mark: str | None) -> float:
    """A cell that shows its own percent sign is not scaled again by its column's."""
    number = parse_number(cell, mark) if isinstance(cell, str) else float(cell)
    scaled = isinstance(cell, Percent) or str(cell).endswith("%")
    return number if scaled or not power else float(Decimal(repr(number)).scaleb(power))


def _unit_ratio(mtbf: str, mttr: str) -> float:
    if mtbf == mttr:
        return 1
    up, down = (_HOURS.get(unit) or _HOURS.get(unit.removesuffix("s")) for unit in (mtbf, mttr))
    if not (up and down):
        raise InputError(f"MTBF is in {mtbf!r} and MTTR in {mttr!r}. Put one unit in both titles.")
    return up / down


@cutwise.hookimpl
def cutwise_model_readers() -> list[type[Tables]]:
    return [Tables]
