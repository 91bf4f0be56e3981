"""Conserved totals, such as the nutrient in a closed loop or the people in an epidemic.

A total w·x is conserved if w·f(x) = 0 at every x. Each value of it then has equilibria of its own,
and the Jacobian is singular everywhere. `held` mends both. It gives one state the further rate
−k w·(x − start), which is zero wherever the total is that of the start. So nothing changes among
such states, and every other total decays to that one: the eigenvalue 0 becomes −k.
The appendix chapters/press.md explains why a singular Jacobian stops a solver.
"""

import dataclasses
import functools
from collections.abc import Sequence

import numpy as np
import scipy.linalg
import sympy

from trophica.core import Array, Model
from trophica.core.boundary import keeps_sign, sizes
from trophica.solvers.equilibria.refine import flows

# A sum of rates is conserved if it is below this share of their flows at every point tried.
# Rounding leaves about 1e-15, and a real leak is a far larger share at some abundance.
_LEAK = 1e-11
# A weight below this share of the largest, in balanced units, is the rounding error of a zero.
_NO_WEIGHT = 1e-9


@dataclasses.dataclass(frozen=True, eq=False)
class Totals:
    """A row of `weights` for each total. Each has one state, its `pool`, that is in no other."""

    weights: Array
    pools: tuple[int, ...]

    def __len__(self) -> int:
        return len(self.pools)

    def in_words(self, m: Model) -> str:
        """The totals as sums, such as "N + P + 0.5 Z"."""
        sums = [
            " + ".join(f"{w:.6g} {name}" for w, name in zip(row, m.states, strict=True) if w)
            for row in self.weights
        ]
        plain = [f" {text}".replace("+ -", "- ").replace(" 1 ", " ").strip() for text in sums]
        return " and ".join(plain)


@functools.lru_cache(maxsize=256)
@np.errstate(all="ignore")
def conserved(m: Model) -> Totals:
    """The totals that `m` conserves, at its own values of the parameters."""
    n = len(m.states)
    _, rates, gross, unit = _samples(m)
    if rates.shape[1] < n:
        return Totals(np.empty((0, n)), ())
    vectors, values, _ = np.linalg.svd(rates, full_matrices=False)
    basis = vectors[:, values <= _LEAK * max(values[0], 1)].T
    if not len(basis):
        return Totals(basis, ())
    # A pool's rate will no longer vanish when it does, so prefer states for which it never did.
    preference = np.where(keeps_sign(m), 1e-3, 1) * np.linspace(1, 0.5, n)
    pools = np.sort(scipy.linalg.qr(basis * preference, pivoting=True)[2][: len(basis)])
    weights = np.linalg.solve(basis[:, pools], basis)
    weights[np.abs(weights) < _NO_WEIGHT * np.abs(weights).max(axis=1, keepdims=True)] = 0
    holds = (np.abs(weights @ rates) <= _LEAK * np.abs(weights) @ gross).all(axis=1)
    weights = (weights / unit * unit[pools, None])[holds]
    # Thirteen digits are all that is known, and make a weight of 1 exactly 1.
    rounded = np.reshape([float(f"{w:.13g}") for w in weights.flat], weights.shape)
    return Totals(rounded, tuple(pools[holds].tolist()))


def held(m: Model, start: Array, varied: Sequence[str] = ()) -> Model:
    """`m` with each conserved total drawn to its value at `start`. `m` itself if there is none.

    The result holds for any values of the `varied` parameters, on which the weights may depend.
    A total that changing them would break is left alone.
    """
    if not conserved(m):
        return m
    # Values with nothing special about them, unlike a loss of 0 or an efficiency of 1.
    changes = enumerate(varied, start=1)
    other = m.replace(**{name: (m.parameters[name] or 1) * 0.917**i for i, name in changes})
    totals = conserved(other)
    constant = np.array_equal(totals.weights, conserved(m).weights)
    slopes = np.nan_to_num(m.jacobian(sizes(start)), posinf=0, neginf=0)
    # Any rate would do. One like the model's own keeps the Jacobian well conditioned.
    pace = float(np.abs(np.diag(slopes)).max()) or 1.0
    x = [m.symbols[name] for name in m.states]
    rates = list(m.rates)
    for row, pool in zip(totals.weights, totals.pools, strict=True):
        weights = row.tolist() if constant else _as_formulas(other, row, pool, varied)
        excess = sum(w * (v - v0) for w, v, v0 in zip(weights, x, start.tolist(), strict=True) if w)
        rates[pool] -= pace * excess
    return dataclasses.replace(m, rates=tuple(rates))


def _samples(m: Model) -> tuple[Array, Array, Array, Array]:
    """Scattered points, the rates and flows there scaled to about 1, and each rate's unit."""
    n = len(m.states)
    random = np.random.default_rng(0)
    # Half are at everyday abundances. The rest reach the model's own, whatever its units.
    common = np.append(np.zeros(n + 12), np.linspace(-12, 12, n + 49))
    points = 10 ** (common + random.uniform(-2, 2, (n, len(common))))
    rates, gross = m.rhs(points), flows(m, points)
    usable = np.isfinite(rates).all(axis=0) & np.isfinite(gross).all(axis=0) & gross.any(axis=0)
    if not usable.any() and not rates.any():
        return points, rates, gross, np.ones(n)
    points, rates, gross = points[:, usable], rates[:, usable], gross[:, usable]
    shares = gross / gross.max(axis=0)
    unit = shares.max(axis=1, initial=0)
    unit[unit == 0] = 1
    scale = unit[:, None] * (gross / unit[:, None]).max(axis=0)
    return points, rates / scale, gross / scale, unit


def _as_formulas(m: Model, row: Array, pool: int, varied: Sequence[str]) -> list[sympy.Expr]:
    """A total's weights as formulas in the `varied` parameters, such as a cell's quota.

    w·f = 0 at as many points as there are unknown weights is a linear system for them.
    """
    others: list[int] = [i for i in np.flatnonzero(row).tolist() if i != pool]
    points, rates, _, _ = _samples(m)
    telling = scipy.linalg.qr(rates[others], pivoting=True)[2][: len(others)] if others else []
    fixed = {name: value for name, value in m.parameters.items() if name not in varied}
    system = []
    for point in points.T[telling]:
        values = fixed | dict(zip(m.states, point, strict=True))
        at = {m.symbols[name]: sympy.Float(value) for name, value in values.items()}
        system.append([m.rates[i].xreplace(at) for i in (*others, pool)])
    weights = [sympy.Integer(i == pool) for i in range(len(row))]
    if others:
        matrix = sympy.Matrix(system)
        for i, weight in zip(others, matrix[:, :-1].LUsolve(-matrix[:, -1]), strict=True):
            weights[i] = weight
    return weights
