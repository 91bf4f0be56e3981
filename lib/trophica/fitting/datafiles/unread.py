"""The columns that play no role, but could change the answer."""

from __future__ import annotations

import re
from collections.abc import Collection, Iterable, Sequence

import pandas as pd

from trophica.fitting.datafiles.header import key, words_of
from trophica.fitting.datafiles.numerals import is_missing, is_number, loose_number, text_of
from trophica.fitting.datafiles.records import Records

# What pandas and R put in place of a blank heading.
_NO_HEADING = re.compile(r"|Unnamed: \d+(_level_\d+)?|X(\.\d+)?|\.\.\.\d+")
# A heading and the number of its replicate: eaten.1, eaten_2, eaten (2), eaten rep 2, eaten b.
_NUMBERED = re.compile(r"(.+?) ?(?:\(?(?:rep\w*? ?|trap ?|r ?)??(\d\d?)\)?| ([a-e]))")
# The headings of columns that only tell one row from another.
_LABEL = re.compile(
    r"(id|no|nr|#|rep(licate|etition)?|trial|run|arena|dish|vial|tank|cage|trap|sample|core|quadrat"
    r"|row|obs(ervation)?|index|notes?|comments?|remarks?)( ?(id|no|nr|num|number|#))?|.* id"
)


def cells_of(records: Records, place: int) -> list[str]:
    """A column's cells as text, with "" for each that is missing."""
    return ["" if is_missing(row[place]) else text_of(row[place]) for row in records.cells]


def _stem_and_number(heading: str) -> tuple[str, int]:
    """A heading without its replicate's number, and that number, which is 0 if there is none."""
    if parts := _NUMBERED.fullmatch(words_of(heading)):
        return key(parts[1]), int(parts[2]) if parts[2] else " abcde".index(parts[3])
    return key(heading), 0


def refuse_side_by_side(records: Records, roles: Iterable[str]) -> None:
    """Refuse a table whose replicates of one of `roles` run on into further columns."""
    table = records.table
    spare = [i for i in range(len(table.header)) if i not in table.places.values()]
    spare = [i for i in spare if any(map(is_number, cells_of(records, i)))]
    for role in (role for role in roles if role in table.places):
        place = table.places[role]
        further: list[int] = []
        while (i := place + len(further) + 1) in spare and _NO_HEADING.fullmatch(table.header[i]):
            further.append(i)
        stem, own = _stem_and_number(table.header[place])
        others = {i: _stem_and_number(table.header[i]) for i in spare if table.header[i]}
        numbers = {i: number for i, (other, number) in others.items() if other == stem}
        # Replicates count from 1 or 2. A lone D50 beside D is a grain size.
        if numbers and min(numbers.values()) <= max(own, 1) + 1:
            further += numbers
        if not further:
            continue
        names = ", ".join(_named(records, i) for i in sorted({place, *further})[:10])
        stack = "If they are, give each replicate a row of its own"
        # To pick one of several numbered columns, or of two that differ in case, is a choice.
        if (
            role in table.reading.columns
            and (own or key(table.header[further[0]]) == stem)
            and further[0] in numbers
        ):
            table.warnings.append(
                f"The columns {names} look like replicates side by side, and only "
                f"{table.column(role)} was read. {stack}."
            )
        else:
            raise ValueError(
                f"row {table.header_row}: the columns {names} look like replicates side by side, "
                f"of which only one would be read. {stack}; if not, give each column a name of "
                "its own"
            )


def _named(records: Records, place: int) -> str:
    return records.table.header[place][:30] or f"{place + 1} (with no heading)"


def note_pooled(records: Records, groups: Sequence[object], told: Collection[int] = ()) -> None:
    """Name the unread columns that vary within `groups`, which has a label for each record.

    Left out are the labels of rows, and the columns that the user has been `told` of.
    """
    table, names = records.table, []
    chosen_by = {key(each.column) for each in table.reading.conditions()}
    for place, heading in enumerate(table.header):
        if place in (*table.places.values(), *told) or key(heading) in chosen_by:
            continue
        cells = pd.Series(cells_of(records, place)).replace("", None)
        is_row_name = place == 0 and _NO_HEADING.fullmatch(heading)
        if is_row_name or _LABEL.fullmatch(words_of(heading)) or _numbers_the_rows(cells):
            continue
        if cells.groupby(list(groups)).nunique().max() > 1:
            names.append(_named(records, place))
    if names:
        table.notes.append(
            f"Not used, though they vary: {', '.join(names[:10])}{' and more' * bool(names[10:])}. "
            "Rows that differ in these were pooled. If that could matter, fit each kind alone, "
            "with --where."
        )


def _numbers_the_rows(cells: pd.Series) -> bool:
    numbers = pd.Series([loose_number(cell) for cell in cells], dtype=float)
    return bool((numbers.diff()[1:] == 1).all())
