"""Where the search for the parameters starts, and which of its ends is the answer.

Any descent can stop in a local minimum. Here is a further trap: a rising line cannot turn into a
falling one by way of the vertical, where its slope is infinite, so from a start on the wrong side
it climbs for ever. Ordinary regression has no such wall, and though it is biased it has the right
sign. So it makes a good second start. See "The search" in the appendix on regression.
"""

from __future__ import annotations

from typing import NamedTuple

import numpy as np
from scipy.optimize import least_squares

from trophica.core import Array
from trophica.core.errors import SolverError
from trophica.fitting.eiv.measurement import Mask, Measurement, Optimum
from trophica.fitting.eiv.profile import follow_outward

# A search tries points at which the relation overflows. They are recognised and turned down.
quietly = np.errstate(all="ignore")

# Two values of ℓ this close are one optimum, found twice.
SAME_NLL = 1e-7
# Random starts differ from the first by a factor whose logarithm has this standard deviation.
_RANDOM_SPREAD = 1.5


class Best(NamedTuple):
    """The best optimum that was found, and the parameters that run off from it."""

    optimum: Optimum
    runaway: tuple[str, ...]


def best_optimum(likelihood: Measurement, starts: list[Array], free: Mask) -> Best:
    """Descend from each start, and keep the lowest."""
    found = [optimum for theta in starts if (optimum := likelihood.minimise(theta, free))]
    name = likelihood.relation.name
    if not found:
        raise SolverError(
            f"{name} has no finite value near some site at the starting parameters. "
            "Give a `start` nearer to the data."
        )
    lowest = min(found, key=lambda optimum: optimum.nll - SAME_NLL * optimum.converged)
    best = Best(*follow_outward(likelihood, lowest, free))
    if not best.optimum.converged and not best.runaway:
        raise SolverError(
            f"the fit of {name} was still moving when it stopped at ℓ = {best.optimum.nll:.6g}. "
            "Give a `start` nearer to the data, or put the factor of a power in `log_scale`."
        )
    return best


def random_starts(likelihood: Measurement, first: Array, free: Mask, count: int) -> list[Array]:
    """Starts around the first, a third of their parameters with the other sign. Seeded."""
    random = np.random.default_rng(0)
    spread = random.normal(0, _RANDOM_SPREAD, (count, len(first)))
    flip = random.choice([1, 1, -1], spread.shape)
    scaled = flip * np.exp(spread) * (first + (first == 0))
    moved = np.where(likelihood.log_parameters, first + spread, scaled)
    own = free & (np.arange(len(first)) < len(likelihood.relation.parameters))
    return list(np.where(own, moved, first))


def regression_start(likelihood: Measurement, first: Array, free: Mask) -> Array | None:
    """The fit that takes the free variables as exact, begun at `first`; None if there is none.

    For an implicit relation, it is the least squares of the expressions that should vanish.
    """
    curve, t, count = likelihood.curve, likelihood.as_measured, len(likelihood.relation.parameters)
    theta, moves = first[:count].copy(), free[:count]
    is_implicit = bool(likelihood.relation.constraints)
    seen, weight = (0.0, 1.0) if is_implicit else likelihood.measured

    def residuals(x: Array) -> Array:
        theta[moves] = x
        return ((curve.values(t, theta) - seen) * weight).ravel()

    def jacobian(x: Array) -> Array:
        theta[moves] = x
        return np.nan_to_num((curve.by_parameter(t, theta) * weight)[moves].reshape(len(x), -1).T)

    if not moves.any() or not np.isfinite(np.square(residuals(theta[moves])).sum()):
        return None
    theta[moves] = least_squares(residuals, theta[moves], jacobian, method="lm", x_scale="jac").x
    return np.where(free, likelihood.complete(theta), first) if np.isfinite(theta).all() else None


def redundant_parameters(likelihood: Measurement, first: Array, best: Best, free: Mask) -> Mask:
    """Those that the data cannot tell apart, such as a and b in a·b·x.

    On the way to infinity ℓ only becomes flat. Along redundant parameters it is flat everywhere,
    so they are lost at an arbitrary point near the `first` start too.
    """
    count = len(likelihood.relation.parameters)
    has_run_off = np.isin(likelihood.names, best.runaway)
    doubted = (has_run_off | (best.optimum.covariance.diagonal() == np.inf))[:count]
    if not doubted.any():
        return doubted
    nudge = np.random.default_rng(0).uniform(0.05, 0.2, count)
    theta = first[:count] + free[:count] * nudge * (first[:count] + (first[:count] == 0))
    there = likelihood.linearise(theta, likelihood.as_measured)
    if np.isnan(there.chi2):
        return np.zeros(count, dtype=bool)
    return doubted & (there.covariance(free[:count]).diagonal() == np.inf)
