"""The standard errors that a gradient is fitted with, where the table's own cannot be trusted.

A variance from three replicates is below a tenth of the truth at one site in ten, and that site
then outweighs all the rest. So the sites lend each other their variances, through Taylor's law
that variance grows as a power of the mean. What doubt remains is carried as degrees of freedom,
which widen the intervals as Student's t does. The appendix on regression has the reasoning, and
benchmarks/fit_coverage.py the simulations.
"""

from __future__ import annotations

from typing import NamedTuple

import numpy as np
import pandas as pd
from scipy.optimize import minimize_scalar

from trophica.core import Array

# The law fitted across sites counts for this many degrees of freedom beside a site's own. Three
# replicates then have a tenth of the say in their error, and a hundred have nearly all of it.
_POOLED_WEIGHT = 20.0
# Taylor's exponent lies between that of a constant variance and that of a constant CV.
_EXPONENTS = (0.0, 2.0)
# The fit needs every error above zero. This share of a value is too small to move any estimate.
_NEGLIGIBLE = 1e-5
# Sites that lie exactly on their trend are given this share as an error, well above that of L.
_LEAST_SCATTER = 1e-3
# No trend is steeper than this power of L.
_STEEPEST = 20.0


class SiteErrors(NamedTuple):
    """The sites with the errors to use, the degrees of freedom of those, and what was assumed."""

    sites: pd.DataFrame
    dof: float
    notes: list[str]
    # The variables whose errors were taken from their own scatter, and so cannot test the fit.
    from_scatter: tuple[str, ...]


def site_errors(measured: pd.DataFrame, exact_L: bool) -> SiteErrors:
    """Keep errors that are given outright, pool those of replicates, and supply the others."""
    sites, notes = measured.copy(), []
    dof = dict.fromkeys("LDP", np.inf)
    pooled, from_scatter = [], []
    for v in "LDP":
        mean, error = measured[v].to_numpy(), measured[f"{v}_se"].to_numpy()
        is_unknown = not (error > 0).any()
        if v == "L" and (exact_L or is_unknown):
            sites["L_se"] = _NEGLIGIBLE * _above_zero(mean)
            why = "as asked" if exact_L else "since the table shows no error in it"
            notes.append(f"L was taken as exact, {why}. Any error in it pulls m toward 0.")
        elif is_unknown:
            sites[f"{v}_se"], dof[v] = _from_scatter(measured["L"].to_numpy(), mean), len(mean) - 2
            from_scatter.append(v)
        elif f"{v}_n" in measured:
            n = measured[f"{v}_n"].to_numpy()
            sites[f"{v}_se"] = _pooled(measured["L"].to_numpy(), mean, error**2 * n, n)
            dof[v] = (n - 1).sum() - 1
            pooled.append(v)
    if pooled:
        notes.append(
            f"The variances of {_and(pooled)} were pooled across sites, as a power of the mean, "
            "since a few replicates say little about their own. The interval allows for that."
        )
    if from_scatter:
        notes.append(
            f"The table gives no errors for {_and(from_scatter)}. They were assumed to be a fixed "
            "share of the value, and estimated from the scatter about a power of L. So they "
            "include real differences among sites, and cannot show that a model fits badly."
        )
    # It is the error in D that sets the error in m, unless L and P are both poorly known.
    return SiteErrors(sites, float(max(dof["D"], 1)), notes, tuple(from_scatter))


def _and(names: list[str]) -> str:
    return " and ".join(filter(None, [", ".join(names[:-1]), names[-1]]))


def _above_zero(values: Array) -> Array:
    """An empty trap line still has an error: that of a site with half the least that was seen."""
    return np.maximum(values, values[values > 0].min() / 2)


def _trend(L: Array, y: Array) -> Array:
    """k·Lᵇ through y, fitted as a gamma regression, which unlike logarithms allows zeros."""
    x = np.log(_above_zero(L))
    x -= x.mean()

    def trend(b: float) -> Array:
        return np.exp(b * x) * np.mean(np.maximum(y, 0) / np.exp(b * x))

    limits = (-_STEEPEST, _STEEPEST)
    return trend(minimize_scalar(lambda b: np.log(trend(b)).sum(), bounds=limits).x)


def _pooled(L: Array, mean: Array, variance: Array, n: Array) -> Array:
    """Standard errors from each site's variance, drawn toward c·sizeᵇ.

    A sample variance is the true one times χ²/(n − 1), whose likelihood gives c and b.
    """
    own = n - 1
    # A site with nothing in any trap says nothing of how counts vary.
    weight = own * ((mean > 0) | (variance > 0))

    def errors(size: Array) -> Array:
        def law(b: float) -> Array:
            power = (size / size.max()) ** b
            return power * np.average(variance / power, weights=weight)

        b = minimize_scalar(lambda b: weight @ np.log(law(b)), bounds=_EXPONENTS).x
        return np.sqrt((_POOLED_WEIGHT * law(b) + own * variance) / (_POOLED_WEIGHT + own) / n)

    # If a site's size were its own mean, one that fell low by chance would get a small error, and
    # pull the curve down. So it is the trend along L, plus that share of the site's departure from
    # the trend which chance cannot explain.
    trend, seen = _trend(L, mean), _above_zero(mean)
    chi2, by_chance = (((mean - trend) / errors(seen)) ** 2).sum(), len(mean) - 2
    real = 1 - by_chance / chi2 if chi2 > by_chance > 0 else 0.0
    return errors(trend + real * (seen - trend))


def _from_scatter(L: Array, y: Array) -> Array:
    """Standard errors as one share of the trend: that by which the sites miss it."""
    trend = _trend(L, y)
    share = np.sqrt(((y / trend - 1) ** 2).sum() / max(len(y) - 2, 1))
    return max(share, _LEAST_SCATTER) * trend
