"""From a user's table to a mean of L, D and P at each site, with what is known of its error."""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np
import pandas as pd

from trophica.fitting.datafiles.gradient_columns import (
    LIKE_AN_ERROR,
    ROLES,
    VARIABLES,
    find_columns,
)
from trophica.fitting.datafiles.header import Source, key, open_table
from trophica.fitting.datafiles.numerals import text_of
from trophica.fitting.datafiles.reading import Reading, leave_out
from trophica.fitting.datafiles.records import Records, read_records
from trophica.fitting.datafiles.unread import note_pooled, refuse_side_by_side

MAX_SITES = 100_000
# Noise can carry the estimate of a small amount below zero, but not by this many standard errors.
_FAR_BELOW_ZERO = 4.0
_DECLARE = "Declare a code for a missing value with --missing"
_EXACT = "If L was set or is known exactly, use --exact-L"


@dataclass(frozen=True)
class Survey:
    """A table as it was understood, and anything about the reading that the user should know.

    `sites` is indexed by name. It has L, L_se, D, D_se, P and P_se and, where they are known, the
    numbers of replicates L_n, D_n and P_n. A standard error is NaN if the table gives none, and 0
    if a site's replicates are all equal.
    """

    sites: pd.DataFrame
    notes: tuple[str, ...]
    warnings: tuple[str, ...]


def read_gradient(source: Source, reading: Reading | None = None, exact_L: bool = False) -> Survey:
    """Read a table as `fit_gradient` describes it. A ValueError names the row and the column."""
    reading = reading or Reading()
    names = {role: role for role in ROLES} | reading.names(ROLES)
    needed = [names[role] for role in ("site", *VARIABLES)]
    helpful = [reading.columns.get(f"{v}_se", f"{names[v]}_se") for v in VARIABLES]
    with open_table(source, reading, needed, [*map(str, helpful), names["value"]]) as table:
        find_columns(table, names, exact_L)
        has_errors = any(role.endswith(("_se", "_sd")) for role in table.places)
        is_long = "level" in table.places
        # A workbook is slow to read, so one that is plainly too long is refused unread.
        titles = 1 + sum(sum(map(bool, map(text_of, cells))) > 5 for _, cells in table.above)
        is_whole = has_errors and not is_long and not reading.where
        if is_whole and table.sheet.full_rows - titles > MAX_SITES:
            raise ValueError(f"there are more sites than the limit of {MAX_SITES:,}")
        records = read_records(table, labels=("site", "level"))
        refuse_side_by_side(records, [*VARIABLES, "value"])
        sites = _site_names(records)
        if not has_errors and len(sites) < len(records.rows):
            warned = [i for i in table.unused() if LIKE_AN_ERROR.search(table.name(i))]
            groups = records.values.filter(["site", "level"])
            note_pooled(records, groups.groupby(list(groups)).ngroup(), warned)
        if is_long:
            levels = records.values["level"].map(key)
            chosen = {v: records.values[levels == key(names[v])] for v in VARIABLES}
            if others := sorted(set(levels) - {key(names[v]) for v in VARIABLES}):
                table.notes.append(f"Rows of other levels were left out: {', '.join(others[:10])}.")
        else:
            chosen = dict.fromkeys(VARIABLES, records.values)
            records.warn_of_total_row(VARIABLES)
        parts = []
        for v, rows in chosen.items():
            role = "value" if is_long else v
            if rows[role].isna().all():
                raise ValueError(f"{records.at(0, role)}: no row has a value of {names[v]}")
            records.warn_of_outliers(rows[role])
            exact = exact_L and v == "L"
            summarise = _given_errors if has_errors else _from_replicates
            part = summarise(records, rows, role, v, exact).reindex(sites)
            for site in part.index[part[v].isna()][:1]:
                first = int((records.values["site"] == site).argmax())
                raise _about_site(records, first, role, f"{{}} has no value of {names[v]}")
            parts.append(part)
    found = pd.concat(parts, axis=1)
    order = sorted(found.columns, key=lambda name: name.endswith("_n"))
    return Survey(found[order], tuple(table.notes), tuple(table.warnings))


def _site_names(records: Records) -> pd.Index:
    """The sites, in the order of the table."""
    notes, values = records.table.notes, records.values
    if "site" not in values:
        values["site"] = [str(row) for row in records.rows]
    for i in values.index[values["site"] == ""][:1]:
        raise ValueError(f"{records.at(i, 'site')}: the site's name is missing")
    first = values["site"].drop_duplicates()
    if len(first) > MAX_SITES:
        row = records.rows[first.index[MAX_SITES]]
        raise ValueError(f"from row {row}, there are more sites than the limit of {MAX_SITES:,}")
    alike: dict[str, str] = {}
    for name in first:
        if (twin := alike.setdefault("".join(name.casefold().split()), name)) != name:
            notes.append(
                f"Some sites' names, such as {twin!r} and {name!r}, differ only in letter case "
                "or spaces. They were kept apart."
            )
            break
    for i in first.index[first == "NA"]:
        notes.append(f"{records.at(i, 'site')}: NA was taken as a name.")
    return pd.Index(list(first), name="site")


def _about_site(records: Records, record: int, role: str, why: str, hint: str = "") -> ValueError:
    """The error for a site that cannot be fitted, with the option that leaves it out.

    `why` has {} where the site is to be named.
    """
    table, site = records.table, records.values["site"][record]
    if "site" in table.places:
        hint += f" Leave the site out with {leave_out(table.column('site'), [site])}"
    return ValueError(f"{records.at(record, role)}: {why.replace('{}', f'site {site!r}')}.{hint}")


def _given_errors(
    records: Records, rows: pd.DataFrame, role: str, v: str, exact: bool
) -> pd.DataFrame:
    """Variable v, from rows that each hold a mean with its standard error or deviation."""
    _refuse_repeats(records, rows)
    spread = next((r for r in (f"{role}_se", f"{role}_sd") if r in rows and not exact), None)
    count = next((r for r in (f"{role}_n", "n") if r in rows and spread), None)
    used = [r for r in (role, spread, count) if r]
    for i, j in np.argwhere(rows[used].isna().to_numpy())[:1]:
        hint = f" {_EXACT}." if v == "L" and j else ""
        why = "the value is missing, so {} cannot be fitted"
        raise _about_site(records, rows.index[i], used[j], why, hint)
    found = pd.DataFrame({v: rows[role], f"{v}_se": rows[spread] if spread else np.nan})
    if count:
        few = (rows[count] < 2) | (rows[count] % 1 > 0)
        records.refuse(few, "an error needs a whole number of replicates, at least 2, not {}")
        found[f"{v}_n"] = rows[count].astype(int)
    if spread:
        # With its n, an error of 0 is one of equal replicates, and the other sites can mend it.
        bad = rows[spread] < 0 if count else rows[spread] <= 0
        hint = f". {_EXACT}" if v == "L" else ". For equal replicates, give their number with --n"
        what = "error" if spread.endswith("_se") else "deviation"
        records.refuse(bad, f"a standard {what} must be above zero, not {{}}{hint}")
        if what == "deviation":
            found[f"{v}_se"] /= np.sqrt(rows[count])
    least = -_FAR_BELOW_ZERO * found[f"{v}_se"].fillna(0)
    records.refuse((rows[role] < least).rename(role), f"an amount cannot be {{}}. {_DECLARE}")
    for i in rows.index[rows[role] < 0][:10]:
        records.table.notes.append(
            f"{records.at(i, role)}: negative, but near enough to zero to be kept."
        )
    return found.set_axis(list(rows["site"]))


def _refuse_repeats(records: Records, rows: pd.DataFrame) -> None:
    table = records.table
    for i in rows.index[rows["site"].duplicated()][:1]:
        site = rows["site"][i]
        first = rows.index[rows["site"] == site][0]
        pairs = ((j, text_of(records.cells[first][j]), records.cells[i][j]) for j in table.unused())
        tests = [f"{table.name(j)}={mine}" for j, mine, other in pairs if mine != text_of(other)]
        raise ValueError(
            f"{records.at(i, 'site')}: site {site!r} is in row {records.rows[first]} too, but a "
            "table with standard errors has one row a site. Choose rows with --where"
            + (f', as in --where "{tests[0][:60]}"' if tests else "")
        )


def _from_replicates(
    records: Records, rows: pd.DataFrame, role: str, v: str, exact: bool
) -> pd.DataFrame:
    """Variable v, from rows that each hold one measurement."""
    records.refuse(rows[role] < 0, f"an amount cannot be {{}}. {_DECLARE}")
    groups = rows[role].groupby(rows["site"], sort=False)
    count = groups.count()
    # The mean of equal numbers can differ from them by rounding, which is no variance.
    error = groups.sem().mask((groups.min() == groups.max()) & (count > 1), 0.0)
    # A lone value among replicated sites is as likely to be a misspelt name as a lost trap.
    if count.max() > 1 and not exact:
        for site in count.index[count == 1][:1]:
            why = "{} has 1 of the 2 replicates that a standard error needs"
            first = rows.index[rows["site"] == site][0]
            raise _about_site(records, first, role, why, f" {_EXACT}." if v == "L" else "")
    found = pd.DataFrame({v: groups.mean(), f"{v}_se": error})
    return found.assign(**{f"{v}_n": count}) if count.max() > 1 else found
