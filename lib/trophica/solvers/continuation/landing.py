"""Where a branch ends on the boundary, when a fractional power makes it arrive at a tangent.

Under theta-logistic growth and a harvest F, N = K(1 − F/r)^(1/θ). For θ < 1 this merges so smoothly
with N = 0 that Newton's method slides on to that branch, and walks on beyond F = r. The true end is
where the lost population could no longer invade.
"""

import numpy as np
import scipy.optimize

from trophica.core import Array
from trophica.core.errors import SolverError
from trophica.core.slopes import depends_on_mixture
from trophica.solvers.continuation.arclength import Point
from trophica.solvers.continuation.field import Field
from trophica.solvers.equilibria.refine import refine

# A state that has fallen below this share of its scale may have landed.
LOW = 1e-6
# The end is located to this share of the last step.
LOCATED = 1e-12


def landing(field: Field, before: Point, last: Point) -> Array | None:
    """The point of the step at which a population that cannot pass through zero was lost."""
    lost = (last.u < LOW * last.scale) & (last.u < before.u) & (before.u > 0)
    lost[field.n :] = False
    if not lost.any() or np.isfinite(field.rates(np.where(lost, -LOW * last.scale, last.u))).all():
        return None
    a, b = (np.where(lost, 0.0, point.u) for point in (before, last))
    if not field.absent(b)[lost].all() or depends_on_mixture(field.model_at(b), field.states(b)):
        return None

    def without(share: float) -> Array:
        u = a + share * (b - a)
        return np.append(refine(field.model_at(u), field.states(u)), u[field.n :])

    def invasion(share: float) -> float:
        rare = np.flatnonzero(lost)
        return np.linalg.eigvals(field.jacobian(without(share))[np.ix_(rare, rare)]).real.max()

    try:
        return without(scipy.optimize.brentq(invasion, 0, 1, xtol=LOCATED))
    except (ValueError, SolverError):  # its growth when rare keeps its sign, or has no value
        return None
