"""Stored chains that show each surprise, and Abrams & Vos's Table 2 settled with their help."""

import functools

import pandas as pd

from trophica.core.errors import unknown_name
from trophica.papers.abrams_vos.models import MORTALITIES
from trophica.papers.abrams_vos.signs import proved_sign, table1_for
from trophica.papers.abrams_vos.survey import AT_REST, Portrait, responses
from trophica.solvers.press import press
from trophica.sources import DATA

__all__ = ["example", "examples", "table2"]

# Which chains belong to each matrix of Table 2 that has adaptation.
_ASSUMPTIONS = {
    3: "crowding == 0 and interference == 0 and W < 0",
    4: "crowding > 0 and interference > 0 and W < 0",
    5: "crowding > 0 and interference > 0 and fullness == 0 and stiffness == 0",
}


def examples() -> pd.DataFrame:
    """The stored portraits, a row for each name."""
    return pd.read_csv(DATA / "abrams_vos" / "examples.csv", comment="#", index_col="name")


def example(name: str) -> Portrait:
    """One of the `examples()`. Its `.model` is at equilibrium at `AT_REST`."""
    stored = examples()
    if name not in stored.index:
        raise unknown_name(name, stored.index, "example")
    return Portrait(**stored.loc[name].to_dict())


@functools.cache
def _pressed(name: str) -> pd.DataFrame:
    return press(example(name).model, AT_REST)[MORTALITIES]


@functools.cache
def _members(case: int) -> pd.Index:
    return responses(examples()).query(f"stable and {_ASSUMPTIONS[case]}").index


def witnesses(case: int, state: str, mortality: str) -> dict[str, str]:
    """For each sign of an entry of Table 2, the stable stored example that shows it best."""
    found = pd.Series({name: _pressed(name).loc[state, mortality] for name in _members(case)})
    extremes = {"+": found[found > 1e-9].nlargest(1), "−": found[found < -1e-9].nsmallest(1)}
    return {sign: best.index[0] for sign, best in extremes.items() if len(best)}


def table2(case: int) -> pd.DataFrame:
    """A matrix of Table 2: a sign where it is proved, and ± where stored examples show both.

    An entry with neither is blank.
    """
    signs = table1_for(case).map(lambda formula: proved_sign(formula) or "")
    for (state, mortality), sign in signs.stack().items():
        if not sign and len(witnesses(case, state, mortality)) == 2:
            signs.loc[state, mortality] = "±"
    return signs
