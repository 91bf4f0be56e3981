"""Tell the totals and means that people leave among their rows from the data."""

from __future__ import annotations

import re
from collections import Counter
from collections.abc import Sequence

import numpy as np

from trophica.core import Array
from trophica.fitting.datafiles.header import Table
from trophica.fitting.datafiles.layout import some_rows
from trophica.fitting.datafiles.numerals import is_number, is_word, text_of
from trophica.fitting.datafiles.reading import leave_out
from trophica.fitting.datafiles.sheets import Row

_TOTAL = (
    r"(?:sub|grand )?totals?|sums?|means?|averages?|avg|median|overall|summe|gesamt\w*|"
    r"mittel(?:wert)?|moyenne|somme|promedio|totale|totaal|gemiddelde|итого|всего|среднее|合計|合计|平均"
)
_FILLER = r"all|sites?|plots?|of|the|grand|n|\d+"
_SUMMARY = re.compile(
    rf"(?:(?:{_FILLER}) )*(?:{_TOTAL}|all sites|all plots)(?: (?:{_FILLER}|{_TOTAL}|se|sem|sd))*"
)
# A spreadsheet's own subtotals put the word beside the site's name, as in "A Total".
_SUBTOTAL = re.compile(rf"(.+) (?:{_TOTAL})|(?:{_TOTAL}) (?:of )?(.+)")
# These may be names too: SE is a point of the compass, and SD a state.
_STATISTIC = re.compile(
    r"s ?e|sem|s ?d|std? ?(?:dev|err)\w*|standard \w+|var\w*|cv|min|max|n|count"
)
# A summary that was typed to three digits is this close to the true one.
_ROUNDING = 0.005


def _plain(label: str) -> str:
    return " ".join(re.findall(r"[^\W_]+", label.casefold()))


def refuse_summaries(table: Table, rows: Sequence[Row]) -> None:
    """Refuse a row that a word marks as a summary, in any column; or warn, if that is unsure."""
    site = table.places.get("site")
    chosen_by = {each.column.casefold() for each in table.reading.conditions() if each.sign == "="}
    for place in range(len(table.header)):
        if table.name(place).casefold() in chosen_by or place == table.places.get("level"):
            continue
        cells = [each[place] for _, each in rows]
        labels = dict.fromkeys(x for x in cells if isinstance(x, str) and x[-1:] and is_word(x))
        words = {label: _plain(label) for label in labels}
        names = {_plain(text_of(cell)) for cell in set(cells)} if place == site and words else set()
        marks = [
            label
            for label, word in words.items()
            if _SUMMARY.fullmatch(word)
            or ((parts := _SUBTOTAL.fullmatch(word)) and (parts[1] or parts[2]) in names)
        ]
        statistics = [label for label, word in words.items() if _STATISTIC.fullmatch(word)]
        # Among trap numbers, even SE can only be a statistic.
        among_numbers = len({*marks, *statistics}) == len(words) and any(map(is_number, cells))
        if not marks and not (statistics and among_numbers):
            continue
        marked = [i for i, cell in enumerate(cells) if cell in marks + statistics]
        if len(marked) == len(rows) and place != site and not statistics:
            continue
        first = next(i for i in marked if cells[i] in (marks or statistics))
        options = leave_out(table.name(place), map(text_of, (marks + statistics)[:6]))
        if place == site or among_numbers or _once_a_site(rows, site, cells, marks[0]):
            raise ValueError(
                f"row {rows[first][0]}, column {table.name(place)}: {text_of(cells[first])!r} "
                f"looks like a summary of other rows. Rename it, or leave it out with {options}"
            )
        table.warnings.append(
            f"{some_rows([rows[i][0] for i in marked])}: fitted as data, though column "
            f"{table.name(place)} says {text_of(cells[first])!r}. Summaries of other rows can be "
            f"left out with {options}."
        )


def _once_a_site(rows: Sequence[Row], site: int | None, cells: list, mark: str) -> bool:
    """Whether `mark` stands where a summary would: in just one of each site's several rows."""
    sites = [text_of(each[site]) if site is not None else "" for _, each in rows]
    sizes = Counter(sites)
    marked = Counter(name for name, cell in zip(sites, cells, strict=True) if cell == mark)
    is_habit = site is None or len(marked) > 1
    return is_habit and all(count == 1 and sizes[name] != 1 for name, count in marked.items())


def sums_the_rest(values: Array) -> str | None:
    """The word total or mean, if the last row is that of three or more others in every column."""
    *others, last = values
    if len(others) < 3 or np.isnan(last).any():
        return None
    total, count = np.nansum(others, axis=0), np.isfinite(others).sum(axis=0)
    for what, summary in (("total", total), ("mean", total / np.maximum(count, 1))):
        if np.allclose(last, summary, rtol=_ROUNDING, atol=0) and np.ptp(values, axis=0).all():
            return what
    return None
