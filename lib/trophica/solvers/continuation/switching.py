"""From a branch point on to the other branches that pass through it.

At an ordinary point one direction keeps the rates at zero: the tangent. At a branch point two or
more do. Step along one that is at right angles to the known branch, and correct at right angles to
that step: then Newton's method cannot fall back on to the known branch.
"""

import contextlib
from collections.abc import Iterator

import numpy as np

from trophica.core import Array
from trophica.core.errors import SolverError
from trophica.solvers.continuation.arclength import correct
from trophica.solvers.continuation.branch import ASIDE
from trophica.solvers.continuation.equilibrium_curve import Equilibrium, EquilibriumCurve
from trophica.solvers.continuation.field import Field
from trophica.solvers.equilibria.refine import refine

# Below this regularity a direction keeps the rates at zero. It is lax, because a branch point is
# located less exactly than an ordinary one.
FLAT = 1e-6
# In units of the scales: the steps tried, the furthest that a point on a crossing branch can then
# lie, and the size below which a state on it is an absent one's rounding error.
STEPS, NEARBY, ABSENT = (1e-2, 1e-3, 1e-4), 0.1, 1e-10


def crossing_starts(field: Field, u: Array, near: Equilibrium) -> list[tuple[Array, Array]]:
    """Equilibria just off the branch point `u`, with their scales. `near` is on the known one."""
    curve = EquilibriumCurve(field, u, near.scale, hold=False)
    # An idle state may move without changing any rate, and that direction is no branch.
    sides = (
        _invasions(field, curve.origin) if field.idle(u).any() else _side_steps(curve, near.tangent)
    )
    starts = [*_boundary_steps(field, u), *sides]
    return [(start, curve.origin.scale) for start in starts]


def _boundary_steps(field: Field, u: Array) -> Iterator[Array]:
    """Those that lack the same species as `u` does."""
    (span,), x, p = field.spans, field.states(u), u[field.n]
    for shift in (ASIDE, -ASIDE) if field.absent(u).any() else ():
        if span.holds(moved := p + shift * span.scale(p)):
            with contextlib.suppress(SolverError):
                yield np.append(refine(field.model_at(np.append(x, moved)), x), moved)


def _invasions(field: Field, origin: Equilibrium) -> Iterator[Array]:
    """Those with a little of one absent species. The rest stay absent, and their traits idle."""
    absent = field.absent(origin.u) & ~field.idle(origin.u)
    for arrival in np.eye(len(origin.u))[absent] * ASIDE * origin.scale:
        curve = EquilibriumCurve(field, origin.u + arrival, origin.scale)
        side = correct(curve, curve.origin, curve.origin.u, origin.normal(arrival))
        if (
            side
            and origin.norm(side.u - origin.u) < NEARBY
            and field.spans[0].holds(side.parameter)
        ):
            yield side.u


def _side_steps(curve: EquilibriumCurve, known: Array) -> Iterator[Array]:
    """Those that lie away from the `known` tangent."""
    origin, (span,) = curve.origin, curve.spans
    u, scale = origin.u, origin.scale
    known = known / scale / origin.norm(known)
    try:
        count = next(k for k in range(2, len(u) + 1) if curve.directions(k).regularity > FLAT)
        flat = curve.directions(count).least / scale
    except np.linalg.LinAlgError:
        return
    # Each axis, projected on to the flat directions, less its part along the known branch.
    headings = flat.T @ flat @ (np.eye(len(u)) - np.outer(known, known))
    headings = headings[np.argsort(-np.linalg.norm(headings, axis=1))[: count - 1]]
    # Where several species can invade at once, try each alone and then all together.
    headings = np.vstack([headings, headings.sum(axis=0)]) if count > 2 else headings
    for heading in (*headings, *-headings):
        for length in STEPS:
            step = length * heading / np.linalg.norm(heading)
            side = correct(curve, origin, u + step * scale, step / scale)
            if side and origin.norm(side.u - u) < NEARBY and span.holds(side.parameter):
                yield np.where(np.abs(side.u) < ABSENT * scale, 0.0, side.u)
                break
