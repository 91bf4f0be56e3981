import numpy as np
import pytest
import sympy
from numpy.testing import assert_allclose

from trophica import model
from trophica.solvers.equilibria.refine import refine
from trophica.solvers.equilibria.totals import conserved, held


@model
def loop(N, P, Z, *, q=1.0, loss=0.0, v=2.0):
    """A closed nutrient loop, with plankton counted in cells of quota q."""
    uptake, grazed = v * N * q * P / (1 + N), 1.5 * Z * (1 - sympy.exp(-q * P))
    return (
        -uptake + 0.1 * q * P + 0.2 * Z + 0.3 * grazed - loss * N,
        (uptake - 0.1 * q * P - grazed) / q,
        0.7 * grazed - 0.2 * Z,
    )


@pytest.mark.parametrize("q", [1, 0.37, 1e-6, 1e6])
def test_a_total_is_found_in_any_units(q):
    assert_allclose(conserved(loop.replace(q=q)).weights, [[1, q, 1]], rtol=1e-10)


def test_an_open_or_slightly_leaky_model_has_none(grazing):
    assert not conserved(grazing)
    assert not conserved(loop.replace(loss=1e-9))
    assert held(grazing, np.ones(2)) is grazing


def test_two_totals_are_told_apart():
    m = model(lambda S, I, U, V: (I - S * V, S * V - I, 2 * V - U * I, U * I - 2 * V))
    assert conserved(m).in_words(m) == "S + I and U + V"


def test_holding_a_total_changes_only_the_zero_eigenvalue():
    start = np.array([1.0, 0.3, 0.7])
    x = refine(held(loop, start), start)
    assert_allclose(x, [2 - 0.211309 - 0.697780, 0.211309, 0.697780], atol=2e-6)
    free, fixed = (np.linalg.eigvals(m.jacobian(x)) for m in (loop, held(loop, start)))
    assert fixed.real.max() < 0
    assert sum(np.isclose(fixed, value).any() for value in free) == 2


def test_weights_follow_a_varied_parameter():
    start = np.array([1.0, 0.3, 0.7])
    x = refine(held(loop, start, ["q"]).replace(q=1.4), start)
    assert (x - start) @ [1, 1.4, 1] == pytest.approx(0, abs=1e-10)
    assert_allclose(loop.replace(q=1.4).rhs(x), 0, atol=1e-10)


def test_a_total_that_the_varied_parameter_breaks_is_not_held():
    assert held(loop, np.ones(3), ["loss"]).rates == loop.rates
