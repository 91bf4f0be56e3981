"""Arditi, Michalski & Hirzel (2005): the lone plant, and the design of each simulation.

The food web itself (Eqs. 2 and 6) and the algorithm (Section 4) are `trophica.assembly`.
"""

import functools
import math
from collections.abc import Callable
from typing import Any

import numpy as np
import pandas as pd
from sympy import Expr, Max

from trophica.assembly import Pool, sweep
from trophica.assembly.rules import RULE_NAMES
from trophica.claims.claim import printed_table
from trophica.core import model
from trophica.core.errors import unknown_name
from trophica.sources import once_a_run

# Section 4's constants, each a tuple of the values printed.
PARAMETERS = {
    name: tuple(map(float, values.split()))
    for name, values in printed_table("arditi", "parameters", "name")["value"].items()
}
RULES = {name: PARAMETERS[name][0] for name in RULE_NAMES if name in PARAMETERS}
RULES["t_invasions"] = int(RULES["t_invasions"])
RICHNESSES = tuple(map(int, PARAMETERS["S"]))
C_T, C_R = PARAMETERS["C_t"], PARAMETERS["C_r"]

# Section 4.2 also says that the values of C_t stand for these shares of the possible links.
SHARE_OF_LINKS = dict(zip(C_T, PARAMETERS["share_of_links"], strict=True))

_LEAST_C, _MOST_C = PARAMETERS["c"]
_CAPTIONS = printed_table("arditi", "designs", "study")


def _grid(name: str) -> dict[str, Any]:
    # The paper gives only the range of Fig. 4's c. Steps of 0.1 are ours.
    c = tuple(tenths / 10 for tenths in range(round(10 * _LEAST_C), round(10 * _MOST_C) + 1))
    every = {"S": RICHNESSES, "C_t": C_T, "c": c, "C_r": C_R}
    return {
        key: every[key] if text == "all" else (int if key == "S" else float)(text)
        for key, text in _CAPTIONS.loc[name, list(every)].items()
    }


FIG_2 = _grid("Fig. 2") | {"at_equilibrium": 20}  # the paper does not say how many colonists come
FIG_3, FIG_4, FIG_5, FIG_6 = (_grid(f"Fig. {n}") for n in range(3, 7))
SECTION_5 = _grid("Section 5")
CALIBRATION = FIG_3 | {"c": 0.0, "C_r": 0.0}


def _design(name: str, grid: dict[str, Any], pools: int) -> tuple[dict[str, Any], int, int]:
    cells = 1 if _CAPTIONS.loc[name, "each"] else math.prod(map(np.size, grid.values()))
    return grid, math.ceil(int(_CAPTIONS.loc[name, "runs"]) / cells), pools


_C_BY_RATIOS = (_LEAST_C, 0.002, 0.01, 0.05, 0.2, 0.6, _MOST_C)

# The grid, the runs on each pool, and how often we repeat the whole with new pools. The small
# studies are repeated to learn how much they owe to the draw of their pools.
_DESIGNS = {
    "Fig. 2": _design("Fig. 2", FIG_2, 10),
    "Fig. 3": _design("Fig. 3", FIG_3, 40),  # its mean biomass lies near the edge of its tolerance
    "Fig. 4": _design("Fig. 4", FIG_4, 1),
    "Fig. 4, a pool a run": (FIG_4 | {"c": _C_BY_RATIOS}, 1, 500),
    "Fig. 5": _design("Fig. 5", FIG_5, 1),
    "Fig. 6": _design("Fig. 6", FIG_6, 10),
    "Section 5": _design("Section 5", SECTION_5, 1),
    "Section 4.2": (CALIBRATION, 25, 4),
}

# Two plants (1 is the better competitor) and the herbivore of each (3 and 4), after Section 3.
TWO_CHAINS = Pool.from_arrays(
    b=[0, 4, 4.5, 0.4, 0.4],
    a=np.diag([0.01, 0, 0, 0], k=1) + np.diag([0.009, 0.01, 0.01], k=2),
)


# The most favourable plant that Section 4.2 allows.
_BEST_A, _BEST_B = max(PARAMETERS["a"]), min(PARAMETERS["b_plant"])


@model
def lone_plant(
    X_0: Expr, X_1: Expr, *, a: float = _BEST_A, b: float = _BEST_B, c: float = 0.0
) -> tuple[Expr, Expr]:
    """The soil X_0 and one plant X_1 (Eq. 3), which may modify its own uptake (Eq. 6)."""
    uptake = a * Max(0, 1 + c * X_1) * X_0 * X_1
    return b * X_1 - uptake, uptake - b * X_1


def run_design(
    name: str, solve: Callable[[dict[str, Any], int, int], pd.DataFrame]
) -> pd.DataFrame:
    """One of the studies, made by `solve(grid, runs, pools)`."""
    grid, runs, pools = _DESIGNS[name]
    table = solve(RULES | grid, runs, pools)
    if name == "Section 5":
        # 1,375 runs over 110 cells: 12 and 13 in turn, which is 125 for each value of C_r.
        table = table[table["run"] < runs - 1 + table["cell"] % 2].reset_index(drop=True)
    return table


def as_shares(grid: dict[str, Any]) -> dict[str, Any]:
    """The grid under the second reading of C_t."""
    return grid | {"C_t": [SHARE_OF_LINKS[value] for value in pd.Series(grid["C_t"])]}


def accurately(grid: dict[str, Any], runs: int, pools: int) -> pd.DataFrame:
    """A sweep, with a column for no rule that is as printed."""
    fixed: dict[str, Any] = {
        name: value for name, value in RULES.items() if grid.get(name) == value
    }
    varied = {name: value for name, value in grid.items() if name not in fixed}
    return sweep(varied, runs=runs, pools=pools, progress=False, **fixed)


@functools.cache
def _study(name: str, second_reading: bool) -> pd.DataFrame:
    def once(grid: dict[str, Any], runs: int, pools: int) -> pd.DataFrame:
        return accurately(as_shares(grid), 5 if name == "Fig. 5" else runs, 1)

    solve = once if second_reading else accurately
    return once_a_run(f"arditi {name} {second_reading}", lambda: run_design(name, solve))


def study(name: str, *, second_reading: bool = False) -> pd.DataFrame:
    """The runs behind a result, such as "Fig. 5" or "Section 4.2", made once a process or build.

    The rows with `pool` 0 are one study of the paper's size, and further pools repeat it. With
    `second_reading`, links are drawn with the probabilities `SHARE_OF_LINKS`; there are then no
    repeats, and Fig. 5 has 5 runs a cell.
    """
    if name not in _DESIGNS:
        raise unknown_name(name, _DESIGNS, "study")
    return _study(name, second_reading).copy()


def cell_means(runs: pd.DataFrame) -> pd.DataFrame:
    """The points of Figs. 4 and 5: the share of each cell's runs that is super-efficient."""
    cells = runs.groupby(["S", "C_t", "c", "C_r"], as_index=False)
    return cells.agg(share=("super_efficient", "mean"))


def two_classes(runs: pd.DataFrame) -> pd.Series:
    """The statistics of Section 5. All that is not super-efficient counts as sub-efficient.

    A community with no rheagogy among its species has no mean c, and is left out of that mean
    only. To count it as zero, pass `runs.fillna({"mean_c": 0})`.
    """
    found = {"share": runs["super_efficient"].mean()}
    for name, members in ("super", runs["super_efficient"]), ("sub", ~runs["super_efficient"]):
        for column in ("biomass", "richness", "mean_c"):
            values = runs[column][members]
            found |= {f"{column}_{name}": values.mean(), f"{column}_sd_{name}": values.std()}
    return pd.Series(found)
