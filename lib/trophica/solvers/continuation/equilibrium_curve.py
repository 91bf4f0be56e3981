"""The curve f(x, p) = 0 of a model's equilibria, in the form that `arclength.follow` walks.

Two things are watched along it: the way in which the parameter is heading, which reverses at a
fold, and the real part of each eigenvalue of the Jacobian, which decides stability.

See "The eigenvalues announce each event" in the appendix on continuation.
"""

import dataclasses
from typing import NamedTuple

import numpy as np

from trophica.core import Array
from trophica.core.boundary import Mask, has_corners, undefined_term
from trophica.solvers.continuation.arclength import AHEAD, CLOSED, Curve, End, Point, follow
from trophica.solvers.continuation.crossings import passes
from trophica.solvers.continuation.field import Field
from trophica.solvers.continuation.landing import landing
from trophica.solvers.continuation.scales import scales
from trophica.solvers.equilibria import stability
from trophica.solvers.equilibria.refine import flows
from trophica.solvers.tolerances import NEUTRAL

LOST = End("a population is lost", early=False)

# A number below this share of the largest that it was computed with is rounding error.
LOST_IN_ROUNDING = 1e-14
# A centre's growth rate. It has a sign, so that a centre is no run of Hopf points, but no size.
CENTRE = -np.finfo(float).tiny
# A state's scale may fall by a factor of e while the parameter moves by this share of its own.
MEMORY = 0.1
# A state below this share of its scale is zero, not small, and its scale is kept.
AT_ZERO = 1e-11
# An equation is measured against its slopes, or this share of its flows where the slopes vanish.
LEAST_SLOPE = 1e-3
# A state is unbounded once it has grown by the first factor while the parameters have less than
# STALLED of the tangent, as at an asymptote; or by the second factor in any case.
STALLED, ASYMPTOTE, UNBOUNDED = 1e-6, 1e4, 1e30


@dataclasses.dataclass(frozen=True)
class Equilibrium(Point):
    """`heading` is each parameter's signed share of the tangent. On a branch, `watched` is the
    growth rate of each of the `eigenvalues`.
    """

    heading: Array
    watched: Array
    eigenvalues: np.ndarray

    @property
    def tests(self) -> Array:
        return np.concatenate([self.heading, self.watched])

    def reversed(self) -> "Equilibrium":
        return dataclasses.replace(self, tangent=-self.tangent, heading=-self.heading)


class Equations(NamedTuple):
    """The values F(u), and a row for each with its derivatives by the entries of u."""

    values: Array
    slopes: Array


class Directions(NamedTuple):
    """The directions in which F changes least, and how much it changes in the next, as a share of
    the flows. That `regularity` is zero if there are more such directions.
    """

    least: Array
    regularity: float


def growth_rates(eigenvalues: Array) -> Array:
    """The real parts, rounding error removed."""
    real, size = eigenvalues.real, np.abs(eigenvalues)
    rates = np.where(np.abs(real) < NEUTRAL * size, CENTRE, real)
    return np.where(size < LOST_IN_ROUNDING * size.max(), 0.0, rates)


class EquilibriumCurve(Curve[Equilibrium]):
    """The equilibria through `u`.

    Absent populations are no unknowns, so they stay exactly zero. Nor are the states that are idle
    without them: any value would do, so they keep the one that they have.
    """

    level = 1e-10  # a parameter with less of the tangent than this has no heading

    def __init__(
        self, field: Field, u: Array, least_scale: Array | float = 0.0, hold: bool = True
    ) -> None:
        self.field, self.spans, self.n = field, field.spans, field.n
        self.idle = field.idle(u) & hold
        self.absent = field.absent(u) & hold & ~self.idle
        self.free = np.flatnonzero(~(self.absent | self.idle))
        self.has_corners = has_corners(field.m)
        self.present = self.free[self.free < self.n]
        scale, unknown = np.maximum(scales(field, u), least_scale), np.empty(0)
        self.origin = Equilibrium(u, np.zeros_like(u), scale, unknown, unknown, unknown)

    def equations(self, u: Array, scale: Array) -> Equations:
        rates, jacobian, sensitivity = self.field.linearised(u)
        slopes = np.concatenate([jacobian, sensitivity], axis=1)
        return Equations(rates[self.present], slopes[self.present])

    def solve(self, u: Array, normal: Array, base: Equilibrium) -> tuple[Array, Array]:
        # One matrix serves twice:  slopes · change = −F,  normal · change = 0;
        #                           slopes · tangent = 0,  normal · tangent = 1.
        values, slopes = self.equations(u, base.scale)
        matrix = (np.concatenate([slopes, [normal]]) * base.scale).take(self.free, axis=1)
        sides = np.zeros((len(matrix), 2))
        sides[:-1, 0], sides[-1, 1] = -values, 1
        # Rows of one size keep the choice of pivots from depending on the units.
        rows = np.abs(matrix).max(axis=1, keepdims=True)
        solution = np.zeros((len(u), 2))
        solution[self.free] = np.linalg.solve(matrix / rows, sides / rows)
        change, tangent = solution.T
        return change * base.scale, tangent * base.scale

    def directions(self, count: int = 1) -> Directions:
        """The `count` directions from the origin in which F changes least."""
        u, scale = self.origin.u, self.origin.scale
        matrix = (self.equations(u, scale).slopes * scale)[:, self.free]
        rows = np.abs(matrix).max(axis=1)
        flow = flows(self.field.model_at(u), scale[: self.n])[self.present]
        rows[: len(flow)] = np.maximum(rows[: len(flow)], LEAST_SLOPE * flow)
        _, values, vectors = np.linalg.svd(matrix / np.where(rows > 0, rows, 1)[:, None])
        least = np.zeros((count, len(u)))
        least[:, self.free] = vectors[-count:]
        return Directions(least * scale, float(values[: len(values) - count + 1].min(initial=1)))

    def point(self, u: Array, tangent: Array, base: Equilibrium) -> Equilibrium:
        n, x, scale = self.n, np.abs(self.field.states(u)), base.scale.copy()
        # A state's scale is its recent size. The memory fades as the parameters move on, so a
        # state can shrink by many decades, and yet pass through zero in steps of a finite length.
        fading = np.exp(-1 / MEMORY * np.abs((u - base.u) / scale)[n:].sum())
        scale[:n] = np.maximum(scale[:n] * np.where(x > AT_ZERO * scale[:n], fading, 1), x)
        scale[n:] = self.field.parameter_scales(u)
        tangent = tangent / np.linalg.norm(tangent / scale)
        heading = tangent[n:] / scale[n:]
        heading[np.abs(heading) < self.level] = 0
        eigenvalues = self.eigenvalues(u, scale)
        watched = self.watch(u, scale, eigenvalues)
        return Equilibrium(u, tangent, scale, heading, watched, eigenvalues)

    def watch(self, u: Array, scale: Array, eigenvalues: Array) -> Array:
        return growth_rates(eigenvalues)

    def eigenvalues(self, u: Array, scale: Array) -> np.ndarray:
        """The Jacobian's eigenvalues, by falling real part, without the zero of each idle state."""
        m, x, p = self.field.m, self.field.states(u), self.field.parameters(u)
        J = m.jacobian(x, p) * scale[: self.n] / scale[: self.n, None]
        if x.all() or (not self.has_corners and np.isfinite(J).all()):
            values = np.linalg.eigvals(J)
        else:  # as with Max(N, 0), or at the origin under ratio dependence
            values = stability.eigenvalues(m, x, p)
        if self.idle.any():
            values = values[np.argsort(np.abs(values))[self.idle.sum() :]]
        return values[np.argsort(-values.real, kind="stable")]

    def adapt(self, point: Equilibrium) -> Equilibrium | None:
        """With Max(N, 0) a branch has no negative side, and a step beyond zero lands on N = 0. That
        is another branch, however slight the turn on to it.
        """
        if not self.has_corners:
            return point
        rounding = LOST_IN_ROUNDING * point.scale
        landed = (np.abs(point.u) <= rounding) & (np.abs(point.tangent) <= AT_ZERO * point.scale)
        landed &= self.origin.u != 0
        gone = landed.any() and self.field.absent(np.where(landed, 0.0, point.u))[landed].any()
        return None if gone else point

    def border(self, point: Equilibrium) -> End | None:
        """A population under a fractional power or a corner cannot go on through zero."""
        if not self.has_corners and np.isfinite(self.field.rates(self.ahead(point))).all():
            return None
        lost = self.vanishing(point)
        absent = self.field.absent(np.where(lost, 0.0, point.u))
        return LOST if lost.any() and absent[lost].all() else None

    def ahead(self, point: Equilibrium) -> Array:
        return point.u + AHEAD * point.tangent

    def vanishing(self, point: Equilibrium) -> Mask:
        """The states that reach zero just ahead of `point`."""
        return (self.ahead(point) * point.u < 0) & (np.arange(len(point.u)) < self.n)

    def end(self, points: list[Equilibrium]) -> End | None:
        first, before, last = points[0], points[-2], points[-1]
        onward = first.normal(first.tangent) @ last.tangent > 0
        if len(points) > 3 and onward and passes(self, before, last, first.u):
            points[-1] = first
            return CLOSED
        if len(self.spans) == 1 and (u := landing(self.field, before, last)) is not None:
            points[-1] = dataclasses.replace(before, u=u)
            return LOST
        growth = np.abs(self.field.states(last.u)) / self.origin.scale[: self.n]
        if growth.max() > (ASYMPTOTE if np.abs(last.heading).max() < STALLED else UNBOUNDED):
            return End(f"{self.field.names[growth.argmax()]} grows without bound")
        return None

    def obstacle(self, point: Equilibrium) -> str:
        ahead = self.ahead(point)
        undefined = undefined_term(self.field.model_at(ahead), self.field.states(ahead))
        hint = "; a rate may jump there" if self.has_corners else ""
        return (
            undefined or f"Newton's method finds no solution beyond, however short the step{hint}"
        )

    def both_ways(self, tangent: Array, max_points: int) -> "Walk":
        """The whole curve through the origin, setting out towards a larger parameter."""
        start = self.point(self.origin.u, tangent * (np.sign(tangent[-1]) or 1), self.origin)
        ahead, last = follow(self, start, max_points)
        if last is CLOSED:
            return Walk(self, ahead, CLOSED, CLOSED)
        behind, first = follow(self, start.reversed(), max_points)
        return Walk(self, [point.reversed() for point in behind[:0:-1]] + ahead, first, last)


class Walk(NamedTuple):
    """A curve's points in order, and why it ends at the `first` and at the `last` of them."""

    curve: EquilibriumCurve
    points: list[Equilibrium]
    first: End
    last: End

    def ends(self) -> list[tuple[Equilibrium, End]]:
        """Both ends, each with its tangent pointing outward."""
        return [(self.points[0].reversed(), self.first), (self.points[-1], self.last)]

    def stopped(self) -> str | None:
        """Where and why it ends early, if it does."""
        words = self.curve.field.in_words
        stops = (f"Stopped at {words(p.u)}: {end.reason}." for p, end in self.ends() if end.early)
        return " ".join(stops) or None
