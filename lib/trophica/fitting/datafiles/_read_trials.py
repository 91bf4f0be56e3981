"""From a user's table of feeding trials to each treatment's number, mean and variance."""

from __future__ import annotations

import re
from dataclasses import dataclass

import pandas as pd

from trophica.fitting.datafiles.eaten import mistaken
from trophica.fitting.datafiles.header import Source, open_table, words_of
from trophica.fitting.datafiles.layout import some_rows
from trophica.fitting.datafiles.reading import Reading
from trophica.fitting.datafiles.records import Records, read_records
from trophica.fitting.datafiles.trial_columns import COUNTS, ROLES, check_unread, find_columns
from trophica.fitting.datafiles.unread import refuse_side_by_side

_TREATMENT = ["prey", "predators", "time"]
_PER_VOLUME_OR_AREA = re.compile(r"(\bper |/ ?)([mµμu]?l|lit(re|er)|[cdk]?m ?\^?[23²³]|ha)\b")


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
    # Whether a column that was not used may give the trials different lengths.
    is_time_in_doubt: bool


def read_trials(source: Source, replaced: bool, reading: Reading) -> Trials:
    """Read a table as `fit_trials` describes it. A ValueError names the row and the column."""
    names = {role: role for role in ROLES} | reading.names(ROLES)
    with open_table(source, reading, [names[role] for role in COUNTS], [names["time"]]) as table:
        constants = find_columns(table)
        records = read_records(table)
        refuse_side_by_side(records, ["eaten"])
        is_time_in_doubt = check_unread(records, constants)
        rows = _usable_rows(records, constants, replaced)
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
    return Trials(rows, treatments, tuple(table.notes), tuple(table.warnings), is_time_in_doubt)


def _usable_rows(records: Records, constants: dict[str, float], replaced: bool) -> pd.DataFrame:
    table, rows = records.table, records.values
    usual = {"predators": 1.0, "time": 1.0} | constants
    rows = rows.assign(**{role: value for role, value in usual.items() if role not in rows})
    records.refuse(rows < 0, "it cannot be {}. Declare a code for a missing value with --missing")

    def leave_out(which: pd.Series, why: str) -> pd.DataFrame:
        if which.any():
            table.notes.append(f"{some_rows([records.rows[i] for i in rows.index[which]])}: {why}.")
        return rows[~which]

    if mistake := mistaken(table.heading("eaten"), rows):
        table.warnings.append(mistake)
    controls = rows["predators"] == 0
    if (rows["eaten"][controls] > 0).any() and not mistake:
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
    records.refuse(rows["time"] == 0, "a trial must last longer than 0")
    if not replaced:
        advice = mistake.rstrip(".") or "If eaten prey were replaced, use --replaced"
        too_many = (rows["eaten"] > rows["prey"]).rename("eaten")
        records.refuse(too_many, f"{{}} eaten is more than the prey offered. {advice}")
        if (rows["prey"] % 1).any() or _PER_VOLUME_OR_AREA.search(words_of(table.heading("prey"))):
            table.notes.append(
                f"The column {table.column('prey')} looks like a density. Depletion needs counts "
                "of the prey offered and eaten in the whole arena: multiply a density by its "
                "volume or area, or else the estimates and their intervals are wrong."
            )
    measured = [role for role in COUNTS if role in table.places]
    for role in measured:
        records.warn_of_outliers(rows[role])
    records.warn_of_total_row(measured)
    if "n" in rows:
        table.notes.append(
            "Each row was taken as the mean of n trials. That leaves a constant in ℓ and AICc "
            "approximate, but no difference between models."
        )
    elif (rows["eaten"] % 1).any() and not mistake:
        table.warnings.append(
            "Some numbers eaten are not whole. The likelihood is one of counts, by all the "
            "predators of a trial together: rates for each predator would give a wrong m. A "
            "table of means needs --n, and --variance or --sd."
        )
    if "sd" in rows:
        rows["variance"] = rows.pop("sd") ** 2
    return (rows if "n" in rows else rows.assign(n=1, variance=0.0)).astype({"n": int})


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
