"""From cells to numbers, with one decimal mark for the whole table."""

from __future__ import annotations

import datetime
import math
import re
from collections.abc import Callable, Sequence
from decimal import Decimal
from numbers import Real
from typing import Any

# Not "none", which in a field notebook means a count of zero.
_MISSING = {"", "na", "n/a", "nan", "#n/a", "<na>", "null", "."}
_NAMES = {".": "point", ",": "comma"}
_GAP = " '’\u00a0\u2009\u202f"
_READINGS = {
    mark: re.compile(
        rf"[+-]?(?:(?:\d+|[1-9]\d{{0,2}}(?:[{other}{_GAP}]\d{{3}})+)(?:[{mark}]\d*)?|[{mark}]\d+)"
        r"(?:[eE][+-]?\d+)?",
        re.ASCII,
    )
    for mark, other in (".,", ",.")
}
_PLAIN = {
    mark: str.maketrans({**dict.fromkeys(other + _GAP), mark: "."}) for mark, other in (".,", ",.")
}
# Cells that say something, but not as a plain number: a pattern, and what it is.
_NUMBER = r"[+-]?\d[\d.,]*"
_PERCENTAGE, _CLOCK = rf"{_NUMBER}\s*[%‰]", r"\d+:\d\d(:\d\d)?([.,]\d+)?( ?[ap]m)?"
_MONTH = "jan|feb|mar|apr|may|jun|jul|aug|sep|oct|nov|dec"
_DATE = rf"\d{{1,4}}([-/.])\d\d?\1\d{{1,4}}( .*)?|\d\d?[- ]({_MONTH})\w*"
_LIMIT = rf"([<>≤≥]=?|[~≈]|ca?\.)\s*{_NUMBER}|{_NUMBER}\+"
_RANGE = rf"{_NUMBER}\s*([-–/]|to|of)\s*{_NUMBER}"
_WITH_WORDS = rf"{_NUMBER}\s*(?!e[-+]?\d*$)[^\W\d_].*"
_NOT_PLAIN = {
    _PERCENTAGE: "a percentage. Give the amount itself, as a plain number: 60% of 20 prey is 12",
    _CLOCK: "a time in clock form. Give a plain number in one unit: an hour and a half is 1.5",
    _DATE: "a date. A spreadsheet may have made it of a number, so type that again",
    _LIMIT: "a limit or a guess. Give one plain number, or declare it with --missing",
    _RANGE: "a range or a fraction. Give one plain number",
    _WITH_WORDS: "one with a unit or a remark. Give the number alone, in one unit throughout",
}


class Shown(float):
    """A workbook's number with the text that its format shows, such as 001 or 1.10."""

    text: str


class Merged(str):
    """A lower cell of a merged block. It repeats a label, but is no further measurement."""


def text_of(cell: Any) -> str:
    """A cell as the user sees it, without the spaces around it."""
    if isinstance(cell, Shown):
        return cell.text
    if isinstance(cell, str):
        return cell.strip().strip("\u200b\ufeff")
    if cell is None:
        return ""
    if isinstance(cell, float) and cell.is_integer():
        return str(int(cell))
    return str(cell).removesuffix(" 00:00:00")


def is_missing(cell: Any) -> bool:
    """Whether it is blank, or one of the words that programs write for a blank."""
    return text_of(cell).casefold() in _MISSING


def is_number(cell: Any) -> bool:
    """Whether it reads as a number with either decimal mark."""
    return any(reading.fullmatch(text_of(cell)) for reading in _READINGS.values())


def is_word(cell: Any) -> bool:
    """Whether it is neither a number nor a blank."""
    return not is_number(cell) and not is_missing(cell)


def has_error_joined(cell: Any) -> bool:
    """Whether it is a mean and its error as a paper prints them: 1.2 ± 0.1, or 1.2 (0.1)."""
    parts = re.split(r"±|\+/?-|\(", text_of(cell).removesuffix(")"))
    return len(parts) == 2 and all(map(is_number, parts))


def is_percentage_or_clock(cell: Any) -> bool:
    """Whether it is a measurement such as 60% or 01:30, which no row of units would hold."""
    return bool(re.fullmatch(f"{_PERCENTAGE}|{_CLOCK}", text_of(cell), re.I))


def loose_number(cell: Any) -> float | None:
    """A cell's value with either decimal mark, or None. For comparing cells, not for fitting."""
    if isinstance(cell, float):
        return cell
    text = text_of(cell).replace("−", "-")
    mark = next((mark for mark in ".," if _READINGS[mark].fullmatch(text)), None)
    return float(text.translate(_PLAIN[mark])) if mark else None


def blank_codes(cells: Sequence[Any], codes: Sequence[str]) -> list[Any]:
    """The cells, with None for each that is one of the `codes` for a missing value."""
    words = {code.casefold() for code in codes}
    numbers = {loose_number(code) for code in codes} - {None}
    return [
        None if text_of(cell).casefold() in words or loose_number(cell) in numbers else cell
        for cell in cells
    ]


def read_numbers(
    cells: Sequence[Any], where: Callable[[int], str], decimal: str | None, delimiter: str
) -> list[float]:
    """The cells' values, NaN where missing. `where` names the row and column of cell i.

    A cell such as 1,234 can be read in two ways. The other cells settle which, or else the
    custom that semicolons go with decimal commas, and other delimiters with points. A cell that
    would then hold a thousands separator is refused, unless another cell plainly has one.
    """
    cells = [None if isinstance(cell, Merged) else cell for cell in cells]
    values: dict[str, float] = {}
    shown: dict[str, str] = {}
    doubtful: dict[str, str] = {}
    grouped = False

    def fail(cell: str, why: str) -> ValueError:
        at = next(i for i, each in enumerate(cells) if isinstance(each, str) and each == cell)
        return ValueError(f"{where(at)}: {text_of(cell)[:40]!r} {why}")

    def number(cell: str, mark: str) -> float:
        value = float(text_of(cell).replace("−", "-").translate(_PLAIN[mark]))
        if math.isinf(value):
            raise fail(cell, "is too large")
        return value

    for cell in dict.fromkeys(each for each in cells if isinstance(each, str)):
        text = text_of(cell).replace("−", "-")
        marks = [mark for mark in decimal or ".," if _READINGS[mark].fullmatch(text)]
        if is_missing(cell):
            values[cell] = math.nan
        elif text.startswith("="):
            raise fail(cell, "is a formula with no stored value; open the file and save it again")
        elif has_error_joined(cell):
            raise fail(cell, "holds a value and its error; give each a column of its own")
        elif not marks:
            for pattern, what in _NOT_PLAIN.items():
                if re.fullmatch(pattern, text[:100], re.I):
                    raise fail(cell, f"is not a number, but {what}")
            written = f" with a decimal {_NAMES[decimal]}" if decimal else ""
            hint = "If it stands for a missing value, declare it with --missing"
            raise fail(cell, f"is not a number{written}. {hint}")
        elif len(marks) == 2 and ("." in text or "," in text):
            doubtful[cell] = "." if "." in text else ","
        else:
            values[cell] = number(cell, marks[0])
            if len(marks) == 1 and not decimal:
                shown.setdefault(marks[0], cell)
                grouped = grouped or ("." in text and "," in text)
    if len(shown) == 2:
        common = max(shown, key=lambda mark: sum(mark in cell for cell in values))
        odd = "," if common == "." else "."
        raise fail(shown[odd], f"has a decimal {_NAMES[odd]}, unlike {shown[common]!r} elsewhere")

    settled = next(iter(shown), "," if delimiter == ";" else ".")
    for cell, mark in doubtful.items():
        if mark != settled and not grouped:
            raise fail(
                cell,
                f"may mean {number(cell, mark):g} or {number(cell, mark) * 1000:.0f}; "
                "say which mark is the decimal one (--decimal . or --decimal ,)",
            )
        values[cell] = number(cell, settled)

    def stored(i: int, cell: Any) -> float:
        if cell is None:
            return math.nan
        if isinstance(cell, datetime.date | datetime.time | datetime.timedelta):
            raise ValueError(
                f"{where(i)}: {text_of(cell)} is stored as a date or a time. Type it again as a "
                "plain number, in a cell that is formatted as one"
            )
        if isinstance(cell, bool) or not isinstance(cell, Real | Decimal) or math.isinf(cell):
            raise ValueError(f"{where(i)}: {text_of(cell)[:40]} is not a finite number")
        return float(cell)

    return [values[x] if isinstance(x, str) else stored(i, x) for i, x in enumerate(cells)]
