"""What the likelihood does when one parameter is held away from its best value.

The profile is the lowest ℓ that the other parameters can reach, at each value of the one held. An
interval is the values at which 2ℓ has risen by less than a threshold. That follows the likelihood
where it is lopsided or levels off, as a standard error cannot. See "Uncertainty" and "Flags" in
the appendix on regression.
"""

from __future__ import annotations

import numpy as np
from scipy.optimize import brentq

from trophica.core.errors import SolverError
from trophica.fitting.eiv.measurement import Mask, Measurement, Optimum

# The first stride goes this many times as far as a parabola would put the end, to bracket it.
_OVERSHOOT = 1.1
# The longest stride, in asinh(θ/scale). Far from zero it just doubles θ, since e⁰·⁷ is 2.01.
_LONGEST_STRIDE, _DOUBLED, _MOST_STRIDES = 0.7, 1.9, 100
# A fall in 2ℓ larger than this is a better optimum, and not the error of two searches.
BETTER_OPTIMUM = 1e-2
# An end is located to this share of the stride that brackets it.
_END_PRECISION = 1e-5
# The profile is levelling off if a doubling adds less than this share of what the last one did.
# All later ones then add under 2.4 times as much, for which _STILL_TO_COME allows twice over.
_SLOWING, _STILL_TO_COME = 0.7, 5.0
# It is level if a doubling adds less than this to 2ℓ, so many standard errors out from zero.
_LEVEL, _WELL_OUT = 1e-3, 3.0
# This many times a parameter's usual size and error is as good as infinity.
_OUT_OF_SIGHT = 1e4

# A parameter whose error is this many times its size may be on its way to infinity.
_LOOSE = 10.0
# It is then tried at this many times its value, for up to so many rounds.
_FARTHER, _MOST_ROUNDS = 4.0, 3
# A rise in ℓ below the first is none, and a fall above the second is a better optimum.
_NO_WORSE, _BETTER = 1e-5, 1e-4
# A size this many times the usual one, with an error as many times that, has already run off.
_ASTRAY = 1e3


def _usual(likelihood: Measurement, j: int) -> float:
    """A size that parameter j might well have: that of its default."""
    name, relation = likelihood.names[j], likelihood.relation
    return 1.0 if name in relation.log_scale else abs(relation.parameters.get(name, 1.0)) or 1.0


class Profile:
    """The lowest ℓ at each value of parameter j. Each search starts from the nearest one done."""

    def __init__(self, likelihood: Measurement, optimum: Optimum, free: Mask, j: int) -> None:
        self.likelihood, self.optimum, self.j = likelihood, optimum, j
        self.others = free & (np.arange(len(free)) != j)
        self.done = [optimum]

    def at(self, value: float) -> Optimum | None:
        """The optimum with parameter j held at `value`, or None if it cannot be evaluated."""
        j = self.j
        self.done.sort(key=lambda each: abs(each.theta[j] - value))
        near = self.done[0]
        if near.theta[j] == value:
            return near
        # The other parameters follow a valley. Start along it, or else from where they were.
        along = self.done[1].theta - near.theta if self.done[1:] else near.covariance[j]
        for theta in (near.theta + along / along[j] * (value - near.theta[j]), near.theta.copy()):
            theta[j] = value
            if np.isfinite(theta).all() and (found := self.likelihood.minimise(theta, self.others)):
                self.done.append(found)
                return found
        return None

    def rise(self, value: float) -> float:
        """2Δℓ at `value`."""
        found = self.at(value)
        if found is None:
            name = self.likelihood.names[self.j]
            raise SolverError(f"the profile of {name} cannot be evaluated at {value:.6g}")
        return 2 * (found.nll - self.optimum.nll)

    def end(self, side: int, threshold: float) -> float:
        """Where 2Δℓ first reaches `threshold` on one side; infinite if it levels off below.

        Steps are even in asinh(θ/scale): they double toward infinity, yet do not leap over
        zero from a large estimate.
        """
        here, usual = self.optimum.theta[self.j], _usual(self.likelihood, self.j)
        error = np.sqrt(self.optimum.covariance[self.j, self.j])
        scale, horizon = min(error, usual), _OUT_OF_SIGHT * (usual + np.nan_to_num(error, posinf=0))
        stride = _OVERSHOOT * np.sqrt(threshold) * error / np.hypot(here, scale)
        risen, last_change = 0.0, 0.0
        for _ in range(_MOST_STRIDES):
            stride = np.fmin(stride, _LONGEST_STRIDE)
            there = scale * np.sinh(np.arcsinh(here / scale) + side * stride)
            rise = self.rise(there)
            if rise < -BETTER_OPTIMUM:
                raise SolverError(
                    f"the likelihood is higher at {self.likelihood.names[self.j]} = {there:.6g} "
                    "than at the estimate, which is a local optimum. Start the fit from there."
                )
            if rise >= threshold:
                # The root of a parabola is straight, so Brent's method needs few steps on it.
                return brentq(
                    lambda x: np.sqrt(max(self.rise(x), 0)) - np.sqrt(threshold),
                    here,
                    there,
                    xtol=_END_PRECISION * abs(there - here),
                )
            change = abs(rise - risen)
            doubled = side * there > _DOUBLED * side * here > 0
            is_level = change < _LEVEL and abs(there) > _WELL_OUT * error
            slowing = change < _SLOWING * last_change or is_level
            falls_short = slowing and rise + _STILL_TO_COME * change < threshold
            if doubled and (falls_short or abs(there) > horizon):
                break
            here, risen, last_change = there, rise, change if doubled else 0.0
            stride *= 2
        return side * np.inf


def follow_outward(
    likelihood: Measurement, optimum: Optimum, free: Mask
) -> tuple[Optimum, tuple[str, ...]]:
    """The optimum, or a better one farther out, and the parameters that run off to infinity.

    A loosely known parameter is tried farther out. It runs off if the fit is no worse there and
    its error has at least doubled, which tells it from an estimate that is just near zero.
    """
    for _ in range(_MOST_ROUNDS):
        runaway, better = [], optimum
        for j, name in enumerate(likelihood.relation.parameters):
            value, error = optimum.theta[j], np.sqrt(optimum.covariance[j, j])
            size = max(abs(value), 1.0) if name in likelihood.relation.log_scale else abs(value)
            if not free[j] or (optimum.converged and error < _LOOSE * size):
                continue
            far = Profile(likelihood, optimum, free, j).at(_FARTHER * np.copysign(size, value))
            if far is None or far.nll > optimum.nll + _NO_WORSE:
                # Very far out, the search with the parameter held may itself have failed.
                if error > _ASTRAY * size and size > _ASTRAY * _usual(likelihood, j):
                    runaway.append(name)
                continue
            released = likelihood.minimise(far.theta, free)
            if released is None or not released.covariance[j, j] < (2 * error) ** 2:
                runaway.append(name)
            elif released.nll < better.nll - _BETTER:
                better = released
        if better is optimum:
            break
        optimum = better
    return optimum, tuple(runaway)
