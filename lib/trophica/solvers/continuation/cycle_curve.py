"""The curve of a model's limit cycles, in the form that `arclength.follow` walks.

The unknowns are the orbit z(t), the logarithm of its period T, and the parameter p. The equations:

    dz/dt = T·f(z, p),    z(1) = z(0),    ∫ (z − z₀) · dz₀/dt dt = 0.

Any moment of a cycle could be called t = 0. The last equation chooses the one that keeps the orbit
closest to the one before, z₀. See "A cycle is one more curve to follow" in the appendix on
continuation.
"""

import copy
import dataclasses

import numpy as np

from trophica.core import Array
from trophica.core.boundary import keeps_sign
from trophica.solvers.continuation.arclength import CLOSED, Curve, End, Point, correct
from trophica.solvers.continuation.collocation import DEGREE, Mesh, floquet_exponents, join
from trophica.solvers.continuation.field import Field
from trophica.solvers.continuation.scales import scales
from trophica.solvers.continuation.span import Span

HOMOCLINIC = End("the period grows without bound", early=False)
SHRUNK = End("the cycle shrinks to a point", early=False)
HALVED = End("the cycle becomes two laps of a shorter one", early=False)
DROPS_OUT = End("a population drops out of the cycle", early=False)

SMALLEST = 0.01  # the amplitude of the first cycle and of the last, in units of the scales

# The mesh.
MOST_INTERVALS = 600
MARGIN = 20  # a new mesh is this much more accurate than asked, so that it lasts for some steps
WASTEFUL = 0.7  # a mesh is replaced if this share of its intervals would do
NUMBERS_A_POINT = 1000  # a cycle that takes more than this to store counts as more than one point

# Floquet exponents, which are growth rates per period.
LOST_IN_ROUNDING = (
    25  # a multiplier e²⁵ times smaller than the largest is lost in its rounding error
)
NO_GROWTH = 1e-9  # below this an exponent has no sign
FAR_FROM_EVENT = 3  # beyond this an exponent's trend says nothing of where it will cross zero
# Cycles that share the Hopf point's value of the parameter, to this share of its scale times their
# swing squared, are a centre's, and neutral.
CENTRE_FAMILY = 1e-8

# A homoclinic end. While the log of the period grew by LONGER, the parameter moved by less than
# SETTLED of its scale; and somewhere the orbit moves less than RESTING of its swing in a period.
LONGER, SETTLED, RESTING = 0.2, 3e-7, 0.01
# A canard does all that too, but its shape goes on changing. So no peak or trough may have moved by
# more than this in z, unless a trough is below that share of its peak, and so on the boundary.
SAME_SHAPE, ON_THE_BOUNDARY = 0.05, 1e-12
# A population drops out. Its peak is below RARE of its size at the outset, and all else changes
# by less than UNAFFECTED of that peak's fall.
RARE, UNAFFECTED = 1e-3, 1e-4
# A state is unbounded once it has grown by the first factor while the parameter has moved by less
# than UNMOVED of its scale, as in a linear model; or by the second factor in any case.
UNMOVED, LINEAR, UNBOUNDED = 1e-6, 1e2, 1e15
DEEPEST = 1e-200  # a trough below this share would soon underflow
# Two cycles are one if their periods, and their peaks over their swings, differ by this share.
ALIKE = 0.02


@dataclasses.dataclass(frozen=True)
class Cycle(Point):
    """One cycle, or a guess at one, which lacks the later fields. `size` is each state's scale."""

    mesh: Mesh
    size: Array
    troughs: Array = dataclasses.field(default_factory=lambda: np.empty(0))
    peaks: Array = dataclasses.field(default_factory=lambda: np.empty(0))
    exponents: np.ndarray = dataclasses.field(default_factory=lambda: np.empty(0))
    growth: Array = dataclasses.field(default_factory=lambda: np.empty(0))

    @property
    def tests(self) -> Array:
        return self.growth

    @property
    def log_period(self) -> float:
        return self.u[-2]

    def reversed(self) -> "Cycle":
        return dataclasses.replace(self, tangent=-self.tangent)

    @property
    def stable(self) -> bool:
        return bool(self.growth[0] < 0)  # the largest comes first


def lies_between(a: Cycle, b: Cycle, p: float, log_period: float, peaks: Array) -> bool:
    """Whether the step from `a` to `b` passes a cycle with this parameter, period and peaks."""
    ends = np.array([[c.parameter, c.log_period, *c.peaks] for c in (a, b)])
    slack = ALIKE * np.array([0, 1, *np.maximum(a.peaks - a.troughs, ALIKE * np.abs(a.peaks))])
    cycle = np.array([p, log_period, *peaks])
    return bool(((ends.min(axis=0) - slack <= cycle) & (cycle <= ends.max(axis=0) + slack)).all())


def pack(z: Array, log_period: float = 0.0, parameter: float = 0.0) -> Array:
    return np.append(z, [log_period, parameter])


class CycleCurve(Curve[Cycle]):
    """A family of cycles, in coordinates that are zero at `centre` and count in `unit`.

    A population is held as its logarithm, so that it stays positive, and a trough of 10⁻³⁰ is as
    accurate as a peak. cycle_starts.py finds the first cycle, and sets what depends on it.
    """

    tolerance, bend, fewest_steps = 1e-6, 0.5, 50

    def __init__(self, field: Field, centre: Array, rtol: float, max_points: int) -> None:
        self.field, self.spans, self.n, self.rtol = field, field.spans, field.n, rtol
        self.room = NUMBERS_A_POINT * max_points
        self.centre = field.states(centre)
        self.logged = keeps_sign(field.model_at(centre)) & (self.centre != 0)
        if not self.logged.all() and field.possible(centre):  # stages and patches too
            self.logged |= field.populations(centre) & (self.centre > 0)
        self.unit = np.where(self.logged, self.centre, field.states(scales(field, centre)))
        self.absent = np.zeros(self.n, dtype=bool)
        self.birth = np.nan  # the parameter at the Hopf point, if the family set out from one
        self.least_size = 1.0  # the least scale of z

    def over(self, span: Span, cycle: Cycle) -> tuple["CycleCurve", Cycle]:
        """The same curve and one of its cycles, for a walk in another range."""
        other = copy.copy(self)
        other.field = self.field.over(span)
        other.spans, other.fewest_steps = other.field.spans, CycleCurve.fewest_steps
        return other, other.point(cycle.u, cycle.tangent, cycle)

    def states(self, z: Array) -> Array:
        """From the solver's coordinates, which are zero at the centre, to the model's."""
        return np.where(self.logged, self.unit * np.exp(z), self.centre + self.unit * z)

    def orbit(self, u: Array) -> Array:
        return u[:-2].reshape(-1, DEGREE, self.n)

    def unpack(self, u: Array) -> tuple[Array, float, float]:
        """The orbit, the logarithm of its period, and the parameter."""
        return self.orbit(u), u[-2], u[-1]

    def guess(self, mesh: Mesh, u: Array, tangent: Array) -> Cycle:
        """A cycle that has yet to be solved for."""
        size = np.maximum(np.ptp(self.orbit(u), axis=(0, 1)), self.least_size)
        return Cycle(u, tangent, self._scale(mesh, size, u[-1]), mesh, size)

    def _scale(self, mesh: Mesh, size: Array, p: float) -> Array:
        # With these weights a norm is a mean over time, whatever the mesh.
        return pack(size / np.sqrt(mesh.weights)[..., None], 1, self.spans[0].scale(p))

    def _linearise(self, u: Array, mesh: Mesh) -> tuple[Array, Array, Array]:
        """dz/dt at the Gauss points, and its derivatives by z and by the two further unknowns."""
        z, log_period, p = self.unpack(u)
        x = self.states(mesh.at_gauss_points(z))
        f = self.field.linearised(np.vstack([x.T, np.full((1, *x.T.shape[1:]), p)]))
        period, dx_dz = np.exp(log_period), np.where(self.logged, x, self.unit)
        rates = period * f.rates.T / dx_dz
        jacobian = period * f.jacobian.T.mT / dx_dz[..., None] * dx_dz[..., None, :]
        jacobian[..., range(self.n), range(self.n)] -= rates * self.logged
        by_parameter = period * f.sensitivity.T.mT / dx_dz[..., None]
        return rates, jacobian, np.concatenate([rates[..., None], by_parameter], axis=-1)

    def solve(self, u: Array, normal: Array, base: Cycle) -> tuple[Array, Array]:
        intervals = base.mesh.condense(self.orbit(u), *self._linearise(u, base.mesh))
        phase = base.normal(pack(base.mesh.velocity(self.orbit(base.u))))
        values = np.array([[phase @ (base.u - u), 0], [0, 1]])
        change, tangent = join(intervals, np.array([phase, normal]), values).T.copy()
        self.orbit(change)[..., self.absent] = self.orbit(tangent)[..., self.absent] = 0
        return change, tangent

    def point(self, u: Array, tangent: Array, base: Cycle) -> Cycle:
        mesh, (z, _, p) = base.mesh, self.unpack(u)
        low, high = mesh.extremes(z)
        size = np.maximum(high - low, self.least_size)
        scale = self._scale(mesh, size, p)
        exponents = self._exponents(u, mesh)
        growth, largest = exponents.real, exponents.real[0]
        signless = np.abs(growth) < NO_GROWTH
        signless |= (largest > LOST_IN_ROUNDING) & (growth < largest - LOST_IN_ROUNDING)
        swing = min((high - low).max(), 1)
        signless |= abs(p - self.birth) <= CENTRE_FAMILY * swing**2 * self.spans[0].scale(p)
        growth = np.where(signless, 0, np.clip(growth, -FAR_FROM_EVENT, FAR_FROM_EVENT))
        tangent = tangent / np.linalg.norm(tangent / scale)
        troughs, peaks = self.states(low), self.states(high)
        return Cycle(u, tangent, scale, mesh, size, troughs, peaks, exponents, growth)

    def _exponents(self, u: Array, mesh: Mesh) -> np.ndarray:
        (z, _, p), (rates, jacobian, forcing) = self.unpack(u), self._linearise(u, mesh)
        if self.n == 2:  # Liouville's formula, which holds however stiff the model is
            return np.array([mesh.mean(np.trace(jacobian, axis1=2, axis2=3))], dtype=complex)
        x = self.states(z[:, 0])  # at the first node of each interval
        flow = self.field.rates(np.vstack([x.T, np.full(len(x), p)])).T
        flow /= np.where(self.logged, x, self.unit)
        return floquet_exponents(mesh.condense(z, rates, jacobian, forcing), flow)

    def adapt(self, point: Cycle) -> Cycle | None:
        """Solve again on a better mesh, for as long as some interval's error is too large."""
        for attempt in range(5):
            z = self.orbit(point.u)
            swing = np.maximum(np.ptp(z, axis=(0, 1)), SMALLEST * self.least_size)
            # An error in a logarithm is a relative error already, however wide the swing.
            errors = point.mesh.errors(z / np.where(self.logged, np.minimum(swing, 1), swing))
            better = point.mesh.refined(errors, self.rtol / MARGIN)
            wasteful = not attempt and len(better) < WASTEFUL * len(point.mesh)
            if errors.max() < self.rtol and not wasteful:
                return point
            if len(better) > MOST_INTERVALS or (again := self._on_mesh(point, better)) is None:
                break
            point = again
        return None

    def _on_mesh(self, point: Cycle, mesh: Mesh) -> Cycle | None:
        """The same cycle, solved on another mesh."""

        def moved(v: Array) -> Array:
            z, log_period, p = self.unpack(v)
            return pack(point.mesh.evaluate(z, mesh.times), log_period, p)

        scale = self._scale(mesh, point.size, point.parameter)
        guess = Cycle(moved(point.u), moved(point.tangent), scale, mesh, point.size)
        normal = guess.normal(guess.tangent)
        # A cycle on an end of the range must stay exactly there.
        if on_edge := point.parameter in (self.spans[0].low, self.spans[0].high):
            normal[:-1] = 0
        again = correct(self, guess, guess.u, normal)
        if again and on_edge:
            again.u[-1] = point.parameter
        return again

    def amplitude(self, point: Cycle, halves: bool = False) -> tuple[float, float]:
        """The cycle's distance from its own mean, and the rate at which that grows.

        With `halves` it is that between its two halves, which is zero at a period doubling too.
        """
        z, mesh = self.orbit(point.u), point.mesh
        if halves:
            swing = pack(z - mesh.evaluate(z, (mesh.times + 0.5) % 1)) / 2
        else:
            swing = pack(z - np.tensordot(mesh.weights, z))
        amplitude = point.norm(swing)
        return amplitude, float(swing @ point.normal(point.tangent)) / amplitude

    def longest_step(self, point: Cycle) -> float:
        # A step through zero amplitude would go back over the same cycles, half a period later.
        # Only a family that did not set out from a Hopf point is likely to be a doubled one.
        amplitude, growth = self.amplitude(point, halves=np.isnan(self.birth))
        return min(super().longest_step(point), 0.5 * amplitude / abs(growth) if growth else np.inf)

    def end(self, points: list[Cycle]) -> End | None:
        last = points[-1]
        amplitude, growth = self.amplitude(last, halves=np.isnan(self.birth))
        if amplitude < SMALLEST and growth < 0:
            return SHRUNK if self.amplitude(last)[0] < 2 * SMALLEST else HALVED
        if np.isnan(self.birth) and len(points) > 2 and self._comes_round(points):
            return CLOSED
        if self._is_homoclinic(points):
            return HOMOCLINIC
        if sum(len(point.u) for point in points) > self.room:
            return End("its cycles are so intricate that they have used up max_points")
        troughs, peaks = np.abs(last.troughs / self.unit), np.abs(last.peaks / self.unit)
        if (peaks[self.logged] < RARE).any() and self._dwindles(*points[-2:]):
            return DROPS_OUT
        unmoved = abs(last.parameter - self.birth) < UNMOVED * last.parameter_scale
        for i, name in enumerate(self.field.m.states):
            if self.logged[i] and troughs[i] < DEEPEST:
                return End(f"{name} falls by a factor of more than 1e200 in each cycle")
            if max(troughs[i], peaks[i]) > (LINEAR if unmoved else UNBOUNDED):
                return End(f"{name} grows without bound")
        return None

    def _is_homoclinic(self, points: list[Cycle]) -> bool:
        """Near a homoclinic orbit a longer period only means a longer wait beside a saddle."""
        last = points[-1]
        shorter = next((p for p in points[::-1] if p.log_period < last.log_period - LONGER), None)
        if not shorter or abs(last.parameter - shorter.parameter) >= SETTLED * last.parameter_scale:
            return False
        was, now = (np.array([p.troughs, p.peaks]) / self.unit for p in (shorter, last))
        moved = np.abs(np.where(self.logged, np.log(now / was), (now - was) / last.size))
        moved[0, self.logged & (last.troughs / last.peaks < ON_THE_BOUNDARY)] = 0
        if moved.max() > SAME_SHAPE:
            return False
        x = self.states(self.orbit(last.u))
        speeds = last.mesh.velocity(x) / np.ptp(x, axis=(0, 1))
        return bool(np.nanmax(np.abs(speeds), axis=2).min() < RESTING)

    def _comes_round(self, points: list[Cycle]) -> bool:
        """Whether the last step has passed through the first cycle, heading the same way."""
        first, (a, b) = points[0], points[-2:]
        heading = (b.parameter - a.parameter) * first.tangent[-1] > 0
        return heading and lies_between(a, b, first.parameter, first.log_period, first.peaks)

    def _dwindles(self, a: Cycle, b: Cycle) -> bool:
        """Whether some population's peak falls while nothing else changes."""
        fall = np.log(a.peaks / b.peaks)[self.logged].max()
        moved = abs(b.parameter - a.parameter) / b.parameter_scale
        return bool(max(moved, abs(b.log_period - a.log_period)) < UNAFFECTED * fall)

    def obstacle(self, point: Cycle) -> str:
        if len(point.mesh) > 0.8 * MOST_INTERVALS:  # so the next mesh would have had too many
            return f"the cycle needs more than {MOST_INTERVALS} intervals; try a larger rtol"
        return "Newton's method finds no cycle beyond, however short the step"
