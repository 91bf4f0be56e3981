"""A size for each state, in its own units, against which a step along a curve is long or short.

A state's own value would do, but for a predator that is absent or only just invading: its value is
zero, and says nothing of whether it is counted in grams or in tonnes. So we ask the model how much
of that state it would take to matter. The answer changes with the units as the state does.
"""

import numpy as np

from trophica.core import Array
from trophica.core.boundary import sizes
from trophica.solvers.continuation.field import Field

# A change matters if it alters a rate by this share.
NOTICEABLE = 0.1
# The amounts of a state that are tried, in half decades: wide enough for any choice of units.
AMOUNTS = np.logspace(-40, 40, 161)
# A state below this share of what flows into it is a rounded zero, not a size.
ROUNDED_ZERO = 1e-9


@np.errstate(all="ignore")
def scales(field: Field, u: Array) -> Array:
    """For each entry of `u`, its own size or, if that is more, the least change that matters."""
    x = np.abs(field.states(u))
    jacobians = _jacobians_nearby(field, u)
    fastest = np.abs(np.linalg.eigvals(jacobians)).max()
    matters = _least_noticed(field, u, fastest)
    if np.isinf(matters).all():  # as in a linear model, which has no size but its present one
        matters[x.argmax()] = x.max() or 1

    # coupling[i, j] is how much of state i one unit of state j makes, in the model's shortest time.
    coupling = np.abs(jacobians).max(axis=0) * (1 - np.eye(field.n)) / fastest
    # State j also matters once it can move state i by i's size. Each pass adds a link of a chain.
    for _ in range(field.n):
        size = np.maximum(x, matters)
        matters = np.fmin(matters, np.fmin.reduce(size[:, None] / coupling, axis=0))

    # What is left has no effect on the rest, so it is sized by what drives it.
    size = np.where(np.isfinite(matters), np.maximum(x, matters), x)
    driven = np.nan_to_num(coupling @ size)
    size = np.where(size > ROUNDED_ZERO * driven, size, driven)
    return np.append(sizes(size), field.parameter_scales(u))


def _jacobians_nearby(field: Field, u: Array) -> Array:
    """At `u`, and with each parameter moved: at a bifurcation the first may be all zeros."""
    moves = np.eye(len(u))[field.n :] * field.parameter_scales(u)[:, None]
    return np.nan_to_num([field.jacobian(v) for v in (u, *(u + moves))], posinf=0, neginf=0)


def _least_noticed(field: Field, u: Array, fastest: float) -> Array:
    """The least amount of each state that the model notices, or infinity.

    It is noticed if, added to an empty system, it alters a rate by a share of the supply from
    outside; or if, added at `u`, it alters a state's rate of return (the Jacobian's diagonal) by a
    share of the `fastest`.
    """
    n, empty = field.n, u.copy()
    empty[:n] = 0
    supply = np.abs(field.rates(empty))
    supply += np.abs(field.sensitivity(empty)) @ field.parameter_scales(u)
    allowed = NOTICEABLE * np.append(supply, np.full(n, fastest))[:, None]

    def effects(added: Array) -> Array:
        returns = field.jacobian(u[:, None] + added)[range(n), range(n)]
        return np.vstack([field.rates(empty[:, None] + added), returns])

    unchanged, least = effects(np.zeros((len(u), 1))), np.empty(n)
    for i in range(n):
        change = effects(np.outer(np.arange(len(u)) == i, AMOUNTS)) - unchanged
        noticed = ((np.abs(change) > allowed) & (allowed > 0)).any(axis=0)
        least[i] = AMOUNTS[noticed].min(initial=np.inf)
    return least
