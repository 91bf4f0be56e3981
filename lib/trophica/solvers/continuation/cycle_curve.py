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
from trophica.solvers.continuation.arclength import Curve, End, Point, correct
from trophica.solvers.continuation.collocation import DEGREE, Mesh, floquet_exponents, join
from trophica.solvers.continuation.field import Field
from trophica.solvers.continuation.hopf import oscillation
from trophica.solvers.continuation.scales import scales
from trophica.solvers.continuation.span import SAME_VALUE, Span

HOMOCLINIC = End("the period grows without bound", early=False)
SHRUNK = End("the cycle shrinks to a point", early=False)
DROPS_OUT = End("a population drops out of the cycle", early=False)

# Setting out.
SMALLEST = 0.01  # the amplitude of the first cycle and of the last, in units of the scales
ELLIPTICAL = 0.02  # a first cycle is small enough if an ellipse is within this share of it
TAKES_PART = (
    1e-12  # a state with less of the eigenvector than this takes no part in the oscillation
)

# The mesh.
FIRST_INTERVALS, MOST_INTERVALS = 10, 600
MARGIN = 20  # a new mesh is this much more accurate than asked, so that it lasts for some steps
WASTEFUL = 0.7  # a mesh is replaced if this share of its intervals would do
NUMBERS_A_POINT = 1000  # a cycle that takes more than this to store counts as more than one point

# Floquet exponents, which are growth rates per period.
LOST_IN_ROUNDING = (
    25  # a multiplier e²⁵ times smaller than the largest is lost in its rounding error
)
NO_GROWTH = 1e-9  # below this an exponent has no sign
FAR_FROM_EVENT = 3  # beyond this an exponent's trend says nothing of where it will cross zero
CENTRE_FAMILY = 1e-13  # cycles that all share one value of the parameter are a centre's: neutral

# A homoclinic end. While the log of the period grew by LONGER, the parameter moved by less than
# SETTLED of its scale; and somewhere the orbit moves less than RESTING of its swing in a period.
LONGER, SETTLED, RESTING = 0.2, 3e-7, 0.01
# A population drops out. Its peak is below RARE of its size at the Hopf point, and all else changes
# by less than UNAFFECTED of that peak's fall.
RARE, UNAFFECTED = 1e-3, 1e-4
# A state is unbounded once it has grown by the first factor while the parameter has moved by less
# than UNMOVED of its scale, as in a linear model; or by the second factor in any case.
UNMOVED, LINEAR, UNBOUNDED = 1e-6, 1e2, 1e15
DEEPEST = 1e-200  # a trough below this share would soon underflow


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

    @property
    def stable(self) -> bool:
        return bool(self.growth[0] < 0)  # the largest comes first


def _pack(z: Array, log_period: float = 0.0, parameter: float = 0.0) -> Array:
    return np.append(z, [log_period, parameter])


class CycleCurve(Curve[Cycle]):
    """The cycles born at a Hopf point.

    A population is held as its logarithm, so that it stays positive, and a trough of 10⁻³⁰ is as
    accurate as a peak.
    """

    tolerance, bend, fewest_steps = 1e-6, 0.5, 50

    def __init__(self, field: Field, hopf: Array, rtol: float, max_points: int) -> None:
        self.field, self.spans, self.n, self.rtol = field, field.spans, field.n, rtol
        self.room = NUMBERS_A_POINT * max_points
        self.centre, self.birth = field.states(hopf), hopf[field.n]
        self.logged = keeps_sign(field.model_at(hopf)) & (self.centre != 0)
        if not self.logged.all() and field.possible(hopf):  # stages and patches too
            self.logged |= field.populations(hopf) & (self.centre > 0)
        self.unit = np.where(self.logged, self.centre, field.states(scales(field, hopf)))
        eigenvalue, _, self.mode = oscillation(field, hopf, self.unit)
        self.period = 2 * np.pi / eigenvalue.imag
        moving = np.where(np.abs(self.mode) > TAKES_PART, self.unit, self.centre)
        self.absent = field.absent(np.append(moving, self.birth))[: self.n]
        self.least_size = 10.0  # the least scale of z; `start` lowers it as far as it must

    def over(self, span: Span, cycle: Cycle) -> tuple["CycleCurve", Cycle]:
        """The same curve and one of its cycles, for a walk in another range."""
        other = copy.copy(self)
        other.field = self.field.over(span)
        other.spans, other.fewest_steps = other.field.spans, CycleCurve.fewest_steps
        return other, other.point(cycle.u, cycle.tangent, cycle)

    def states(self, z: Array) -> Array:
        """From the solver's coordinates, which are zero at the Hopf point, to the model's."""
        return np.where(self.logged, self.unit * np.exp(z), self.centre + self.unit * z)

    def orbit(self, u: Array) -> Array:
        return u[:-2].reshape(-1, DEGREE, self.n)

    def unpack(self, u: Array) -> tuple[Array, float, float]:
        """The orbit, the logarithm of its period, and the parameter."""
        return self.orbit(u), u[-2], u[-1]

    def start(self) -> Cycle | None:
        """A cycle so small that the ellipse of the linearised model is a good guess at it."""
        mesh = Mesh(np.linspace(0, 1, FIRST_INTERVALS + 1))
        ellipse = (np.exp(2j * np.pi * mesh.times)[..., None] * self.mode * ~self.absent).real
        at_hopf, outward = _pack(0 * ellipse, np.log(self.period), self.birth), _pack(ellipse)
        (span,) = self.spans
        room = min(self.birth - span.low, span.high - self.birth)
        on_edge = room <= SAME_VALUE * span.scale(self.birth)
        for _ in range(12):  # down to about a millionth of the first size
            size = np.full(self.n, self.least_size)
            u = at_hopf + SMALLEST * self.least_size * outward
            guess = Cycle(u, outward, self._scale(mesh, size, self.birth), mesh, size)
            first = correct(self, guess, u, guess.normal(outward))
            elliptical = first and guess.norm(first.u - u) < ELLIPTICAL * SMALLEST
            # Near an end of the range, only the smallest cycles may lie inside it.
            if first and elliptical and (on_edge or span.holds(first.parameter)):
                return first
            self.least_size /= 3
        return None

    def _scale(self, mesh: Mesh, size: Array, p: float) -> Array:
        # With these weights a norm is a mean over time, whatever the mesh.
        return _pack(size / np.sqrt(mesh.weights)[..., None], 1, self.spans[0].scale(p))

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
        phase = base.normal(_pack(base.mesh.velocity(self.orbit(base.u))))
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
        signless |= abs(p - self.birth) <= CENTRE_FAMILY * self.spans[0].scale(p)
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
            return _pack(point.mesh.evaluate(z, mesh.times), log_period, p)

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

    def _amplitude(self, point: Cycle) -> tuple[float, float]:
        """The cycle's distance from its own mean, and the rate at which that grows."""
        z = self.orbit(point.u)
        swing = _pack(z - np.tensordot(point.mesh.weights, z))
        amplitude = point.norm(swing)
        return amplitude, float(swing @ point.normal(point.tangent)) / amplitude

    def longest_step(self, point: Cycle) -> float:
        # A step through zero amplitude would go back over the same cycles, half a period later.
        amplitude, growth = self._amplitude(point)
        return min(super().longest_step(point), 0.5 * amplitude / abs(growth))

    def end(self, points: list[Cycle]) -> End | None:
        last = points[-1]
        amplitude, growth = self._amplitude(last)
        if amplitude < SMALLEST and growth < 0:
            return SHRUNK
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
        x = self.states(self.orbit(last.u))
        speeds = last.mesh.velocity(x) / np.ptp(x, axis=(0, 1))
        return bool(np.nanmax(np.abs(speeds), axis=2).min() < RESTING)

    def _dwindles(self, a: Cycle, b: Cycle) -> bool:
        """Whether some population's peak falls while nothing else changes."""
        fall = np.log(a.peaks / b.peaks)[self.logged].max()
        moved = abs(b.parameter - a.parameter) / b.parameter_scale
        return bool(max(moved, abs(b.log_period - a.log_period)) < UNAFFECTED * fall)

    def obstacle(self, point: Cycle) -> str:
        if len(point.mesh) > 0.8 * MOST_INTERVALS:  # so the next mesh would have had too many
            return f"the cycle needs more than {MOST_INTERVALS} intervals; try a larger rtol"
        return "Newton's method finds no cycle beyond, however short the step"
