"""What each experiment would show in each mystery chain, if counts had no noise."""

import numpy as np
import pandas as pd
from scipy.optimize import brentq

from trophica.core import Model
from trophica.core.errors import SolverError
from trophica.solvers.simulate import simulate
from trophica.sources import DATA

PRESSES: dict[str, dict[str, float]] = {
    "enrich": {"K": 3},
    "kill herbivores": {"d2": 0.4},
    "kill carnivores": {"d3": 0.15},
}
LEVELS = {"P": "carnivores", "N": "herbivores", "R": "plants"}
TRIAL, KILLS = "feeding trial", "kills by each carnivore"
# A trial's treated plot has this many times the carnivores of its control.
CROWD = 4
# A chain is at rest if it is the same at both of these times.
_LATE = (300, 600)


def outcomes(chain: Model) -> pd.DataFrame:
    """Treated over control: a row for each chain, and a column for each experiment and count.

    `chain` is the synthesis's model. Its settings are the rows of data/mystery/chains.csv.
    """
    settings = pd.read_csv(DATA / "mystery" / "chains.csv", comment="#", index_col="mechanism")
    rows = [_outcome(chain.replace(**row.dropna().to_dict())) for _, row in settings.iterrows()]
    table = pd.DataFrame(rows, index=settings.index)
    # Rounded, so that every machine gives a link the same counts; twice, for ties such as 0.3125.
    return table.set_axis(pd.MultiIndex.from_tuples(list(rows[0])), axis=1).round(8).round(3)


def _outcome(m: Model) -> dict[tuple[str, str], float]:
    ratios: dict[tuple[str, str], float] = {}
    for experiment, press in PRESSES.items():
        run = simulate(m.replace(**press), dict.fromkeys(m.states, 1), times=_LATE)
        if not np.allclose(run.iloc[0], run.iloc[1], rtol=1e-3, atol=0):
            raise SolverError(f"{m!r} does not come to rest after the press {experiment!r}.")
        ratios |= {(experiment, level): run[state].iloc[1] for state, level in LEVELS.items()}
    return ratios | {(TRIAL, KILLS): _kills_in_a_crowd(m)}


def _kills_in_a_crowd(m: Model) -> float:
    """The plants and herbivores are held at 1, but the herbivores may change their effort."""

    def change(effort: float) -> float:
        return float(m.rhs(np.array([1.0, 1.0, CROWD, effort]))[3])

    # Effort falls from 1 to the first value at which it rests. If there is none, they all hide.
    enough = next((C for C in np.linspace(1, 0, 100, endpoint=False) if change(C) > 0), None)
    if enough is None:
        return 0.0
    effort = brentq(change, enough, 1)
    # With no deaths from crowding, each carnivore's growth rate is w (kills − 1).
    growth = m.replace(alpha=0).rhs(np.array([1.0, 1.0, CROWD, effort]))[2] / CROWD
    return float(1 + growth / m.parameters["w"])
