"""The likelihood when measurement error alone keeps the sites off the relation.

ℓ = Σ log(√(2π) s) + χ²/2, where χ² sums ((measured − true)/s)² over variables and sites. The
true values are unknowns too. They are solved for at each step (variable projection), which
leaves SciPy's least squares with only the relation's own few parameters θ. See "The search" in
the appendix on regression.
"""

from __future__ import annotations

from dataclasses import dataclass
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray
from scipy.optimize import least_squares
from scipy.special import chdtri

from trophica.core import Array
from trophica.fitting.eiv._relation import Relation
from trophica.fitting.eiv.nearest import Measured, Nearest, descend, onto_surface, other_basins
from trophica.fitting.eiv.sitewise import across, inner, solve

Mask = NDArray[np.bool_]

# With each parameter scaled to a curvature of 1, a direction whose curvature is below this has
# only rounding error: the data say nothing about it.
_FLAT = 1e-14
# A parameter with more than this part in a flat direction is lost with it.
_SHARES_IN_FLAT = 1e-3
# A site that fails from its last true values tries again so many standard errors from its
# measurement. For a logarithm, a standard error is taken as _LOG_ERROR.
_RESTARTS, _LOG_ERROR = (0.0, 1.0, -1.0, 3.0, -3.0), 0.1
# Levenberg–Marquardt stops when χ², θ or the gradient changes by a share this small. That is far
# inside any standard error, since a profile takes differences between two such searches.
_CONVERGED = {"ftol": 1e-11, "xtol": 1e-13, "gtol": 1e-7}
_EVALUATIONS_A_PARAMETER = 100
# Where the relation has no value, the search is shown residuals this many times the best so far.
_REPELLING = 1e3
# A fall in χ² above this means that some site found another local minimum, so θ is refitted.
_SITE_MOVED, _MOST_REFITS = 1e-7, 10


@dataclass(frozen=True)
class Optimum:
    """Where one search ended. Parameters are on the scale that was searched."""

    theta: Array
    nll: float
    chi2: float
    covariance: Array
    true: Array
    converged: bool


class Linearised(NamedTuple):
    """The fit at one θ, with every site at its nearest point, and how it changes with θ."""

    theta: Array
    # (true − measured)/s, by variable and site.
    residual: Array
    # Their slopes in each parameter, as the true values follow.
    slopes: Array
    # The free variables' true values, and their slopes in θ.
    t: Array
    drift: Array

    @property
    def chi2(self) -> float:
        """NaN where the relation or its slopes have no value."""
        total = np.vdot(self.residual, self.residual)
        return float(total) if np.isfinite(total + self.slopes.sum()) else np.nan

    def covariance(self, free: Mask) -> Array:
        """(JᵀJ)⁻¹ for all parameters: 0 for held ones, inf where the data say nothing."""
        jacobian = self.slopes[free].reshape(-1, self.residual.size)
        information = jacobian @ jacobian.T
        scale = np.sqrt(np.abs(information.diagonal()))
        scale = np.where(scale > 0, scale, 1.0)
        values, vectors = np.linalg.eigh(information / np.outer(scale, scale))
        flat = values < _FLAT
        block = (vectors[:, ~flat] / values[~flat]) @ vectors[:, ~flat].T / np.outer(scale, scale)
        lost = np.abs(vectors[:, flat]).sum(axis=1) > _SHARES_IN_FLAT
        block[lost, lost] = np.inf
        covariance = np.zeros((len(free), len(free)))
        covariance[np.ix_(free, free)] = block
        return covariance


class Measurement:
    """The likelihood of one table under one relation. Rows are variables, columns sites."""

    def __init__(self, relation: Relation, seen: Array, error: Array) -> None:
        self.relation, self.seen, self.error = relation, seen, error
        self.measured = Measured(seen, 1 / error)
        self.curve = relation.curve
        self.names = tuple(relation.parameters)
        self.constant = float(np.log(error).sum() + seen.size * np.log(2 * np.pi) / 2)
        self.logs = [name in relation.log_scale for name in relation.free]
        self.as_measured = seen[: len(self.logs)].copy()
        for j in np.flatnonzero(self.logs):
            # A measurement can be zero or less, though the true value cannot.
            self.as_measured[j] = np.log(np.maximum(seen[j], error[j] / 2))

    @property
    def log_parameters(self) -> list[bool]:
        """Which entries of θ are logarithms."""
        return [name in self.relation.log_scale for name in self.names]

    @property
    def dof_a_site(self) -> int:
        """What a site has left to test the relation with, once its true values are fitted."""
        return len(self.relation.predictions) + len(self.relation.constraints)

    def sites_needed(self, free: Mask) -> int:
        """The fewest sites that leave a degree of freedom."""
        return int(free.sum()) // self.dof_a_site + 1

    def without(self, sites: slice) -> Measurement:
        """The same likelihood with some sites left out."""
        return Measurement(
            self.relation, *(np.delete(x, sites, 1) for x in (self.seen, self.error))
        )

    def complete(self, theta: Array) -> Array:
        """A full starting point from the relation's own parameters."""
        return theta

    def true_values(self, theta: Array, free: Array) -> Array:
        """Every variable, from the free ones."""
        t = np.array([np.log(x) if log else x for x, log in zip(free, self.logs, strict=True)])
        return self.curve.values(t, theta)

    def _settle(self, theta: Array, guess: Array) -> Array:
        """t from `descend`, begun at a guess, and around the measurement where that is no good."""
        found = descend(self.curve, guess, theta, self.measured)
        for shift in _RESTARTS:
            if found.distance.max() < np.inf:
                return found.t
            s = np.flatnonzero(found.distance == np.inf)
            unit = np.where(np.c_[self.logs], _LOG_ERROR, self.error[: len(guess), s])
            t = self.as_measured[:, s] + shift * unit
            found.put(s, descend(self.curve, t, theta, self.measured.at(s)))
        return np.where(found.distance < np.inf, found.t, np.nan)

    def linearise(self, theta: Array, guess: Array) -> Linearised:
        """Move every site to its nearest point, starting from the `guess` of t."""
        curve, weight = self.curve, self.measured.weight
        if self.relation.constraints:
            t = onto_surface(curve, theta, self.measured)
            normal = curve.by_site(t, theta).slope.swapaxes(0, 1) / weight
            pull = solve(inner(normal, normal), curve.by_parameter(t, theta).swapaxes(0, 1))
            slopes = -np.einsum("qvn,qpn->pvn", normal, pull)
            no_drift = np.zeros((curve.free, len(theta), 1))
            return Linearised(theta, (t - self.seen) * weight, slopes, t, no_drift)
        t = self._settle(theta, guess)
        z = curve.by_site(t, theta)
        slopes, drift = across(curve.by_parameter(t, theta) * weight, z.slope * weight)
        return Linearised(theta, (z.value - self.seen) * weight, slopes, t, drift)

    def _least_squares(self, best: Linearised, free: Mask) -> tuple[Linearised, bool]:
        """One run of Levenberg–Marquardt from `best`, and whether it converged."""
        lowest = best.chi2

        def residuals(x: Array) -> Array:
            nonlocal best, lowest
            trial = best.theta.copy()
            trial[free] = x
            if (trial == best.theta).all():
                return best.residual.ravel()
            guess = best.t + np.einsum("kpn,p->kn", best.drift, trial - best.theta)
            new = self.linearise(trial, guess)
            if np.isnan(chi2 := new.chi2):
                return np.full(new.residual.size, _REPELLING * (1 + np.sqrt(lowest)))
            if chi2 <= lowest:
                best, lowest = new, chi2
            return new.residual.ravel()

        # MINPACK asks for a Jacobian only at a point that it has accepted as the best so far.
        result = least_squares(
            residuals,
            best.theta[free],
            lambda x: best.slopes[free].reshape(len(x), -1).T,
            method="lm",
            x_scale="jac",
            max_nfev=_EVALUATIONS_A_PARAMETER * len(free),
            **_CONVERGED,
        )
        return best, result.status > 0

    def minimise(self, theta: Array, free: Mask) -> Optimum | None:
        """The optimum downhill of θ, or None if the relation cannot be evaluated there."""
        t, converged = self.as_measured, True
        for _ in range(_MOST_REFITS):
            best = self.linearise(theta, t)
            if np.isnan(best.chi2):
                return None
            if free.any():
                best, converged = self._least_squares(best, free)
            theta, distance = best.theta, np.einsum("vn,vn->n", best.residual, best.residual)
            if self.relation.constraints:
                break
            here = Nearest(distance, best.t)
            nearer = other_basins(self.curve, here, theta, self.measured, self.logs)
            if (distance - nearer.distance).sum() < _SITE_MOVED:
                break
            t = nearer.t
        chi2, true = float(distance.sum()), self.seen + best.residual * self.error
        nll = self.constant + chi2 / 2
        return Optimum(theta, nll, chi2, best.covariance(free), true, converged)

    def threshold(self, level: float, theta: Array) -> float:
        """The rise in 2ℓ at the ends of a profile interval."""
        return float(chdtri(1, 1 - level))
