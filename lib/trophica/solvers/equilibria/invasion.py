"""Whether rare populations grow, where there is no Jacobian to say.

With births bFM/(F + M), or predation aNP/(N + P), growth when rare depends on the mixture of the
rare states, however rare they are. What takes the place of an eigenvector is a mixture u that
keeps its proportions, f(u) = λu, and λ takes the place of the eigenvalue. The populations invade
if any such mixture has λ > 0. The appendix chapters/continuation.md teaches the linear case.
"""

from collections.abc import Callable
from typing import NamedTuple

import numpy as np

from trophica.core import Array, Model
from trophica.core.boundary import TINY, Mask, limit, sizes

# So rare that crowding is lost in rounding, and yet a product of several states is still a float.
_RARE = TINY**0.5
# Mixtures span this many decades each way, which is beyond any choice of units.
_DECADES = 20
# A mixture has settled when no per-capita rate changes by this share of the largest in a round.
_SETTLED = 1e-9
_ROUNDS, _STEPS = 20, 50

# The rates of the rare states, for mixtures of them, a column each.
_Rates = Callable[[Array], Array]


class Invasion(NamedTuple):
    """The fastest `growth` of a steady mixture, and whether its sign settles the matter."""

    growth: float
    decided: bool


@np.errstate(all="ignore")
def invasion(m: Model, x: Array, rare: Mask, p: Array | None = None) -> Invasion:
    """How the `rare` states, which are zero at the equilibrium `x`, grow when a few arrive."""
    unit = _RARE * sizes(x)[rare, None]

    def rates(mixtures: Array) -> Array:
        points = np.repeat(x[:, None], mixtures.shape[1], axis=1)
        points[rare] = unit * mixtures
        return limit(lambda x: m.rhs(x, p), points)[rare] / unit

    # A state alone is a steady mixture, if it gives rise to no other.
    count = int(rare.sum())
    alone = rates(np.eye(count))
    steady = ((alone == 0) | np.eye(count, dtype=bool)).all(axis=0)
    growth = np.fmax.reduce(np.diag(alone)[steady], initial=-np.inf)
    decided = True
    if count == 2:
        growth = np.fmax(growth, _steady_pairs(rates))
    elif count > 2 and growth <= 0:
        mixed, decided = _settled_mixtures(rates, count)
        growth = np.fmax(growth, mixed)
    if not np.isfinite(growth):
        return Invasion(np.nan, False)
    return Invasion(float(growth), bool(decided or growth > 0))


def _steady_pairs(rates: _Rates) -> float:
    """Two states have one ratio, so a scan finds every ratio at which they grow alike."""

    def per_capita(decades: Array) -> Array:
        mixtures = 10.0 ** np.minimum([decades, -decades], 0)
        return rates(mixtures) / mixtures

    def crossings(decades: Array) -> tuple[Array, list[int]]:
        first, second = growth = per_capita(decades)
        ahead = np.sign(first - second)
        return growth, list(np.flatnonzero(ahead[:-1] * ahead[1:] <= 0))

    scan = np.linspace(-_DECADES, _DECADES, 100 * _DECADES + 1)
    growth, found = crossings(scan)
    # Where the two grow alike at every ratio, the few fastest crossings speak for the rest.
    fastest = -np.inf
    for i in sorted(found, key=lambda i: -growth[0, i])[:4]:
        decades, value = scan, growth[0, i]
        for _ in range(6):  # each pass narrows the ratio 200-fold, down to rounding error
            decades = np.linspace(decades[i], decades[i + 1], 201)
            finer, within = crossings(decades)
            if not within:
                break
            i, value = within[0], finer[0, within[0]]
        fastest = max(fastest, value)
    return fastest


def _settled_mixtures(rates: _Rates, count: int) -> Invasion:
    """Let seeded mixtures of three or more states grow until their proportions settle.

    This finds only the mixtures that attract others. If no rare state harms another, as with
    sexes and stages, none can outgrow those. Otherwise one that repels might.
    """
    random = np.random.default_rng(0)
    spread = np.linspace(0, _DECADES / 2, 32)
    mixtures = 10 ** (-random.uniform(size=(count, len(spread))) * spread)
    itself = np.eye(count, dtype=bool)

    def effects(mixtures: Array) -> Array:
        """What doubling each state (first axis) does to each rate, per head."""
        doubled = np.array([rates(mixtures * (1 + one[:, None])) for one in itself])
        return (doubled - rates(mixtures)) / mixtures

    growth = rates(mixtures) / mixtures
    harmless = bool((effects(mixtures) >= -_SETTLED * np.abs(growth))[~itself].all())
    for _ in range(_ROUNDS):
        earlier, turnover = growth, -effects(mixtures)[itself].min(axis=0)
        for _ in range(_STEPS):
            # Euler's method keeps a steady mixture steady, and does not overshoot in steps of
            # half the shortest lifetime.
            pace = np.max([turnover, -growth.min(axis=0), np.abs(growth).min(axis=0)], axis=0)
            mixtures = mixtures * (1 + growth / (2 * np.where(pace > 0, pace, 1)))
            mixtures = np.maximum(mixtures / mixtures.max(axis=0), 10.0 ** (-2 * _DECADES))
            growth = rates(mixtures) / mixtures
        settled = np.abs(growth - earlier).max(axis=0) <= _SETTLED * np.abs(growth).max(axis=0)
        if settled.all():
            break
    fastest = growth.max(axis=0)
    if settled.any():
        return Invasion(fastest[settled].max(), harmless and bool(settled.all()))
    return Invasion(np.nan, False)
