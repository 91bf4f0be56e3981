"""The Jacobian where a model has corners or undefined slopes.

Max(N, 0) has slope 0 to the left of zero and 1 to the right. Populations live on the right, so at
a boundary that is the slope that counts. A corner in the interior, as in Liebig's law, has
populations on both sides, and a Jacobian for each. The appendix chapters/press.md introduces the
Jacobian.
"""

from __future__ import annotations

from collections.abc import Callable
from typing import TYPE_CHECKING

import numpy as np

from trophica.core.boundary import TINY, Mask, approached, has_corners, limit, sizes

if TYPE_CHECKING:
    from trophica.core import Array, Model

# A corner this near, as a share of each state, is at the point itself: far more than the error of
# a refined equilibrium, and far less than any change that could be measured.
_BESIDE = 1e-9
# Slopes that differ by more than this share over that distance have jumped. Smooth ones differ by
# about _BESIDE itself.
_JUMP = 1e-4
# Rare states are mixed in ratios up to this, which is beyond any choice of their units.
_LOPSIDED = 1e20


def from_above(m: Model, function: Callable[[Array], Array], x: Array) -> Array:
    """`function(x)`, a derivative of `m`, with each zero of `x` approached from above."""
    if x.all() or not has_corners(m):
        return limit(function, x)
    return approached(function, x)


def jacobian(m: Model, x: Array, p: Array | None = None) -> Array:
    """`m.jacobian(x, p)`, from the side where populations live. NaN where a slope is infinite."""
    return from_above(m, lambda x: m.jacobian(x, p), x)


def depends_on_mixture(m: Model, x: Array, p: Array | None = None) -> bool:
    """Whether the slopes at `x` depend on the ratios of the states that are zero there.

    They do for NP/(N + P) and for Min(N, P) at the origin, which therefore has no Jacobian.
    """
    zero = np.flatnonzero(x == 0)
    if len(zero) < 2 or (not has_corners(m) and np.isfinite(m.jacobian(x, p)).all()):
        return False
    # Let each rare state in turn be far commoner than the rest, and then far rarer.
    one = np.eye(len(x))[:, zero]
    mixtures = _LOPSIDED ** np.hstack([one, -one]) * np.where(x == 0, sizes(x), 0)[:, None]
    near, nearer = (m.jacobian(x[:, None] + rarity * mixtures, p) for rarity in (TINY**0.5, TINY))
    # A slope that fades with the states themselves is zero in the limit, whatever their ratio.
    slopes = np.where(np.abs(nearer) < _JUMP * np.abs(near), 0.0, nearer)
    return not np.allclose(slopes, slopes[..., :1], rtol=_JUMP, atol=0)


def sides(m: Model, x: Array, negative: Mask | None = None) -> list[Array]:
    """The Jacobian on each side of a corner at `x`. Only one, if there is no corner.

    The states marked `negative` live on both sides of zero.
    """
    if not has_corners(m):
        return [jacobian(m, x)]
    return values_around(lambda x: jacobian(m, x), x, negative)


def values_around(
    derivative: Callable[[Array], Array], x: Array, negative: Mask | None = None
) -> list[Array]:
    """The distinct values of a `derivative` just beside `x`: one, unless it jumps there."""
    around = neighbours(x, negative)
    slopes = np.moveaxis(derivative(around), -1, 0)
    # A smooth slope that passes through zero changes sign too. Unlike a jump, that difference
    # grows as the neighbours move out.
    wider = derivative(x[:, None] + (around - x[:, None]) / _JUMP**0.5)
    gap = np.ptp(slopes, axis=0)
    jumps = (gap > _JUMP * np.abs(slopes).max(axis=0)) & (gap > np.ptp(wider, axis=-1) / 2)
    if not jumps.any():
        return [derivative(x)]
    patterns = np.round((slopes - slopes.min(axis=0))[:, jumps] / gap[jumps], 2)
    return list(slopes[np.unique(patterns, axis=0, return_index=True)[1]])


def neighbours(x: Array, negative: Mask | None = None) -> Array:
    """Points just beside `x`, a column each. A zero stays so unless it is marked `negative`."""
    # Seeded directions, none of which will run along a corner, and each with its opposite.
    directions = np.random.default_rng(0).normal(size=(len(x), 16))
    reach = _BESIDE * np.abs(x)
    if negative is not None:
        reach = np.where(negative & (x == 0), TINY**0.5 * sizes(x), reach)
    return x[:, None] + reach[:, None] * np.hstack([directions, -directions])
