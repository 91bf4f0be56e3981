"""Which made-up forests give a row like those of Table 1? None of this is the authors' data.

Every survey has the paper's own litterfall and its printed standard errors, and is analysed as the
authors did theirs. The study takes about five minutes, so it is stored in data/ponsard by
`python -m trophica.papers.ponsard.table1_study`.
"""

import contextlib
import itertools
from collections.abc import Callable
from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd

from trophica.core.errors import SolverError
from trophica.fitting.fit_response import fit_response
from trophica.papers.ponsard.models import printed_litterfall, printed_table1, simulated_survey
from trophica.sources import DATA

_STORED = DATA / "ponsard" / "table1_study.csv"
DESIGN = ["true_m", "scatter", "error"]
# The true m, and the SD of log D among sites beyond what litterfall explains.
_FORESTS = [(0, 0.5), (1, 0.25), (1, 0.5), (1, 1), (3, 0.25), (7, 0)]
# The paper prints no errors for D and P. These stand for one date and for a year's mean.
_ERRORS = (0.1, 0.03)
_SURVEYS = 600
_BY_SITE = DATA / "ponsard" / "site_factor_study.csv"
# A site factor moves log D by this much for each of its SDs, and log P by one of these.
ON_PREY, _ON_PREDATORS = 0.7, (0.1, 0.25, 0.7)
_SITE_SURVEYS = 200
_ESTIMATES = {"hassell-varley": ["m"], "beddington-deangelis": ["k2", "k3"]}
# An m below this is lower than any that Table 1 has for 1996.
_WORTH_A_JACKKNIFE = 5
# The jackknife standard error of five leave-one-out estimates, over their plain SD.
SE_PER_SD = 4 / 5**0.5


def table1_row(true_m: float, scatter: float, error: float, seed: int) -> dict[str, float]:
    """Table 1's nine columns for one simulated survey. `_sd` is the plain SD of the five refits.

    What has no finite value is NaN, as when an estimate runs off once a site is left out. So is
    all that follows a miss, since a jackknife that runs off takes ten times as long as the rest.
    """
    L = printed_litterfall()["L"]
    return _row(simulated_survey(L, m=true_m, error=error, scatter=scatter, seed=seed))


def site_factor_row(on_predators: float, error: float, seed: int) -> dict[str, float]:
    """The same for five sites at which neither level answers to litter, but both to one factor."""
    factor, *noise = np.random.default_rng(seed).standard_normal((3, 5))
    true = {"D": 20 * np.exp(ON_PREY * factor), "P": 18 * np.exp(on_predators * factor)}
    survey = pd.DataFrame()
    for (name, value), deviate in zip(true.items(), noise, strict=True):
        survey[name], survey[f"{name}_se"] = value * (1 + error * deviate), error * value
    return _row(survey)


def _row(survey: pd.DataFrame) -> dict[str, float]:
    survey[["L", "L_se"]] = printed_litterfall().to_numpy()
    row = dict.fromkeys(printed_table1().columns, np.nan)
    with contextlib.suppress(SolverError):
        for response, names in _ESTIMATES.items():
            fit = fit_response(response, survey, thorough=False)
            if fit.runaway:
                break
            row |= {name: fit.estimates[name] for name in names}
            if row["m"] < _WORTH_A_JACKKNIFE:
                break
            refits = fit.jackknife()
            row |= {f"{k}_{end}": refits[end][k] for k in names for end in ("mean", "sd")}
    return row


def stored_rows() -> pd.DataFrame:
    """A row for each design and seed, as `table1_row` computed it, to three digits."""
    return pd.read_csv(_STORED, comment="#")


def stored_site_factor_rows() -> pd.DataFrame:
    """A row for each design and seed, as `site_factor_row` computed it, to three digits."""
    return pd.read_csv(_BY_SITE, comment="#")


def _steadiness(rows: pd.DataFrame) -> pd.DataFrame:
    """By how many SDs the jackknife puts m above 1, and k₂ and k₃ below 0."""
    return pd.DataFrame(
        {"m": (rows.m_mean - 1) / rows.m_sd}
        | {k: -rows[f"{k}_mean"] / rows[f"{k}_sd"] for k in ("k2", "k3")}
    )


def like_table1(rows: pd.DataFrame, *, sd_is_error: bool = False) -> pd.DataFrame:
    """Whether each row does as well as the weakest of 1996, on three ever stricter tests.

    `steep`: m is as high. `steady`: and as many SDs above 1. `whole row`: and k₂ and k₃ are
    negative, by as many SDs. Their sizes are not compared, since they depend on the unknown
    abundances. The paper's SD may be the plain spread of the refits or, with `sd_is_error`, the
    jackknife standard error, which makes its rows harder to match.
    """
    printed = printed_table1().dropna()
    enough = _steadiness(rows) / (SE_PER_SD if sd_is_error else 1) >= _steadiness(printed).min()
    steep = rows.m >= printed.m.min()
    steady = steep & enough.m
    whole = steady & (rows.k2 < 0) & (rows.k3 < 0) & enough.k2 & enough.k3
    return pd.DataFrame({"steep": steep, "steady": steady, "whole row": whole})


def _store(path: Path, row: Callable[..., Any], names: list[str], designs: list[Any]) -> None:
    from tqdm import tqdm

    runs = [(*design, seed) for seed, design in enumerate(sorted(designs))]
    index = pd.MultiIndex.from_tuples(runs, names=[*names, "seed"])
    table = pd.DataFrame([row(*run) for run in tqdm(runs)], index)
    title = "# SIMULATED, not the authors' data: python -m trophica.papers.ponsard.table1_study\n"
    path.write_text(title + table.to_csv(float_format="%.3g"), encoding="utf-8")


def _store_site_factor() -> None:
    designs = list(itertools.product(_ON_PREDATORS, _ERRORS)) * _SITE_SURVEYS
    _store(_BY_SITE, site_factor_row, ["on_predators", "error"], designs)


if __name__ == "__main__":
    forests = [(*forest, error) for error in _ERRORS for forest in _FORESTS]
    _store(_STORED, table1_row, DESIGN, forests * _SURVEYS)
    _store_site_factor()
