"""CSV and xlsx files as rows of cells."""

import csv
import io
import re
import warnings
import zipfile
from collections.abc import Iterator
from typing import Any

import cutwise
from cutwise import InputError
from cutwise.reading import MAX_BYTES, check_size, listing, warn

Row = tuple[int, list[str | float]]  # line number and cells
_MAX_COLUMNS = 1000


def read_layouts(file: cutwise.ModelFile) -> Iterator[tuple[str, Iterator[Row]]]:
    """Each sheet of a workbook, or the text split at each likely delimiter."""
    if is_workbook(file):
        yield from _sheets(file.data)
        return
    text = file.text
    declared = re.match(r'"?sep=(.)"?[,;\t]*\n', text)
    for delimiter in declared[1] if declared else ",;\t|":
        yield delimiter, _split(text, delimiter)


def is_workbook(file: cutwise.ModelFile) -> bool:
    return file.suffix in (".xlsx", ".xlsm")


def _split(text: str, delimiter: str) -> Iterator[Row]:
    line = 0
    try:
        reader = csv.reader(io.StringIO(text), delimiter=delimiter, skipinitialspace=True)
        for cells in reader:
            start, line = line + 1, reader.line_num
            check_size(line, "lines")
            if line > start and text.count('"') % 2 and line >= text.count("\n"):
                raise InputError(f"line {start} opens a quote that is never closed")
            yield start, [_trim(cell) for cell in cells]
    except (csv.Error, TypeError, ValueError) as error:
        if isinstance(error, InputError):
            raise
        raise InputError(f"line {line + 1} is not valid CSV: {error}") from None


def _trim(cell: str) -> str:
    return cell.strip().strip("\u200b\ufeff").strip()


def _sheets(data: bytes) -> Iterator[tuple[str, Iterator[Row]]]:
    import openpyxl

    try:
        with zipfile.ZipFile(io.BytesIO(data)) as archive:
            size = sum(member.file_size for member in archive.infolist())
            merged = _merged_down(archive) if size <= 4 * MAX_BYTES else []
        if size <= 4 * MAX_BYTES:
            with warnings.catch_warnings():
                warnings.simplefilter("ignore")  # about styles, which we do not read
                values, formulas = (
                    openpyxl.load_workbook(io.BytesIO(data), read_only=True, data_only=cached)
                    for cached in (True, False)
                )
    except Exception as error:  # openpyxl passes on whatever its parsers raise
        raise InputError(f"not a readable xlsx workbook: {error}") from None
    if size > 4 * MAX_BYTES:
        raise InputError(f"the workbook unpacks past the limit of {4 * MAX_BYTES // 2**20} MiB")
    if merged:
        warn(f"the cells {listing(merged)} are merged. Only their first row gets the value.")
    for sheet, twin in zip(values.worksheets, formulas.worksheets, strict=True):
        if sheet.sheet_state == "visible":
            yield sheet.title, _cells(sheet, twin)


def _merged_down(archive: zipfile.ZipFile) -> list[str]:
    """openpyxl's streaming reader does not report merged cells."""
    sheets = (archive.read(name) for name in archive.namelist() if "/worksheets/" in name)
    pattern = rb'mergeCell ref="([A-Z]+([0-9]+):[A-Z]+([0-9]+))"'
    return [m[0].decode() for xml in sheets for m in re.findall(pattern, xml) if m[1] != m[2]]


def _cells(sheet: Any, formulas: Any) -> Iterator[Row]:
    try:
        for view in (sheet, formulas):
            view.reset_dimensions()  # some programs record a wrong size
        rows = zip(sheet.iter_rows(), formulas.iter_rows(values_only=True), strict=False)
        for number, (cells, sources) in enumerate(rows, 1):
            check_size(number, "rows")
            pairs = zip(cells[:_MAX_COLUMNS], sources, strict=False)
            yield number, [_value(cell, source) for cell, source in pairs]
    except InputError:
        raise
    except Exception as error:
        raise InputError(f"not a readable xlsx sheet: {error}") from None


def _value(cell: Any, source: object) -> str | float:
    if cell.value is None and source is not None and cell.data_type != "str":
        raise InputError(
            f"cell {cell.coordinate} holds a formula with no saved result. "
            "Open the workbook in a spreadsheet program and save it."
        )
    if isinstance(cell.value, int | float) and not isinstance(cell.value, bool):
        return Percent(cell.value) if "%" in cell.number_format else cell.value
    return "" if cell.value is None else _trim(str(cell.value))


class Percent(float):
    """A fraction that the sheet already displays as a percentage."""
