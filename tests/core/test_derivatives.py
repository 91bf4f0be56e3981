import numpy as np
import pytest
import sympy
from hypothesis import given
from numpy.testing import assert_allclose
from random_models import webs

from trophica import model


def assert_agrees_with_sympy(m, points):
    symbols, rates = list(m.symbols.values()), sympy.Matrix(m.rates)
    table = rates.row_join(rates.jacobian(symbols)).replace(sympy.DiracDelta, lambda *_: 0)
    exact = sympy.lambdify(symbols, table, ["scipy", "numpy"])
    for x in points:
        ours = np.column_stack([m.rhs(x), m.jacobian(x), m.sensitivity(x)])
        assert_allclose(ours, exact(*x, *m.parameters.values()), rtol=1e-10, atol=1e-13)


@given(webs())
def test_the_derivatives_of_any_web_are_sympys(web):
    points = np.random.default_rng(0).uniform(0.01, 3, (5, len(web.start)))
    assert_agrees_with_sympy(web.m, points)


def test_nested_quotients_have_sympys_derivatives():
    @model
    def tangle(x, y, z, *, a=0.7, b=-1.3):
        shared = a * x**2 * y / (1 + b * x * (y - z / 3) ** 3) ** 2
        return shared - 1 / x, 2.5 - b * shared / (x + 1 / (a + z)), 4

    assert_agrees_with_sympy(tangle, np.random.default_rng(0).normal(size=(20, 3)))


@pytest.mark.parametrize(
    "formula",
    [
        lambda x, y, a: x**y + a**x + x**x + (x / y) ** a + 2**-y,
        lambda x, y, a: x**2 * y / (1 + (a * x) ** a + sympy.sqrt(x + y) + y**-a),
        lambda x, y, a: a * y - a * y * sympy.exp(-x) + sympy.log(1 + x * y) + sympy.log(a / x),
        lambda x, y, a: sympy.sin(sympy.pi * x) * sympy.atan(y) / sympy.cosh(a * y) + sympy.E,
        lambda x, y, a: sympy.Max(x, y, a) * sympy.Min(x * y, 1) - abs(x - a * y),
        lambda x, y, a: sympy.Heaviside(x - y) * x + sympy.sign(a - y) * y,
        lambda x, y, a: sympy.Piecewise(
            (x, (x > 1) & ~(y > a)), (a * y, (x < a) | (y > 2)), (1, True)
        ),
        lambda x, y, a: sympy.erf(a * x) * sympy.gamma(y) + sympy.atan2(x, y) + sympy.besselj(1, x),
    ],
)
def test_every_kind_of_function_has_sympys_derivatives(formula):
    m = model(lambda x, y, *, a=0.7: (formula(x, y, a), -y))
    assert_agrees_with_sympy(m, np.random.default_rng(0).uniform(0.1, 3, (20, 2)))


def test_remainders_and_whole_parts_have_the_slope_between_their_jumps():
    m = model(lambda x, y: (sympy.Mod(x, y) + sympy.frac(2 * x), sympy.floor(x) * sympy.ceiling(y)))
    assert_allclose(m.rhs([3.7, 1.5]), [0.7 + 0.4, 6])
    assert_allclose(m.jacobian([3.7, 1.5]), [[3, -2], [0, 0]])


def test_a_root_that_is_multiplied_away_leaves_a_slope_at_zero():
    interfering = model(lambda N, P, *, m=0.5: (-N * P / (P**m + N), P / (1 + sympy.sqrt(2 * P))))
    assert_allclose(interfering.jacobian([2, 0]), [[0, -1], [0, 1]])


def test_a_hill_exponent_has_no_effect_on_an_absent_prey():
    hill = model(lambda N, *, q=1.2: 1 - N**q / (1 + N**q))
    assert hill.jacobian([0]) == hill.sensitivity([0]) == 0
