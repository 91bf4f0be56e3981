"""Time courses. How they are computed is told in simulation/run.py."""

from collections.abc import Mapping

import numpy as np
import pandas as pd
from numpy.typing import ArrayLike

from trophica.core import Array, Model, State
from trophica.core.checks import finite, positive
from trophica.solvers.simulation import caveats
from trophica.solvers.simulation.changes import Value, schedule
from trophica.solvers.simulation.run import Run, quietly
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
    t_start: float | None = None,
    changes: Mapping[float, Mapping[str, Value]] | None = None,
    times: ArrayLike | None = None,
    rtol: float = 1e-10,
    max_steps: int = 500_000,
) -> pd.DataFrame:
    """The states from `t_start` to `t_end`: a table indexed by time, with a column for each state.

    Stiff models, brief events and rates that switch need no special care. A state that is pushed
    onto a switch from both sides stays on it.

    - `m`: the model.
    - `start`: the state at `t_start`.
    - `t_end`: when the run ends. The rows are 1,001 even times.
    - `extinct_below`: a level at which states die out, for all or by name. See below.
    - `t_start`: when the run begins, which is 0 unless it is given. `t_end`, `times`, `changes` and
      the model's `t` are all on this clock.
    - `changes`: parameters or states to set on the way, as in `{50: {"H": 2}, 60: {"H": 0}}`. A
      value may be a function of the states and parameters just before, as in
      `lambda now: now["N"] / 2`. A row at that very time shows the state after the change.
    - `times`: rising times for the rows. The last one ends the run, in place of `t_end`.
    - `rtol`: the relative error allowed in a step.
    - `max_steps`: the most steps to take.

    A state that is or falls below `extinct_below` is exactly 0 from then on, unless a change brings
    it back, and the result's `attrs["extinct"]` gives the time. One number applies to every state
    that nothing replenishes, so it spares a nutrient with an inflow, and lets a later inflow
    restore a state. A mapping applies to just the states that it names.

    No other state is clipped: `attrs["negative"]` gives the time at which each first turned
    negative. That is in `attrs["notes"]` too, and is shown under the table. So are rows too far
    apart to show an oscillation, and whatever else the solver assumed or could not know.

    Raises SolverError if a state blows up, a rate has no value, or `max_steps` is not enough.

    >>> run = simulate(grazing, {"N": 1, "P": 1}, t_start=1900, times=[1900, 1910, 1920])
    >>> run["N"].round(2).tolist()
    [1.0, 0.78, 0.87]
    """
    begin = 0.0 if t_start is None else finite(t_start, "t_start")
    x, grid, planned = m.vector(start), _grid(begin, t_end, times), schedule(m, changes, begin)
    thresholds, rtol = Thresholds(m, extinct_below), max(positive(rtol, "rtol"), _FINEST_RTOL)
    max_steps = int(positive(max_steps, "max_steps"))
    warn_if_large(m, "simulate")
    with quietly():
        run = Run(m, x, begin, grid, thresholds, rtol, max_steps)
        record = run.finish(planned)
        if t_start is None:
            record.notes += caveats.late_rows(grid)
        record.notes += caveats.drift(run, x) + caveats.aliasing(run, chosen=times is not None)
    return record.table()


def _grid(begin: float, t_end: float, times: ArrayLike | None) -> Array:
    if times is None:
        end = finite(t_end, "t_end") if begin else positive(t_end, "t_end")
        if end <= begin:
            raise ValueError(f"t_end = {end:g} must be later than t_start = {begin:g}.")
        return np.linspace(begin, end, 1001)
    grid = np.asarray(times, dtype=float)
    valid = grid.ndim == 1 and grid.size and np.isfinite(grid).all()
    if not (valid and grid[0] >= begin and grid[-1] > begin and (np.diff(grid) > 0).all()):
        raise ValueError(
            f"times must be a rising sequence of finite numbers, from {begin:g} or later. "
            "To begin at another time, give t_start."
        )
    return grid
