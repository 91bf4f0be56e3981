"""Our simulation study of how well m can be estimated. None of it is the authors' data.

The true m is always 1, and every measurement has a 10% error. The study takes too long for a
chapter, so `python -m trophica.papers.ponsard.study` stores it in data/ponsard.
"""

import numpy as np
import pandas as pd
from numpy.typing import ArrayLike

from trophica.core import Array
from trophica.core.errors import SolverError
from trophica.fitting.fit_response import fit_response
from trophica.papers.ponsard.models import printed_litterfall, simulated_survey
from trophica.sources import DATA

_STORED = DATA / "ponsard" / "simulated_study.csv"
_LIKELIHOODS = {"errors only": False, "with scatter": True}
_DESIGN = ["sites", "span", "scatter"]


def litterfall(sites: int, span: float) -> Array:
    """True L at `sites` sites, evenly spaced in log L; the richest has `span` times the poorest.

    A span of 0 stands for the paper's own five values.
    """
    if span:
        return 3 * np.geomspace(span**-0.5, span**0.5, sites)
    return printed_litterfall()["L"].to_numpy()


def trial(L: ArrayLike, scatter: float, seed: int) -> pd.DataFrame:
    """m and its 95% interval in one simulated survey, by each likelihood. NaN if a solver fails."""
    survey = simulated_survey(L, scatter=scatter, seed=seed)
    found = pd.DataFrame(np.nan, pd.Index(_LIKELIHOODS, name="likelihood"), ["m", "low", "high"])
    for name, with_scatter in _LIKELIHOODS.items():
        try:
            fit = fit_response("hassell-varley", survey, scatter=with_scatter, thorough=False)
            m = fit.estimates["m"]
            found.loc[name, "m"] = np.copysign(np.inf, m) if "m" in fit.runaway else m
            found.loc[name, ["low", "high"]] = fit.interval("m")
        except SolverError:
            continue
    return found


def stored_study() -> pd.DataFrame:
    """A row for each design, seed and likelihood, as `trial` computed it, to three digits."""
    return pd.read_csv(_STORED, comment="#")


def _run_study() -> None:
    from tqdm import tqdm

    designs = [(5, 0.0, scatter) for scatter in (0, 0.1, 0.2, 0.3, 0.5)] * 300
    designs += [(sites, span, 0.3) for sites in (5, 10, 20, 40) for span in (1.4, 2.0, 4.0)] * 200
    runs = [(*design, seed) for seed, design in enumerate(sorted(designs))]
    results = {run: trial(litterfall(*run[:2]), *run[2:]) for run in tqdm(runs)}
    table = pd.concat(results, names=[*_DESIGN, "seed"]).to_csv(float_format="%.3g")
    title = "# SIMULATED, not the authors' data: python -m trophica.papers.ponsard.study\n"
    _STORED.write_text(title + table, encoding="utf-8")


if __name__ == "__main__":
    _run_study()
