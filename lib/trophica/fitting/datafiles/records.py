"""The rows that the user chose, as labels and numbers that can each be traced to their cell."""

from __future__ import annotations

import re
import unicodedata
from collections import defaultdict
from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np
import pandas as pd

from trophica.fitting.datafiles.header import Table, key
from trophica.fitting.datafiles.layout import aligned_rows, some_rows
from trophica.fitting.datafiles.numerals import (
    blank_codes,
    has_error_joined,
    is_missing,
    is_number,
    is_percentage_or_clock,
    is_word,
    read_numbers,
    text_of,
)
from trophica.fitting.datafiles.reading import Condition
from trophica.fitting.datafiles.sheets import Row
from trophica.fitting.datafiles.summaries import refuse_summaries, sums_the_rest

# 99, 999.9 and the like are taken for codes if they are this many times any other value.
_CODE_STANDS_OUT = 2.0
# Any value is an outlier if it is this many times the next largest.
_OUTLIER_STANDS_OUT = 30.0
# So many cells of one column are named in warnings.
_MOST_NAMED = 5


@dataclass(frozen=True)
class Records:
    """`values` has a row for each of `rows`, and a column for each role. NaN is a missing value."""

    table: Table
    rows: list[Any]
    cells: list[Sequence[Any]]
    values: pd.DataFrame

    def at(self, i: int, role: str) -> str:
        """The row and the column of record i's cell, as the user would look them up."""
        return f"row {self.rows[i]}, column {self.table.column(role)}"

    def refuse(self, bad: pd.DataFrame | pd.Series, why: str) -> None:
        """Raise on the first true entry of `bad`, in reading order. `why` may show the value."""
        marks = pd.DataFrame(bad)
        for i, j in np.argwhere(marks.to_numpy())[:1]:
            record, role = marks.index[i], marks.columns[j]
            said = why.replace("{}", f"{self.values.loc[record, role]:g}")
            raise ValueError(f"{self.at(record, role)}: {said}")

    def warn_of_outliers(self, column: pd.Series) -> None:
        """Warn of values that look like sentinel codes for a missing one, or like typing errors."""
        distinct = np.unique(column.dropna())[::-1]
        for value, below in zip(distinct[:2], distinct[1:], strict=False):
            is_nines = re.fullmatch(r"99+(\.9+)?", f"{value:.12g}")
            is_alone = value == distinct[0] and column.count() > 4 and len(distinct) > 3
            factor = _CODE_STANDS_OUT if is_nines else _OUTLIER_STANDS_OUT if is_alone else np.inf
            if below > 0 and value > factor * below:
                for i in column.index[column == value][:_MOST_NAMED]:
                    self.table.warnings.append(
                        f"In {self.at(i, str(column.name))}, {value:.12g} lies far above the other "
                        "values, and was fitted as it stands. If it is a code for a missing "
                        f"value, declare it with --missing {value:.12g}."
                    )

    def warn_of_total_row(self, roles: Sequence[str]) -> None:
        """Warn of a total or a mean that no word marks as one."""
        if what := sums_the_rest(self.values[list(roles)].to_numpy()):
            self.table.warnings.append(
                f"Row {self.rows[-1]} equals the {what} of the rows above it, and was fitted as "
                "data. If it is a summary, delete it, or leave it out with --where."
            )


def read_records(table: Table, labels: Sequence[str] = ()) -> Records:
    """Read the columns in `table.places`: those of `labels` as text, and the rest as numbers."""
    roles = [role for role in table.places if role not in labels]
    places = [table.places[role] for role in roles]
    for above, cells in table.above:
        if len(places) > 1 and all(i < len(cells) and is_number(cells[i]) for i in places):
            raise ValueError(
                f"row {above} holds data, but lies above the header in row {table.header_row}"
            )
    site = table.places.get("site")
    kept, empty = [], []
    for row, cells in _chosen(table, _without_units(table, places, aligned_rows(table))):
        if all(text_of(cells[i]) == table.header[i] != "" for i in places):
            raise ValueError(
                f"row {row} repeats the header. If the rows below it belong to this table, "
                "delete it"
            )
        is_nameless = site is None or text_of(cells[site]) in ("", "NA")
        if is_nameless and all(is_missing(cells[i]) for i in places):
            empty.append(row)
        else:
            kept.append((row, cells))
    if empty:
        lacks = "no measurement" if site is None else "no site and no measurement"
        table.notes.append(f"{some_rows(empty)}: left out, having {lacks}.")
    if not kept:
        raise ValueError("there are no rows of data below the header")
    refuse_summaries(table, kept)
    if hidden := [row for row, _ in kept if row in table.sheet.hidden]:
        table.warnings.append(
            f"{some_rows(hidden)}: hidden or filtered out in the workbook, but fitted all the "
            "same. Choose rows with --where."
        )

    rows, flat = [row for row, _ in kept], [cells[i] for _, cells in kept for i in places]

    def at(i: int) -> str:
        return f"row {rows[i // len(roles)]}, column {table.column(roles[i % len(roles)])}"

    if codes := table.reading.codes():
        before, flat = flat.count(None), blank_codes(flat, codes)
        count = flat.count(None) - before
        table.notes.append(f"Cells taken as missing for holding {' or '.join(codes)}: {count:,}.")
    numbers = read_numbers(flat, at, table.reading.decimal, table.sheet.delimiter)
    values = pd.DataFrame(np.reshape(numbers, (-1, len(roles))), columns=roles)
    for role in (role for role in labels if role in table.places):
        texts = (text_of(cells[table.places[role]]) for _, cells in kept)
        values[role] = pd.Series([unicodedata.normalize("NFC", x) for x in texts], dtype=object)
    return Records(table, rows, [cells for _, cells in kept], values)


def _without_units(table: Table, places: list[int], rows: Iterator[Row]) -> Iterator[Row]:
    """The rows, less a first one that has words, and no number, where the numbers should be."""
    codes = table.reading.codes()
    for row, cells in rows:
        own = blank_codes([cells[i] for i in places], codes)
        words = [text_of(cell) for cell in own if is_word(cell) and text_of(cell)[0] not in "<>="]
        is_measured = any(has_error_joined(x) or is_percentage_or_clock(x) for x in words)
        if not words or any(map(is_number, own)) or is_measured:
            yield row, cells
            break
        site = text_of(cells[table.places["site"]]) if "site" in table.places else ""
        if not re.fullmatch(r"\W*(units?|name|text|id|code|NA)?\W*|[(\[].*", site, re.I):
            raise ValueError(
                f"row {row}, column {table.name(places[0])}: the row has no numbers, only "
                f"{words[0][:40]!r} and the like. If it is a row of units, delete it; if that "
                "stands for a missing value, declare it with --missing"
            )
        table.notes.append(f"Row {row} was taken as a row of units: {', '.join(words)[:60]}.")
        table.units = {i: text_of(cells[i]) for i in places}
        break
    yield from rows


def _chosen(table: Table, rows: Iterator[Row]) -> Iterator[Row]:
    """The rows that pass every condition. Of several = on one column, any one will do."""
    tests: dict[tuple[int, Condition | None], list[Condition]] = defaultdict(list)
    for each in table.reading.conditions():
        names = [table.name(i) for i in range(len(table.header))]
        found = [i for i, name in enumerate(names) if name == each.column]
        found = found or [i for i, name in enumerate(names) if key(name) == key(each.column)]
        if len(found) != 1:
            raise ValueError(
                f"--where needs one column {each.column}, and row {table.header_row} has "
                f"{table.listed()}"
            )
        tests[found[0], None if each.sign == "=" else each].append(each)
    if not tests:
        yield from rows
        return
    seen: dict[int, dict[str, Any]] = {place: {} for place, _ in tests}
    total = passed = 0
    for row, cells in rows:
        total += 1
        for place, held in seen.items():
            held.setdefault(text_of(cells[place]), cells[place])
        if all(any(c.holds(cells[i]) for c in either) for (i, _), either in tests.items()):
            passed += 1
            yield row, cells
    for (place, _), either in tests.items():
        for each in (each for each in either if each.sign in ("=", "!=")):
            # A value that no row has is a misspelling, which would keep or lose rows unnoticed.
            if total and not any(map(each._replace(sign="=").holds, seen[place].values())):
                some = ", ".join(text[:30] for text in list(seen[place])[:10])
                raise ValueError(f"--where: no row has {each.column} {each.value!r}, only {some}")
    said = ", ".join("".join(each) for either in tests.values() for each in either)
    if total and not passed:
        raise ValueError(f"--where: no row has {said}")
    table.notes.append(f"{passed:,} of {total:,} rows were chosen, by {said}.")
