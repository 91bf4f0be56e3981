"""The marginal likelihood when sites also differ from the relation for reasons of their own.

One predicted variable is multiplied by exp(σz), with z standard normal at each site. Both z and
the true values of the free variables are integrated out, the latter over a normal or log-normal
distribution whose mean and spread are estimated. Maximising over them instead would pull σ
toward zero, and a flat distribution would flatten the slope as ordinary regression does.

With u for those standard normal deviates, a site's likelihood is ∫ exp(−d²(u)/2) du up to a
constant, where d² is its squared distance from the measurements plus |u|². The integrand has one
sharp peak, which `descend` finds, and a small grid of Gauss–Hermite nodes is laid over it. See
"Scatter" in the appendix on regression.
"""

from __future__ import annotations

from itertools import product

import numpy as np
from scipy.optimize import minimize
from scipy.special import fdtri, roots_hermitenorm

from trophica.core import Array
from trophica.fitting.eiv._relation import Relation
from trophica.fitting.eiv.measurement import Mask, Measurement, Optimum
from trophica.fitting.eiv.nearest import Measured, Nearest, descend
from trophica.fitting.eiv.sitewise import across

# So many sites are integrated at a time, which bounds the memory.
_SITES_AT_ONCE = 500
# Nodes along each deviate: more where there are only two, since the grid grows as a power.
_NODES_FOR_TWO, _NODES_FOR_MORE = 7, 5
# The scatter starts at the spread of the misses, within these limits, or else at the usual value.
_STARTING_SCATTER, _USUAL_SCATTER = (0.05, 1.0), 0.3
# A spread this small is scaled as if it were this large; and it starts here if nothing varies.
_SMALL_SPREAD = 0.1
# A spread starts no lower than this share of its usual size, or than the errors can just feel.
_LEAST_START = 0.3
# A parameter with less information than the first has none. A direction with less than the
# second, among parameters scaled to 1, is stretched no further.
_NO_INFORMATION, _FLATTEST = 1e-200, 1e-12
# Where ℓ has no value, the search is shown a quadratic penalty this steep, which sends it back.
_REPELLING = 1e3
# Each run of L-BFGS-B is short, since its directions go stale and are then found afresh.
_ONE_RUN = {"gtol": 1e-4, "ftol": 1e-14, "maxfun": 80, "maxls": 8, "maxcor": 20}
_MOST_RUNS = 4
# The quadrature's own error leaves a small gradient at the optimum. The search has converged when
# the optimum is this share of a standard error away, or when a whole run gains less than _NO_GAIN.
_NEAR_OPTIMUM, _NO_GAIN = 1e-2, 1e-4
# The curvature is a difference of gradients over this share of a standard error.
_NUDGE = 1e-3
# Slopes, each scaled to 1, that agree to this are one slope, and cost one degree of freedom.
_SAME_SLOPE = 1e-9


class Scatter(Measurement):
    """The likelihood with scatter in `variable`, by adaptive Gauss–Hermite quadrature."""

    def __init__(self, relation: Relation, seen: Array, error: Array, variable: str) -> None:
        super().__init__(relation, seen, error)
        self.variable, self.row = variable, relation.variables.index(variable)
        self.scattered = relation.scattered(variable)
        logs = [relation.is_log_normal(name) for name in relation.free]
        labels = [f"log_{n}" if log else n for n, log in zip(relation.free, logs, strict=True)]
        self.names += (*(f"{what}_{n}" for what in ("mean", "sd") for n in labels), "scatter")
        self.normal = np.array(
            [np.log(np.maximum(x, s / 2)) if log else x for x, s, log in zip(seen, error, logs)]  # noqa: B905
        )
        # A standard normal deviate counts as one more measurement: 0, with an error of 1.
        k = self.scattered.free
        zeros = np.zeros((k, seen.shape[1]))
        self.with_deviates = Measured(np.vstack([seen, zeros]), np.vstack([1 / error, zeros + 1]))
        nodes, weights = roots_hermitenorm(_NODES_FOR_TWO if k == 2 else _NODES_FOR_MORE)
        self.nodes = np.array(list(product(nodes, repeat=k))).T
        self.log_weights = (self.nodes**2).sum(axis=0) / 2 + np.log(
            [np.prod(each) for each in product(weights / weights.sum(), repeat=k)]
        )

    @property
    def dof_a_site(self) -> int:
        """Every variable counts, since the true values are drawn and not fitted."""
        return len(self.relation.variables)

    def sites_needed(self, free: Mask) -> int:
        return max(len(self.relation.parameters) + 1, super().sites_needed(free))

    def without(self, sites: slice) -> Scatter:
        seen, error = (np.delete(x, sites, 1) for x in (self.seen, self.error))
        return Scatter(self.relation, seen, error, self.variable)

    def complete(self, theta: Array) -> Array:
        predicted = self.curve.values(self.as_measured, theta)[self.row]
        misses = np.log(self.seen[self.row] / predicted)
        misses = misses[np.isfinite(misses)]
        sigma = np.clip(misses.std(), *_STARTING_SCATTER) if misses.size else _USUAL_SCATTER
        spread = self.normal.std(axis=1)
        spread = np.where(spread > 0, spread, _SMALL_SPREAD)
        return np.r_[theta, self.normal.mean(axis=1), spread, sigma]

    def true_values(self, theta: Array, free: Array) -> Array:
        return super().true_values(theta[: len(self.relation.parameters)], free)

    def _modes(self, theta: Array, guess: Array) -> Nearest:
        """The peak of each site's integrand."""
        found = descend(self.scattered, guess, theta, self.with_deviates)
        if (found.distance == np.inf).any():
            found = descend(self.scattered, 0 * guess, theta, self.with_deviates)
        return found

    def _integrate(self, theta: Array, modes: Array) -> tuple[float, Array]:
        """ℓ and its gradient, with each site's nodes laid over the peak of its integrand."""
        curve = self.scattered
        nll, gradient = self.constant, np.zeros(len(theta))
        for first in range(0, modes.shape[1], _SITES_AT_ONCE):
            s = slice(first, first + _SITES_AT_ONCE)
            target, strength = (each[:, None] for each in self.with_deviates.at(s))
            tangent = curve.by_site(modes[:, s], theta).slope * strength[:, 0]
            # The R of a QR factorisation is a root of the curvature that cannot fail.
            root = np.asarray(np.linalg.qr(tangent.T, mode="r"))
            offsets = np.linalg.solve(root, self.nodes).transpose(1, 2, 0)
            t = modes[:, None, s] + offsets
            misfit = (curve.values(t, theta) - target) * strength
            height = self.log_weights[:, None] - np.einsum("vgn,vgn->gn", misfit, misfit) / 2
            height = np.fmax(height, -np.inf)
            top = height.max(axis=0)
            share = np.exp(height - top)
            total = share.sum(axis=0)
            nll += np.log(np.abs(root.diagonal(0, 1, 2))).sum() - (top + np.log(total)).sum()
            score = np.einsum("pvgn,vgn->pgn", curve.by_parameter(t, theta), misfit * strength)
            gradient += np.einsum("pgn,gn->p", np.where(share > 0, score, 0), share / total)
        return nll, gradient

    def _whitening(self, theta: Array, modes: Array, free: Mask) -> Array:
        """Directions in θ along each of which ℓ has a curvature of about one."""
        k, sites = self.scattered.free, modes.shape[1]
        tangent = self.scattered.by_site(modes, theta).slope * self.with_deviates.weight
        slopes = self.scattered.by_parameter(modes, theta) * self.with_deviates.weight
        slopes, _ = across(slopes, tangent)
        information = np.einsum("pvn,qvn->pq", slopes, slopes)
        # The slopes miss what the width of the integrand says about the spreads.
        spreads = np.r_[self.normal.var(axis=1), _SMALL_SPREAD**2] + theta[-k:] ** 2
        information[range(-k, 0), range(-k, 0)] += sites / np.where(spreads > 0, spreads, 1)
        information = np.where(np.isfinite(information), information, 0)[np.ix_(free, free)]
        own = information.diagonal()
        scale = np.sqrt(np.where(own > _NO_INFORMATION, own, 1))
        values, vectors = np.linalg.eigh(information / np.outer(scale, scale))
        return vectors / np.sqrt(np.maximum(values, _FLATTEST)) / scale[:, None]

    def _widened(self, theta: Array, free: Mask) -> Array:
        """θ with its spreads, the last k entries, moved off zero.

        ℓ is even in a spread, so a search that starts with one at zero would never move it.
        """
        k, theta = self.scattered.free, theta.copy()
        narrow = np.r_[theta[:-k], np.zeros(k)]
        pull = self.scattered.by_parameter(np.ones((k, self.seen.shape[1])), narrow)[-k:]
        felt = 1 / np.median(np.linalg.norm(pull * self.with_deviates.weight, axis=1), axis=1)
        floor = np.fmin(felt / 2, _LEAST_START * np.r_[self.normal.std(axis=1), _USUAL_SCATTER])
        theta[-k:] = np.where(free[-k:], np.fmax(np.abs(theta[-k:]), floor), theta[-k:])
        return theta

    def minimise(self, theta: Array, free: Mask) -> Optimum | None:
        """The optimum downhill of θ, by L-BFGS-B along directions of about one standard error."""
        k, theta = self.scattered.free, self._widened(theta, free)
        best, lowest = self._modes(theta, np.zeros((k, self.seen.shape[1]))), np.inf
        if not np.isfinite(best.distance).all():
            return None

        def objective(y: Array) -> tuple[float, Array]:
            nonlocal best, lowest
            trial = theta.copy()
            trial[free] += directions @ y
            found = self._modes(trial, best.t)
            if np.isfinite(found.distance).all():
                nll, gradient = self._integrate(trial, found.t)
                if np.isfinite(nll + gradient.sum()):
                    if nll < lowest:
                        best, lowest = found, nll
                    return nll, gradient[free] @ directions
            return lowest + _REPELLING * (1 + float(y @ y)), 2 * _REPELLING * y

        origin = np.zeros(free.sum())
        for _ in range(_MOST_RUNS):
            directions, before = self._whitening(theta, best.t, free), lowest
            result = minimize(objective, origin, jac=True, method="L-BFGS-B", options=_ONE_RUN)
            if lowest == np.inf:
                return None
            theta[free] += directions @ result.x
            converged = np.abs(result.jac).max() < _NEAR_OPTIMUM or before - lowest < _NO_GAIN
            if converged:
                break

        directions = self._whitening(theta, best.t, free)
        nll, centre = objective(origin)
        hessian = (
            np.array([objective(_NUDGE * y)[1] - centre for y in np.eye(len(origin))]) / _NUDGE
        )
        values, vectors = np.linalg.eigh(
            np.nan_to_num((hessian + hessian.T) / 2, posinf=0, neginf=0)
        )
        # Where quadrature error hides the curvature, the expected one, 1, stands in for it.
        axes = directions @ vectors / np.sqrt(np.where(values > 0, values, 1))
        covariance = np.zeros((len(theta), len(theta)))
        covariance[np.ix_(free, free)] = axes @ axes.T

        found = self._modes(theta, best.t)
        true = self.scattered.values(found.t, theta)[: len(self.seen)]
        # A spread is reported as positive, whichever sign the search ended on.
        sign = np.r_[np.ones(len(theta) - k), np.where(theta[-k:] < 0, -1, 1)]
        covariance *= np.outer(sign, sign)
        chi2 = float(found.distance.sum())
        return Optimum(theta * sign, nll, chi2, covariance, true, bool(converged))

    def threshold(self, level: float, theta: Array) -> float:
        """The rise in 2ℓ that would make the interval exact in a linear regression.

        The χ² value is too small when the scatter is itself estimated from a few sites.
        """
        own = theta[: len(self.relation.parameters)]
        slopes = np.nan_to_num(self.curve.by_parameter(self.as_measured, own)[:, self.row])
        slopes /= np.abs(slopes).max(axis=1, keepdims=True) + np.finfo(float).tiny
        sites = self.seen.shape[1]
        left = sites - np.linalg.matrix_rank(slopes, tol=_SAME_SLOPE)
        return float(sites * np.log1p(fdtri(1, left, level) / left))
