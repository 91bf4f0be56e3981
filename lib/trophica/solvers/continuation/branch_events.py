"""The bifurcations on a branch of equilibria: where each lies, and what kind it is.

    What changes sign in a step                      Event
    the real part of a complex pair of eigenvalues   Hopf point
    one real eigenvalue, and the heading             fold
    either of those two without the other            branch point: a second branch passes through
    an eigenvalue, by a jump and not through zero    corner, of Max, Min or Piecewise

See "The eigenvalues announce each event" in the appendix on continuation.
"""

from collections.abc import Iterator
from typing import NamedTuple

import numpy as np
import scipy.optimize

from trophica.core import Array
from trophica.solvers.continuation.arclength import BESIDE, CROSSING
from trophica.solvers.continuation.crossings import between, crossings
from trophica.solvers.continuation.equilibrium_curve import (
    CENTRE,
    LOST,
    Equilibrium,
    EquilibriumCurve,
    Walk,
)
from trophica.solvers.continuation.hopf import criticality, lyapunov

# An event is located to this share of its step, which is itself no longer than CROSSING.
LOCATED = 1e-9
# A growth rate that passes through zero is all but zero where it is located. One that is still this
# share of its change over the step has jumped.
JUMPED = 1e-2
# A pair whose frequency at the crossing is below this share of its size a step away is passing
# through zero, as two real eigenvalues might. It makes nothing oscillate.
NO_FREQUENCY = 1e-3
# A state that changes sign in an event's step, and is below this share of its scale, is zero there.
VANISHED = 1e-8
# In units of the scales: two events this close are one, met along two branches; and a growth rate
# that would reach zero this close to an end of the range does so on it.
SAME_EVENT, ON_THE_END = 1e-5, 1e-7
# A branch that ends with less of its tangent than this in the parameter was about to turn back.
UPRIGHT = 1e-4

_HEADING = -1  # the name of that test; a growth rate's is the number of its eigenvalue


class Event(NamedTuple):
    """`place` counts the points of the branch: 3.5 is halfway from the fourth to the fifth."""

    place: float
    u: Array
    kind: str
    criticality: str | None = None
    period: float = np.nan

    @property
    def eigenvalue(self) -> complex:
        """The one that lies on the imaginary axis."""
        return 2j * np.pi / self.period if self.kind == "hopf" else 0


def find_events(walk: Walk) -> list[Event]:
    """The bifurcations of a branch, in order along it."""
    events, tests = list(_on_the_ends(walk)), [_HEADING, *range(len(walk.points[0].watched))]
    for step, shares in crossings(walk.points, tests).items():
        a, b = walk.points[step : step + 2]
        found = _in_step(walk.curve, a, b, shares)
        events += [event._replace(place=step + event.place) for event in found]
    return sorted(events, key=lambda event: event.place)


def _in_step(
    curve: EquilibriumCurve, a: Equilibrium, b: Equilibrium, shares: dict[int, float]
) -> Iterator[Event]:
    """The events from `a` to `b`, given a rough share of the way for each test that crosses."""
    turn = shares.pop(_HEADING, None)
    real: list[float] = []  # where each real eigenvalue crosses
    jumps = False
    for k, rough in shares.items():
        # A share of exactly 0 means that the test is zero at `a` itself.
        share = _locate(curve, a, b, k, rough) if rough else 0.0
        u = between(a, b, share)
        eigenvalue = curve.eigenvalues(u, a.scale)[k]
        size_beside = max(abs(a.eigenvalues[k]), abs(b.eigenvalues[k]))
        if rough and abs(eigenvalue.real) > JUMPED * abs(a.watched[k] - b.watched[k]):
            real.append(share)
            jumps = True
        elif abs(eigenvalue.imag) <= NO_FREQUENCY * size_beside:
            real.append(share)
        elif eigenvalue.imag > 0:  # one event for the pair
            yield _hopf(curve, share, u, a.scale, eigenvalue)
    if not real and turn is None:
        return

    share = real[0] if real else turn or 0.0
    u = between(a, b, share)
    u[(np.abs(u) < VANISHED * a.scale) & (a.u * b.u <= 0)] = 0
    if turn is not None and len(real) % 2:
        yield Event(share, u, "fold")
    else:
        yield Event(share, u, "corner" if jumps else "branch point")


def _locate(curve: EquilibriumCurve, a: Equilibrium, b: Equilibrium, k: int, rough: float) -> float:
    """The share of the way from `a` to `b` at which eigenvalue `k` crosses the imaginary axis."""

    def growth(share: float) -> float:
        return curve.eigenvalues(between(a, b, share), a.scale)[k].real

    try:
        return scipy.optimize.brentq(growth, 0, 1, xtol=LOCATED, disp=False)
    except (ValueError, np.linalg.LinAlgError):
        return rough


def _hopf(curve: EquilibriumCurve, place: float, u: Array, scale: Array, pair: complex) -> Event:
    word = criticality(lyapunov(curve.field, u, scale))
    return Event(place, u, "hopf", word, 2 * np.pi / pair.imag)


def _on_the_ends(walk: Walk) -> Iterator[Event]:
    """The events that the walk ends on, and so never steps over."""
    neighbours, places = (walk.points[1], walk.points[-2]), (-0.5, len(walk.points))
    for (point, end), before, place in zip(walk.ends(), neighbours, places, strict=True):
        if end is LOST:  # which is a branch point, though no branch leads on from it
            yield Event(place, np.where(walk.curve.vanishing(point), 0.0, point.u), "branch point")
        elif not end.early:
            yield from _on_the_edge(walk.curve, before, point, place)


def _on_the_edge(
    curve: EquilibriumCurve, before: Equilibrium, last: Equilibrium, place: float
) -> Iterator[Event]:
    """An event exactly on an end of the range, where a growth rate falls to zero and no further.

    A parameter of zero switches a process off, which by itself leaves some eigenvalue at zero, or
    makes a centre. So on that end only a true Hopf point counts.
    """
    edge = curve.spans[0].nearest_end(last.parameter)
    if abs(edge - last.parameter) > BESIDE * last.parameter_scale:
        return
    was, now = before.watched, last.watched
    left = last.norm(last.u - before.u) * np.abs(now / (was - now))
    arrives = (np.abs(was) > -CENTRE) & (np.sign(was) * np.sign(now) >= 0) & (left < ON_THE_END)
    u = np.append(curve.field.states(last.u), edge)
    swings = np.abs(last.eigenvalues.imag) > NO_FREQUENCY * np.abs(before.eigenvalues)
    for pair in last.eigenvalues[arrives & swings & (last.eigenvalues.imag > 0)]:
        event = _hopf(curve, place, u, last.scale, pair)
        if edge or (last.parameter == 0 and event.criticality != "degenerate"):
            yield event
    if edge and (arrives & ~swings).any():
        u[np.abs(u) < ON_THE_END * last.scale] = 0
        yield Event(place, u, "fold" if last.parameter_share < UPRIGHT else "branch point")


def without_false_crossings(points: list[Equilibrium]) -> list[Equilibrium]:
    """Without any point so near a pitchfork that rounding error has flipped an eigenvalue."""

    def is_false(before: Equilibrium, point: Equilibrium, after: Equilibrium) -> bool:
        if not point.norm(after.u - before.u) < 2.1 * CROSSING:  # two such steps, and some slack
            return False
        flipped = (before.watched * point.watched < 0) & (point.watched * after.watched < 0)
        return bool(flipped[point.eigenvalues.imag == 0].any())

    inner = [points[i] for i in range(1, len(points) - 1) if not is_false(*points[i - 1 : i + 2])]
    return [points[0], *inner, points[-1]]
