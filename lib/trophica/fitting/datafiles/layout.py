"""Match each row's fields to the header's columns.

A ragged row, which has more or fewer fields than the header, is refused if its values may have
shifted into the wrong columns. Comments and footnotes are skipped.
"""

from __future__ import annotations

import re
from collections import Counter
from collections.abc import Iterator, Sequence
from itertools import pairwise
from typing import Any, NamedTuple

from trophica.fitting.datafiles.header import Table
from trophica.fitting.datafiles.numerals import is_number, is_word, text_of
from trophica.fitting.datafiles.sheets import Row

# A file's dialect, such as how many fields a row has, is sniffed from this many rows.
_SAMPLE = 1000


def some_rows(numbers: Sequence[Any]) -> str:
    """The start of a note about these rows, which lists no more than ten."""
    more = f" and {len(numbers) - 10:,} more" if numbers[10:] else ""
    return f"Row{'s' * (len(numbers) > 1)} {', '.join(map(str, numbers[:10]))}{more}"


def has_row_names(table: Table, label: int | None) -> bool:
    """Whether each row starts with a name that has no header, as R's write.table leaves it.

    `label` is the column that the header gives to the sites, if there are any.
    """
    rows = [cells for _, cells in table.peek(_SAMPLE) if len(cells) > 1]
    if not table.sheet.delimiter or {len(cells) for cells in rows} != {len(table.header) + 1}:
        return False
    names = [cells[0] for cells in rows]
    if len(set(names)) < len(names) or not any(text_of(cells[-1]) for cells in rows):
        return False
    # The other reading is an unnamed last column, which would put measurements among the labels.
    if label is None:
        rising = all(name.isdecimal() for name in names) and names == sorted(names, key=int)
        return rising or all(map(is_word, names))
    sites = [cells[label + 1] for cells in rows]
    if all(name.isdigit() for name in names):
        return any(map(is_word, sites)) or all(s.isdigit() or not is_number(s) for s in sites)
    return names == sites or not any(map(is_number, sites))


def _may_hold_a_split_number(cells: Sequence[str], usual: int) -> bool:
    """Whether a row is longer than the `usual` ones just as a bare decimal comma would make it."""
    halves = any(re.fullmatch(r"-?\d+,\d+", f"{a},{b}".strip()) for a, b in pairwise(cells))
    return len(cells) > usual and is_number(cells[usual]) and halves


class _Dialect(NamedTuple):
    """What the first rows of a delimited file show about how to take a ragged one."""

    # The commonest number of fields in a row.
    usual: int
    # A trailing delimiter is harmless, unless a field split in two could explain it.
    allows_trailing_delimiter: bool
    # Where every other row ends in an unused number, one short row may have lost any field.
    short_row_is_shifted: bool
    # Where most rows omit their last fields, a row with one split in two still fits the header.
    may_hide_a_split_field: bool


def _sniff(table: Table) -> _Dialect:
    last_used, width = max(table.places.values()), len(table.header)
    sample = [cells for _, cells in table.peek(_SAMPLE) if len(cells) > 1]
    lengths = Counter(map(len, sample))
    usual = max(lengths, key=lengths.__getitem__, default=width)
    has_errors = any(role.endswith("_se") for role in table.places)
    ends_in_number = [is_number(cells[-1]) for cells in sample if len(cells) == width]
    has_one_short_row = sum(len(cells) < width for cells in sample) == 1
    others_end_in_numbers = len(ends_in_number) > 1 and all(ends_in_number)
    return _Dialect(
        usual,
        allows_trailing_delimiter=len(lengths) == 1 or (has_errors and last_used == width - 1),
        short_row_is_shifted=has_one_short_row and others_end_in_numbers and last_used < width - 1,
        may_hide_a_split_field=table.sheet.delimiter == "," and last_used < usual < width,
    )


def _without_comments(table: Table) -> Iterator[Row]:
    """The rows that are not blank, less comments (after #) and footnotes (below the table)."""
    places = sorted(table.places.values())
    footnote, previous = None, None
    for number, cells in (row for row in table.sheet.rows if any(map(text_of, row[1]))):
        # The table may start some columns in from the edge.
        start = next((i for i, cell in enumerate(cells[: places[0] + 1]) if text_of(cell)), 0)
        first = text_of(cells[start])
        after_gap = isinstance(previous, int) and isinstance(number, int) and number > previous + 1
        previous = number
        is_comment = first.startswith(("#", "```"))
        if (is_comment or footnote or (after_gap and not is_number(first))) and not any(
            map(is_number if is_comment else text_of, cells[start + 1 :])
        ):
            table.notes.append(f"Row {number} was taken as a remark, not as data: {first[:40]!r}.")
            footnote = footnote or (None if is_comment else number)
        elif footnote:  # Data follow it, so it was a row with its values missing.
            raise ValueError(
                f"row {footnote}, column {table.name(places[1])}: the value is missing"
            )
        else:
            yield number, cells


def aligned_rows(table: Table) -> Iterator[Row]:
    """Each row of data, with its number, padded with blanks to the width of the header."""
    delimiter, width, dialect = table.sheet.delimiter, len(table.header), _sniff(table)
    short = []
    for number, cells in _without_comments(table):
        if dialect.may_hide_a_split_field and _may_hold_a_split_number(cells, dialect.usual):
            raise _unclear(
                table, number, f"{len(cells)} cells where most rows have {dialect.usual}"
            )
        if delimiter and len(cells) != width:
            is_too_long = len(cells) > width and (
                not dialect.allows_trailing_delimiter or any(map(text_of, cells[width:]))
            )
            is_shifted = dialect.short_row_is_shifted and 1 < len(cells) < width
            if is_too_long or is_shifted or delimiter == " ":
                raise _unclear(table, number, f"{len(cells)} cells for {width} columns")
            if len(cells) < width and any(table.header[len(cells) - width :]):
                short.append(number)
        yield number, cells if len(cells) >= width else [*cells, *[None] * (width - len(cells))]
    if short:
        table.notes.append(
            f"{some_rows(short)}: fewer cells than columns; the last were taken as blank. "
            "Check that no cell is left out there, or split in two in a longer row."
        )


def _unclear(table: Table, row: Any, has: str) -> ValueError:
    return ValueError(
        f"row {row} has {has}, so from column {table.name(0)} on it is unclear which is which. "
        "Is a cell left out, or is there a decimal comma, or a name that holds the delimiter, "
        "without quotation marks?"
    )
