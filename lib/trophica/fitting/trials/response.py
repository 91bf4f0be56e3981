"""Functional responses, and the search for the one of each that makes the counts likeliest.

In four of them each predator eats aN / (I + ahN), which is type II in the prey N. They differ only
in the interference I:

    prey-dependent (Holling II)                   1
    ratio-dependent (Arditi–Ginzburg)             P
    hassell-varley (Arditi and Akçakaya's form)   Pᵐ
    beddington-deangelis                          1 + c(P − 1)

Where P is a density, not a count, no one animal can be taken from it, and the last is 1 + cP.
The fifth is sigmoid (type III): ax^q / (1 + ahx^q), with x = N / Pᵐ and a Hill exponent q ≥ 1. At
q = 1 it is hassell-varley, and at any q, m = 1 is ratio dependence.

The search moves pure numbers, scaled by the trials themselves, so no answer depends on units.
"""

from __future__ import annotations

from dataclasses import dataclass, replace
from functools import cached_property
from itertools import product
from typing import NamedTuple

import numpy as np
from scipy.optimize import minimize

from trophica.core import Array
from trophica.core.errors import SolverError
from trophica.fitting.trials.counts import Counts, Risk, risk

# The search keeps ln a at most this far above that of the rate which the counts suggest. An attack
# rate e³⁰ times larger leaves no time at all to searching, so nothing lies beyond.
WIDEST_LOG = 30.0
# No predator has an m beyond this. An interval that reaches it is open.
_LARGEST_M = 20.0
# With this Hill exponent, feeding is as good as switched on at a threshold of prey.
_LARGEST_HILL = 10.0
# The share of Beddington's I that is due to rivals stops short of 1, where I could be 0.
_LARGEST_SHARE = 1 - 1e-9
# L-BFGS-B stops at rounding error, since ℓ can be nearly flat along a ridge of a and m.
_UNTIL_ROUNDING = {"ftol": 1e-14, "gtol": 1e-8, "maxiter": 500}


class Point(NamedTuple):
    """A place in the search, in pure numbers."""

    # ln of the attack rate in the reference trial, over the rate that the counts suggest.
    attack: float
    # h times the fastest rate of feeding that was seen: 0 for no saturation, about 1 for full.
    handling: float
    # m; or, for Beddington and DeAngelis, the share of I that is due to rivals.
    rivalry: float
    hill: float = 1.0


# The field of a point that each parameter goes by.
FIELDS = {"a": "attack", "h": "handling", "m": "rivalry", "c": "rivalry", "q": "hill"}
_OWN_PARAMETERS = {"hassell-varley": "m", "beddington-deangelis": "c", "sigmoid": "mq"}


@dataclass(frozen=True)
class Response:
    """One functional response, set against one table of counts.

    If it is `centred`, the reference trial is a typical one, which keeps the attack rate nearly
    independent of m and q. If not, it is a lone predator with one prey, whose attack rate is a.
    """

    name: str
    counts: Counts
    centred: bool = True

    @cached_property
    def names(self) -> tuple[str, ...]:
        """The parameters. There is no m unless the predators vary."""
        own = _OWN_PARAMETERS.get(self.name, "")
        return ("a", "h", *(own if np.ptp(self.counts.predators) else own.replace("m", "")))

    @cached_property
    def limits(self) -> dict[str, tuple[float, float]]:
        """The range of each field of a point.

        The first two are left open on one side. With every bound finite, L-BFGS-B would begin with
        a step as long as the gradient, which can be huge.
        """
        return {
            "attack": (-np.inf, WIDEST_LOG),
            "handling": (0.0, np.inf),
            "rivalry": (0.0, _LARGEST_SHARE) if "c" in self.names else (-_LARGEST_M, _LARGEST_M),
            "hill": (1.0, _LARGEST_HILL),
        }

    def _shape(self, point: Point, N: Array, P: Array) -> Array:
        """Rows of ln(A / a), less a constant, and of its slopes in `rivalry` and `hill`."""
        if "c" in self.names:
            excess = (P - self.counts.oneself) / self.counts.usual_rivals - 1
            log, slope = np.log1p(point.rivalry * excess), excess / (1 + point.rivalry * excess)
            return np.array([-log, -slope, 0 * log])
        prey, crowd = np.log(N / self.counts.usual_prey), np.log(P / self.counts.usual_predators)
        available = prey - point.rivalry * crowd
        return np.array([point.hill * available - prey, -point.hill * crowd, available])

    def _shape_alone(self, point: Point) -> Array:
        """`_shape` for one prey and no rival, where A = a."""
        alone = self.counts.oneself if "c" in self.names else 1.0
        return self._shape(point, np.ones(1), np.array([alone]))

    def _attack(self, point: Point, N: Array, P: Array) -> tuple[Array, Array]:
        """A, and the slopes of ln A in `rivalry` and `hill`."""
        shape = self._shape(point, N, P)
        if not self.centred:
            shape -= self._shape_alone(point)
        log = np.clip(point.attack + shape[0], -3 * WIDEST_LOG, 3 * WIDEST_LOG)
        return self.counts.usual_attack * np.exp(log), shape[1:]

    def uncentred(self, point: Point) -> tuple[Response, Point]:
        """The same response and the same curve, in terms of a itself."""
        shift = float(self._shape_alone(point)[0, 0]) if self.centred else 0.0
        return replace(self, centred=False), point._replace(attack=point.attack + shift)

    def risk(self, point: Point, N: Array, P: Array, T: Array) -> Risk:
        """Each prey's risk in trials of N prey and P predators that last T."""
        with np.errstate(divide="ignore", invalid="ignore"):
            A = np.where(N * P > 0, self._attack(point, N, P)[0], 0.0)
        saturation = A * N * point.handling / self.counts.fastest
        return risk(A * P * T, saturation, self.counts.replaced, point.hill)

    def slopes(self, point: Point) -> tuple[Array, Array]:
        """Each treatment's risk u, and a row of its slopes for each field of a point."""
        counts = self.counts
        A, shape = self._attack(point, counts.prey, counts.predators)
        search, per_handling = A * counts.predators * counts.time, A * counts.prey / counts.fastest
        found = risk(search, per_handling * point.handling, counts.replaced, point.hill)
        # A scales b and x alike, and b ∂u/∂b + x ∂u/∂x = s ∂u/∂b, in which nothing cancels.
        by_attack = found.searching * found.by_search
        by_rivalry, by_hill = shape * by_attack
        rows = [by_attack, found.by_saturation * per_handling, by_rivalry, by_hill + found.by_hill]
        return found.u, np.array(rows)

    def _misfit(self, point: Point) -> tuple[float, Array]:
        """ℓ less a constant, and its gradient by the chain rule."""
        u, slopes = self.slopes(point)
        misfit, by_risk = self.counts.misfit(u)
        return misfit, slopes @ by_risk

    def descend(self, starts: list[Point], hold: tuple[str, ...] = ()) -> tuple[float, Point]:
        """The least misfit downhill of any start, and where.

        Fields in `hold` do not move, nor do those for which the response has no parameter.
        """
        moving = [FIELDS[name] for name in self.names if FIELDS[name] not in hold]
        places, bounds = [*map(Point._fields.index, moving)], [self.limits[key] for key in moving]
        ends = []
        for start in starts:

            def at(values: Array, start: Point = start) -> Point:
                return start._replace(**dict(zip(moving, values.tolist(), strict=True)))

            def misfit(values: Array) -> tuple[float, Array]:
                value, gradient = self._misfit(at(values))
                return value, gradient[places]

            end = minimize(
                misfit, np.array(start)[places], jac=True, method="L-BFGS-B", bounds=bounds,
                options=_UNTIL_ROUNDING,
            )  # fmt: skip
            if np.isfinite(end.fun):
                ends.append((float(end.fun), at(end.x)))
        if not ends:
            raise SolverError(f"the likelihood of the {self.name} response has no finite value")
        return min(ends)

    def parameters(self, point: Point) -> dict[str, float]:
        """The estimates at a point, in the units of the table."""
        found = {
            "a": self.counts.usual_attack * np.exp(self.uncentred(point)[1].attack),
            "h": point.handling / self.counts.fastest,
            "m": point.rivalry,
            "q": point.hill,
        }
        if "c" in self.names:
            found["c"] = point.rivalry / (1 - point.rivalry) / self.counts.usual_rivals
        return {name: float(found[name]) for name in self.names}


def starts(rivalries: list[float], hill: float = 1.0) -> list[Point]:
    """Hungry and nearly sated predators, since each may have an optimum of its own."""
    paces = [(0.0, 0.1), (2.0, 1.0)]
    return [Point(*pace, each, hill) for pace, each in product(paces, rivalries)]
