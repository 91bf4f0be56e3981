"""The equilibria of a model whose per-capita rates are linear: dx/dt = x (r + Ax).

For each set of species present there is one linear system, Ax = −r, which NumPy solves in
microseconds. Only where rounding could change the answer is it solved again, in exact fractions.
The appendix chapters/press.md shows what the inverse of such a matrix means.
"""

import dataclasses
import functools
import itertools
from collections import defaultdict
from fractions import Fraction

import numpy as np
import sympy
from sympy.polys.matrices import DomainMatrix

from trophica.core import Array, Model
from trophica.solvers.equilibria.algebra import applied, fraction

# A solution stands if rounding error, magnified by the inverse, is below this share of each
# abundance. Otherwise a species may be exactly on its threshold, or the system singular.
_DOUBT = 1e-10

# The coefficient of each product of states, which is keyed by the states' indices in order.
_Polynomial = dict[tuple[int, ...], Fraction]


@dataclasses.dataclass(frozen=True)
class LotkaVolterra:
    """A row for each species: its entries of A, and then its r. All are exact fractions."""

    coefficients: list[list[Fraction]]

    @functools.cached_property
    def _floats(self) -> Array:
        return np.array(self.coefficients, dtype=float)

    def roots(self, present: list[int]) -> list[Array] | None:
        """The `present` species' solution, if any, of whatever signs. None if there are many."""
        rows = self._floats[present]
        A, r = rows[:, present], rows[:, -1]
        try:
            inverse, x = np.linalg.inv(A), np.asarray(np.linalg.solve(A, -r), dtype=float)
        except np.linalg.LinAlgError:
            return self._exactly(present)
        error = np.finfo(float).eps * np.abs(inverse) @ (np.abs(r) + np.abs(A) @ np.abs(x))
        return [x] if (error < _DOUBT * np.abs(x)).all() else self._exactly(present)

    def _exactly(self, present: list[int]) -> list[Array] | None:
        rows = [
            [self.coefficients[i][j].as_integer_ratio() for j in (*present, -1)] for i in present
        ]
        reduced, pivots = DomainMatrix.from_list(rows, sympy.QQ).rref()
        if len(present) in pivots:
            return []  # the equations contradict each other, as for two consumers of one resource
        if len(pivots) < len(present):
            return None
        return [np.array([-float(row[-1]) for row in reduced.to_list()])]


def as_lotka_volterra(m: Model) -> LotkaVolterra | None:
    """`m` in this form, however it was written, or None if it has another."""
    n = len(m.states)
    known: dict[sympy.Expr, _Polynomial] = {
        symbol: {(i,): Fraction(1)} if i < n else {(): fraction(value)}
        for i, (symbol, value) in enumerate(
            zip(m.symbols.values(), [*[0.0] * n, *m.parameters.values()], strict=True)
        )
    }
    coefficients = []
    for i, rate in enumerate(m.rates):
        try:
            terms = _quadratic(rate, known)
        except _NotQuadratic:
            return None
        if not all(i in states for states in terms):
            return None
        products = [*((min(i, j), max(i, j)) for j in range(n)), (i,)]
        coefficients.append([terms.get(states, Fraction(0)) for states in products])
    return LotkaVolterra(coefficients)


class _NotQuadratic(Exception):
    """A formula is no polynomial in the states, or has a degree above two."""


def _quadratic(e: sympy.Expr, known: dict[sympy.Expr, _Polynomial]) -> _Polynomial:
    """`e` multiplied out. SymPy's `expand` would take a second for every ten species."""
    if e.is_Symbol:
        return known[e]
    if e.is_Rational or e.is_Float:
        return {(): Fraction(e.p, e.q) if e.is_Rational else fraction(float(e))} if e else {}
    if not isinstance(e, sympy.Expr):
        raise _NotQuadratic
    parts = [_quadratic(part, known) for part in e.args]
    if e.is_Add:
        return _collected([term for part in parts for term in part.items()])
    if e.is_Mul:
        return functools.reduce(_product, parts)
    if e.is_Pow and e.exp == 2:
        return _product(parts[0], parts[0])
    # Anything else must be a function of the parameters alone, such as 1/K or exp(−E/T).
    if any(states for part in parts for states in part):
        raise _NotQuadratic
    value = applied(e, [sympy.Rational(part.get((), 0)) for part in parts]) if parts else e
    if not value.is_real:
        raise _NotQuadratic
    return {(): Fraction(value.p, value.q) if value.is_Rational else fraction(float(value))}


def _product(a: _Polynomial, b: _Polynomial) -> _Polynomial:
    pairs = itertools.product(a.items(), b.items())
    terms = _collected([(tuple(sorted(i + j)), c * d) for (i, c), (j, d) in pairs])
    if any(len(states) > 2 for states in terms):
        raise _NotQuadratic
    return terms


def _collected(terms: list[tuple[tuple[int, ...], Fraction]]) -> _Polynomial:
    sums: _Polynomial = defaultdict(Fraction)
    for states, coefficient in terms:
        sums[states] += coefficient
    return {states: total for states, total in sums.items() if total}
