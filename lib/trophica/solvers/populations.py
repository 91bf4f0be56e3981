"""Which states are populations, and which bifurcations would need negative animals.

A lone population's rate vanishes when it does. One that is spread over stages or patches is less
plain: juveniles are born to adults, so no single rate vanishes. But the stages can all be zero
together and stay so, and none of them can fall below zero while the others are above it.
"""

import functools

import numpy as np

from trophica.core import Array, Model
from trophica.core.boundary import Mask, keeps_sign, limit

# An eigenvalue within this share of the largest of its block is the one that is crossing.
CRITICAL = 1e-6
# An entry of an eigenvector below this share of the largest has no sign.
SIGNLESS = 1e-8


@functools.lru_cache(maxsize=256)
@np.errstate(all="ignore")
def populations(m: Model) -> Mask:
    """The states that can die out, alone or together, and that cannot go below zero."""
    n, random = len(m.states), np.random.default_rng(0)
    # Trials at abundances from 10⁻¹² to 10¹², so that some are in the model's own units.
    trials = 10 ** (random.uniform(-2, 2, (n, 98)) + np.linspace(-12, 12, 98))
    mortal = np.ones(n, dtype=bool)
    while (fed := mortal & (np.abs(limit(m.rhs, trials * ~mortal[:, None])) > 0).any(axis=1)).any():
        mortal &= ~fed

    # Zeros among the other states keep a large gain from hiding a small loss.
    trials *= random.random(trials.shape) < 0.6
    signs, positive = random.choice([-1, 1], trials.shape), mortal.copy()
    while (doubtful := np.flatnonzero(positive & ~keeps_sign(m))).size:
        # A state that has been struck off may be negative, and may then drag down another.
        x = np.where((mortal & ~positive)[:, None], signs * trials, trials)
        each_zero = x[:, None] * (np.arange(n)[:, None] != doubtful)[..., None]
        falls = (m.rhs(each_zero)[doubtful, range(len(doubtful))] < 0).any(axis=1)
        if not falls.any():
            break
        positive[doubtful[falls]] = False
    return positive | keeps_sign(m)


def needs_negatives(among_absent: Array, eigenvalue: complex) -> bool:
    """Whether a bifurcation leads only to states in which some absent population is negative.

    `among_absent` is their block of the Jacobian, and `eigenvalue` the one on the imaginary axis.
    If it is not the block's, they stay absent. If it is, they arrive in the proportions of its
    eigenvector, which must all be positive. An oscillation about zero never is.
    """
    if not among_absent.size or not np.isfinite(among_absent).all():
        return False
    values, vectors = np.linalg.eig(among_absent)
    critical = np.abs(values - eigenvalue) <= CRITICAL * np.abs(values).max()
    if eigenvalue or not critical.any():
        return bool(critical.any())
    arrivals = vectors[:, critical].real
    return bool((arrivals.min(axis=0) * arrivals.max(axis=0) < -SIGNLESS).all())
