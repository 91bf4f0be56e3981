"""The roots of a model on one face: one choice of the states that are present.

On a face the absent states drop out of f(x) = 0, and a population that is present can be divided
out of its own rate. What is left goes to the surest method that can solve it: linear algebra,
polynomial algebra, or a search. The appendix chapters/press.md starts from such equilibria.
"""

import functools
import itertools
from collections.abc import Iterator

import numpy as np
import sympy

from trophica.core import Array, Model
from trophica.core.boundary import Mask
from trophica.solvers.equilibria.algebra import applied, exact_roots, rational
from trophica.solvers.equilibria.lotka_volterra import as_lotka_volterra
from trophica.solvers.equilibria.search import Roots
from trophica.solvers.equilibria.totals import conserved


def faces(negative: Mask, boundary: bool) -> Iterator[Array]:
    """The signs of the states on each face, those with fewer states present first.

    A state that may be `negative` is no population, so zero is no boundary for it.
    """
    n = len(negative)
    optional = np.flatnonzero(negative | boundary)
    for count in range(len(optional) + 1):
        for chosen in itertools.combinations(optional, count):
            present = np.ones(n)
            present[optional] = 0
            present[list(chosen)] = 1
            either = np.flatnonzero(negative & (present > 0))
            for choice in itertools.product((-1, 1), repeat=len(either)):
                present[either] = choice
                yield present.copy()


class Equations:
    """f(x) = 0 in exact fractions, together with the conserved totals of `start`, if given."""

    def __init__(self, m: Model, start: Array | None) -> None:
        self.m, self.start = m, start
        self.linear = as_lotka_volterra(m) if start is None else None
        self.unknowns = [sympy.Symbol(name, positive=True) for name in m.states]

    def solve(self, signs: Array) -> Roots | None:
        """All the roots with these `signs`, or None if they must be searched for."""
        present = np.flatnonzero(signs).tolist()
        roots = self.linear.roots(present) if self.linear and present else None
        if roots is None:
            equations = self._on_face(signs)
            if equations is None:
                return Roots([])
            if present and not equations:
                return Roots([], continuum=signs)
            sizes = exact_roots(equations, [self.unknowns[i] for i in present])
            if sizes is None:
                return None
            roots = [size * signs[present] for size in sizes]
        points = np.zeros((len(roots), len(signs)))
        points[:, present] = np.reshape(roots, (len(roots), len(present)))
        return Roots([x for x in points if (np.sign(x) == signs).all()])

    def _on_face(self, signs: Array) -> list[sympy.Expr] | None:
        """What must vanish, in the states' sizes. None if one of them plainly cannot."""
        # Signs are given only now, because SymPy at once drops the other side of any corner.
        states = [self.m.symbols[name] for name in self.m.states]
        absent = list(itertools.compress(states, signs == 0))
        present = {states[i]: int(signs[i]) * self.unknowns[i] for i in np.flatnonzero(signs)}
        # A pool's rate vanishes when the others do, so its total takes its place.
        implied = () if self.start is None else conserved(self.m).pools
        equations = []
        for i, formula in enumerate(self._formulas):
            equation = _without(formula.xreplace(present), absent)
            if equation.is_positive or equation.is_negative:
                return None
            if equation != 0 and i not in implied:
                equations.append(equation)
        return equations

    @functools.cached_property
    def _formulas(self) -> list[sympy.Expr]:
        """The rates, and then each total's excess over that of the start."""
        m, symbols = self.m, self.m.symbols
        exact = {symbols[name]: rational(value) for name, value in m.parameters.items()}
        exact |= {value: rational(value) for rate in m.rates for value in rate.atoms(sympy.Float)}
        formulas = [_substituted(rate, exact) for rate in m.rates]
        if self.start is not None:
            totals = conserved(m)
            now = totals.values([symbols[name] for name in m.states])
            excess = np.subtract(now, totals.values(list(map(rational, self.start))))
            for weights in totals.weights:
                formulas.append(sum(rational(w) * x for w, x in zip(weights, excess, strict=True)))
        return formulas


def _substituted(formula: sympy.Expr, values: dict[sympy.Expr, sympy.Rational]) -> sympy.Expr:
    if not formula.has(sympy.Pow):
        return formula.xreplace(values)
    return applied(formula, [_substituted(part, values) for part in formula.args])


def _without(rate: sympy.Expr, absent: list[sympy.Symbol]) -> sympy.Expr:
    """The rate with the absent states at zero. NaN, which sends it to the search, if undefined."""
    for x in absent:
        if rate.has(x):
            plain = _at_zero(rate, x)
            rate = _at_zero(sympy.together(rate), x) if plain is sympy.nan else plain
    return rate


def _at_zero(rate: sympy.Expr, x: sympy.Symbol) -> sympy.Expr:
    try:
        value = rate.xreplace({x: sympy.S.Zero})
    except (TypeError, ValueError):  # Min, Max and conditions refuse to compare 0/0 or 1/0
        return sympy.nan
    return sympy.nan if value.has(sympy.nan, sympy.zoo) else value
