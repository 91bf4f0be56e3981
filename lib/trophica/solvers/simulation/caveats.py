"""Notes on a run whose table is not what it seems, though every step met its tolerance."""

import contextlib
import math
import operator

import numpy as np

from trophica.core import Array, Model
from trophica.core.boundary import sizes
from trophica.core.errors import SolverError
from trophica.solvers.equilibria.totals import sum_in_words
from trophica.solvers.simulation.equations import UNDEFINED
from trophica.solvers.simulation.run import Run
from trophica.solvers.tolerances import BALANCE

# A first row this many times later than the rows span looks like a date. The wait for a transient
# to pass is seldom so long.
_LATE = 10

# With fewer rows than this in a cycle, its peaks are lost or false ones appear.
_ROWS_A_CYCLE = 4
# An integrator takes more steps than this in a cycle, so a run with fewer needs no second look.
_STEPS_A_CYCLE = 20
# That look is at this many intervals between rows, ending at each of these shares of the run.
_WINDOW, _PLACES = 8, (1.0, 0.6, 0.3)
# Fewer times than this, if the caller chose them, are samples and not a curve.
_CURVE = 100
# A swing below this share of a state would not show in a plot.
_VISIBLE = 1e-2

# A direction with less than this share of the rates' sizes is rounding error.
_NO_DIRECTION = 1e-11
# A run has left a plane once it is this share of its states away: far beyond any tolerance.
_LEFT = 1e-3


def late_rows(grid: Array) -> list[str]:
    """A note if the rows' times look like dates, for a run that began at 0."""
    if len(grid) < 2 or grid[0] <= _LATE * (grid[-1] - grid[0]):
        return []
    return [
        f"The run began at t = 0, so its first row is {grid[0]:g} units of time after the start. "
        f"If the start belongs to that row, pass t_start={grid[0]:g}. If not, pass t_start=0."
    ]


def aliasing(run: Run, chosen: bool) -> list[str]:
    """A note if the rows are too far apart to show an oscillation that lasts.

    A few short windows are run again with many more rows. Times that were `chosen` for a model with
    seasons are left alone, since one row a year is the usual way to look at it.
    """
    grid = run.record.grid
    if run.steps * _ROWS_A_CYCLE < _STEPS_A_CYCLE * len(grid):
        return []
    if chosen and (len(grid) < _CURVE or run.flow.m.uses_time):
        return []
    for place in _PLACES:
        last = int(place * (len(grid) - 1))
        start = grid[last - _WINDOW]
        m = [run.m, *(later for t, later in run.changed_at.items() if t <= start)][-1]
        fine = np.linspace(start, grid[last], _WINDOW * (1 + run.steps // len(grid)))
        x = run.record.rows[last - _WINDOW]
        with contextlib.suppress(SolverError):  # as it may, without the changes in the window
            rows = Run(m, x, start, fine, run.thresholds, run.rtol, run.max_steps).finish([]).rows
            visible = np.ptp(rows, axis=0) > _VISIBLE * np.abs(rows).max(axis=0)
            crossings = np.diff(rows > rows.mean(axis=0), axis=0).sum(axis=0) * visible
            if (laps := crossings.max() / 2) * _ROWS_A_CYCLE > _WINDOW:
                return [
                    f"The rows are too few to show the oscillation: {m.states[crossings.argmax()]} "
                    f"peaks about every {(fine[-1] - start) / laps:.2g}, and the rows are "
                    f"{(fine[-1] - start) / _WINDOW:.3g} apart. Each row is right, but a curve "
                    "through them is not. Give more `times`, or a shorter run."
                ]
    return []


def drift(run: Run, start: Array) -> list[str]:
    """A note if the run has left an invariant plane, to which the equations would keep it.

    Shares that begin with a sum of 1 keep that sum. But if other sums move away from 1, rounding
    error grows until the run is somewhere else altogether.
    """
    m, record = run.m, run.record
    if _plainly_free(run, start) or not len(normals := invariant_plane(m, start, run.start)):
        return []
    size = sizes(start)
    # A change or an extinction may leave the plane by right.
    early = record.grid < min([*run.changed_at, *record.extinct.values(), np.inf])
    times, rows = record.grid[early], record.rows[early]
    off = (rows - start) / size @ normals.T
    left = np.abs(off) > _LEFT * np.maximum(np.abs(rows) / size @ np.abs(normals.T), 1)
    if not left.any():
        return []
    # So may a switch or a pulse. Rounding error is to blame only if the plane repels the run, and
    # is still invariant where the run leaves it.
    first = left.any(axis=1).argmax()
    away = off[first] @ normals
    for t, x, gap in zip(times[: first + 1], rows, off, strict=False):
        on_plane = x - gap @ normals * size
        gross = m._evaluate("gross", on_plane, None, t)[:, 0]
        if not abs(away / size @ m.rhs(on_plane, t=t)) <= BALANCE * np.abs(away) / size @ gross:
            return []
    if not away @ (m.jacobian(on_plane, t=t) * size / size[:, None]) @ away > 0:
        return []
    return [
        f"{repelling_sum(m, start, away)} Rounding error grew, and the rows from about "
        f"t = {times[first]:.3g} on are wrong."
    ]


def _plainly_free(run: Run, start: Array) -> bool:
    """A quick test that spares most runs the search for a plane, which slows a short one.

    Euler's steps would keep to any such plane, so there is none if n of them span all n states.
    """
    flow, x, steps = run.flow, start.tolist(), []
    if flow.m is not run.m or flow.equations.jumps:
        return False
    size = [abs(value) or max(map(abs, x)) for value in x]
    try:
        for _ in size:
            rates = flow.equations.on_floats(run.start, [], flow.p, *x)
            rates = list(map(operator.truediv, rates, size))
            steps.append([rate / (3 * math.hypot(*rates)) for rate in rates])
            x = [value + step * unit for value, step, unit in zip(x, steps[-1], size, strict=True)]
    except UNDEFINED:
        return False
    return bool(abs(np.linalg.det(steps)) > _NO_DIRECTION)


def repelling_sum(m: Model, start: Array, normal: Array) -> str:
    """What to say of an invariant plane through `start` that repels, and how to write it."""
    size = sizes(start)
    weights = np.where(np.abs(normal) > _LEFT * np.abs(normal).max(), normal / size, 0)
    first, *_, last = np.flatnonzero(weights).repeat(2)
    weights /= weights[first]
    value = weights @ start if abs(weights @ start) > BALANCE * np.abs(weights) @ size else 0
    return (
        f"The equations keep {sum_in_words(weights, m.states)} = {value:.6g}, but that sum repels, "
        f"so a run drifts off it. To hold it, leave {m.states[last]} out of the states, and "
        "compute it from the sum."
    )


def invariant_plane(m: Model, start: Array, t: float) -> Array:
    """Unit normals, a row each, of the smallest plane through `start` that no rate leads out of.

    Begin with the line along the rates at the start, and add the rates at points of the plane so
    far, until they add nothing. States are in units of their sizes. There are no rows if the plane
    is the whole space, or merely that of the states that are present.
    """
    n, size, present = len(start), sizes(start), start != 0
    points, rank = start[:, None], 0
    while np.isfinite(rates := m.rhs(points, t=t) / size[:, None]).all() and rates.any():
        directions, strengths, _ = np.linalg.svd(rates)
        before, rank = rank, int((strengths > _NO_DIRECTION * strengths[0]).sum())
        if rank >= present.sum() + np.count_nonzero(rates[~present].any(axis=1)):
            break
        if rank <= before:
            return directions[:, rank:].T
        # Sines of whole squares are as good as random numbers here, and far quicker to come by.
        mixtures = np.sin(np.arange(rank * 2 * n) ** 2).reshape(rank, 2 * n) / (2 * rank)
        points = start[:, None] + size[:, None] * (directions[:, :rank] @ mixtures)
    return np.empty((0, n))
