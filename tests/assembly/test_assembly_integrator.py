"""The parts of the integrator: the rates, their Jacobian, and the order of the step."""

import numpy as np
import pytest
from numba import njit
from scipy.integrate import solve_ivp

from trophica.assembly import Pool, _rodas, _web, reference

POOL = Pool.random(S=8, C_t=1, c=0.004, C_r=0.8, seed=4)
X = np.array([300.0, 200, 150, 100, 90, 70, 40, 30, 20])


@njit
def one_step(source, X, h):
    m = len(X)
    web = _web.wire(source, np.arange(m), m, 0.3)
    J, W, k = np.zeros((m, m)), np.zeros((m, m)), np.zeros((m, _rodas.STAGES))
    work = _rodas.Work(J, W, k, np.zeros(m), np.zeros(m), np.zeros(m))
    _web.add_rates(web, X, m, work.f)
    _web.jacobian(web, X, m, J)
    _rodas.step(web, work, X, m, h, X.sum())
    return work, _rodas.evaluate(_rodas.interpolant(work, X, 1), 0.4)


@pytest.mark.parametrize("c", [0.0005, 1.0])
def test_rates_and_jacobian_match_the_equations_with_links_both_open_and_shut(c):
    pool = Pool.random(S=8, C_t=1, c=c, C_r=0.8, seed=4)
    shut = (1 + pool.c @ X < 0)[pool.a > 0]
    assert shut.any() == (c == 1) and not shut.all()
    rates = reference.equations(pool.b, pool.a, pool.c, 0.3)
    work, _ = one_step(pool._source, X, 0.01)
    np.testing.assert_allclose(work.f[1:], rates(0, X)[1:], rtol=1e-12)
    for k in range(1, 9):
        push = np.zeros(9)
        push[[0, k]] = -1e-3, 1e-3
        slope = (rates(0, X + push) - rates(0, X - push)) / 2e-3
        np.testing.assert_allclose(work.J[1:, k], slope[1:], rtol=1e-6, atol=1e-6)


def test_the_step_has_order_5_and_its_interpolant_order_4():
    rates = reference.equations(POOL.b, POOL.a, POOL.c, 0.3)
    errors = []
    for h in (0.02, 0.01):
        exact = solve_ivp(rates, (0, h), X, "DOP853", [0.4 * h, h], rtol=1e-13, max_step=h / 20).y
        work, within = one_step(POOL._source, X, h)
        errors.append([abs(work.new - exact[:, 1]).max(), abs(within - exact[1, 0])])
    np.testing.assert_allclose(np.log2(np.divide(*errors)), [6, 5], atol=0.4)
