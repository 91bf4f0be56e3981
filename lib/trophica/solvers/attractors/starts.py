"""A seeded spread of starts, in the model's own units.

The equilibria give the units, and the best starts too: the border between two basins usually runs
through a saddle, and a cycle usually surrounds an unstable rest. The other starts are scattered
from well below the equilibria to above them.
"""

import contextlib
from collections.abc import Sequence

import numpy as np

from trophica.core import Array, Model
from trophica.core.boundary import Mask
from trophica.core.errors import SolverError
from trophica.solvers.attractors.census import Attractor, Census
from trophica.solvers.equilibria.stability import is_stable
from trophica.solvers.equilibria.totals import conserved
from trophica.solvers.simulate import simulate

# A start beside an equilibrium is off by this share. An absent state has this share of its size.
_BESIDE, _RARE = 0.02, 1e-3
# The scatter reaches from the least equilibrium value over the first to the most times the second.
_BELOW, _ABOVE = 10.0, 3.0
# A value below this share of another of the same state is a rounded zero, and no guide to its size.
_ROUNDED_ZERO = 1e-9


def survey(
    m: Model,
    rests: Sequence[Array],
    signed: Mask,
    count: int,
    free: Model | None = None,
    like: Array | None = None,
) -> Census:
    """A census that holds the stable ones among the `rests`, and runs from around them all.

    If `m` holds the totals that `free` conserves, every start gets those of the state `like`.
    """
    low, high = ranges(m, rests)
    census, unstable = Census(high), []
    for x in rests:
        if is_stable(m, x):
            census.found.append(Attractor.rest(x))
        else:
            unstable.append(x)
    for x in _spread(unstable, low, high, signed, count):
        census.add(m, x if free is None or like is None else _with_totals(free, x, like))
    return census


def ranges(m: Model, known: Sequence[Array]) -> tuple[Array, Array]:
    """The least and the greatest size of each state among the `known` states, zeros apart."""
    values = np.abs(np.reshape(known, (-1, len(m.states))))
    high = values.max(axis=0, initial=0)
    if (unseen := high == 0).any():
        # A state that none of them holds is as large as a trial run makes it.
        high[unseen] = 1
        with contextlib.suppress(SolverError):
            run = simulate(m, dict(zip(m.states, high, strict=True)), rtol=1e-6, max_steps=5000)
            high = np.where(unseen, run.abs().max(), high)
    return np.vstack([np.where(values > _ROUNDED_ZERO * high, values, high), high]).min(0), high


def _spread(
    unstable: Sequence[Array], low: Array, high: Array, signed: Mask, count: int
) -> list[Array]:
    """`count` scattered starts, after starts beside at most that many `unstable` equilibria."""
    random, n = np.random.default_rng(0), len(high)
    beside = []
    # Those with the most states present come first, since they are nearest to coexistence.
    for x in sorted(unstable, key=np.count_nonzero, reverse=True)[: count // 2]:
        nudge = random.normal(size=n)
        rare = _RARE * high * np.where(signed, nudge, np.exp(nudge))
        for side in (1, -1) if (x != 0).all() else (1,):
            beside.append(np.where(x == 0, rare, x * (1 + side * _BESIDE * nudge)))
    # A Latin hypercube, in which each state meets every part of its range once.
    shares = (np.argsort(random.random((count, n)), axis=0) + random.random((count, n))) / count
    scattered = low / _BELOW * (_BELOW * _ABOVE * high / low) ** shares
    scattered *= np.where(signed, random.choice([-1, 1], (count, n)), 1)
    return [*beside[:count], *scattered]


def _with_totals(m: Model, x: Array, like: Array) -> Array:
    """`x` with the totals that `m` conserves at `like`, moved towards it if they leave no room."""
    totals = conserved(m)
    for share in 0.5 ** np.arange(10):
        y = share * x + (1 - share) * like
        y[list(totals.pools)] += totals.weights @ np.subtract(totals.values(like), totals.values(y))
        if (y >= np.minimum(x, 0)).all():
            return y
    return like
