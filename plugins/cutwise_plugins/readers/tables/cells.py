"""Rows of cells, and delimited text as such rows."""

import csv
import io
import re
from collections.abc import Iterator
from typing import NamedTuple

from cutwise import InputError
from cutwise.reading import check_size


class Percent(float):
    """A fraction that the sheet already displays as a percentage."""


class Uncalculated(NamedTuple):
    """A formula with no result. It is an error only if its column is read."""

    place: str


Cell = str | float | Uncalculated
Row = tuple[int, list[Cell]]  # line number and cells


def layouts(text: str, spaced: bool) -> Iterator[tuple[str, Iterator[Row]]]:
    """The text split at each likely delimiter."""
    declared = re.match(r'"?sep=(.)"?[,;\t]*\n', text)
    for delimiter in declared[1] if declared else ",;\t| " if spaced else ",;\t|":
        yield delimiter, _split(text, delimiter)


def _split(text: str, delimiter: str) -> Iterator[Row]:
    line = 0
    try:
        reader = csv.reader(io.StringIO(text), delimiter=delimiter, skipinitialspace=True)
        for cells in reader:
            start, line = line + 1, reader.line_num
            check_size(line, "lines")
            if line > start and text.count('"') % 2 and line >= text.count("\n"):
                raise InputError(f"line {start} opens a quote that is never closed")
            yield start, [trim(cell) for cell in cells]
    except (csv.Error, TypeError, ValueError) as error:
        if isinstance(error, InputError):
            raise
        raise InputError(f"line {line + 1} is not valid CSV: {error}") from None


def trim(cell: str) -> str:
    return cell.strip().strip("\u200b\ufeff").strip()


def decimal_mark_of(cells: list[str]) -> str | None:
    """The decimal mark that the unambiguous cells agree on, if they show one."""
    marks = set()
    for cell in cells:
        if re.fullmatch(r"[+-]?[1-9][0-9]{0,2}[.,][0-9]{3}", cell):
            continue
        if match := re.fullmatch(r"[+-]?[0-9]*([.,])[0-9]+([eE][+-]?[0-9]+)? ?%?", cell):
            marks.add(match[1])
        elif match := re.fullmatch(r"[1-9][0-9]{0,2}([.,])[0-9]{3}(\1[0-9]{3})*[.,][0-9]+", cell):
            marks.add("," if match[1] == "." else ".")
    return marks.pop() if len(marks) == 1 else None
