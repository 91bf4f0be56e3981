"""Pseudo-arclength continuation: following a curve F(u) = 0 that has one unknown to spare.

From a point u₀ with tangent t, guess u₀ + s·t: the predictor. Then return to the curve at right
angles to that step, by the corrector, which is Newton's method on

    F(u) = 0,    t · (u − guess) = 0.

The parameter is just one more unknown, so the walk goes round a fold like any other bend. Each
unknown is measured against its own scale, so no step depends on the units. The same walk serves
equilibria, limit cycles, and bifurcations in two parameters: only the `Curve` differs.

See "Walk along the curve instead" in the appendix on continuation.
"""

import abc
import dataclasses
from collections.abc import Iterator, Sequence
from typing import Generic, NamedTuple, TypeVar

import numpy as np

from trophica.core import Array
from trophica.solvers.continuation.span import Span

# Lengths along the curve, in units of the scales.
LONGEST = 0.2
FIRST = 1e-2
CROSSING = 2e-4  # a step over an event is no longer, so that interpolation finds the event
AHEAD = 1e-5  # far enough to see past whatever stopped the walk
BESIDE = 1e-6  # a point this near to a corner or to an end of the range is at it
SHORTEST = 1e-8  # if so short a step fails, the fault is not in its length

# Newton's method doubles its digits at each turn. Two corrections in a row below this, in units of
# the scales, mean that only rounding error is left.
ROUNDING = 1e-8
NEWTON_TURNS = 10
# A parameter with less of the tangent than this is not moving, so it cannot leave its range.
STANDING_STILL = 1e-9
# A walk ends after this many tries for each point that it is allowed, most of them refused.
TRIES = 20


@dataclasses.dataclass(frozen=True)
class Point:
    """A point `u` of a curve, the parameters last, with a `scale` for each entry."""

    u: Array
    tangent: Array
    scale: Array

    @property
    def tests(self) -> Array:
        """The test functions, each of which changes sign at an event. A zero has no sign."""
        return np.empty(0)

    @property
    def parameter(self) -> float:
        return self.u[-1]

    @property
    def parameter_scale(self) -> float:
        return self.scale[-1]

    @property
    def parameter_share(self) -> float:
        """How much of a step is in the parameter: 1 on a level branch, and 0 at a fold."""
        return abs(self.tangent[-1]) / self.scale[-1]

    def norm(self, v: Array) -> float:
        scaled = v / self.scale
        return float(np.sqrt(scaled @ scaled))

    def normal(self, direction: Array) -> Array:
        """The n for which n · v = 0 says that v is at right angles to `direction`, once scaled."""
        return direction / self.scale**2


P = TypeVar("P", bound=Point)


class End(NamedTuple):
    """Why a walk ended. It is `early` if the curve may go on inside the range."""

    reason: str
    early: bool = True


CLOSED = End("it closes on itself", early=False)
EDGE = End("it reaches the end of the range", early=False)


class Curve(abc.ABC, Generic[P]):
    """The equations of a curve, and what to watch for along it."""

    spans: Sequence[Span]
    tolerance = 1e-13  # of Newton's last correction, in units of the scales
    bend = 0.1  # the most that the tangent may turn in a step, in radians
    fewest_steps = 100  # across the whole range

    @abc.abstractmethod
    def solve(self, u: Array, normal: Array, base: P) -> tuple[Array, Array]:
        """Newton's correction to `u` at right angles to `normal`, and a tangent t, t·normal = 1."""

    @abc.abstractmethod
    def point(self, u: Array, tangent: Array, base: P) -> P:
        """The solution `u`, reached from `base`, with its scales and tests."""

    @abc.abstractmethod
    def end(self, points: list[P]) -> End | None:
        """A reason to go no further than the last of the points, if there is one."""

    @abc.abstractmethod
    def obstacle(self, point: P) -> str:
        """What keeps even the shortest step from leaving `point`."""

    def adapt(self, point: P) -> P | None:
        """The point made ready for the next step, or None to refuse it."""
        return point

    def border(self, point: P) -> End | None:
        """The curve's true end, if that is what keeps even the shortest step from `point`."""
        return None

    def varied(self) -> Iterator[tuple[int, Span]]:
        """Each parameter's place in u, and its range."""
        return enumerate(self.spans, -len(self.spans))

    def longest_step(self, point: P) -> float:
        """The longest step from `point`."""
        longest = LONGEST
        for i, span in self.varied():
            # Of a range of many decades, count only a few times the parameter's present size.
            most = min(span.high - span.low, 5 * point.scale[i]) / self.fewest_steps
            longest = min(longest, most / max(abs(point.tangent[i]), most))
        return longest


def correct(curve: Curve[P], base: P, guess: Array, normal: Array) -> P | None:
    """The point of the curve in the plane through `guess`, or None if Newton's method fails."""
    u, previous = guess, 1.0
    try:
        for _ in range(NEWTON_TURNS):
            change, tangent = curve.solve(u, normal, base)
            size = base.norm(change)
            if size < curve.tolerance or (size < ROUNDING and previous < ROUNDING):
                return curve.point(u + change, tangent, base)
            if not size < 2 * previous:  # diverging, or NaN
                return None
            u, previous = u + change, size
    except np.linalg.LinAlgError:
        pass
    return None


def follow(curve: Curve[P], start: P, max_points: int) -> tuple[list[P], End]:
    """Walk from `start` along its tangent, to the end of the range or of the curve.

    `by_bend` is the step that the curve's bends allow: it halves on a failure and doubles on a
    success. `by_event` is the step that the next event allows.
    """
    points, by_bend, by_event = [start], FIRST, np.inf
    for _ in range(TRIES * max_points):
        here = points[-1]
        if _leaving(curve, here):
            return points, EDGE
        if len(points) >= max_points:
            break
        length = min(by_bend, by_event, curve.longest_step(here))
        new = _step(curve, here, length, _curvature_term(curve, points, length))
        new = new and curve.adapt(new)
        if new is None and length > SHORTEST:
            by_bend = length / 2
            continue
        if new is None and (end := curve.border(here)):
            return points, end
        if new is None and (new := _round_corner(curve, here)) is None:
            return points, End(curve.obstacle(here), early=not _leaving(curve, here, BESIDE))

        # Where would each test reach zero, at this rate? Creeping up on that place pins the event
        # down, and keeps two events that lie close together from cancelling within one step.
        before, after = here.tests, new.tests
        zeros = length * before / (before - after)
        crossed = np.sign(before) * np.sign(after) < 0
        if crossed.any() and length > CROSSING:
            # The step is taken again, and clearly shorter, however poor that estimate is.
            by_bend, by_event = length, min(_approach(zeros[crossed].min()), 0.7 * length)
            continue
        by_event = _approach((zeros[zeros > length] - length).min(initial=np.inf))
        by_bend = min(2 * by_bend, LONGEST)
        points.append(new)
        if end := curve.end(points):
            return points, end
    return points, End(f"it has used up max_points = {max_points}")


def _approach(distance: float) -> float:
    """A step that stops short of an event, or else leaps it: a branch point is no place to land."""
    return 0.9 * distance if 2 * distance > CROSSING else max(2 * distance, CROSSING / 2)


def _leaving(curve: Curve[P], point: P, within: float = 0.0) -> bool:
    """Whether the point is at an end of a range, and heading out."""
    for i, span in curve.varied():
        heading = point.tangent[i] / point.scale[i]
        room = span.high - point.u[i] if heading > 0 else point.u[i] - span.low
        if abs(heading) > STANDING_STILL and room <= within * point.scale[i]:
            return True
    return False


def _curvature_term(curve: Curve[P], points: list[P], length: float) -> Array | float:
    """The predictor's second-order term, if the curve bends in the next step as in the last.

    Newton's method reaches the same point without this head start, but takes one more turn.
    """
    if len(points) < 2:
        return 0.0
    before, here = points[-2:]
    if len(before.u) != len(here.u):  # cycles on different meshes
        return 0.0
    back = before.u - here.u
    along = here.normal(here.tangent) @ back
    term = (back - along * here.tangent) * (length / along) ** 2
    return term if here.norm(term) < curve.bend * length else 0.0  # more than that was a corner


def _step(curve: Curve[P], here: P, length: float, term: Array | float = 0.0) -> P | None:
    """The next point, or None if a step of this length cannot be trusted."""
    guess = here.u + length * here.tangent
    new = correct(curve, here, guess + term, here.normal(here.tangent))
    for i, span in curve.varied():
        reached = guess[i] if new is None else new.u[i]
        edge = min(max(reached, span.low), span.high)
        if edge != reached:
            # Cut the step short at the end of the range, and hold the parameter there.
            guess = here.u + (guess - here.u) * (edge - here.u[i]) / (reached - here.u[i])
            guess[i] = edge
            normal = np.zeros_like(guess)
            normal[i] = np.sign(reached - edge) / here.scale[i]
            if new := correct(curve, here, guess, normal):
                new.u[i] = edge
    # A sharp turn or a long way back may mean that Newton's method found some other branch.
    if new is None or here.norm(new.u - guess) > curve.bend * length:
        return None
    return new if _angle(here, here.tangent, new.tangent) < curve.bend else None


def _angle(base: Point, a: Array, b: Array) -> float:
    return base.norm(a / base.norm(a) - b / base.norm(b))


def _round_corner(curve: Curve[P], here: P) -> P | None:
    """Max, Min and Piecewise put corners in a curve. Take the tangent from the far side of one."""
    try:
        _, beyond = curve.solve(here.u + BESIDE * here.tangent, here.normal(here.tangent), here)
    except np.linalg.LinAlgError:
        return None
    beyond = beyond / here.norm(beyond)
    if not _angle(here, here.tangent, beyond) > curve.bend / 2:
        return None
    # A corner may be sharper than a right angle, so the way on may point backwards.
    turns = (dataclasses.replace(here, tangent=way * beyond) for way in (1, -1))
    return next(filter(None, (_step(curve, turned, CROSSING / 10) for turned in turns)), None)
