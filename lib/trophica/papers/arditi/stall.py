"""One island on SciPy's explicit integrator, with the false test of equilibrium.

It needs no compiling, and shares no numerical code with `explicitly`, which does the same fast.
"""

from collections.abc import Sequence

import numpy as np
import pandas as pd
from scipy.integrate import RK45

from trophica.assembly import Pool, Rules
from trophica.assembly._assemble import check_arrivals
from trophica.assembly.reference import equations
from trophica.core.checks import within
from trophica.core.errors import SolverError


def stall(
    pool: Pool,
    arrivals: Sequence[tuple[float, int]],
    t_max: float = Rules.t_max,
    still_below: float = 0.001,
) -> tuple[pd.DataFrame, pd.DataFrame]:
    """Skip to the next arrival as soon as one step changes no species by `still_below`.

    Returns the abundances by time, a column for the soil and each colonist, and a row for each
    arrival: the `soil` that it found, the time that was `due` before the next, and the time that
    was really `integrated`.
    """
    rules, still_below = Rules(t_max=t_max), within(still_below, "still_below", 0)
    times, who = check_arrivals(arrivals, pool.S, t_max)
    X = np.zeros(pool.S + 1)
    X[0] = rules.Q
    path, calls = {}, {}
    for start, until, j in zip(times, [*times[1:], t_max][: len(times)], who, strict=True):
        soil, t, h, still = X[0], start, 1.0, False
        if X[j] == 0 and X[0] >= rules.X_init:
            X[j], X[0] = rules.X_init, X[0] - rules.X_init
        path[t] = X.copy()
        while t < until and not still:  # once more after each extinction
            here = np.flatnonzero(X)
            rates = equations(*pool.among(here), rules.e)
            solver = RK45(rates, t, X[here], until, first_step=min(h, until - t), rtol=1e-3)
            while t < until and not still and X[here].all():
                with np.errstate(all="ignore"):  # a step that is too long overflows, and is retried
                    if message := solver.step():
                        raise SolverError(f"RK45 stopped at time {t:g}: {message}")
                still = (abs(solver.y - X[here])[1:] < still_below).all()  # the fault: no "/ h"
                t, h, X[here] = solver.t, solver.step_size, solver.y
                X[1:][X[1:] < rules.extinct_below] = 0
                X[0] = rules.Q - X[1:].sum()
                path[t] = X.copy()
        path[np.nextafter(until, 0)] = X.copy()
        calls[start] = {"soil": soil, "due": until - start, "integrated": t - start}
    table = pd.DataFrame(path, index=range(pool.S + 1)).T.sort_index().rename_axis("time")
    return table[np.unique([0, *who])], pd.DataFrame(calls).T.rename_axis("time")
