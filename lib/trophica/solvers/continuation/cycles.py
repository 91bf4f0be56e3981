"""A family of limit cycles, as one parameter changes.

`cycle_curve` has the equations, `arclength` the walk, and `cycle_events` the bifurcations.
`cycle_starts` finds the first cycle, and this file makes the tables.
"""

import dataclasses
from collections.abc import Sequence

import numpy as np
import pandas as pd

from trophica.core import Array, Model, State, refuse_time
from trophica.core.boundary import sizes
from trophica.core.checks import whole, within
from trophica.core.errors import SolverError
from trophica.solvers.attractors.census import Attractor, Census
from trophica.solvers.continuation.arclength import CLOSED, follow
from trophica.solvers.continuation.branch import Branch, read_event
from trophica.solvers.continuation.cycle_curve import Cycle, CycleCurve
from trophica.solvers.continuation.cycle_events import Family, Outline, find_events
from trophica.solvers.continuation.cycle_starts import from_hopf, from_lap
from trophica.solvers.continuation.field import Field
from trophica.solvers.continuation.hopf import nearest_hopf
from trophica.solvers.continuation.span import Span
from trophica.solvers.simulation.run import quietly
from trophica.solvers.size import warn_if_large

RTOL, MAX_POINTS = 1e-6, 1500  # unless the caller says otherwise
# A tighter `rtol` drowns in rounding error, and a looser one misleads the estimate of the error.
TIGHTEST, LOOSEST = 1e-11, 1e-3
# A time course has at least this many steps, and this many in each interval of the mesh.
TIMES, TIMES_AN_INTERVAL = 200, 4
# A run from a row of `attractors` must find a cycle in these steps, with its period to this share.
STEPS_TO_A_LAP, SAME_PERIOD = 200_000, 1e-3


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
    """Follow a family of limit cycles over `span`, from a Hopf point or from one of its cycles.

    Each cycle is solved for as a closed orbit, so unstable ones are found as easily as stable ones.

    - `m`: the model.
    - `hopf`: a Hopf point's row of a branch's `.events`. Or a cycle's row of `attractors(m)`, which
      is followed both ways from the model's own value of the parameter.
    - `parameter`, `span`: the name of the parameter to vary, and its range.
    - `rtol`: the mesh adapts until each state's estimated error is below this share of its swing;
      for a population with a deep trough, of its own value. Periods come out more accurate.
    - `max_points`: the most cycles to compute each way.

    `.points` has the parameter, `period`, `stable`, and `N_min`, `N_max` for each state N.
    `.events` has the same for each `kind` of event: "fold" (of cycles), "period doubling", "torus",
    and "branch point" (a species can invade the cycle, or drops out of it). An end is "hopf" if
    the cycles shrink to a point, or "homoclinic" if they close on one or more equilibria and the
    period grows without bound; the period given there is the last one computed. An event that
    cannot be confirmed is not named, and `.notes` says where it is. `.stopped` says why the branch
    ended early, if it did. Events are missed on cycles so unstable that a disturbance grows more
    than 10¹⁰-fold in one period. Conserved totals are those of `hopf`.

    Raises ValueError if the row is not one of `m`, and SolverError if no cycle can be followed.

    >>> hopf = branch(grazing, {"N": 1, "P": 1}, "K", (1, 5)).events.iloc[0]
    >>> family = cycles(grazing, hopf, "K", (1, 5))
    >>> family.points[["K", "period"]].iloc[-1].round(1).to_dict()
    {'K': 5.0, 'period': 18.5}
    """
    refuse_time(m, "cycles")
    warn_if_large(m, "cycles")
    m.vector(hopf)
    found_by_run = hopf.get("kind") in ("cycle", "rest", "irregular")
    if found_by_run and hopf["kind"] != "cycle":
        raise ValueError(f"Give a row of `attractors` whose kind is cycle, not {hopf['kind']}.")
    there = m if found_by_run else read_event(m, hopf, ["hopf"], parameter)
    along = Span.of(there, parameter, span)
    field = Field(there, [along], m.vector(hopf))
    max_points = whole(max_points, "max_points", 2)
    rtol = within(rtol, "rtol", TIGHTEST, LOOSEST)
    given = np.append(m.vector(hopf), there.parameters[parameter])
    with quietly():
        if found_by_run:
            lap = _lap_through(field, given, hopf.get("period", np.nan))
            family = both_ways(*from_lap(field, lap, given[-1], rtol, max_points), max_points)
            return dataclasses.replace(tabulate(family), model=m)
        if (u := nearest_hopf(field, given)) is None:
            raise ValueError(
                f"{m.name} has no Hopf point at {field.in_words(given)}. "
                "Was the branch computed with the same values of the other parameters?"
            )
        curve, first = from_hopf(field, u, rtol, max_points)
        if not along.holds(first.parameter):
            raise SolverError(f"The cycles born at {field.in_words(u)} lie outside the range.")
        return dataclasses.replace(tabulate(one_way(curve, first, max_points)), model=m)


def _lap_through(field: Field, u: Array, period: float) -> Attractor:
    """The cycle that a row of `attractors` stands for, by a run from its state."""
    x = field.states(u)
    census = Census(sizes(x))
    census.add(field.m, x)
    census.advance(STEPS_TO_A_LAP, np.inf)
    for lap in census.found:
        if lap.kind == "cycle" and not abs(lap.period / period - 1) > SAME_PERIOD:
            return lap
    raise ValueError(
        f"{field.m.name} has no such cycle through {field.in_words(u)}. "
        "Give `cycles` the model that `attractors` was given, with the same parameters."
    )


def one_way(curve: CycleCurve, first: Cycle, max_points: int) -> Family:
    """The family that begins with `first`."""
    points, end = follow(curve, first, max_points)
    return Family(curve, points, None, end)


def both_ways(curve: CycleCurve, middle: Cycle, max_points: int) -> Family:
    """The family on both sides of `middle`."""
    onward, last = follow(curve, middle, max_points)
    if last is CLOSED:
        return Family(curve, [*onward[:-1], middle], None, last)
    back, first = follow(curve, middle.reversed(), max_points)
    return Family(curve, [*(point.reversed() for point in back[:0:-1]), *onward], first, last)


def tabulate(family: Family) -> Cycles:
    """The result that a caller sees."""
    curve, points = family.curve, family.points
    m, parameter = curve.field.given, curve.spans[0].name
    events = list(find_events(family))
    named = [(kind, outline) for kind, outline in events if kind]
    columns = [parameter, "period", *(f"{x}_{side}" for x in m.states for side in ("min", "max"))]
    table = pd.DataFrame([Outline.of(point).row() for point in points], columns=columns)
    table.insert(2, "stable", [point.stable for point in points])
    found = pd.DataFrame([outline.row() for _, outline in named], columns=columns, dtype=float)
    found.insert(0, "kind", [kind for kind, _ in named])
    stops = [
        f"Stopped at {parameter} = {last.parameter:.6g}, period = {np.exp(last.log_period):.6g}: "
        f"{end.reason}."
        for end, (*_, last) in family.ends()
        if end.early
    ]
    notes = curve.field.notes() + [
        f"At {parameter} = {value} the cycles change while {parameter} all but stands still, as in "
        "a canard explosion. Their stability there cannot be told, so no event is named."
        for value in dict.fromkeys(f"{at.parameter:.6g}" for kind, at in events if not kind)
    ]
    stopped = " ".join(stops) or None
    return Cycles(m, parameter, table, found, stopped, curve, points, notes=tuple(notes))


def _time_course(curve: CycleCurve, cycle: Cycle) -> pd.DataFrame:
    """The times crowd where the mesh does, which is where the orbit moves fast."""
    mesh, count = cycle.mesh, len(cycle.mesh)
    places = np.linspace(0, count, max(TIMES, TIMES_AN_INTERVAL * count) + 1)
    times = np.interp(places, np.arange(count + 1), mesh.edges)
    states = curve.states(mesh.evaluate(curve.orbit(cycle.u), times))
    index = pd.Index(times * np.exp(cycle.log_period), name="time")
    return pd.DataFrame(states, index, list(curve.field.m.states))
