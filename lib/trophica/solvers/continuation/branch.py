"""A branch of equilibria as one parameter changes, and the bifurcations on it.

`equilibrium_curve` has the equations, `arclength` the walk, and `branch_events` the bifurcations.
This file sets out, and makes the tables.
"""

import dataclasses
from collections.abc import Iterator, Sequence

import numpy as np
import pandas as pd

from trophica.core import Array, Model, State, refuse_time
from trophica.core.checks import whole
from trophica.core.errors import SolverError
from trophica.solvers.continuation.branch_events import Event, find_events, without_false_crossings
from trophica.solvers.continuation.equilibrium_curve import (
    CENTRE,
    LOST_IN_ROUNDING,
    Equilibrium,
    EquilibriumCurve,
    Walk,
)
from trophica.solvers.continuation.field import Field
from trophica.solvers.continuation.span import Span
from trophica.solvers.equilibria.refine import refine
from trophica.solvers.equilibria.stability import judge
from trophica.solvers.size import warn_if_large

# Below this regularity a point has more than one tangent: it is a branch point, or one of a sheet.
SINGULAR = 1e-11
# A move in the parameter, in units of its scale, that gets clear of a branch point.
ASIDE = 1e-3
# A branch that may have no Jacobian is asked at this many points whether its stability is certain.
SPOT_CHECKS = 7


@dataclasses.dataclass(frozen=True, repr=False, eq=False)
class Branch:
    """A curve of solutions: its `points` in order along it, and the `events` met on the way.

    `stopped` is None if the curve was followed to its ends or to those of the range. Otherwise it
    says where and why the solver stopped, and `points` holds what was found until then. `notes`
    says what it assumed or could not decide. `negative` names the states that may be negative.
    """

    model: Model
    parameter: str
    points: pd.DataFrame
    events: pd.DataFrame
    stopped: str | None
    notes: tuple[str, ...] = dataclasses.field(default=(), kw_only=True)
    negative: tuple[str, ...] = dataclasses.field(default=(), kw_only=True)

    def __repr__(self) -> str:
        title = f"{type(self).__name__} of {self.model.name} in {self.parameter}"
        return summary(title, self.model, self.events, self.stopped, *self.notes)


def summary(title: str, m: Model, events: pd.DataFrame, *remarks: str | None) -> str:
    """A line for each event, under the title."""
    varied = [name for name in events if name in m.parameters]
    lines = [
        f"{row['kind']} at {', '.join(f'{name} = {row[name]:.6g}' for name in varied)}"
        + (f" ({row['criticality']})" if isinstance(row.get("criticality"), str) else "")
        for _, row in events.iterrows()
    ]
    return "\n  ".join([title, *(lines or ["no events"]), *filter(None, remarks)])


def branch(
    m: Model,
    start: State,
    parameter: str,
    span: Sequence[float],
    *,
    negative: Sequence[str] = (),
    max_points: int = 5000,
) -> Branch:
    """Follow the equilibrium near `start` as `parameter` moves over `span`, a (low, high) pair.

    - `m`: the model. The branch is followed both ways from its own value of the parameter, around
      folds and through negative states.
    - `start`: a state near an equilibrium. A conserved total keeps the value that it has there, and
      stability is judged among the states that share it.
    - `parameter`, `span`: the name of the parameter to vary, and its range.
    - `negative`: the names of states, such as traits, that may have either sign.
    - `max_points`: the most points to compute each way.

    `.points` has the parameter, the states, `stable` and `feasible` (no state is negative, but
    for any named in `negative`).
    `.events` has `kind` ("fold", "hopf" or "branch point"), the parameter and the states; and for
    a Hopf point its `criticality` ("supercritical", "subcritical" or "degenerate") and the `period`
    of the newborn cycle. Where Max, Min or Piecewise makes stability jump, the kind is "corner".
    `.stopped` says why the branch ended early, if it did.

    Raises SolverError if there is no equilibrium near `start`, or no single branch through it.

    >>> branch(grazing, {"N": 1, "P": 1}, "K", (0.5, 12))
    Branch of grazing in K
      branch point at K = 0.857143
      hopf at K = 3.71429 (supercritical)
    """
    refuse_time(m, "branch")
    warn_if_large(m, "branch")
    field = Field(m, [Span.of(m, parameter, span)], m.vector(start), negative)
    max_points = whole(max_points, "max_points", 2)
    u = np.append(refine(field.m, m.vector(start)), m.parameters[parameter])
    with np.errstate(all="ignore"):
        walk = walk_branch(field, u, max_points)
        return tabulate(walk, find_events(walk))


def read_event(m: Model, event: State, kinds: Sequence[str], parameter: str) -> Model:
    """Check a row of `.events`, and return the model with the parameter values that it holds."""
    m.vector(event)
    if event.get("kind", kinds[0]) not in kinds:
        raise ValueError(f"Give an event of kind {' or '.join(kinds)}, not a {event['kind']}.")
    if parameter in m.parameters and parameter not in event:
        raise ValueError(f"The event has no value for {parameter}: give a row of a branch in it.")
    return m.replace(**{name: event[name] for name in m.parameters if name in event})


def walk_branch(field: Field, u: Array, max_points: int, least_scale: Array | float = 0.0) -> Walk:
    """The branch through the equilibrium `u`."""
    curve, tangent = _set_out(field, u, least_scale)
    walk = curve.both_ways(tangent, max_points)
    if len(walk.points) == 1:
        raise SolverError(f"Cannot follow the equilibrium of {field.m.name}. {walk.stopped()}")
    return walk._replace(points=without_false_crossings(walk.points))


def _set_out(field: Field, u: Array, least_scale: Array | float) -> tuple[EquilibriumCurve, Array]:
    """The curve through `u` and its tangent. From a branch point, start a little to one side."""
    (span,), x, p = field.spans, field.states(u), u[field.n]
    for shift in (0, ASIDE, -ASIDE):
        if not span.holds(moved := p + shift * span.scale(p)):
            continue
        start = np.append(x, moved)
        try:
            if shift:
                start = np.append(refine(field.model_at(start), x), moved)
            curve = EquilibriumCurve(field, start, least_scale)
            (tangent,), regularity = curve.directions()
            curve.eigenvalues(start, curve.origin.scale)
        except (SolverError, np.linalg.LinAlgError):
            continue
        if regularity > SINGULAR:
            return curve, tangent
    raise SolverError(
        f"No single branch of {field.m.name} passes through {field.in_words(u)}: the Jacobian "
        "there is singular or has no value. Its equilibria may not be isolated."
    )


def tabulate(walk: Walk, events: list[Event]) -> Branch:
    """The result that a caller sees."""
    field, points = walk.curve.field, walk.points
    # An event is a point of the branch too, so that the solid and dashed parts of a drawing meet.
    order = np.argsort([*range(len(points)), *(event.place for event in events)], kind="stable")
    table = field.table([*map(_cleaned, points), *(event.u for event in events)])
    stable = _stability(points) & ~walk.curve.idle.any()
    table["stable"] = np.append(stable, np.zeros(len(events), dtype=bool))
    table["feasible"] = field.feasible(table)
    return Branch(
        field.given,
        field.spans[0].name,
        table.iloc[order].reset_index(drop=True),
        event_table(field, events),
        walk.stopped(),
        notes=(*field.notes(), *_doubts(walk)),
        negative=field.negative,
    )


def _doubts(walk: Walk) -> Iterator[str]:
    """What the column `stable` cannot say."""
    curve, field, points = walk.curve, walk.curve.field, walk.points
    for i in np.flatnonzero(curve.idle):
        yield (
            f"{field.names[i]} has no rate on this branch, so any value would do and none is "
            f"stable. It is held at {curve.origin.u[i]:.6g}."
        )
    for i in np.linspace(0, len(points) - 1, SPOT_CHECKS + 2)[1:-1].astype(int):
        u = points[i].u
        x = field.states(u)
        if not curve.has_corners and np.isfinite(field.m.jacobian(x, field.parameters(u))).all():
            continue
        if field.possible(u) and not judge(field.model_at(u), x, field.signed).decided:
            yield f"Stability is undecided where there is no Jacobian, as at {field.in_words(u)}."
            return


def event_table(field: Field, events: list[Event]) -> pd.DataFrame:
    table = field.table([event.u for event in events])
    table.insert(0, "kind", pd.Series([event.kind for event in events]))
    table["criticality"] = pd.Series([event.criticality or np.nan for event in events])
    table["period"] = np.array([event.period for event in events], dtype=float)
    return table


def _cleaned(point: Equilibrium) -> Array:
    """Without the rounding error that can make a zero look infeasible."""
    return np.where((point.u < 0) & (point.u > -LOST_IN_ROUNDING * point.scale), 0.0, point.u)


def _stability(points: list[Equilibrium]) -> np.ndarray:
    """An eigenvalue that is lost in rounding error, as near an asymptote, keeps its last sign."""
    rates = np.array([point.watched for point in points])
    known = pd.DataFrame(np.where(rates == 0, np.nan, rates)).ffill().bfill().to_numpy()
    return (known < CENTRE).all(axis=1) & [point.eigenvalues.all() for point in points]
