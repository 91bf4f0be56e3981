"""Which of a table's columns describe its feeding trials, and what stands in for a lacking one."""

from __future__ import annotations

import math
import re

from trophica.fitting.datafiles.header import Table, words_of
from trophica.fitting.datafiles.layout import has_row_names
from trophica.fitting.datafiles.numerals import is_number, loose_number
from trophica.fitting.datafiles.reading import option
from trophica.fitting.datafiles.records import Records
from trophica.fitting.datafiles.unread import cells_of, note_pooled

COUNTS = ("prey", "predators", "eaten")
ROLES = (*COUNTS, "time", "n", "variance", "sd")
_LIKE_TIME = re.compile(
    r"time|durat|hours?\b|hrs?\b|minutes|seconds|days\b|exposure|elapsed|period"
    r"|^(t|tt|dt|h|dur|mins?|secs?)\b|\b(h|mins?|secs?)\)?$"
)
_LIKE_PREDATORS = re.compile(r"pred|consumers?\b|parasitoid|forager|^(n ?)?p$")
_LIKE_SPREAD = re.compile(r"(?<![a-z])(n|se|sem|sd|var|stdev|stderr)(?![a-z])")
_ADVICE = "The header needs prey and eaten and, if they vary, predators and time"


def find_columns(table: Table) -> dict[str, float]:
    """Fill `table.places`. Returns the numbers that the user gave in place of a column."""
    if has_row_names(table, None):
        table.header.insert(0, "")
    constants = {}
    for role in (*COUNTS, "time"):
        if table.find(role, role) or role not in ("predators", "time"):
            continue
        if (number := loose_number(table.reading.columns.get(role))) is not None:
            if not 0 < number < math.inf:
                raise ValueError(
                    f"{option(role)} takes a column, or a number above 0, not {number:g}"
                )
            constants[role] = number
    is_summary = table.find("variance", "variance", "var", "eaten_variance", "eaten_var")
    is_summary = is_summary or table.find("sd", "sd", "eaten_sd", "sd_eaten")
    table.require(["prey", "eaten"], _ADVICE)
    if is_summary or "n" in table.reading.columns:
        table.find("n", "n", "trials", "replicates")
        spread = "sd" if "sd" in table.places else "variance"
        table.require(["n", spread], "A table of means needs n, and a variance or sd")
    table.require([role for role in table.reading.columns if role not in constants], _ADVICE)
    return constants


def check_unread(records: Records, constants: dict[str, float]) -> bool:
    """Name each unread column that could change the answer. Returns whether time is in doubt."""
    table, told, is_time_in_doubt = records.table, [], False
    lacking = {"predators", "time"} - {*table.places, *constants}
    for place in table.unused():
        name, held = table.name(place), set(cells_of(records, place)) - {""}
        words, numbers = words_of(name), {loose_number(x) for x in held if is_number(x)}
        if "predators" in lacking and _LIKE_PREDATORS.search(words) and numbers - {1}:
            raise ValueError(
                f"row {table.header_row} has no column predators. If {name} gives their number, "
                f'add --predators "{name}"; if every trial had one, add --predators 1'
            )
        if "time" in lacking and _LIKE_TIME.search(words) and any(map(_has_digit, held)):
            is_time_in_doubt |= len(held) > 1
            (table.warnings if len(held) > 1 else table.notes).append(
                f"The column {name} was not used, and all trials were taken to be equally long. "
                f'If it gives their lengths, add --time "{name}"; if not, give the length that '
                "they share, as in --time 24."
            )
        elif "n" not in table.places and _LIKE_SPREAD.search(name.casefold()):
            table.notes.append(
                f"The column {name} was not used, and each row was taken as one trial. A table "
                "of means needs --n, and --variance or --sd."
            )
        elif [*map(loose_number, cells_of(records, place))] != _survivors(records):
            continue
        told.append(place)
    if "predators" in lacking:
        table.notes.append(
            "There is no column predators, so each trial was taken to have one predator. Give "
            "another number, or a column, with --predators."
        )
    if "time" in lacking:
        table.notes.append("There is no column time, so a and h count time in whole trials.")
    note_pooled(records, [0] * len(records.rows), told)
    return is_time_in_doubt


def _has_digit(text: str) -> bool:
    return any(map(str.isdigit, text))


def _survivors(records: Records) -> list[float]:
    """A column of these says nothing new."""
    return list(records.values["prey"] - records.values["eaten"])
