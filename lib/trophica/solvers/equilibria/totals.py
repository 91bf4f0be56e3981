"""Conserved totals, such as the nutrient in a closed loop or the people in an epidemic.

A total w·x is conserved if w·f(x) = 0 at every x. Each value of it then has equilibria of its own,
and the Jacobian is singular everywhere. `held` mends both. It gives one state the further rate
−k w·(x − start), which is zero wherever the total is that of the start. So nothing changes among
such states, and every other total decays to that one: the eigenvalue 0 becomes −k.
A total may also hold products of two states, as R + QB does where B cells hold a quota Q each.
The appendix chapters/press.md explains why a singular Jacobian stops a solver.
"""

import dataclasses
import functools
import itertools
import math
from collections.abc import Sequence
from typing import Any

import numpy as np
import scipy.linalg
import sympy

from trophica.core import Array, Model
from trophica.core.boundary import keeps_sign, sizes
from trophica.solvers.equilibria.refine import flows
from trophica.solvers.size import MOST_SEARCHED

# A sum of rates is conserved if it is below this share of their flows at every point tried.
# Rounding leaves about 1e-15, and a real leak is a far larger share at some abundance.
_LEAK = 1e-11
# A weight below this share of the largest, in balanced units, is the rounding error of a zero.
_NO_WEIGHT = 1e-9


# The states that are multiplied in one term of a total: one, or two.
Term = tuple[int, ...]


@dataclasses.dataclass(frozen=True, eq=False)
class Totals:
    """A row of `weights` for each total, with a column for each of the `terms`.

    The terms begin with the states themselves. Each total has one of those, its `pool`, that has a
    weight of 1, is in no other total, and is in no product.
    """

    weights: Array
    pools: tuple[int, ...]
    terms: tuple[Term, ...]

    def __len__(self) -> int:
        return len(self.pools)

    def values(self, x: Sequence[Any] | Array) -> list[Any]:
        """Each term at the states `x`, which may be numbers or symbols."""
        return [math.prod(x[i] for i in term) for term in self.terms]

    def gradients(self, x: Array) -> Array:
        """The slope of each total by each state."""
        return self.weights @ _rates_of(self.terms, x[:, None], np.eye(len(x)))

    def in_words(self, m: Model) -> str:
        """The totals as sums, such as "N + P + 0.5 Z"."""
        names = ["*".join(m.states[i] for i in term) for term in self.terms]
        return " and ".join(sum_in_words(row, names) for row in self.weights)


def sum_in_words(weights: Array, names: Sequence[str]) -> str:
    """A weighted sum, without its zeros and its factors of 1."""
    text = " + ".join(f"{w:.6g} {name}" for w, name in zip(weights, names, strict=True) if w)
    return f" {text}".replace("+ -", "- ").replace(" 1 ", " ").strip()


@functools.lru_cache(maxsize=256)
@np.errstate(all="ignore")
def conserved(m: Model) -> Totals:
    """The totals that `m` conserves, at its own values of the parameters."""
    n = len(m.states)
    states: tuple[Term, ...] = tuple((i,) for i in range(n))
    plain = _conserved_sums(m, states)
    if not 2 < n - len(plain) <= MOST_SEARCHED:
        return plain
    # Without the pools found so far, no product of those totals can pass for a further one.
    free = [i for i in range(n) if i not in plain.pools]
    products = tuple(itertools.combinations(free, 2))
    further = _conserved_sums(m, (*((i,) for i in free), *products))
    if not further:
        return plain
    weights = np.zeros((len(plain) + len(further), n + len(products)))
    weights[: len(plain), :n] = plain.weights
    weights[len(plain) :, [*free, *range(n, n + len(products))]] = further.weights
    pools = (*plain.pools, *(free[pool] for pool in further.pools))
    return Totals(weights, pools, (*states, *products))


def _conserved_sums(m: Model, terms: tuple[Term, ...]) -> Totals:
    """The weighted sums of these terms that never change, each with its pool's place among them."""
    none, singles = Totals(np.empty((0, len(terms))), (), terms), [t for t in terms if len(t) == 1]
    _, rates, gross, unit = _samples(m, terms)
    if rates.shape[1] < len(terms):
        return none
    vectors, values, _ = np.linalg.svd(rates, full_matrices=False)
    basis = vectors[:, values <= _LEAK * max(values[0], 1)].T
    # A pool's rate will no longer vanish when it does, so prefer states for which it never did.
    preference = np.where(keeps_sign(m)[np.ravel(singles)], 1e-3, 1) if len(basis) else 0
    eligible = basis[:, : len(singles)] * preference * np.linspace(1, 0.5, len(singles))
    for j, (i,) in enumerate(singles):
        in_products = basis[:, [len(term) > 1 and i in term for term in terms]]
        eligible[:, j] *= not (np.abs(in_products) > _NO_WEIGHT).any()
    if not (count := np.linalg.matrix_rank(eligible, tol=_LEAK) if len(basis) else 0):
        return none
    pools = np.sort(scipy.linalg.qr(eligible, pivoting=True)[2][:count])
    weights = np.linalg.pinv(basis[:, pools]) @ basis
    weights[np.abs(weights) < _NO_WEIGHT * np.abs(weights).max(axis=1, keepdims=True)] = 0
    holds = (np.abs(weights @ rates) <= _LEAK * np.abs(weights) @ gross).all(axis=1)
    weights = (weights / unit * unit[pools, None])[holds]
    # Thirteen digits are all that is known, and make a weight of 1 exactly 1.
    rounded = np.reshape([float(f"{w:.13g}") for w in weights.flat], weights.shape)
    return Totals(rounded, tuple(pools[holds].tolist()), terms)


def _rates_of(terms: Sequence[Term], x: Array, f: Array) -> Array:
    """The rate of each term, by the product rule, where the states `x` have the rates `f`."""
    return np.array([f[i] * x[j[0]] + x[i] * f[j[0]] if j else f[i] for i, *j in terms])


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
    x, x0 = totals.values([m.symbols[name] for name in m.states]), totals.values(start.tolist())
    rates = list(m.rates)
    for row, pool in zip(totals.weights, totals.pools, strict=True):
        weights = row.tolist() if constant else _as_formulas(other, row, pool, varied)
        excess = sum(w * (v - v0) for w, v, v0 in zip(weights, x, x0, strict=True) if w)
        rates[pool] -= pace * excess
    return dataclasses.replace(m, rates=tuple(rates))


def _samples(m: Model, terms: Sequence[Term]) -> tuple[Array, Array, Array, Array]:
    """Scattered points, the terms' rates and flows there scaled to about 1, and their units."""
    n = len(terms)
    random = np.random.default_rng(0)
    # Half are at everyday abundances. The rest reach the model's own, whatever its units.
    common = np.append(np.zeros(n + 12), np.linspace(-12, 12, n + 49))
    points = 10 ** (common + random.uniform(-2, 2, (len(m.states), len(common))))
    rates, gross = (_rates_of(terms, points, f) for f in (m.rhs(points), flows(m, points)))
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
    terms = conserved(m).terms
    points, rates, _, _ = _samples(m, terms)
    telling = scipy.linalg.qr(rates[others], pivoting=True)[2][: len(others)] if others else []
    fixed = {name: value for name, value in m.parameters.items() if name not in varied}
    system = []
    for point in points.T[telling]:
        values = fixed | dict(zip(m.states, point, strict=True))
        at = {m.symbols[name]: sympy.Float(value) for name, value in values.items()}
        f = np.array([rate.xreplace(at) for rate in m.rates])
        system.append(_rates_of(terms, point, f)[[*others, pool]].tolist())
    weights = [sympy.Integer(i == pool) for i in range(len(row))]
    if others:
        matrix = sympy.Matrix(system)
        for i, weight in zip(others, matrix[:, :-1].LUsolve(-matrix[:, -1]), strict=True):
            weights[i] = weight
    return weights
