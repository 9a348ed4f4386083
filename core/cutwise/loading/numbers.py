"""Numbers as people type them."""

import re
from decimal import Decimal

from cutwise.errors import InputError, brief

_NUMBER = re.compile(r"[+-]?([0-9]+\.?[0-9]*|\.[0-9]+)([eE][+-]?[0-9]{1,4})?")
_GROUPED = re.compile(r"[+-]?[1-9][0-9]{0,2}([ ,.'])[0-9]{3}(\1[0-9]{3})*(?!\1)([.,][0-9]*)?")
_LOOKALIKES = str.maketrans(
    {"\u2212": "-", "\xa0": " ", "\u202f": " ", "\u2009": " ", "\u2019": "'"}
)
_FULL_WIDTH = {code: code - 0xFEE0 for code in range(0xFF01, 0xFF5F)}


def parse_number(text: str, decimal_mark: str | None = ".", certain: bool = False) -> float:
    """Read `0.9`, `0,9`, `99.9%` or `1 200`.

    `1,200` and `1.200` mean different things in different places. `decimal_mark` settles the
    one that has that mark, and both if it is `certain`, as when other numbers in the file show it.
    """
    digits = text.translate(_LOOKALIKES | _FULL_WIDTH).strip()
    percent = digits.endswith("%")
    digits = digits.removesuffix("%").strip()
    if grouped := _GROUPED.fullmatch(digits):
        mark = grouped[1]
        if (
            mark in " '"
            or grouped[2]
            or grouped[3]
            or (certain and not percent and decimal_mark != mark)
        ):
            digits = digits.replace(mark, "")
        elif not percent and decimal_mark != mark:
            # A slip here is a factor of 1000.
            raise InputError(
                f"{text.strip()!r} is ambiguous: {mark!r} may be a decimal mark or separate "
                f"thousands. Write {digits.replace(mark, '')} or {digits}0."
            )
    digits = digits.replace(",", ".")
    if not _NUMBER.fullmatch(digits):
        raise InputError(f"{brief(text)} is not a number")
    return float(Decimal(digits).scaleb(-2) if percent else digits)
