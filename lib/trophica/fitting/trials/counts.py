"""How many prey a trial is expected to lose, and how likely the observed counts are.

One predator eats AN / (1 + AhN) in unit time, where N is the prey, h the time spent on each, and
A the attack rate that is left to it among its rivals. With a Hill exponent q above 1, A is in
proportion to N^(q − 1), and the response is sigmoid. In a trial of P predators that lasts T, all
that matters is q and two pure numbers, taken at the start: the `search` b = APT and the
`saturation` x = AhN.

Where eaten prey are replaced, the count is Poisson with the mean Nb / (1 + x). Where they are
not, each prey survives with the chance exp(−u), and the count is binomial. Integrating the feeding
as the prey run down gives an equation for the `risk` u:

    b = x(1 − exp(−u)) + (exp((q − 1)u) − 1) / (q − 1)

The first term is the time spent handling, and the second, s, that spent searching. At q = 1, s = u,
and this is Rogers's random-predator equation.
"""

from __future__ import annotations

from typing import NamedTuple

import numpy as np
import pandas as pd
from scipy.special import gammaln, polygamma, wrightomega, xlogy

from trophica.core import Array

# A chance of survival below this counts as this in a variance, which would otherwise be 0 where
# every prey is sure to be eaten.
_LEAST_SURVIVAL = 1e-12
# Newton's method has found s when a step moves it by less than this share: the next would be lost
# in rounding. From its start it needs about five steps, and is allowed this many.
_PRECISION, _MOST_STEPS = 1e-9, 100
# Where (q − 1)u is below this, ∂s/∂q has lost half its digits, and its limit u²/2 is as good.
_SMALL_EXPONENT = 1e-8


class Risk(NamedTuple):
    """Each prey's risk u over a trial, and its slopes in the search b, the saturation x and q."""

    u: Array
    by_search: Array
    by_saturation: Array
    by_hill: Array
    # The part s of b that is spent searching. At q = 1, it is u.
    searching: Array


def risk(search: Array, saturation: Array, replaced: bool, hill: float = 1.0) -> Risk:
    """The expected number of fatal attacks on each place that a prey holds."""
    b, x = search, saturation
    if replaced:
        u = b / (1 + x)
        return Risk(u, 1 / (1 + x), -u / (1 + x), np.zeros_like(u), u)
    u = s = _rogers(b, x)
    if hill > 1:
        s = _sigmoid_searching(b, x, hill - 1, s)
        u = np.log1p((hill - 1) * s) / (hill - 1)
    z, growth = (hill - 1) * u, 1 + (hill - 1) * s
    slope = 1 / (growth + x * np.exp(-u))
    s_by_hill = np.where(
        z < _SMALL_EXPONENT, u**2 / 2, (u * growth - s) / max(hill - 1, np.finfo(float).eps)
    )
    return Risk(u, slope, slope * np.expm1(-u), -slope * s_by_hill, s)


def _rogers(b: Array, x: Array) -> Array:
    # The usual solution holds Lambert's W(x exp(x − b)), which overflows once x is in the
    # hundreds. Wright's ω(z) = W(exp(z)) takes the logarithm of that argument instead.
    with np.errstate(all="ignore"):
        omega = wrightomega(np.log(x) + x - b)
        u = np.where(omega > 1, np.log(x / omega), b - x + omega)
    # Both forms lose digits where u is small. One Newton step gives them back.
    u = np.maximum(u, b / (1 + x))
    u -= (u - x * np.expm1(-u) - b) / (1 + x * np.exp(-u))
    return np.maximum(u, b / (1 + x))


def _sigmoid_searching(b: Array, x: Array, excess: float, s: Array) -> Array:
    """Newton's method on s = (exp((q − 1)u) − 1) / (q − 1), for q = 1 + `excess`.

    The equation is rising and concave in s, so from a start below the root the steps climb to it
    and never overshoot. Rogers's s is such a start: his predator eats more, and so searches less.
    """
    for _ in range(_MOST_STEPS):
        u = np.log1p(excess * s) / excess
        step = (b - s + x * np.expm1(-u)) / (1 + x * np.exp(-u) / (1 + excess * s))
        # A step back can only be rounding error.
        s = s + np.maximum(step, 0)
        if (step <= _PRECISION * s).all():
            break
    return s


class Counts:
    """The likelihood of a table of treatments, each with its n, mean eaten and variance."""

    def __init__(self, treatments: pd.DataFrame, replaced: bool) -> None:
        self.replaced = replaced
        self.prey, self.predators, self.time, self.n, self.eaten, self.variance = (
            treatments[name].to_numpy(dtype=float)
            for name in ("prey", "predators", "time", "n", "eaten", "variance")
        )
        # The scales by which the search's numbers are made pure.
        effort = self.predators * self.time
        self.usual_attack = (self.n @ self.eaten) / (self.n @ (self.prey * effort))
        self.fastest = (self.eaten / effort).max()
        self.usual_prey, self.usual_predators = np.exp(np.log([self.prey, self.predators]).mean(1))
        # A predator is not its own rival. From a density, no one animal can be taken.
        self.oneself = float((self.predators % 1 == 0).all())
        self.usual_rivals = self.predators.mean() - self.oneself

    def expected(self, u: Array) -> Array:
        """The mean number eaten."""
        return self.prey * (u if self.replaced else -np.expm1(-u))

    def misfit(self, u: Array) -> tuple[float, Array]:
        """Half the deviance of the treatments' means, and its slope in each u."""
        y, mean = self.eaten, self.expected(u)
        each = xlogy(y, y / mean)
        if self.replaced:
            return float(self.n @ (each + mean - y)), self.n * (mean - y) / u
        left = self.prey - y
        each += xlogy(left, left / self.prey) + left * u
        return float(self.n @ each), self.n * self.prey * (1 - y / mean)

    def pearson(self, u: Array) -> tuple[Array, Array]:
        """Σ (count − mean)² / variance over each treatment's trials, from its n, mean and variance.

        It comes in two parts: the misses of the treatments' means, and the scatter about those.
        """
        mean = self.expected(u)
        allowed = mean if self.replaced else mean * np.maximum(np.exp(-u), _LEAST_SURVIVAL)
        between, within = self.n * (self.eaten - mean) ** 2, (self.n - 1) * self.variance
        return between / allowed, within / allowed

    def information(self, u: Array) -> Array:
        """Fisher's information on each treatment's u."""
        return self.n * self.prey * (1 / u if self.replaced else np.exp(-u) / -np.expm1(-u))

    def least_nll(self, rows: pd.DataFrame) -> float:
        """ℓ if every treatment's mean were met exactly. Add `misfit` for the ℓ of a model.

        It holds the factorials of the counts in `rows`. A row that sums up several trials gives
        those only to second order, which shifts the ℓ of every model alike.
        """

        def log_factorials(count: pd.Series) -> float:
            spread = (rows["n"] - 1) * rows["variance"] * polygamma(1, count + 1) / 2
            return float((rows["n"] * gammaln(count + 1) + spread).sum())

        y, N = self.eaten, self.prey
        if self.replaced:
            return log_factorials(rows["eaten"]) - float(self.n @ (xlogy(y, y) - y))
        ways = float(self.n @ gammaln(N + 1)) - log_factorials(rows["eaten"])
        ways -= log_factorials(rows["prey"] - rows["eaten"])
        return -ways - float(self.n @ (xlogy(y, y / N) + xlogy(N - y, 1 - y / N)))
