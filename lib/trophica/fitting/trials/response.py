"""Four functional responses, and the search for the one of each that makes the counts likeliest.

Each predator eats aN / (I + ahN). The responses differ only in the interference I:

    prey-dependent (Holling II)                   1
    ratio-dependent (Arditi–Ginzburg)             P
    hassell-varley (Arditi and Akçakaya's form)   Pᵐ
    beddington-deangelis                          1 + c(P − 1)

Where P is a density, not a count, no one animal can be taken from it, and the last is 1 + cP.
The search moves pure numbers, scaled by the trials themselves, so no answer depends on units.
"""

from __future__ import annotations

from dataclasses import dataclass
from itertools import product
from typing import NamedTuple

import numpy as np
import pandas as pd
from numpy.typing import ArrayLike
from scipy.optimize import brentq, minimize
from scipy.special import fdtrc

from trophica.core import Array
from trophica.core.errors import SolverError
from trophica.fitting.trials.counts import Counts, Risk, risk

# The search keeps ln a within this of the rate that the counts suggest. An attack rate e³⁰ times
# larger leaves no time at all to searching, so nothing lies beyond.
_WIDEST_LOG = 30.0
# No predator has an m beyond this. An interval that reaches it is open.
LARGEST_M = 20.0
# The share of Beddington's I that is due to rivals stops short of 1, where I could be 0.
_LARGEST_SHARE = 1 - 1e-9
# Two values of ℓ closer than this are one optimum, found twice.
_SAME_NLL = 1e-6
# Handling that takes less than this share of the busiest predator's time is a rounded zero.
_NO_HANDLING = 1e-6
# L-BFGS-B stops at rounding error, since ℓ can be nearly flat along a ridge of a and m.
_UNTIL_ROUNDING = {"ftol": 1e-14, "gtol": 1e-8, "maxiter": 500}
# The ends of an interval for m are located to this.
_M_PRECISION = 1e-6


class Point(NamedTuple):
    """A place in the search, in pure numbers."""

    # ln of the attack rate among a typical number of rivals, over the rate that the counts suggest.
    attack: float
    # h times the fastest rate of feeding that was seen: 0 for no saturation, about 1 for full.
    handling: float
    # m; or, for Beddington and DeAngelis, the share of I that is due to rivals.
    rivalry: float


class Response:
    """One functional response, set against one table of counts."""

    def __init__(self, name: str, counts: Counts) -> None:
        self.name, self.counts = name, counts
        effort = counts.predators * counts.time
        self.usual_attack = (counts.n @ counts.eaten) / (counts.n @ (counts.prey * effort))
        self.fastest = (counts.eaten / effort).max()
        self.usual_predators = np.exp(np.log(counts.predators).mean())
        self.oneself = float((counts.predators % 1 == 0).all())
        self.usual_rivals = counts.predators.mean() - self.oneself

    def _log_interference(self, rivalry: float, P: Array) -> tuple[Array, Array]:
        """ln I, relative to a typical trial's, and its slope in `rivalry`."""
        if self.name != "beddington-deangelis":
            crowding = np.log(P / self.usual_predators)
            return rivalry * crowding, crowding
        excess = (P - self.oneself) / self.usual_rivals - 1
        return np.log1p(rivalry * excess), excess / (1 + rivalry * excess)

    def _attack(self, point: Point, P: Array) -> Array:
        """A = a / I."""
        log = point.attack - self._log_interference(point.rivalry, P)[0]
        return self.usual_attack * np.exp(np.clip(log, -3 * _WIDEST_LOG, 3 * _WIDEST_LOG))

    def risk(self, point: Point, N: Array, P: Array, T: Array) -> Risk:
        """Each prey's risk in trials of N prey and P predators that last T."""
        A = self._attack(point, P)
        return risk(A * P * T, A * N * point.handling / self.fastest, self.counts.replaced)

    def _misfit(self, place: Array) -> tuple[float, Array]:
        """ℓ less a constant, and its gradient by the chain rule."""
        point, counts = Point(*place), self.counts
        A = self._attack(point, counts.predators)
        search, per_handling = A * counts.predators * counts.time, A * counts.prey / self.fastest
        found = risk(search, per_handling * point.handling, counts.replaced)
        misfit, by_risk = counts.misfit(found.u)
        # A scales b and x alike, and b ∂u/∂b + x ∂u/∂x = u ∂u/∂b, in which nothing cancels.
        by_attack = by_risk * found.u * found.by_search
        by_handling = by_risk @ (found.by_saturation * per_handling)
        by_rivalry = -by_attack @ self._log_interference(point.rivalry, counts.predators)[1]
        return misfit, np.array([by_attack.sum(), by_handling, by_rivalry])

    def descend(self, starts: list[Point], hold: tuple[str, ...] = ()) -> tuple[float, Point]:
        """The least misfit downhill of any start, and where. Fields in `hold` do not move."""
        is_share = self.name == "beddington-deangelis"
        limits = {
            "attack": (-_WIDEST_LOG, _WIDEST_LOG),
            "handling": (0.0, np.inf),
            "rivalry": (0.0, _LARGEST_SHARE) if is_share else (-LARGEST_M, LARGEST_M),
        }
        ends = []
        for start in starts:
            bounds = [(x, x) if key in hold else limits[key] for key, x in start._asdict().items()]
            end = minimize(
                self._misfit, start, jac=True, method="L-BFGS-B", bounds=bounds,
                options=_UNTIL_ROUNDING,
            )  # fmt: skip
            if np.isfinite(end.fun):
                ends.append((float(end.fun), Point(*end.x.tolist())))
        if not ends:
            raise SolverError(f"the likelihood of the {self.name} response has no finite value")
        return min(ends)

    def parameters(self, point: Point) -> dict[str, float]:
        """a, h and m or c, in the units of the table."""
        a, h = self.usual_attack * np.exp(point.attack), point.handling / self.fastest
        if self.name == "beddington-deangelis":
            alone = 1 - point.rivalry
            found = {"a": a / alone, "h": h, "c": point.rivalry / alone / self.usual_rivals}
        else:
            found = {"a": a * self.usual_predators**point.rivalry, "h": h}
            found |= {"m": point.rivalry} if self.name == "hassell-varley" else {}
        return {name: float(value) for name, value in found.items()}


def _starts(rivalries: list[float]) -> list[Point]:
    """Hungry and nearly sated predators, since each may have an optimum of its own."""
    return [Point(*pace, each) for pace, each in product([(0.0, 0.1), (2.0, 1.0)], rivalries)]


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
        return self.aic + 2 * k * (k + 1) / float(self._response.counts.n.sum() - k - 1)

    @property
    def inadmissible(self) -> tuple[str, ...]:
        """m, if it is negative: predators that help each other are outside the theory."""
        return ("m",) if self.estimates.get("m", 0) < 0 else ()

    @property
    def admissible(self) -> bool:
        """Whether the theory allows the estimates. An infinite a is a predator that is sated."""
        return not self.inadmissible and "m" not in self.runaway

    def _pearson(self) -> tuple[float, float]:
        counts = self._response.counts
        u = self._response.risk(self._point, counts.prey, counts.predators, counts.time).u
        return counts.pearson(u)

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

    def profile_m(self, threshold: float) -> tuple[float, float]:
        """The m on either side at which 2ℓ has risen by `threshold`, a and h being refitted."""
        ends = []
        for side in (-1, 1):
            near = self._point

            def excess(m: float) -> float:
                nonlocal near
                starts = [near._replace(rivalry=m), *_starts([m])]
                misfit, near = self._response.descend(starts, hold=("rivalry",))
                # The root of the rise is nearly straight in m, so Brent's method needs few steps.
                return np.sqrt(max(2 * (misfit - self._misfit), 0)) - np.sqrt(threshold)

            inside, stride, end = self._point.rivalry, 0.25, side * np.inf
            while side * inside < LARGEST_M:
                outside = float(np.clip(inside + side * stride, -LARGEST_M, LARGEST_M))
                if excess(outside) > 0:
                    end = brentq(excess, inside, outside, xtol=_M_PRECISION)
                    break
                inside, stride = outside, 2 * stride
            ends.append(float(end))
        return ends[0], ends[1]


def fit_responses(
    treatments: pd.DataFrame, rows: pd.DataFrame, replaced: bool
) -> dict[str, ResponseFit]:
    """All four responses; or the prey-dependent one alone, if the predators never vary."""
    counts = Counts(treatments, replaced)
    least_nll = counts.least_nll(rows)

    def fitted(name: str, starts: list[Point], hold: tuple[str, ...] = ()) -> ResponseFit:
        response = Response(name, counts)
        misfit, point = response.descend(starts, hold)
        if point.handling < _NO_HANDLING:
            point = point._replace(handling=0.0)
        estimates = response.parameters(point)

        def is_no_worse(**limit: float) -> bool:
            far = response.descend([point._replace(**limit)], (*hold, *limit))
            return far[0] < misfit + _SAME_NLL

        runaway = ["a"] if is_no_worse(attack=_WIDEST_LOG) else []
        if "c" in estimates and is_no_worse(rivalry=_LARGEST_SHARE):
            runaway = ["a", "c"]
        if "m" in estimates and is_no_worse(rivalry=np.copysign(LARGEST_M, point.rivalry)):
            runaway = ["a", "m"]
        return ResponseFit(estimates, least_nll + misfit, tuple(runaway), response, point, misfit)

    fits = {"prey-dependent": fitted("prey-dependent", _starts([0.0]), ("rivalry",))}
    if np.ptp(counts.predators) > 0:
        fits["ratio-dependent"] = fitted("ratio-dependent", _starts([1.0]), ("rivalry",))
        # Starting from the special cases too, a general response cannot come out worse than they.
        none, ratio = (fit._point for fit in fits.values())
        fits["hassell-varley"] = fitted("hassell-varley", [none, ratio, *_starts([0.5, 2.0])])
        share = min(1 - (counts.predators % 1 == 0).all() / counts.predators.mean(), 0.999)
        starts = [none, ratio._replace(rivalry=share), *_starts([0.5, 0.95])]
        fits["beddington-deangelis"] = fitted("beddington-deangelis", starts)
    return fits
