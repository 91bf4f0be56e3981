"""Random parameter sets, on which a printed formula is set against the model.

Two algebraic formulas that agree at random points agree everywhere. That is not so of an
inequality, which may fail in a small region: those are proved, or searched.
"""

import functools
from typing import Any

import numpy as np
import sympy

from trophica.claims.claim import Claim
from trophica.core import Array, Model
from trophica.core.boundary import Mask

COUNT = 4000
# Each is drawn evenly on a log scale. `surplus` is β₁ρ/ν, so the consumer can always live alone.
RANGES = {
    "nu": (0.1, 20),
    "alpha": (1, 10),
    "mu": (0.5, 5),
    "beta1": (0.1, 0.9),
    "beta2": (0.1, 0.9),
    "gamma1": (0.1, 100),
    "kappa": (0.001, 1),
    "gamma2": (0.01, 10),
    "P_f": (0.001, 2),
    "surplus": (1, 20),
}


class Draws:
    """A model with an array of values for each parameter, as attributes. Some may be `fixed`."""

    def __init__(self, m: Model, **fixed: Any) -> None:
        random = np.random.default_rng(2004)
        drawn = {k: a * (b / a) ** random.random(COUNT) for k, (a, b) in RANGES.items()}
        drawn["rho"] = drawn["surplus"] * drawn["nu"] / drawn["beta1"]
        self.m, self.values = m, drawn | {k: np.full(COUNT, v) for k, v in fixed.items()}

    def __getattr__(self, name: str) -> Array:
        return self.values[name]

    @functools.cached_property
    def _p(self) -> Array:
        return np.array([self.values[name] for name in self.m.parameters])

    def evaluate(self, expression: sympy.Expr, **states: Any) -> Array:
        """The expression in the model's symbols, for each draw."""
        symbols, known = list(expression.free_symbols), self.values | states
        function = sympy.lambdify(symbols, expression, docstring_limit=0)
        return function(*(known[symbol.name] for symbol in symbols))

    def rates(self, *x: Any) -> Array:
        return self.m.rhs(np.array(np.broadcast_arrays(*x)), self._p)

    def balanced(self, *x: Any) -> Mask:
        """For each draw, whether the states `x` are an equilibrium."""
        at = np.array(np.broadcast_arrays(*x))
        flows = np.abs(self.m.sensitivity(at, self._p) * self._p).sum(axis=1)
        return (np.abs(self.rates(*x)) <= 1e-7 * flows).all(axis=0)


def real_root(value: Array) -> Array:
    """The square root, or NaN where there is no real one."""
    return np.sqrt(np.where(value >= 0, value, np.nan))


def identity(
    id: str, source: str, statement: str, holds: Any, corrected: Any = False, note: str = ""
) -> Claim:
    """A formula that must hold in every draw: as printed, or failing that once `corrected`."""
    if np.size(holds) < 50:
        raise ValueError(f"Only {np.size(holds)} draws bear on the claim {id}.")
    computed = f"in {np.sum(holds):,} of {np.size(holds):,} draws"
    verdicts = bool(np.all(holds)), bool(np.all(corrected))
    return Claim(id, source, statement, "always", computed, *verdicts, note)
