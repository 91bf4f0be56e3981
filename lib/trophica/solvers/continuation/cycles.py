"""The limit cycles that grow out of a Hopf point, as one parameter changes.

`cycle_curve` has the equations, `arclength` the walk, and `cycle_events` the bifurcations. This
file sets out, and makes the tables.
"""

import dataclasses
from collections.abc import Sequence

import numpy as np
import pandas as pd

from trophica.core import Array, Model, State, refuse_time
from trophica.core.checks import whole, within
from trophica.core.errors import SolverError
from trophica.solvers.continuation.arclength import End, follow
from trophica.solvers.continuation.branch import Branch, read_event
from trophica.solvers.continuation.cycle_curve import Cycle, CycleCurve
from trophica.solvers.continuation.cycle_events import Outline, find_events
from trophica.solvers.continuation.field import Field
from trophica.solvers.continuation.hopf import nearest_hopf, oscillation
from trophica.solvers.continuation.span import Span
from trophica.solvers.size import warn_if_large

RTOL, MAX_POINTS = 1e-6, 1500  # unless the caller says otherwise
# A tighter `rtol` drowns in rounding error, and a looser one misleads the estimate of the error.
TIGHTEST, LOOSEST = 1e-11, 1e-3
# A time course has at least this many steps, and this many in each interval of the mesh.
TIMES, TIMES_AN_INTERVAL = 200, 4


@dataclasses.dataclass(frozen=True, repr=False, eq=False)
class Cycles(Branch):
    """A branch of limit cycles. `orbit` gives the time course of any one of them."""

    _curve: CycleCurve
    _cycles: Sequence[Cycle]

    def orbit(self, row: int) -> pd.DataFrame:
        """One period of the cycle with that row number in `points`: a table indexed by time."""
        with np.errstate(all="ignore"):
            return _time_course(self._curve, self._cycles[row])


def cycles(
    m: Model,
    hopf: State,
    parameter: str,
    span: Sequence[float],
    *,
    rtol: float = RTOL,
    max_points: int = MAX_POINTS,
) -> Cycles:
    """Follow the limit cycles born at `hopf`, a row of a branch's `.events`, over `span`.

    Each cycle is solved for as a closed orbit, so unstable ones are found as easily as stable ones.

    - `m`: the model.
    - `hopf`: the row to start from.
    - `parameter`, `span`: the name of the parameter to vary, and its range.
    - `rtol`: the mesh adapts until each state's estimated error is below this share of its swing;
      for a population with a deep trough, of its own value. Periods come out more accurate.
    - `max_points`: the most cycles to compute each way.

    `.points` has the parameter, `period`, `stable`, and `N_min`, `N_max` for each state N.
    `.events` has the same for each `kind` of event: "fold" (of cycles), "period doubling", "torus",
    and "branch point" (a species can invade the cycle, or drops out of it). The last is "hopf" if
    the cycles shrink to a point again, or "homoclinic" if they close on one or more equilibria and
    the period grows without bound; the period given there is the last one computed. `.stopped`
    says why the branch ended early, if it did. Events are missed on cycles so unstable that a
    disturbance grows more than 10¹⁰-fold in one period. Conserved totals are those of `hopf`.

    Raises ValueError if `hopf` is no Hopf point of `m`, and SolverError if no cycle is found.

    >>> hopf = branch(grazing, {"N": 1, "P": 1}, "K", (1, 5)).events.iloc[0]
    >>> family = cycles(grazing, hopf, "K", (1, 5))
    >>> family.points[["K", "period"]].iloc[-1].round(1).to_dict()
    {'K': 5.0, 'period': 18.5}
    """
    refuse_time(m, "cycles")
    warn_if_large(m, "cycles")
    at_hopf = read_event(m, hopf, ["hopf"], parameter)
    along = Span.of(at_hopf, parameter, span)
    field = Field(at_hopf, [along], m.vector(hopf))
    max_points = whole(max_points, "max_points", 2)
    rtol = within(rtol, "rtol", TIGHTEST, LOOSEST)
    given = np.append(m.vector(hopf), at_hopf.parameters[parameter])
    with np.errstate(all="ignore"):
        if (u := nearest_hopf(field, given)) is None:
            raise ValueError(
                f"{m.name} has no Hopf point at {field.in_words(given)}. "
                "Was the branch computed with the same values of the other parameters?"
            )
        curve, first = set_out(field, u, rtol, max_points)
        if not along.holds(first.parameter):
            raise SolverError(f"The cycles born at {field.in_words(u)} lie outside the range.")
        return dataclasses.replace(tabulate(curve, *follow(curve, first, max_points)), model=m)


def set_out(field: Field, hopf: Array, rtol: float, max_points: int) -> tuple[CycleCurve, Cycle]:
    """The curve of the cycles born at `hopf`, and the first of them."""
    where = f"{field.m.name} around {field.in_words(hopf)}"
    eigenvalue = oscillation(field, hopf, np.ones(field.n)).eigenvalue
    if field.possible(hopf) and not field.can_happen(hopf, eigenvalue):
        raise SolverError(f"The cycles of {where} would take an absent population below zero.")
    curve = CycleCurve(field, hopf, rtol, max_points)
    if (first := curve.start()) is None:
        raise SolverError(f"Found no small cycle of {where}.")
    return curve, first


def tabulate(curve: CycleCurve, points: list[Cycle], end: End) -> Cycles:
    """The result that a caller sees."""
    m, parameter = curve.field.given, curve.spans[0].name
    events = list(find_events(curve, points, end))
    columns = [parameter, "period", *(f"{x}_{side}" for x in m.states for side in ("min", "max"))]
    table = pd.DataFrame([Outline.of(point).row() for point in points], columns=columns)
    table.insert(2, "stable", [point.stable for point in points])
    found = pd.DataFrame([outline.row() for _, outline in events], columns=columns, dtype=float)
    found.insert(0, "kind", [kind for kind, _ in events])
    last = Outline.of(points[-1])
    stop = f"Stopped at {parameter} = {last.parameter:.6g}, period = {last.period:.6g}"
    stopped = f"{stop}: {end.reason}." if end.early else None
    return Cycles(m, parameter, table, found, stopped, curve, points, notes=(*curve.field.notes(),))


def _time_course(curve: CycleCurve, cycle: Cycle) -> pd.DataFrame:
    """The times crowd where the mesh does, which is where the orbit moves fast."""
    mesh, count = cycle.mesh, len(cycle.mesh)
    places = np.linspace(0, count, max(TIMES, TIMES_AN_INTERVAL * count) + 1)
    times = np.interp(places, np.arange(count + 1), mesh.edges)
    states = curve.states(mesh.evaluate(curve.orbit(cycle.u), times))
    index = pd.Index(times * np.exp(cycle.log_period), name="time")
    return pd.DataFrame(states, index, list(curve.field.m.states))
