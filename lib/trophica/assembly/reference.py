"""The assembly algorithm in plain SciPy: slow, short, and the standard for the compiled engine.

The two share no numerical code. This one integrates the soil like any other state, and lets LSODA
estimate the Jacobian.
"""

from collections.abc import Callable, Iterable
from typing import Any

import numpy as np
from scipy.integrate import solve_ivp

from trophica.assembly._assemble import check_arrivals
from trophica.assembly._draws import Floats
from trophica.assembly.pool import Pool
from trophica.assembly.rules import Rules, check_timetable, refuse_unknown
from trophica.core.errors import SolverError

__all__ = ["assemble", "equations"]


def equations(b: Floats, a: Floats, c: Floats, e: float) -> Callable[[float, Floats], Floats]:
    """dX/dt of Eqs. 2 and 6. Index 0 is the soil."""
    kept = np.where(np.arange(len(b)) == 0, 1.0, e)  # of a flow out of i, by its consumer

    def rates(t: float, X: Floats) -> Floats:
        flow = a * np.maximum(0, 1 + c @ X) * X[:, None] * X  # from i to j
        dX = kept @ flow - flow.sum(axis=1) - b * X
        dX[0] -= dX.sum()  # what no species keeps returns to the soil
        return dX

    return rates


def assemble(
    pool: Pool,
    seed: int | None = None,
    *,
    arrivals: Iterable[tuple[float, int]] | None = None,
    **keywords: Any,
) -> tuple[Floats, list[tuple[float, int]]]:
    """The final abundances, and the (time, species) of each extinction.

    Arguments are those of the engine's `assemble`, but for `at_equilibrium` and `max_steps`. A
    seed draws other arrivals here than there.
    """
    if unused := {"at_equilibrium", "max_steps"} & set(keywords):
        raise ValueError(f"The reference does not take {unused.pop()}")
    refuse_unknown(keywords)
    rules, rng = Rules(**keywords), np.random.default_rng(seed)
    if arrivals is None:
        check_timetable(rules)
        later = [t for t in range(1, rules.t_invasions + 1) if rng.random() < rules.P]
        arrivals = [(t, 0) for t in [0, *later]]  # 0: to be chosen when the time comes
    else:
        times, who = check_arrivals(arrivals, pool.S, rules.t_max)
        arrivals = zip(times.tolist(), who.tolist(), strict=True)
    X = np.zeros(pool.S + 1)
    X[0], t = rules.Q, 0.0
    extinctions = []
    for time, j in arrivals:
        extinctions += _follow(pool, rules, X, t, time)
        t = time
        if j == 0:
            eligible = np.flatnonzero((X == 0) & pool.a[X > 0].any(axis=0))
            j = rng.choice(eligible) if len(eligible) else 0
        if X[j] == 0 and X[0] >= rules.X_init:
            X[j], X[0] = rules.X_init, X[0] - rules.X_init
    return X, extinctions + _follow(pool, rules, X, t, rules.t_max, may_settle=True)


def _follow(
    pool: Pool, rules: Rules, X: Floats, t: float, until: float, may_settle: bool = False
) -> list[tuple[float, int]]:
    """Move X on to `until`, removing each species as it crosses the threshold (steps 3, 4, 6)."""

    def rarest(t: float, x: Floats) -> float:
        return x[1:].min() - rules.extinct_below

    rarest.terminal = True  # type: ignore[attr-defined]
    extinctions = []
    while t < until and X[1:].any():
        here = np.flatnonzero(np.r_[True, X[1:] > 0])
        rates = equations(*pool.among(here), rules.e)
        if may_settle and (abs(rates(t, X[here])) < rules.settled_below * X[here])[1:].all():
            break
        stop = min(until, t + 500) if may_settle else until
        tolerance = {"rtol": rules.rtol, "atol": rules.rtol * rules.extinct_below}
        path = solve_ivp(rates, (t, stop), X[here], "LSODA", events=rarest, **tolerance)
        if not path.success or not np.isfinite(path.y).all():
            raise SolverError(f"LSODA stopped at time {path.t[-1]:g}: {path.message}")
        t, X[here] = path.t[-1], path.y[:, -1]
        if path.status == 1:
            for i in here[1:][X[here[1:]] <= X[here[1:]].min() * (1 + 1e-9)]:
                X[0], X[i] = X[0] + X[i], 0.0
                extinctions.append((t, int(i)))
    return extinctions
