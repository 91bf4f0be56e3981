"""Many consumer species along one trade-off, none of which adapts, left to sort themselves."""

import numpy as np
import pandas as pd
import sympy
from numpy.typing import ArrayLike
from scipy.integrate import solve_ivp

from trophica.core import Array
from trophica.core.errors import SolverError
from trophica.papers.abrams_vos.models import FoodChain

__all__ = ["POND", "SATED", "sorted_out"]

# The lesson's pond, whose births saturate, and the values at which it shows a hydra.
SATED = FoodChain(b=lambda x, *, h=2: x / (1 + h * x), s=lambda C: C, delta2=0)
POND = {"K": 50, "G": 0.25, "d2": 0.1, "d3": 0.8}
# Each species arrives at this rate, so that one which lost early can come back.
_TRICKLE = 1e-12
# Neighbours on the trade-off differ so little in fitness that sorting takes very long.
_LATE = (1e7, 2e7)


def sorted_out(chain: FoodChain, efforts: ArrayLike, **values: float) -> pd.Series:
    """Where the resource R, all consumers N, the predators P and the mean effort C come to rest.

    This is Eq. 2 with any number of species, and with the chain's own functions in place of
    straight lines. The species start equally common. Raises SolverError if they do not settle.

    - `chain`: the component functions.
    - `efforts`: the fixed effort of each species.
    - `values`: parameters, as for `FoodChain.adaptive`.

    >>> float(sorted_out(SATED, [0.5], **POND)["C"])
    0.5
    """
    C, parameters = np.asarray(efforts, dtype=float), chain.adaptive(**values).parameters
    growth = list(chain.growth().values())[:3]
    symbols = {free.name: free for each in growth for free in each.free_symbols}
    known = {symbols[name]: x for name, x in parameters.items() if name in symbols}
    per_head = sympy.lambdify([symbols[x] for x in "RNPC"], [g.xreplace(known) for g in growth])

    def rates(t: float, x: Array) -> Array:
        R, P, each = x[0], x[1], x[2:]
        resource, fitness, predator = per_head(R, each.sum(), P, C)
        # Grazing and catch are linear in N, so each species adds its share of the whole effect.
        share = each / each.sum()
        return np.r_[R * share @ resource, P * share @ predator, each * fitness + _TRICKLE]

    start = np.r_[1, 0.1, np.full(len(C), 1 / len(C))]
    run = solve_ivp(rates, (0, _LATE[1]), start, "LSODA", _LATE, rtol=1e-6, atol=_TRICKLE / 100)
    ends = [[R, sum(N), P, np.average(C, weights=N)] for R, P, *N in np.transpose(run.y)]
    if not run.success or not np.allclose(ends[0], ends[1], rtol=1e-3):
        raise SolverError(f"The {len(C)} species do not come to rest with {values}.")
    return pd.Series(ends[1], list("RNPC"))
