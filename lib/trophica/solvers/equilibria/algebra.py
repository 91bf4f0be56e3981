"""Every positive root of rates that are ratios of polynomials, by exact algebra.

A Gröbner basis does for polynomials what elimination does for linear equations. It reduces
f(x) = 0 to one polynomial q(z) = 0 in a mixture z of the unknowns, and gives each unknown as a
polynomial in z. The real roots of one polynomial can all be isolated exactly, so none is missed.
The appendix chapters/press.md starts from the equilibria that this finds.
"""

import functools
import math
from fractions import Fraction

import numpy as np
import sympy

from trophica.core import Array

# Up to these sizes a basis takes seconds at most; beyond them its cost soars. The number of
# roots is at most the product of the degrees.
_MOST_ROOTS, _MOST_UNKNOWNS = 24, 4
# Floats that agree to this share differ only by rounding.
_LAST_DIGIT = 1e-15
# A fraction with a denominator up to this is one that somebody may have typed.
_SIMPLE = 10**4
# An interval around a root is narrowed this many times at once: more than a float's digits.
_NARROWING = 10**20
# An exact power has about as many digits as its exponent's numerator and denominator are large.
# Beyond this, as for a mass to the power 0.7512, it could fill the memory.
_LONGEST_EXPONENT = 24


def applied(formula: sympy.Expr, parts: list[sympy.Expr]) -> sympy.Expr:
    """`formula` with these parts, kept exact unless it is a long power of two numbers."""
    if formula.is_Pow and parts[0].is_number and parts[1].is_Rational:
        base, exponent = parts
        if max(abs(exponent.p), exponent.q) > _LONGEST_EXPONENT and base.is_positive:
            value = float(base.evalf() ** exponent.evalf())
            return rational(value) if math.isfinite(value) else sympy.oo
    return formula.func(*parts)


def rational(value: float) -> sympy.Rational:
    return sympy.Rational(*fraction(float(value)).as_integer_ratio())


@functools.lru_cache(maxsize=1024)
def fraction(value: float) -> Fraction:
    """0.1 as 1/10 and 1/3 as 1/3, so that a threshold which is met on paper is met here."""
    simple = Fraction(value).limit_denominator(_SIMPLE)
    return simple if math.isclose(simple, value, rel_tol=_LAST_DIGIT) else Fraction(f"{value:.15g}")


def exact_roots(rates: list[sympy.Expr], unknowns: list[sympy.Symbol]) -> list[Array] | None:
    """Every positive root of the rates' numerators, or None if algebra cannot give them quickly."""
    if not unknowns:
        return [np.empty(0)]
    system = _polynomials(rates, unknowns)
    if not system:
        return None
    degree = math.prod(max(p.total_degree(), 1) for p in system)
    if degree > _MOST_ROOTS or (degree > 1 and len(unknowns) > _MOST_UNKNOWNS):
        return None
    z = sympy.Dummy("z")
    # Unequal weights, so that even mirror-image roots have different values of z.
    mixture = z - sum(sympy.prime(2 * i + 1) * x for i, x in enumerate(unknowns))
    basis = sympy.groebner([*(p.as_expr() for p in system), mixture], *unknowns, z, order="grevlex")
    if basis.exprs == [1]:
        return []
    if not basis.is_zero_dimensional:
        return None  # a curve of roots, though perhaps of none that is positive
    *rest, last = basis.fglm("lex").polys
    if [p.LM("lex").as_expr() for p in rest] != unknowns:
        return None  # two roots share a value of z
    formulas = [
        sympy.Poly(x - p.monic().as_expr(), z, domain="QQ")
        for x, p in zip(unknowns, rest, strict=True)
    ]
    roots = []
    for factor, _ in sympy.Poly(last.as_expr(), z).factor_list()[1]:
        reduced = [formula.rem(factor) for formula in formulas]
        # A root with a state at exactly zero belongs to a smaller face.
        if not any(formula.is_zero for formula in reduced):
            roots += [_evaluate(reduced, factor, *ends) for ends, _ in factor.intervals(inf=0)]
    return [root for root in roots if (root > 0).all()]


def _polynomials(rates: list[sympy.Expr], unknowns: list[sympy.Symbol]) -> list[sympy.Poly] | None:
    """The rates' numerators, less the factors that cannot vanish. None unless all are rational."""
    system = []
    for rate in rates:
        if rate.has(sympy.nan) or not rate.is_rational_function(*unknowns):
            return None
        # A power's exponent is a lower bound on the degree, and so on the number of roots.
        if any(abs(power.exp) > _MOST_ROOTS for power in rate.atoms(sympy.Pow)):
            return None
        # Clearing the denominators of a large web takes minutes, and leaves too high a degree.
        if len(unknowns) > _MOST_UNKNOWNS and _denominators(rate) > _MOST_UNKNOWNS:
            return None
        numerator = sympy.Poly(sympy.together(rate).as_numer_denom()[0], *unknowns)
        if not (numerator.domain.is_QQ or numerator.domain.is_ZZ):
            return None
        if not numerator.is_zero:
            system.append(numerator.terms_gcd()[1])
    return system


def _denominators(rate: sympy.Expr) -> int:
    return sum(bool(power.exp.is_negative) for power in rate.atoms(sympy.Pow))


def _evaluate(
    formulas: list[sympy.Poly], factor: sympy.Poly, low: sympy.Rational, high: sympy.Rational
) -> Array:
    """The formulas at the root of `factor` in an interval, which is narrowed until they settle."""
    while True:
        ends = np.array([[float(formula.eval(z)) for formula in formulas] for z in (low, high)])
        if np.allclose(ends[0], ends[1], rtol=_LAST_DIGIT, atol=0):
            return ends[0]
        low, high = factor.refine_root(low, high, eps=(high - low) / _NARROWING)
