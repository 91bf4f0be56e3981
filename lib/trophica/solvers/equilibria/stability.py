"""Whether an equilibrium is stable, and whether its Jacobian can be inverted.

A small disturbance y obeys dy/dt = Jy, and dies away if every eigenvalue of the Jacobian J has a
negative real part. The appendix chapters/continuation.md teaches this. Two kinds of equilibrium
have no single J: one on a corner, which has a J for each side, and one where growth depends on the
mixture of the absent states, which `invasion` judges.
"""

from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from trophica.core import Array, Model
from trophica.core.boundary import TINY, Mask, has_corners, limit, nudged
from trophica.core.slopes import depends_on_mixture, jacobian, neighbours, sides
from trophica.solvers.equilibria.invasion import invasion
from trophica.solvers.equilibria.refine import flows
from trophica.solvers.tolerances import BALANCE, ILL_CONDITIONED, NEUTRAL

# The share of its flows to which a rate is known at a root that is exact but for rounding.
_ROUNDING = 1e-14
# A Jacobian that changes by this share within the uncertainty of its equilibrium is at a fold.
# At a fold the change is about 1; anywhere else it is about the size of the uncertainty.
_UNSTEADY = 0.1
# Beside an equilibrium a continuous rate is a minute share of its flows. Beyond this it has jumped.
_RATE_JUMP = 1e-6


class Verdict(NamedTuple):
    """Whether an equilibrium is `stable`. Unless `decided`, that is only the likelier answer."""

    stable: bool
    decided: bool = True


def is_stable(m: Model, x: Array) -> bool:
    """Whether small disturbances of the equilibrium `x` die away, at least exponentially."""
    return judge(m, x).stable


def grows(m: Model, x: Array) -> bool:
    """Whether some small disturbance of the equilibrium `x` grows. At a centre none does."""
    J = jacobian(m, x)
    if has_corners(m) or not has_jacobian(m, x, J):
        return judge(m, x) == Verdict(stable=False, decided=True)
    values = np.linalg.eigvals(J)
    return bool((values.real > NEUTRAL * np.abs(values).max()).any())


def judge(m: Model, x: Array, negative: Mask | None = None) -> Verdict:
    """The stability of the equilibrium `x`. The states marked `negative` may fall below zero."""
    J, *others = sides(m, x, negative)
    if not has_jacobian(m, x, J):
        rare = rare_states(m, x)
        residents = J[np.ix_(~rare, ~rare)]
        if not rare.any() or not np.isfinite(residents).all():
            return Verdict(False, decided=False)
        if not decays(residents):
            return Verdict(False, decided=not others)
        growth, decided = invasion(m, x, rare)
        # As for a centre, growth that is only the rounding error of births less deaths is none.
        slopes = np.abs(np.diag(m.jacobian(nudged(x, TINY**0.5)))[rare])
        # Under strong interference those slopes have no bound, so the residents' set the pace.
        pace = min(np.nan_to_num(slopes).min(), np.abs(np.diag(residents)).max(initial=0) or np.inf)
        declines = bool(growth < -NEUTRAL * pace)
        return Verdict(declines, decided and not (others and declines))
    if has_corners(m) and _rates_jump(m, x, negative):
        return Verdict(False, decided=False)
    if others:
        return _at_corner([J, *others])
    return Verdict(bool(decays(J)) and not is_singular(m, x, precision=_ROUNDING))


def eigenvalues(m: Model, x: Array, p: Array | None = None) -> NDArray[np.complex128]:
    """The eigenvalues at the equilibrium `x`, with slopes taken from where populations live.

    Where the absent states have no Jacobian, their fastest growth stands for one of theirs, so a
    threshold of invasion is still a change of sign. The rest of theirs are then negative fillers.
    """
    J = jacobian(m, x, p)
    if has_jacobian(m, x, J, p):
        return np.linalg.eigvals(J).astype(complex)
    rare = rare_states(m, x, p)
    residents = np.linalg.eigvals(J[np.ix_(~rare, ~rare)])
    growth = invasion(m, x, rare, p).growth
    if np.isnan(growth):
        raise np.linalg.LinAlgError("The growth of the absent states has no value.")
    slopes = np.abs(np.nan_to_num(np.diag(m.jacobian(nudged(x), p))[rare]))
    fillers = np.full(rare.sum() - 1, -abs(growth) - slopes.max())
    return np.concatenate([residents, [growth], fillers]).astype(complex)


def decays(J: Array) -> Mask:
    """Whether every eigenvalue has a negative real part. A centre's rounding error is not one.

    A stack of matrices, of shape (..., n, n), gets an answer for each.
    """
    defined = np.isfinite(J).all(axis=(-2, -1), keepdims=True)
    values = np.linalg.eigvals(np.where(defined, J, 0.0))
    return np.asarray((values.real < -NEUTRAL * np.abs(values)).all(axis=-1))


@np.errstate(all="ignore")
def is_singular(m: Model, x: Array, precision: float = BALANCE, among: Mask | None = None) -> bool:
    """Whether the Jacobian at the equilibrium `x` is singular, as at a fold.

    Each rate is known only to `precision` of its flows, which leaves the equilibrium a little
    uncertain. If the Jacobian changes much within that uncertainty, its inverse means nothing.
    Only the states `among` count, if they are given.
    """
    kept = np.arange(len(x)) if among is None else np.flatnonzero(among)
    J = jacobian(m, x)[np.ix_(kept, kept)]
    try:
        inverse = np.asarray(np.linalg.inv(J), dtype=float)
        if magnification(J, inverse) > ILL_CONDITIONED:
            return True
        shifts = np.zeros((len(x), len(kept)))
        shifts[kept] = inverse * precision * flows(m, x)[kept]
        shifts[x == 0] = 0
        shifted = np.moveaxis(jacobian(m, x[:, None] + shifts)[np.ix_(kept, kept)], -1, 0)
        changes = inverse @ (shifted - J)
        # No eigenvalue exceeds the largest row sum, which spares most of the work in a large web.
        doubtful = ~(np.abs(changes).sum(axis=-1).max(axis=-1, initial=0) <= _UNSTEADY)
        return any(_radius(change) > _UNSTEADY for change in changes[doubtful])
    except np.linalg.LinAlgError:
        return True


def magnification(matrix: Array, inverse: Array) -> float:
    """The condition number of `matrix` in the best units for its rows and columns."""
    return _radius(np.abs(inverse) @ np.abs(matrix))


def _radius(matrix: Array) -> float:
    return float(np.abs(np.linalg.eigvals(matrix)).max(initial=0))


def has_jacobian(m: Model, x: Array, J: Array, p: Array | None = None) -> bool:
    """Whether the slopes `J` describe every small disturbance of `x` into the positive states."""
    if x.all():
        return bool(np.isfinite(J).all())
    # A rate that jumps at zero, as a catch that stops with the last fish does, has no slope there.
    if has_corners(m) and (_jumps_at_zero(m, x, p) & (x == 0)).any():
        return False
    return bool(np.isfinite(J).all()) and not depends_on_mixture(m, x, p)


def _jumps_at_zero(m: Model, x: Array, p: Array | None) -> Mask:
    return np.abs(m.rhs(nudged(x), p)) > np.maximum(
        _RATE_JUMP * flows(m, nudged(x)), np.abs(m.rhs(nudged(x, TINY**0.5), p)) / 2
    )


def rare_states(m: Model, x: Array, p: Array | None = None) -> Mask:
    """The states that are zero at `x`, and stay so when the others are disturbed."""
    rare = x == 0
    for _ in range(rare.sum()):
        around = np.where(rare[:, None], 0.0, neighbours(x, ~rare))
        rare = rare & ~(np.abs(limit(lambda x: m.rhs(x, p), around)) > 0).any(axis=1)
    return rare


def _rates_jump(m: Model, x: Array, negative: Mask | None) -> bool:
    rates = limit(m.rhs, neighbours(x, negative))[x != 0]
    return bool((np.abs(rates).max(axis=1) > _RATE_JUMP * flows(m, x)[x != 0]).any())


def _at_corner(slopes: list[Array]) -> Verdict:
    """Stability where the Jacobians of several sides meet.

    Paths that cross from side to side can grow though each side alone is stable, or the reverse.
    With two sides, A and B, two cases are certain. A real eigenvalue above zero has half of its
    eigenvector on its own side, along which paths leave. And if both sides are stable and AB has
    no negative real eigenvalue, one quadratic distance shrinks on both.
    """
    stable = bool(decays(np.array(slopes)).all())
    if len(slopes) > 2:
        return Verdict(stable, decided=False)
    A, B = slopes
    if stable:
        return Verdict(True, decided=not (_real_eigenvalues(A @ B) < 0).any())
    return Verdict(False, decided=any((_real_eigenvalues(J) >= 0).any() for J in slopes))


def _real_eigenvalues(matrix: Array) -> Array:
    values = np.linalg.eigvals(matrix)
    return values.real[values.imag == 0]
