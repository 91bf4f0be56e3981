"""The roots of rates that algebra cannot solve, by Newton's method from many starts.

The steps are taken in u = log|x|, as u ← u − J⁺f, so that no state changes sign and every
abundance from 10⁻¹⁰ to 10¹⁰ is within reach. The pseudo-inverse J⁺ takes the shortest step where
the roots form a curve. The appendix chapters/continuation.md shows Newton's method at work.
"""

from collections.abc import Iterator
from typing import NamedTuple

import numpy as np
import sympy

from trophica.core import Array, Model
from trophica.core.boundary import keeps_sign, limit
from trophica.solvers.equilibria.refine import flows
from trophica.solvers.tolerances import BALANCE, ILL_CONDITIONED

_MOST_STEPS = 80
# No step changes a logarithm by more than this, so none leaps over a root to where all is flat.
_LONGEST_STEP = 2.0
# A logarithm beyond this, a state of 10^±30, is on its way to zero or infinity.
_LOST = 70.0
# After a step this short the error is about its square, which is rounding error.
_ARRIVED = 1e-7
# Roots whose logarithms are this close are one. A double root is found only to about _ARRIVED.
_SAME = 1e-5
# A slope below this share of its rate's flows is rounding error.
_NO_SLOPE = 1e-15
# No step is taken in a direction whose slope is below this share of the steepest.
_FLAT = 1e-13
# A state that accounts for less than this share of every rate is on its way to the boundary.
_NO_INFLUENCE = 1e-11
# Terms cancel if their sum is below this share of their sizes. Otherwise it is near 1.
_CANCELLED = 1e-6
# A curve ends at a point if it comes within this share of it.
_TOUCHING = 1e-2


class Roots(NamedTuple):
    """The `isolated` roots on a face, and one point of a `continuum` of roots if there is one."""

    isolated: list[Array]
    continuum: Array | None = None


def searched_roots(m: Model, signs: Array) -> Roots:
    """The roots reached from seeded starts, among states with these `signs`, each 1, 0 or −1."""
    starts = np.log(10) * _starts(m, int(np.count_nonzero(signs)))
    isolated: list[Array] = []
    continuum = None
    for x, alone in _newton(m, signs, starts):
        if not alone:
            if continuum is None and _terms_cancel(m, x):
                continuum = x
        elif not any((np.abs(x - other) <= _SAME * np.abs(other)).all() for other in isolated):
            isolated.append(x)
    return Roots(isolated, continuum)


def ends_continuum(m: Model, x: Array, member: Array) -> bool:
    """Whether the continuum through `member` meets the boundary at the equilibrium `x`."""
    signs = np.sign(member)
    added = (x == 0) & (signs != 0)
    if not added.any() or (np.sign(x) != signs)[~added].any():
        return False
    # Bring in a little of the further states, and see whether that is at rest too.
    shares = np.logspace(-3, -15, 7)[:, None]
    starts = np.log(np.abs(np.where(added, shares * member, x)[:, signs != 0]))
    reach = _TOUCHING * np.abs(np.where(added, member, x))
    return any(
        not alone and (np.abs(y - x) <= reach).all() for y, alone in _newton(m, signs, starts)
    )


def _newton(m: Model, signs: Array, u: Array) -> Iterator[tuple[Array, bool]]:
    """Each root reached from a row of logarithms `u`, and whether it is isolated."""
    roots = [u[:0]]
    for _ in range(_MOST_STEPS):
        f, J = _balanced(m, signs, u)
        usable = np.isfinite(f).all(axis=1) & np.isfinite(J).all(axis=(1, 2))
        usable &= np.abs(u).max(axis=1) < _LOST
        u, f, J = u[usable], f[usable], J[usable]
        if not len(u):
            break
        influence = np.abs(J).max(axis=1)
        unit = np.where(influence > 0, influence, 1)
        step = -_least_squares(J / unit[:, None], f) / unit
        length = np.abs(step).max(axis=1)
        u = u + step / np.maximum(length / _LONGEST_STEP, 1)[:, None]
        done = length < _ARRIVED
        roots.append(u[done & (np.abs(f).max(axis=1) < BALANCE)])
        if not len(u := u[~done]):
            break
    return _classified(m, signs, np.concatenate(roots))


def _classified(m: Model, signs: Array, u: Array) -> Iterator[tuple[Array, bool]]:
    """Each root, and whether it is isolated, less those that are only on their way to zero.

    The slopes must be those at the root itself. One step short of it, they differ by enough to
    hide a continuum.
    """
    if not len(u):
        return
    _, J = _balanced(m, signs, u)
    influence = np.nan_to_num(np.abs(J).max(axis=1))
    idle = influence <= _NO_INFLUENCE
    slopes = np.nan_to_num(J) / np.where(idle, np.inf, influence)[:, None]
    # Scaling up a faint state's slopes scales up their rounding error too.
    rounding = np.maximum(_FLAT / np.where(idle, 1, influence).min(axis=1), 1 / ILL_CONDITIONED)
    alone = np.linalg.matrix_rank(slopes, tol=rounding) == u.shape[1]
    # A state that has no influence either is next to nothing, or may take any value.
    free = np.ones(len(u), dtype=bool)
    for level in (-_LOST / 2, 0, _LOST / 2) if idle.any() else ():
        free &= np.abs(_balanced(m, signs, np.where(idle, level, u))[0]).max(axis=1) < BALANCE
    kept = free | ~idle.any(axis=1)
    yield from zip(_states(signs, u[kept]).T, alone[kept].tolist(), strict=True)


def _least_squares(J: Array, f: Array) -> Array:
    """J⁺f for a stack of systems. Plain inversion is the same where it is safe, and far quicker."""
    inverse, safe = np.empty_like(J.transpose(0, 2, 1)), np.zeros(len(J), dtype=bool)
    if J.shape[1] == J.shape[2]:
        with np.errstate(all="ignore"):
            safe = np.isfinite(np.linalg.slogdet(J).logabsdet)
            inverse[safe] = np.linalg.inv(J[safe])
            safe[safe] = np.abs(inverse[safe]).sum(axis=(1, 2)) < ILL_CONDITIONED / J.shape[1]
    inverse[~safe] = np.linalg.pinv(J[~safe], rcond=_FLAT)
    return (inverse @ f[..., None])[..., 0]


def _starts(m: Model, n: int, each: int = 100) -> Array:
    """Decimal logarithms of starting points. The model's own numbers hint at its units."""
    rng = np.random.default_rng(0)
    literals = {float(number) for rate in m.rates for number in rate.atoms(sympy.Number)}
    sizes = np.abs([1.0, *literals, *m.parameters.values()])
    decades = np.round(np.log10(sizes[(sizes > 0) & np.isfinite(sizes)]))
    hints = np.unique([decades, -decades])

    def spread(width: float) -> Array:
        return rng.uniform(-1, 1, (each, n)) * rng.uniform(0, width, (each, 1))

    near_one = rng.uniform(-2, 2, (each, 1)) + spread(4)
    anywhere = rng.uniform(-10, 10, (each, 1)) + spread(4)
    one_unit = rng.choice(hints, (each, 1)) + spread(2)
    own_units = rng.choice(hints, (2 * each, n)) + rng.uniform(-1, 1, (2 * each, n))
    return np.vstack([near_one, anywhere, one_unit, own_units])


def _states(signs: Array, u: Array) -> Array:
    """A column of states for each row of logarithms."""
    x = np.zeros((len(signs), len(u)))
    x[signs != 0] = (signs[signs != 0] * np.exp(u)).T
    return x


def _terms_cancel(m: Model, x: Array) -> bool:
    """False where a huge factor, as in (1 − x)·exp(y), only makes the other terms look small."""
    values = map(sympy.Float, [*x, *m.parameters.values()])
    point = dict(zip(m.symbols.values(), values, strict=True))
    for rate in m.rates:
        terms = np.array([complex(term.xreplace(point)) for term in sympy.Add.make_args(rate)])
        if len(terms) > 1 and abs(terms.sum()) > _CANCELLED * np.abs(terms).sum():
            return False
    return True


@np.errstate(all="ignore")
def _balanced(m: Model, signs: Array, u: Array) -> tuple[Array, Array]:
    """Each rate as a share of its flows, and the per-capita Newton matrix in logarithms."""
    x, present = _states(signs, u), signs != 0
    f, J = limit(m.rhs, x), m.jacobian(x)
    scale = np.maximum(flows(m, x, J), np.abs(f))
    scale[scale == 0] = 1
    if not np.isfinite(J[:, present]).all():
        J = limit(m.jacobian, x)
    J = J * x
    # Per-capita rates do not vanish on the boundary, so the search is not drawn to it.
    closed = np.flatnonzero(keeps_sign(m) & present)
    J[closed, closed] -= f[closed]
    J = J[:, present] / scale[:, None]
    J[np.abs(J) < _NO_SLOPE] = 0
    # An absent population that stays absent sets no condition.
    binding = present | ~keeps_sign(m)
    return (f / scale)[binding].T, J[binding].transpose(2, 0, 1)
