"""Open a table: find the header among a file's sheets and rows, and the columns by their names."""

from __future__ import annotations

import os
import re
import unicodedata
from collections.abc import Collection, Iterator, Sequence
from contextlib import contextmanager
from dataclasses import dataclass, field
from itertools import chain, islice
from pathlib import Path
from typing import Any, NamedTuple, TypeAlias

import pandas as pd

from trophica.fitting.datafiles.numerals import is_number, is_word, text_of
from trophica.fitting.datafiles.reading import STACK_SHEETS, Reading, option
from trophica.fitting.datafiles.sheets import Row, Sheet, frame_sheet, open_sheets

Source: TypeAlias = str | os.PathLike[str] | pd.DataFrame

# The header is looked for among this many rows that are not empty.
_TITLE_ROWS = 100


def key(name: str) -> str:
    """A name without what does not tell names apart: letter case, spaces and joining marks."""
    return re.sub(r"[\s_.\-]|^#", "", unicodedata.normalize("NFKC", name).casefold())


def words_of(name: str) -> str:
    """A name in lower case, with its words apart: preyLeft and prey_left are "prey left"."""
    return re.sub(r"(?<=[a-z])(?=[A-Z])|[_.\-\s]+", " ", name).casefold().strip()


@dataclass
class Table:
    """A sheet read as far as its header. `places` gives the column that plays each role."""

    sheet: Sheet
    header_row: Any
    header: list[str]
    above: list[Row]
    reading: Reading
    notes: list[str]
    warnings: list[str] = field(default_factory=list)
    places: dict[str, int] = field(default_factory=dict)
    # What a row of units, if there is one, says under each column.
    units: dict[int, str] = field(default_factory=dict)
    # The other worksheets with the same header, where the user chose this one.
    sheets_alike: list[str] = field(default_factory=list)

    def column(self, role: str) -> str:
        """The column's name in the user's file."""
        return self.name(self.places[role])

    def heading(self, role: str) -> str:
        """The column's name, with any unit from the row below it."""
        return f"{self.column(role)} {self.units.get(self.places[role], '')}".strip()

    def name(self, place: int) -> str:
        """A column's name, or its number if it has none."""
        return (self.header[place] if place < len(self.header) else "") or str(place + 1)

    def unused(self) -> list[int]:
        """The named columns that play no role."""
        return [i for i, name in enumerate(self.header) if name and i not in self.places.values()]

    def listed(self) -> str:
        """The header, for a message."""
        return ", ".join(name[:30] for name in self.header[:20] if name)

    def peek(self, count: int) -> list[Row]:
        """The first rows below the header that are not empty. They are still to be read."""
        rows = list(islice((row for row in self.sheet.rows if any(map(text_of, row[1]))), count))
        self.sheet.rows = chain(rows, self.sheet.rows)
        return rows

    def find(self, role: str, *usual: str) -> bool:
        """Give `role` the column that the user named, or else the first of the `usual` names."""
        mapped = self.reading.columns.get(role)
        for name in usual if mapped is None else [str(mapped)]:
            found = [i for i, each in enumerate(self.header) if key(each) == key(name)]
            if mapped is None:
                claimed = [str(each) for each in self.reading.columns.values()]
                taken = self.places.values()
                found = [i for i in found if self.header[i] not in claimed and i not in taken]
            else:
                found = [i for i in found if self.header[i] == name] or found
            if found[1:]:
                a, b = (f"{i + 1} ({self.header[i]})" for i in found[:2])
                raise ValueError(
                    f"row {self.header_row}: columns {a} and {b} could both be {role}; rename "
                    f"one, or choose with {option(role)}"
                )
            if found:
                self.assign(role, found[0])
                return True
        return False

    def assign(self, role: str, place: int) -> None:
        for other in (other for other, taken in self.places.items() if taken == place):
            raise ValueError(
                f"row {self.header_row}, column {self.name(place)}: it cannot be both {other} "
                f"and {role}"
            )
        self.places[role] = place

    def require(self, roles: Collection[str], advice: str) -> None:
        """Refuse a table that has no column for one of `roles`."""
        if lacking := [role for role in roles if role not in self.places]:
            names = ", ".join(str(self.reading.columns.get(role, role)) for role in lacking)
            raise ValueError(
                f"row {self.header_row} has no column {names}; it has {self.listed()}. "
                f"Other names can be mapped, as in {option(lacking[0])} NAME. {advice}"
            )


@contextmanager
def open_table(
    source: Source, reading: Reading, needed: Sequence[str], helpful: Sequence[str]
) -> Iterator[Table]:
    """The table whose header has the `needed` names, or the most of those and the `helpful` ones.

    A ValueError raised while it is open gains the file's name.
    """
    notes: list[str] = []
    if isinstance(source, pd.DataFrame):
        sheet = frame_sheet(source)
        row, names = next(sheet.rows)
        yield Table(sheet, row, [text_of(name) for name in names], [], reading, notes)
        return
    if not isinstance(source, str | os.PathLike):
        raise ValueError(f"give a path or a DataFrame, not a {type(source).__name__}")
    try:
        expected = [str(name) for name in reading.columns.values()]
        sheets = open_sheets(Path(source).expanduser(), reading.encoding, expected, notes)
        wanted = {*map(key, needed)}, {*map(key, helpful)}
        others: list[Sheet] = []
        if reading.sheet is not None:
            names = ", ".join(each.name for each in sheets if each.name) or "none"
            chosen = [s for s in sheets if s.name and s.name.casefold() == reading.sheet.casefold()]
            if not chosen:
                raise ValueError(f"there is no sheet {reading.sheet}; the file has {names}")
            sheets, others = chosen, [sheet for sheet in sheets if sheet is not chosen[0]]
        top = _likeliest(sheets, *wanted)
        if top.sheet.name and len(sheets) > 1:
            notes.append(f"The table was taken from the sheet {top.sheet.name}.")
        *above, (row, cells) = top.rows
        alike = [sheet.name for sheet in others if _top(sheet, *wanted).score == top.score]
        header = [text_of(cell) for cell in cells]
        yield Table(top.sheet, row, header, above, reading, notes, sheets_alike=alike)
    except ValueError as error:
        raise ValueError(f"{os.fspath(source)}: {error}") from None


class _Top(NamedTuple):
    """A sheet's rows down to its likeliest header, and how many of the wanted names that has.

    `named` counts only the needed ones.
    """

    sheet: Sheet
    rows: list[Row]
    score: int
    named: int


def _top(sheet: Sheet, needed: set[str], helpful: set[str]) -> _Top:
    rows: list[Row] = []
    best, length = (-1, 0), 0
    for row in islice((row for row in sheet.rows if any(map(text_of, row[1]))), _TITLE_ROWS):
        rows.append(row)
        present = {key(text_of(cell)) for cell in row[1]}
        score = len(present & (needed | helpful))
        # A title such as "L, D, P at each site" names the variables too, but not the site.
        complete = needed <= present
        # A name or two among numbers is data: a dose called L, or a long table's level at site D.
        if score <= 2 and any(map(is_number, row[1])):
            score = 0
        merit = (score, sum(map(is_word, row[1])))
        if merit > best or complete:
            best, length = merit, len(rows)
        if complete and not (sheet.delimiter == " " and len(present) > 2 * score):
            break
    sheet.rows = chain(rows[length:], sheet.rows)
    header = {key(text_of(cell)) for cell in rows[length - 1][1]} if best[0] > 0 else set()
    return _Top(sheet, rows[:length], best[0], len(header & needed))


def _likeliest(sheets: Sequence[Sheet], needed: set[str], helpful: set[str]) -> _Top:
    """The sheet, or the delimiter, under which a row names the most columns."""
    tops, failure = [], None
    for sheet in sheets:
        try:
            tops.append(_top(sheet, needed, helpful))
        except ValueError as error:
            failure = failure or error
    whole = [top for top in tops if top.score >= len(needed)]
    if failure and not whole:
        raise failure
    # Sheets that are named for their sites, say, all lack the same column.
    most = max((top.named for top in tops), default=0)
    rivals = whole or [top for top in tops if top.named == most > 1]
    if len(names := [top.sheet.name for top in rivals if top.sheet.name]) > 1:
        raise ValueError(
            f"the sheets {', '.join(names)} each hold a table. If they belong together, as with a "
            f"sheet for each site, {STACK_SHEETS}; if not, choose one with --sheet"
        )
    if not (tops := [top for top in tops if top.rows]):
        raise ValueError("the table is empty")

    def merit(top: _Top) -> tuple[float, int]:
        # Splitting at spaces finds words in any sentence, so it must do better than a real
        # delimiter. One that splits nothing is no better.
        width = len(top.rows[-1][1])
        is_weak = top.sheet.delimiter == " " or width == 1
        return top.score - (len(needed) - 0.5) * is_weak, width

    return max(tops, key=merit)
