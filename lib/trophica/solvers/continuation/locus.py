"""A bifurcation followed as two parameters change: a border on the map of a model's regimes.

`bifurcation_curve` has the equations. This file sets out, names the events and makes the tables.
"""

import dataclasses
from collections.abc import Iterator, Sequence

import numpy as np

from trophica.core import Array, Model, State, refuse_time
from trophica.core.checks import whole
from trophica.core.errors import SolverError
from trophica.solvers.continuation.arclength import correct
from trophica.solvers.continuation.bifurcation_curve import ON_A_FOLD, BifurcationCurve, Watched
from trophica.solvers.continuation.branch import Branch, read_event
from trophica.solvers.continuation.crossings import between, crossings
from trophica.solvers.continuation.equilibrium_curve import Walk
from trophica.solvers.continuation.field import Field
from trophica.solvers.continuation.hopf import criticality
from trophica.solvers.continuation.span import SAME_VALUE, Span
from trophica.solvers.size import warn_if_large

# A bifurcation within this of the given event, in units of the scales, is the one that was meant.
MEANT = 0.01
# At a cusp a curve of folds comes to rest in the plane of the parameters, and goes back: neither
# has this share of the tangent. At a mere turn in one of them, the other keeps moving.
AT_REST = 1e-2


def locus(
    m: Model,
    event: State,
    parameter: str,
    span: Sequence[float],
    second: str,
    second_span: Sequence[float],
    *,
    negative: Sequence[str] = (),
    max_points: int = 5000,
) -> Branch:
    """Follow a fold or Hopf point, a row of the `.events` of a branch in `parameter`, as `second`
    changes too. A branch point at which an absent species can invade may be followed as well.

    - `m`: the model.
    - `event`: the row to follow.
    - `parameter`, `span`: the parameter of the event's branch, and its range.
    - `second`, `second_span`: the other parameter, and its range.
    - `negative`: the names of states, such as traits, that may have either sign.
    - `max_points`: the most points to compute each way.

    `.points` has both parameters, the states and `feasible`, and for Hopf points `criticality`.
    `.events` has a `kind`: "turn in K" where the parameter K is at its least or greatest, "cusp"
    where two folds meet, "bogdanov-takens" where a Hopf curve ends on a fold, "generalized hopf"
    where the criticality changes, and "zero-hopf" where a further eigenvalue passes through zero.
    `.stopped` says why the curve ended early, if it did. Conserved totals are those of `event`.

    >>> hopf = branch(grazing, {"N": 1, "P": 1}, "K", (1, 12)).events.iloc[0]
    >>> border = locus(grazing, hopf, "K", (1, 12), "d", (0.1, 0.5))
    >>> round(float(border.points["K"].max()), 3)
    6.0
    """
    refuse_time(m, "locus")
    warn_if_large(m, "locus")
    at_event = read_event(m, event, ["fold", "hopf", "branch point"], parameter)
    if "kind" not in event:
        raise ValueError("The event has no `kind`: give a row of a branch's .events.")
    if second == parameter:
        raise ValueError(f"Give two different parameters, not {parameter!r} twice.")
    spans = [Span.of(at_event, parameter, span), Span.of(at_event, second, second_span)]
    field = Field(at_event, spans, m.vector(event), negative)
    max_points = whole(max_points, "max_points", 2)
    u = np.append(m.vector(event), [at_event.parameters[span.name] for span in spans])
    kind = event["kind"]
    with np.errstate(all="ignore"):
        curve, tangent = _set_out(field, u, kind)
        walk = curve.both_ways(tangent, max_points)
    if len(walk.points) == 1:
        raise SolverError(f"Cannot follow the {kind} of {m.name}. {walk.stopped()}")

    events = list(_events(walk, kind))
    table = field.table([point.u for point in walk.points])
    table["feasible"] = field.feasible(table)
    if kind == "hopf":
        table["criticality"] = [criticality(Watched(*p.watched).lyapunov) for p in walk.points]
    found = field.table([at for _, at in events])
    found.insert(0, "kind", [name for name, _ in events])
    notes = tuple(field.notes())
    return Branch(m, parameter, table, found, walk.stopped(), notes=notes, negative=field.negative)


def _set_out(field: Field, u: Array, kind: str) -> tuple[BifurcationCurve, Array]:
    """The curve through the bifurcation at `u` or close to it, and its tangent."""
    curve = BifurcationCurve(field, u, kind)
    if kind == "branch point" and not len(curve.block):
        raise ValueError("Only a branch point at which some population is absent can be followed.")
    try:
        (tangent,) = curve.directions().least
        start = correct(curve, curve.origin, u, curve.origin.normal(tangent))
    except (np.linalg.LinAlgError, IndexError, ValueError):
        start = None
    if (
        start is None
        or curve.origin.norm(start.u - u) > MEANT
        or (kind == "hopf" and Watched(*start.watched).bogdanov_takens <= 0)
    ):
        raise ValueError(
            f"{field.m.name} has no {kind} to follow at {field.in_words(u)}. "
            "Was the branch computed with the same values of the other parameters?"
        )
    # The correction may have crossed an end of a range, or left it by a rounding error.
    for i, span in curve.varied():
        edge = span.nearest_end(start.u[i])
        if not span.holds(start.u[i]) or abs(start.u[i] - edge) < SAME_VALUE * start.scale[i]:
            start.u[i] = edge
    curve.origin = dataclasses.replace(curve.origin, u=start.u)
    return curve, start.tangent


def _events(walk: Walk, kind: str) -> Iterator[tuple[str, Array]]:
    turns = [f"turn in {span.name}" for span in walk.curve.spans]
    names = [*turns, "bogdanov-takens", "generalized hopf", "zero-hopf"]  # as in `Watched`
    if walk.first is ON_A_FOLD:
        yield "bogdanov-takens", walk.points[0].u
    for step, shares in crossings(walk.points, names).items():
        a, b = walk.points[step : step + 2]
        # Of tests that cross together, the later names the cause: a zero eigenvalue sends the
        # Lyapunov coefficient through infinity, for one.
        name = max(shares, key=names.index)
        cusp = kind == "fold" and name in turns and np.abs(a.heading).max() < AT_REST
        yield "cusp" if cusp else name, between(a, b, shares[name])
    if walk.last is ON_A_FOLD:
        yield "bogdanov-takens", walk.points[-1].u
