"""Each functional response at its best: estimates, goodness of fit and profile intervals."""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np
import pandas as pd
from numpy.typing import ArrayLike
from scipy.optimize import brentq
from scipy.special import chdtrc, chdtri, fdtrc

from trophica.core import Array
from trophica.core.errors import unknown_name
from trophica.fitting.trials.counts import Counts
from trophica.fitting.trials.response import FIELDS, WIDEST_LOG, Point, Response, starts

# Two values of ℓ closer than this are one optimum, found twice.
_SAME_NLL = 1e-6
# Handling that takes less than this share of the busiest predator's time is a rounded zero.
_NO_HANDLING = 1e-6
# Handling that takes this many times all of the busiest predator's time is ruled out by any count.
_LONGEST_HANDLING = 1e6
# A profile's first step away from the estimate, which doubles until it brackets the end.
_FIRST_STEP = 0.25
# The ends of an interval are located to this, in the search's pure numbers.
_END_PRECISION = 1e-6
# An end at which a fresh start lowers the root of 2Δℓ by more than this was on a local optimum.
_BETTER_OPTIMUM = 1e-3
# A gap in 2ℓ beyond this is decisive, as it is in AIC.
_DECISIVE = 10.0
# A trial with less than this left of its degree of freedom is met exactly, and has no residual.
_LEAST_FREEDOM = 1e-3


@dataclass(frozen=True, eq=False)
class ResponseFit:
    """One response at its best. `runaway` names the parameters with no finite best value."""

    estimates: dict[str, float]
    nll: float
    runaway: tuple[str, ...]
    _response: Response
    _point: Point
    _misfit: float

    def __repr__(self) -> str:
        return f"{self._response.name}: {', '.join(map(self.quote, self.estimates))}"

    def quote(self, name: str) -> str:
        """An estimate as text."""
        if name in self.runaway:
            return f"{name} runs off to infinity"
        return f"{name} = {self.estimates[name]:z.3g}"

    @property
    def aic(self) -> float:
        """2ℓ + 2k, for k parameters."""
        return 2 * self.nll + 2 * len(self.estimates)

    @property
    def aicc(self) -> float:
        """AIC + 2k(k + 1)/(n − k − 1), which corrects it for a small number n of trials."""
        k = len(self.estimates)
        spare = float(self._response.counts.n.sum() - k - 1)
        return self.aic + 2 * k * (k + 1) / spare if spare else np.inf

    @property
    def inadmissible(self) -> tuple[str, ...]:
        """m, if it is negative: predators that help each other are outside the theory."""
        return ("m",) if self.estimates.get("m", 0) < 0 else ()

    @property
    def admissible(self) -> bool:
        """Whether the theory allows the estimates. An infinite a is a predator that is sated."""
        return not self.inadmissible and "m" not in self.runaway

    def _pearson(self) -> tuple[float, float]:
        between, within = self._response.counts.pearson(self._response.slopes(self._point)[0])
        return float(between.sum()), float(within.sum())

    def _widening(self, name: str) -> float:
        """How many times the variance of an estimate exceeds that which chance alone would give.

        Where arenas differ, large counts are the most overdispersed, and they say most about m. So
        the sigmoid m, on which the verdict rests, also gets the sandwich estimate (HC2): a mean of
        the squared Pearson residuals in which each trial counts by its influence on m.
        """
        widening = max(self.dispersion, 1)
        if name != "m" or "q" not in self.estimates:
            return widening
        counts, (u, slopes) = self._response.counts, self._response.slopes(self._point)
        design = (slopes * np.sqrt(counts.information(u))).T
        design /= np.maximum(np.linalg.norm(design, axis=0), np.finfo(float).tiny)
        # A parameter at its bound was not free to take up any of the residuals.
        limits = self._response.limits
        free = design[:, [x not in limits[field] for field, x in self._point._asdict().items()]]
        leverage = np.einsum("ij,ji->i", free, np.linalg.pinv(free)) / counts.n
        squares = np.add(*counts.pearson(u)) / counts.n / np.maximum(1 - leverage, _LEAST_FREEDOM)
        weights = np.linalg.pinv(design)[Point._fields.index("rivalry")] ** 2
        return (
            max(widening, float(weights @ squares / weights.sum())) if weights.any() else widening
        )

    @property
    def dispersion(self) -> float:
        """Pearson's χ² for each degree of freedom: 1 if counts vary by chance alone."""
        return sum(self._pearson()) / float(self._response.counts.n.sum() - len(self.estimates))

    @property
    def shape_p(self) -> float:
        """The chance that treatments' means would miss the curve this far, if its shape is right.

        The misses must exceed both chance and the scatter among replicates. With none, it is 1.
        """
        n, (between, within) = self._response.counts.n, self._pearson()
        spare, replicated = len(n) - len(self.estimates), n.sum() - len(n)
        if min(spare, replicated) < 1:
            return 1.0
        return float(fdtrc(spare, replicated, between / spare / max(within / replicated, 1)))

    def predict(self, prey: ArrayLike, predators: ArrayLike, time: ArrayLike = 1.0) -> Array:
        """The mean number that all the predators together eat in a trial."""
        N, P, T = np.broadcast_arrays(*(np.atleast_1d(x) * 1.0 for x in (prey, predators, time)))
        u = self._response.risk(self._point, N, P, T).u
        return N * (u if self._response.counts.replaced else -np.expm1(-u))

    def p_against(self, special: ResponseFit) -> float:
        """The likelihood-ratio test of a special case with one parameter fewer."""
        return float(chdtrc(1, max(2 * (special.nll - self.nll), 0) / max(self.dispersion, 1)))

    def interval(self, name: str) -> tuple[float, float]:
        """The 95% profile-likelihood interval of a parameter. An open end is infinite.

        It is widened where the counts vary more than chance allows. Counts that vary less earn no
        credit.
        """
        if name not in self.estimates:
            raise unknown_name(name, tuple(self.estimates), "parameter")
        response, best, field = self._response, self._point, FIELDS[name]
        limits = response.limits[field]
        if name == "a":
            response, best = response.uncentred(best)
            # From an estimate that has run off, the lower end lies a long way back.
            limits = best.attack - 3 * WIDEST_LOG, best.attack + WIDEST_LOG / 2
        elif name == "h":
            limits = 0.0, _LONGEST_HANDLING

        allowed = np.sqrt(self._widening(name) * chdtri(1, 0.05))

        def end(limit: float, if_open: float) -> float:
            found = self._end(response, best, field, limit, allowed)
            return if_open if found is None else response.parameters(found)[name]

        low = end(limits[0], {"m": -np.inf, "q": 1.0}.get(name, 0.0))
        return low, np.inf if name == "a" and self.runaway else end(limits[1], np.inf)

    def _end(
        self, response: Response, best: Point, field: str, limit: float, allowed: float
    ) -> Point | None:
        """Where the root of 2Δℓ reaches `allowed`, as `field` moves toward `limit`."""
        inside, step = getattr(best, field), _FIRST_STEP
        # The best point found at each value that was tried, and how far it overshoots.
        tried = {inside: (-allowed, best)}

        def excess(value: float, afresh: bool = False) -> float:
            if afresh or value not in tried:
                near = tried[min(tried, key=lambda other: abs(other - value))][1]
                points = [near, *(self._fresh_starts(response) if afresh else ())]
                misfit, point = response.descend(
                    [p._replace(**{field: value}) for p in points], (field,)
                )
                # The root of the rise is nearly straight, so Brent's method needs few steps.
                tried[value] = np.sqrt(max(2 * (misfit - self._misfit), 0)) - allowed, point
            return tried[value][0]

        while inside != limit:
            outside = float(np.clip(limit, inside - step, inside + step))
            if excess(outside) > 0:
                outside = brentq(excess, inside, outside, xtol=_END_PRECISION)
                if excess(outside, afresh=True) > -_BETTER_OPTIMUM:
                    return tried[outside][1]
                tried = {outside: tried[outside]}
            inside, step = outside, 2 * step
        return None

    def _fresh_starts(self, response: Response) -> list[Point]:
        """Starts that owe nothing to the path along a profile."""
        rivalry = 0.5 if "c" in self.estimates else self._point.rivalry
        return [self._point, *starts([rivalry], self._point.hill)]


def _fitted(response: Response, points: list[Point], least_nll: float) -> ResponseFit:
    misfit, point = response.descend(points)
    if point.handling < _NO_HANDLING:
        point = point._replace(handling=0.0)
    estimates = response.parameters(point)

    def runs_off(name: str) -> bool:
        """Whether the fit is no worse with this parameter at the far limit of the search."""
        field = FIELDS[name]
        limit = response.limits[field][name != "m" or point.rivalry >= 0]
        far = response.descend([point._replace(**{field: limit})], (field,))
        return far[0] < misfit + _SAME_NLL

    # When any other parameter runs off, a goes with it.
    runaway = [name for name in estimates if name not in "ah" and runs_off(name)]
    runaway = ["a", *runaway] if runaway or runs_off("a") else []
    return ResponseFit(estimates, least_nll + misfit, tuple(runaway), response, point, misfit)


def fit_responses(counts: Counts, least_nll: float) -> dict[str, ResponseFit]:
    """The four type II responses; or the prey-dependent one alone, if the predators never vary.

    `least_nll` is the constant in ℓ, from `Counts.least_nll`.
    """

    def fitted(name: str, points: list[Point]) -> ResponseFit:
        return _fitted(Response(name, counts), points, least_nll)

    fits = {"prey-dependent": fitted("prey-dependent", starts([0.0]))}
    if np.ptp(counts.predators) > 0:
        fits["ratio-dependent"] = fitted("ratio-dependent", starts([1.0]))
        # Starting from the special cases too, a general response cannot come out worse than they.
        none, ratio = (fit._point for fit in fits.values())
        fits["hassell-varley"] = fitted("hassell-varley", [none, ratio, *starts([0.5, 2.0])])
        share = min(counts.usual_rivals / counts.predators.mean(), 0.999)
        points = [none, ratio._replace(rivalry=share), *starts([0.5, 0.95])]
        fits["beddington-deangelis"] = fitted("beddington-deangelis", points)
    return fits


def fit_sigmoid(type_ii: ResponseFit) -> ResponseFit:
    """The response that adds a Hill exponent to hassell-varley, or to prey-dependent with no m."""
    rivalries = [0.0, 1.0] if "m" in type_ii.estimates else [0.0]
    response = Response("sigmoid", type_ii._response.counts)
    points = [type_ii._point, *starts(rivalries, hill=2.0)]
    return _fitted(response, points, type_ii.nll - type_ii._misfit)


def are_survivors(treatments: pd.DataFrame, type_ii: ResponseFit, sigmoid: ResponseFit) -> bool:
    """Whether the counts of a depleted trial look like the prey that were left, not those eaten.

    They do if the prey less the counts fit type II decisively better than the counts do, and about
    as well as the counts fit the sigmoid response. A binomial likelihood is the same whichever of
    its two outcomes is counted, so the three can be compared.
    """
    others = treatments.assign(eaten=treatments["prey"] - treatments["eaten"])
    response = Response(type_ii._response.name, Counts(others, replaced=False))
    misfit, _ = response.descend(starts([0.0]))
    gap = _DECISIVE * max(sigmoid.dispersion, 1) / 2
    return misfit < min(type_ii._misfit - gap, sigmoid._misfit + gap)
