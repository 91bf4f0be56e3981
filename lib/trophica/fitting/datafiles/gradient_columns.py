"""Which of a table's columns hold the sites, L, D and P, and what is known of their errors."""

from __future__ import annotations

import re
from collections.abc import Mapping

from trophica.fitting.datafiles.header import Table, key
from trophica.fitting.datafiles.layout import has_row_names
from trophica.fitting.datafiles.numerals import is_missing, is_number, is_word, text_of
from trophica.fitting.datafiles.reading import STACK_SHEETS

VARIABLES = ("L", "D", "P")
ROLES = (
    "site",
    *(v + suffix for v in VARIABLES for suffix in ("", "_se", "_sd", "_n")),
    "n",
    "value",
)
# What a column may be called, before or after the name of its variable.
_WORDS = {
    "se": ("se", "sem", "stderr", "std error", "standard error"),
    "sd": ("sd", "std", "stdev", "std dev", "standard deviation"),
    "n": ("n",),
}
LIKE_AN_ERROR = re.compile(
    r"(?<![a-z])(se|sem|sd|std\w*|err|error|ci|cv|var|variance|sigma|uncertainty)(?![a-z])|±", re.I
)
# A long table must name all three levels within this many rows.
_ROWS_FOR_LEVELS = 300_000
_ADVICE = (
    "The header needs site, L, D, P, and any errors as L_se, or as L_sd with n. In a long table, "
    "give --L, --D and --P the names that its rows use for the three levels"
)


def find_columns(table: Table, names: Mapping[str, str], exact_L: bool) -> None:
    """Fill `table.places`. `names` gives each role the user's name for it, or its own."""
    _head_row_names(table, key(names["site"]))
    table.find("site", "site")
    found = [table.find(v, v, f"{v} mean", f"mean {v}") for v in VARIABLES]
    if not any(found) and _find_levels(table, names):
        variables = ["value"]
    else:
        table.require(VARIABLES, _ADVICE)
        variables = list(VARIABLES)

    has_errors = [_find_error(table, v, names[v]) for v in variables]
    for v in variables:
        if f"{v}_se" in table.places or f"{v}_sd" in table.places:
            _find_beside(table, v, names[v], "n")
    if any(has_errors):
        if any(f"{v}_n" not in table.places for v in variables):
            # Beside standard errors, which need no count, N is more likely to be nitrogen.
            is_needed = any(role.endswith("_sd") for role in table.places)
            table.find("n", *(["n"] if is_needed or "n" in table.header else []), "replicates")
        _require_errors(table, variables, exact_L)
    else:
        for name in map(table.name, table.unused()):
            if LIKE_AN_ERROR.search(name):
                table.warnings.append(
                    f"The column {name} was not used. If it holds errors, map it with an option "
                    "such as --D-se, or with --D-sd and --n."
                )

    if "site" not in table.places and "site" not in table.reading.columns:
        is_bare = not table.unused() and "level" not in table.places
        if table.header[0] in ("", "Unnamed: 0") and (any(has_errors) or is_bare):
            table.assign("site", 0)
            table.notes.append(
                "There is no column site, so the row names in column 1 name the sites."
            )
        elif is_bare:
            table.notes.append("There is no column site, so each row was taken as a site.")
            if table.sheets_alike:
                table.warnings.append(
                    f"Each row of the sheet {table.sheet.name} was fitted as a site, and "
                    f"{', '.join(table.sheets_alike[:10])} not at all. If the sheets are the "
                    f"sites, {STACK_SHEETS}, called site."
                )
            return
    mapped = [role for role in table.reading.columns if role not in VARIABLES]
    table.require(["site", *(mapped if variables != ["value"] else ())], _ADVICE)


def _head_row_names(table: Table, site: str) -> None:
    """R's write.table gives no heading to the row names, which may be the sites."""
    keys = [key(name) for name in table.header]
    if site in keys:
        has_names = has_row_names(table, keys.index(site))
    else:
        below = [cells for _, cells in table.peek(1) if table.sheet.delimiter]
        has_names = any(len(cells) == len(keys) + 1 and is_word(cells[0]) for cells in below)
    if has_names:
        table.header.insert(0, "")


def _find_levels(table: Table, names: Mapping[str, str]) -> bool:
    """Whether it is a long table: one column names the three levels, and another holds values."""
    rows = [cells for _, cells in table.peek(_ROWS_FOR_LEVELS)]
    held = {i: {text_of(cells[i]) for cells in rows if i < len(cells)} for i in table.unused()}
    wanted = {key(names[v]) for v in VARIABLES}
    level = next((i for i, texts in held.items() if wanted <= {*map(key, texts)}), None)
    if level is None:
        return False
    table.assign("level", level)
    if not table.find("value", "value", "mean") and "value" not in table.reading.columns:
        numeric = [
            i
            for i in table.unused()
            if any(map(is_number, held[i]))
            and all(is_number(x) or is_missing(x) for x in held[i])
            and key(table.header[i]) not in {key(w) for words in _WORDS.values() for w in words}
        ]
        if len(numeric) == 1:
            table.assign("value", numeric[0])
    table.require(["value"], f"It is a long table, with its levels in {table.name(level)}")
    table.notes.append(
        f"This was read as a long table: {table.name(level)} names the level, and "
        f"{table.column('value')} holds its value."
    )
    return True


def _find_error(table: Table, v: str, name: str) -> bool:
    """Find a standard error or else a standard deviation, but first whichever the user mapped."""
    if v == "value":
        # One column holds the errors of all levels of a long table, so any level's option will do.
        for role in (role for role in table.reading.columns if "_" in role):
            if (own := f"value_{role.split('_')[1]}") not in table.places:
                table.find(role)
                table.require([role], _ADVICE)
                table.places[own] = table.places.pop(role)
        if "value_se" in table.places or "value_sd" in table.places:
            return True
    kinds = ("sd", "se") if f"{v}_sd" in table.reading.columns else ("se", "sd")
    return any(_find_beside(table, v, name, kind) for kind in kinds)


def _find_beside(table: Table, v: str, name: str, kind: str) -> bool:
    """Find the column of this `kind` that belongs to variable v: D_se, se_D, or SE next to D."""
    role, words = f"{v}_{kind}", _WORDS[kind]
    forms = ("{0}_{1}", "{1}_{0}", "{0} ({1})", "{1}({0})")
    usual = [form.format(own, word) for own in (name, v) for word in words for form in forms]
    # Run together, such a name may be a word of its own: Sep, SDD for Secchi depth, NP.
    parted = {key(each) for each in table.header if re.search(r"[\W_]|[a-z][A-Z]", each)}
    usual = [each for each in usual if key(each) in parted or each.endswith("_se")]
    if role in table.places or table.find(role, *usual, *(words if v == "value" else ())):
        return True
    # A bare heading belongs to the variable on its left, if each variable may have its own.
    bare = [i for i, each in enumerate(table.header) if key(each) in map(key, words)]
    own = [place for other, place in table.places.items() if other.split("_")[0] == v]
    if len(bare) > 1 and max(own) + 1 in bare and role not in table.reading.columns:
        table.assign(role, max(own) + 1)
        table.notes.append(f"Column {max(own) + 2} ({table.column(role)}) was taken as {role}.")
    return role in table.places


def _require_errors(table: Table, variables: list[str], exact_L: bool) -> None:
    """Where some errors are given, a lacking one is more likely misnamed than unknown."""
    for v in variables:
        if v == "L" and exact_L:
            continue
        if f"{v}_sd" not in table.places:
            advice = "If L was set or is known exactly, use --exact-L" if v == "L" else _ADVICE
            table.require([f"{v}_se"], advice)
        elif f"{v}_n" not in table.places:
            advice = (
                f"The standard deviation {table.column(f'{v}_sd')} needs the number of its "
                f"replicates. If it is a standard error, use --{v.replace('value', 'D')}-se NAME"
            )
            table.require(["n"], advice)
    if any(role.endswith("_sd") for role in table.places):
        table.notes.append("Standard errors were taken as standard deviations over the root of n.")
