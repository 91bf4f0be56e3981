"""What happens at a Hopf point: the oscillation that is born, and whether it is stable.

A pair of eigenvalues ±iω makes a small oscillation neither grow nor decay, so the terms beyond the
linear ones decide. Averaged over a turn, the amplitude r obeys

    dr/dt = μr + ωℓr³,

where μ is the pair's real part and ℓ is the first Lyapunov coefficient. If ℓ < 0 the cycle at
r² = −μ/ωℓ attracts. See "A cycle is one more curve to follow" in the appendix on continuation.
"""

import functools
from typing import NamedTuple

import numpy as np
import scipy.linalg
import scipy.optimize

from trophica.core import Array
from trophica.solvers.continuation.field import Field
from trophica.solvers.continuation.scales import scales
from trophica.solvers.equilibria.refine import refine
from trophica.solvers.tolerances import NEUTRAL

# Moves of the parameter, in units of its scale, in the search for a Hopf point: the secant method's
# first and last, and the furthest that is still the point that the caller meant, typed roughly.
FIRST_MOVE, LAST_MOVE, FURTHEST_MOVE = 1e-6, 1e-12, 0.02
# The search has succeeded if the pair's real part is below this share of its frequency.
UNDAMPED = 1e-8
# Steps for differences of the Jacobian, in units of the scales. Long ones miss the curvature and
# short ones drown in rounding error, so the two neighbours that agree best are used.
STEPS = 10.0 ** -np.arange(2, 7)
# The relative error of the Jacobian, and the share of its terms below which their sum has no sign.
JACOBIAN_ERROR, CANCELLED = 1e-14, 1e-7


class Oscillation(NamedTuple):
    """An eigenvalue and its eigenvectors, with left · right = 1, for states over their scales."""

    eigenvalue: complex
    left: np.ndarray
    right: np.ndarray


def oscillation(field: Field, u: Array, scale: Array) -> Oscillation:
    """The complex eigenvalue nearest the imaginary axis; without a complex pair, a real one."""
    size = scale[: field.n]
    values, left, right = scipy.linalg.eig(field.jacobian(u) * size / size[:, None], left=True)
    i = np.where(values.imag > 0, np.abs(values.real), np.inf).argmin()
    return Oscillation(values[i], left[:, i].conj() / np.vdot(left[:, i], right[:, i]), right[:, i])


def nearest_hopf(field: Field, u: Array) -> Array | None:
    """The Hopf point at `u` or close to it, to full precision, if there is one."""
    scale, x, p = scales(field, u), field.states(u), u[field.n]

    @functools.cache
    def equilibrium(move: float) -> Array:
        moved = p + move * scale[field.n]
        return np.append(refine(field.model_at(np.append(x, moved)), x), moved)

    def damping(move: float) -> float:
        eigenvalue = oscillation(field, equilibrium(move), scale).eigenvalue
        return eigenvalue.real / eigenvalue.imag if eigenvalue.imag > 0 else np.nan

    try:
        if abs(damping(0)) < NEUTRAL:
            return equilibrium(0)
        move = scipy.optimize.newton(damping, 0.0, x1=FIRST_MOVE, tol=LAST_MOVE)
        found = abs(move) < FURTHEST_MOVE and abs(damping(move)) < UNDAMPED
        return equilibrium(move) if found else None
    except (RuntimeError, ValueError):
        return None


def lyapunov(field: Field, u: Array, scale: Array) -> float:
    """The first Lyapunov coefficient, which is negative if the newborn cycle attracts.

    The formula is that of Kuznetsov, Elements of Applied Bifurcation Theory, chapter 5. Second and
    third derivatives are differences of the exact Jacobian. The result is 0 where their error
    leaves the sign in doubt.
    """
    eigenvalue, p, q = oscillation(field, u, scale)
    n, size, omega = field.n, scale[: field.n], eigenvalue.imag

    def estimate(h: float) -> tuple[float, float]:
        """2ωℓ from differences over a step h, and the error that rounding may have put in it."""
        shifts = np.zeros((len(u), 5))
        shifts[:n, 1:] = h * size[:, None] * np.array([q.real, -q.real, q.imag, -q.imag]).T
        J, a, minus_a, b, minus_b = (
            np.moveaxis(field.jacobian(u[:, None] + shifts), 2, 0) * size / size[:, None]
        )
        slope = (a - minus_a + 1j * (b - minus_b)) / (2 * h)
        curvature = (a + minus_a + b + minus_b - 4 * J) / h**2
        # The quadratic terms move the oscillation's mean and add an overtone. Both act back on it.
        mean_shift = -np.linalg.solve(J, slope @ q.conj())
        harmonic = np.linalg.solve(2j * omega * np.eye(n) - J, slope @ q)
        terms = np.array([curvature @ q, 2 * slope @ mean_shift, slope.conj() @ harmonic]) @ p
        rounding = JACOBIAN_ERROR * np.abs(p) @ np.abs(J) @ np.abs(q) / h**2
        return terms.real.sum(), CANCELLED * np.abs(terms).sum() + rounding

    try:
        values, errors = np.transpose([estimate(h) for h in STEPS])
    except np.linalg.LinAlgError:
        return 0.0
    doubt = np.nan_to_num(np.abs(np.diff(values)) + errors[1:], nan=np.inf)
    best = values[doubt.argmin() + 1]
    return float(best / (2 * omega)) if abs(best) > doubt.min() else 0.0


def criticality(coefficient: float) -> str:
    """The word for a Lyapunov coefficient."""
    if coefficient == 0:
        return "degenerate"
    return "supercritical" if coefficient < 0 else "subcritical"
