"""One equilibrium, found from a guess.

Newton's method repeats x ← x − J⁻¹f(x), here in SciPy's safeguarded form. The appendix
chapters/continuation.md shows it at work. Every test is relative to the flows in the model, so no
answer depends on the units.
"""

import numpy as np
import scipy.optimize

from trophica.core import Array, Model
from trophica.core.boundary import (
    Mask,
    in_words,
    keeps_sign,
    limit,
    nudged,
    sizes,
    undefined_term,
)
from trophica.core.errors import SolverError
from trophica.core.slopes import jacobian
from trophica.solvers.tolerances import BALANCE

# The search ends when a step changes the states by this share, which is close to rounding error.
_LAST_STEP = 1e-14
# A state that ends below such a share of its guess may be on its way to zero. Each share is tried
# in turn: the first suits a double root, which is approached slowly, and the last changes nothing.
_NEGLIGIBLE = (1e-6, 1e-12, 0)


def flows(m: Model, x: Array, J: Array | None = None) -> Array:
    """The size of the terms that cancel in each rate, against which the rate is small or not.

    `J` is the Jacobian at `x`, if it is at hand.
    """
    J = m.jacobian(x) if J is None else J
    with np.errstate(all="ignore"):
        # The slopes give a scale to a term such as log(x/K), which vanishes by itself.
        terms = np.abs(np.concatenate([m._evaluate("gross", x, None), J * x], axis=1))
    return np.where(np.isfinite(terms), terms, 0).sum(axis=1)


def is_equilibrium(m: Model, x: Array) -> bool:
    """Whether every rate is zero at `x`, to solver precision."""
    rates = limit(m.rhs, x)
    if not rates.any():
        return True
    scale = flows(m, x)
    if not x.all():
        scale = np.maximum(scale, flows(m, nudged(x)))
    return bool((np.abs(rates) <= BALANCE * scale).all())


def refine(m: Model, guess: Array) -> Array:
    """The equilibrium near `guess`. A population that is absent from the guess stays absent."""
    if problem := undefined_term(m, guess):
        raise SolverError(f"Cannot look for an equilibrium of {m.name}: {problem}.")
    closed = keeps_sign(m)
    free = ~(closed & (guess == 0))
    if not free.any():
        return guess
    # Per-capita rates do not vanish on the boundary, so the second search is not drawn to it.
    ends = [_search(m, guess, free, per_capita) for per_capita in (closed & False, closed)]
    found = [x for x in ends if x is not None]
    if not found:
        raise SolverError(
            f"Found no equilibrium of {m.name} near {in_words(m, guess)}. "
            "Try a row of equilibria(), or the last row of a simulation."
        )
    return min(found, key=lambda x: (np.abs(x - guess) / (np.abs(x) + sizes(guess))).sum())


def _search(m: Model, guess: Array, free: Mask, per_capita: Mask) -> Array | None:
    """A root in the `free` states, with the `per_capita` rates divided by their own states."""
    size = sizes(guess)
    weight = flows(m, np.where(free, size, nudged(guess)))
    weight[weight == 0] = 1
    per_capita = per_capita & free

    def unpack(u: Array) -> Array:
        x = np.zeros_like(guess)
        x[free] = u * size[free]
        return x

    def scaled(u: Array) -> tuple[Array, Array]:
        x = unpack(u)
        divisor = weight * np.where(per_capita, x / size, 1)
        f = limit(m.rhs, x) / divisor
        J = jacobian(m, x) / divisor[:, None] - np.diag(np.where(per_capita, f / x, 0))
        return f[free], (J * size)[np.ix_(free, free)]

    with np.errstate(all="ignore"):
        start = (guess / size)[free]
        end = unpack(scipy.optimize.root(scaled, start, jac=True, options={"xtol": _LAST_STEP}).x)
    for negligible in _NEGLIGIBLE:
        x = np.where(np.abs(end) < negligible * size, 0.0, end)
        if np.isfinite(x).all() and is_equilibrium(m, x):
            return x
    return None
