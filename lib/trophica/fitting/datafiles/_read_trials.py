"""From a user's table of feeding trials to each treatment's number, mean and variance."""

from __future__ import annotations

import re
from dataclasses import dataclass

import pandas as pd

from trophica.fitting.datafiles.header import Source, Table, open_table
from trophica.fitting.datafiles.layout import has_row_names, some_rows
from trophica.fitting.datafiles.reading import Reading
from trophica.fitting.datafiles.records import Records, read_records

_NEEDED = ("prey", "predators", "eaten")
_ROLES = (*_NEEDED, "time", "n", "variance", "sd")
_TREATMENT = ["prey", "predators", "time"]
_LIKE_TIME = re.compile(r"time|durat|hours?\b|hrs?\b|minutes|seconds|days\b|exposure", re.I)
_LIKE_SPREAD = re.compile(r"(?<![a-z])(n|se|sem|sd|var|stdev|stderr)(?![a-z])", re.I)
_ADVICE = "The header needs prey, predators, eaten and, if it varies, time"


@dataclass(frozen=True)
class Trials:
    """A table as it was understood, and anything about the reading that the user should know.

    Both tables have prey, predators, time, n, eaten and variance. `rows` are the user's own, and
    `treatments` joins those that are alike in the first three.
    """

    rows: pd.DataFrame
    treatments: pd.DataFrame
    notes: tuple[str, ...]
    warnings: tuple[str, ...]


def read_trials(source: Source, replaced: bool, reading: Reading) -> Trials:
    """Read a table as `fit_trials` describes it. A ValueError names the row and the column."""
    names = {role: role for role in _ROLES} | reading.names(_ROLES)
    with open_table(source, reading, [names[role] for role in _NEEDED], [names["time"]]) as table:
        _find_columns(table)
        rows = _usable_rows(read_records(table), replaced)
        treatments = _join(rows)
        parameters = 3 if treatments["predators"].nunique() > 1 else 2
        # AICc has n − k − 1 as a divisor.
        if (count := treatments["n"].sum()) < parameters + 2:
            raise ValueError(f"the fit needs at least {parameters + 2} trials, and has {count}")
        if (
            len(treatments.drop_duplicates(["prey", "predators"] if replaced else None))
            < parameters
        ):
            raise ValueError(
                f"the fit needs at least {parameters} different combinations of prey and predators"
            )
        if not treatments["eaten"].any():
            raise ValueError("nothing was eaten in any trial, so there is no response to fit")
        if not replaced and (treatments["eaten"] == treatments["prey"]).all():
            raise ValueError("every prey was eaten in every trial, which sets no limit to any rate")
    return Trials(rows, treatments, tuple(table.notes), tuple(table.warnings))


def _find_columns(table: Table) -> None:
    if has_row_names(table, None):
        table.header.insert(0, "")
    for role in (*_NEEDED, "time"):
        table.find(role, role)
    is_summary = table.find("variance", "variance", "var", "eaten_variance", "eaten_var")
    is_summary = is_summary or table.find("sd", "sd", "eaten_sd", "sd_eaten")
    if is_summary or "n" in table.reading.columns:
        table.find("n", "n", "trials", "replicates")
        spread = "sd" if "sd" in table.places else "variance"
        table.require([*_NEEDED, "n", spread], "A table of means needs n, and a variance or sd")
    table.require([*_NEEDED, *table.reading.columns], _ADVICE)
    for name in map(table.name, table.unused()):
        if "time" not in table.places and _LIKE_TIME.search(name):
            table.warnings.append(
                f"The column {name} was not used, and all trials were taken to be equally long. "
                f'If it gives their lengths, add --time "{name}".'
            )
        elif not is_summary and _LIKE_SPREAD.search(name):
            table.notes.append(
                f"The column {name} was not used, and each row was taken as one trial. A table "
                "of means needs --n, and --variance or --sd."
            )


def _usable_rows(records: Records, replaced: bool) -> pd.DataFrame:
    table, rows = records.table, records.values.copy()
    records.refuse(rows < 0, "it cannot be {}. Declare a code for a missing value with --missing")

    def leave_out(which: pd.Series, why: str) -> pd.DataFrame:
        if which.any():
            table.notes.append(f"{some_rows([records.rows[i] for i in rows.index[which]])}: {why}.")
        return rows[~which]

    if "time" not in rows:
        table.notes.append("There is no column time, so a and h count time in whole trials.")
    controls = rows["predators"] == 0
    if (rows["eaten"][controls] > 0).any():
        table.warnings.append(
            "Prey were lost in controls with no predators. The models put every loss down to "
            "predators, which inflates m."
        )
    rows = leave_out(controls, "left out, as controls with no predators")
    records.refuse((rows["eaten"] > 0) & (rows["prey"] == 0).rename("eaten"), "{} eaten of no prey")
    rows = leave_out(rows["prey"] == 0, "left out, having no prey")
    rows = leave_out(rows["eaten"].isna(), "left out, since the number eaten is missing")
    if "n" in rows:
        spread = "sd" if "sd" in rows else "variance"
        records.refuse((rows["n"] < 1) | (rows["n"] % 1 > 0), "{} is not a number of trials")
        rows[spread] = rows[spread].mask(rows["n"] == 1, 0.0)
    records.refuse(rows.isna(), "the value is missing")
    if "time" in rows:
        records.refuse(rows["time"] == 0, "a trial must last longer than 0")
    if not replaced:
        records.refuse(
            (rows["eaten"] > rows["prey"]).rename("eaten"),
            "{} eaten is more than the prey offered. If eaten prey were replaced, use --replaced",
        )
    for role in _NEEDED:
        records.warn_of_outliers(rows[role])
    records.warn_of_total_row(_NEEDED)
    if "n" in rows:
        table.notes.append(
            "Each row was taken as the mean of n trials. That leaves a constant in ℓ and AICc "
            "approximate, but no difference between models."
        )
    elif (rows["eaten"] % 1).any():
        table.warnings.append(
            "Some numbers eaten are not whole. The likelihood is one of counts, by all the "
            "predators of a trial together: rates for each predator would give a wrong m. A "
            "table of means needs --n, and --variance or --sd."
        )
    if "sd" in rows:
        rows["variance"] = rows.pop("sd") ** 2
    usual = {"time": 1.0, "n": 1, "variance": 0.0}
    rows = rows.assign(**{role: value for role, value in usual.items() if role not in rows})
    return rows.astype({"n": int})


def _join(rows: pd.DataFrame) -> pd.DataFrame:
    """One row for each treatment. Its sum of squares is those within rows and between them."""
    by = [rows[role] for role in _TREATMENT]
    n, total = rows["n"], rows["n"] * rows["eaten"]
    mean = total.groupby(by).transform("sum") / n.groupby(by).transform("sum")
    squares = (n - 1) * rows["variance"] + n * (rows["eaten"] - mean) ** 2
    sums = pd.DataFrame({"n": n, "eaten": total, "variance": squares}).groupby(by).sum()
    sums["eaten"] /= sums["n"]
    sums["variance"] /= (sums["n"] - 1).clip(lower=1)
    return sums.reset_index()
