"""Time courses. How they are computed is told in simulation/run.py."""

import warnings
from collections.abc import Mapping

import numpy as np
import pandas as pd
from numpy.typing import ArrayLike
from scipy.integrate import ODEintWarning

from trophica.core import Array, Model, State
from trophica.core.checks import positive
from trophica.solvers.simulation.changes import Value, schedule
from trophica.solvers.simulation.run import Run
from trophica.solvers.simulation.thresholds import Thresholds
from trophica.solvers.size import warn_if_large

# LSODA refuses a relative tolerance below a hundred times the rounding error of a float.
_FINEST_RTOL = 100 * np.finfo(float).eps


def simulate(
    m: Model,
    start: State,
    t_end: float = 100,
    extinct_below: float | Mapping[str, float] | None = None,
    *,
    changes: Mapping[float, Mapping[str, Value]] | None = None,
    times: ArrayLike | None = None,
    rtol: float = 1e-10,
    max_steps: int = 500_000,
) -> pd.DataFrame:
    """The states from time 0 to `t_end`: a table indexed by time, with a column for each state.

    The rows are 1,001 even times, or else the rising `times`, whose last one ends the run. Stiff
    models, brief events and rates that switch need no special care. A state that is pushed onto a
    switch from both sides stays on it.

    `changes` sets parameters or states on the way, as in `{50: {"H": 2}, 60: {"H": 0}}`. A value
    may be a function of the states and parameters just before, as in `lambda now: now["N"] / 2`.
    A row at that very time shows the state after the change.

    A state that is or falls below `extinct_below` is exactly 0 from then on, unless a change brings
    it back, and the result's `attrs["extinct"]` gives the time. One number applies to every state
    that nothing replenishes, so it spares a nutrient with an inflow, and lets a later inflow
    restore a state. A mapping applies to just the states that it names.

    No other state is clipped: `attrs["negative"]` gives the time at which each first turned
    negative. That, and whatever the solver could not know, is in `attrs["notes"]`, and is shown
    under the table.

    Raises SolverError if a state blows up, a rate has no value, or `max_steps` is not enough.
    """
    x, grid, planned = m.vector(start), _grid(t_end, times), schedule(m, changes)
    thresholds, rtol = Thresholds(m, extinct_below), max(positive(rtol, "rtol"), _FINEST_RTOL)
    max_steps = int(positive(max_steps, "max_steps"))
    warn_if_large(m, "simulate")
    with np.errstate(all="ignore"), warnings.catch_warnings():
        # An integrator's failure is dealt with, or becomes a SolverError.
        warnings.filterwarnings("ignore", message="lsoda")
        warnings.filterwarnings("ignore", category=ODEintWarning)
        return Run(m, x, grid, thresholds, rtol, max_steps).finish(planned).table()


def _grid(t_end: float, times: ArrayLike | None) -> Array:
    if times is None:
        return np.linspace(0, positive(t_end, "t_end"), 1001)
    grid = np.asarray(times, dtype=float)
    valid = grid.ndim == 1 and grid.size and np.isfinite(grid).all()
    if not (valid and grid[0] >= 0 and grid[-1] > 0 and (np.diff(grid) > 0).all()):
        raise ValueError("times must be a rising sequence of finite numbers, from 0 or later.")
    return grid
