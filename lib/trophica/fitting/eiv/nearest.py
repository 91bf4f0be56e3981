"""For each site, the true values on a curve that lie nearest to what was measured.

The curve is z(t; θ), where t are the free variables. Distance is counted in standard errors s:

    d²(t) = Σ r²,  with  r = (z(t; θ) − measured) / s  for each variable.

This is the ellipse that grows until it touches the curve, in "Three ways to measure a miss" of the
appendix on regression. Sites are independent once θ is fixed, so all of them take their steps
together, and the work grows linearly with their number. The last axis of every array is the site.
"""

from __future__ import annotations

from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from trophica.core import Array
from trophica.fitting.eiv.sitewise import inner, solve
from trophica.fitting.eiv.surface import Surface

# A site has arrived when a Newton step would gain less than this share of 1 + d². The error
# squares at each step, so one more step from there is exact to rounding.
_ARRIVED = 1e-7
# When the steps run out, this separates a site that is slow but as good as there from a lost one.
_NEARLY_ARRIVED = 1e-6
_MAX_STEPS = 200
# Newton's method needs no more steps than this on a gentle curve. A site that is still gaining
# fast after them is creeping down the side of an exponential, and takes longer strides.
_USUAL_STEPS = 5
# Picking out the sites that still move costs about as much as stepping this many more.
_COST_OF_PICKING = 200

# The grid search for a second minimum has so many points, and more where d² is above _FAR_OFF.
_COARSE_POINTS, _FINE_POINTS = 7, 65
# With two predicted variables, one site in twenty lies this far from the right curve by chance.
_FAR_OFF = 6.0
# The fine search takes this many sites at a time, which bounds its memory.
_SITES_AT_ONCE = 2000
# A variable that must stay positive is searched down to this share of the range's half-width.
_NEAR_ZERO = 1e-3

# On an implicit surface, a step this short, in standard errors, is no step. To it is added the
# rounding error of a measurement that is many standard errors from zero.
_NO_STEP, _ROUNDING = 1e-9, 1e-14
# Steps that shrink by less than this factor are going to and fro, and are cut, down to a limit.
_SHRINKING, _SHORTEST_REACH = 0.9, 0.05

Sites = slice | NDArray[np.intp]


class Measured(NamedTuple):
    """What was seen, and one over its standard error. A row is a variable."""

    seen: Array
    weight: Array

    def at(self, sites: Sites) -> Measured:
        return Measured(self.seen[:, sites], self.weight[:, sites])


class Nearest(NamedTuple):
    """Each site's point t on the curve, and its d², which is not finite where none was found."""

    distance: Array
    t: Array

    def at(self, sites: Sites) -> Nearest:
        return Nearest(self.distance[sites], self.t[:, sites])

    def put(self, sites: Sites, other: Nearest) -> None:
        self.distance[sites], self.t[:, sites] = other


class _Footing(NamedTuple):
    """A point t on the curve, its d², the Newton step from it, and what that should gain."""

    t: Array
    distance: Array
    step: Array
    gain: Array


def _look(curve: Surface, t: Array, theta: Array, measured: Measured) -> _Footing:
    """Newton's step −H⁻¹g, where g = Σ r ∂r/∂t and H = Σ (∂r/∂t)² + Σ r ∂²r/∂t²."""
    z = curve.by_site(t, theta)
    residual, tangent = (z.value - measured.seen) * measured.weight, z.slope * measured.weight
    gradient = np.einsum("vn,kvn->kn", residual, tangent)[:, None]
    straight = inner(tangent, tangent)
    curvature = np.einsum("vn,jkvn->jkn", residual * measured.weight, z.hessian)
    uphill = solve(straight + curvature, gradient)
    # Beyond the centre of curvature, H is not positive and Newton would climb. Without that term
    # (Gauss–Newton), the step always leads down.
    if np.isnan(uphill).any():
        uphill = np.where(np.isnan(uphill), solve(straight, gradient), uphill)
    gain = np.einsum("kcn,kcn->n", gradient, uphill)
    distance = np.where(np.isfinite(gain), np.einsum("vn,vn->n", residual, residual), np.inf)
    return _Footing(t, distance, -uphill[:, 0], gain)


def descend(curve: Surface, t: Array, theta: Array, measured: Measured) -> Nearest:
    """Go downhill from t by Newton's method, to the local minimum whose basin t is in.

    Each site takes its own share of the step, its `reach`, which is cut when a step fails.
    """
    here = _look(curve, t.copy(), theta, measured)
    reach = np.ones(t.shape[1])
    for count in range(_MAX_STEPS):
        moving = reach * here.gain > _ARRIVED * (1 + here.distance)
        if not (left := np.count_nonzero(moving)):
            break
        is_worth_picking = left + _COST_OF_PICKING <= len(moving) / 2
        s: Sites = np.flatnonzero(moving) if is_worth_picking else slice(None)
        new = _look(curve, here.t[:, s] + reach[s] * here.step[:, s], theta, measured.at(s))
        better = new.distance <= here.distance[s]
        is_creeping = count > _USUAL_STEPS and new.distance < here.distance[s] / 2
        reach[s] = np.where(better, np.where(is_creeping, 2 * reach[s], 1.0), reach[s] / 4)
        for kept, tried in zip(here, new, strict=True):
            kept[..., s] = np.where(better, tried, kept[..., s])
    else:
        here.distance[here.gain > _NEARLY_ARRIVED * (1 + here.distance)] = np.inf
    # The last step is so short that it can be taken without a look.
    arrived = (here.gain <= _ARRIVED * (1 + here.distance)) & (here.distance < np.inf)
    return Nearest(
        here.distance - np.where(arrived, here.gain, 0), here.t + np.where(arrived, here.step, 0)
    )


def other_basins(
    curve: Surface, found: Nearest, theta: Array, measured: Measured, logs: list[bool]
) -> Nearest:
    """`found` from `descend`, improved where a far part of a bent curve passes nearer.

    A nearer point cannot differ from a measurement by more than the present distance, which
    bounds the search. Each free variable is scanned over that range for a second minimum, and more
    finely at the sites that lie far off. `logs` says which of t are logarithms.
    """
    found = _scan(curve, found, theta, measured, logs, _COARSE_POINTS)
    far = np.flatnonzero(found.distance > _FAR_OFF)
    for first in range(0, len(far), _SITES_AT_ONCE):
        s = far[first : first + _SITES_AT_ONCE]
        found.put(s, _scan(curve, found.at(s), theta, measured.at(s), logs, _FINE_POINTS))
    return found


def _scan(
    curve: Surface, found: Nearest, theta: Array, measured: Measured, logs: list[bool], points: int
) -> Nearest:
    found, (seen, weight) = Nearest(found.distance.copy(), found.t.copy()), measured
    for j, is_log in enumerate(logs):
        width = np.sqrt(found.distance) / weight[j]
        line = seen[j] + np.linspace(-1, 1, points)[:, None] * width
        if is_log:
            line = np.log(np.maximum(line, _NEAR_ZERO * width))
        t = np.repeat(found.t[:, None], points, axis=1)
        t[j] = line
        misfit = (curve.values(t, theta) - seen[:, None]) * weight[:, None]
        # fmin turns NaN, where the curve has no value, into infinity.
        distance = np.fmin(np.einsum("vgn,vgn->gn", misfit, misfit), np.inf)
        # Without a second minimum, d² rises at every grid point away from the present one. So one
        # is worth a descent if d² falls toward it going outward, or if it is nearer outright.
        rise, promising = np.diff(distance, axis=0), distance < found.distance
        promising[1:] |= (line[:-1] > found.t[j]) & (rise < 0)
        promising[:-1] |= (line[1:] < found.t[j]) & (rise > 0)
        candidates = np.where(promising, distance, np.inf)
        s = np.flatnonzero(candidates.min(axis=0) < np.inf)
        if s.size:
            other = descend(curve, t[:, candidates[:, s].argmin(axis=0), s], theta, measured.at(s))
            nearer = np.flatnonzero(other.distance < found.distance[s])
            found.put(s[nearer], other.at(nearer))
    return found


def onto_surface(curve: Surface, theta: Array, measured: Measured) -> Array:
    """The nearest true values x at which an implicit relation F(x; θ) is 0; NaN if none is found.

    Each step replaces the surface by its tangent plane at x, and goes to the point of that plane
    which is nearest to the measurement (Gauss–Helmert). In standard errors, with n = ∂F/∂x,

        x ← measured − nᵀ (n nᵀ)⁻¹ (F + n (measured − x)).
    """
    seen, weight = measured
    true, reach, last = seen.copy(), np.ones(seen.shape[1]), np.inf
    no_step = _NO_STEP + _ROUNDING * np.abs(seen * weight).max(axis=0)
    # The error only shrinks by a factor at each step, so this needs more steps than Newton.
    for _ in range(5 * _MAX_STEPS):
        F = curve.by_site(true, theta)
        normal = F.slope.swapaxes(0, 1) / weight
        gap = F.value + np.einsum("qvn,vn->qn", normal, (seen - true) * weight)
        pull = solve(inner(normal, normal), gap[:, None])[:, 0]
        step = seen - np.einsum("qvn,qn->vn", normal, pull) / weight - true
        size = np.abs(step * weight).max(axis=0)
        moving = size > no_step
        if not moving.any():
            break
        reach = np.where(size < _SHRINKING * last, reach, np.maximum(reach / 2, _SHORTEST_REACH))
        true, last = true + reach * step, size
    return np.where(moving, np.nan, true + step)
