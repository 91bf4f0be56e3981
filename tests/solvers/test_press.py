import numpy as np
import pytest
import sympy
from numpy.testing import assert_allclose
from scipy.optimize import fsolve

from trophica import Model, SolverError, equilibria, model, press


def random_stable_chain(seed):
    """A chain with saturation, interference and crowding, built around a known equilibrium."""
    rng = np.random.default_rng(seed)
    while True:
        n = rng.integers(2, 7)
        x, a, h, w, s, d = (sympy.symbols(f"{letter}:{n}") for letter in "xahwsd")
        supply = sympy.Symbol("supply")
        eaten = [a[i] * x[i - 1] * x[i] / (1 + h[i] * x[i - 1] + w[i] * x[i]) for i in range(1, n)]
        gains = [supply, *(flow / 2 for flow in eaten)]
        net = [gains[i] - [*eaten, 0][i] - s[i] * x[i] ** 2 for i in range(n)]
        stocks = 0.3 ** np.arange(n) * rng.uniform(0.5, 2, n)
        values = {p: rng.uniform(0.1, 1) for p in h[1:] + w[1:] + s}
        values |= {supply: 10.0} | {a[i]: rng.uniform(1, 3) / stocks[i - 1] for i in range(1, n)}
        at = values | dict(zip(x, stocks, strict=True))
        values |= {d[i]: float(net[i].xreplace(at)) / stocks[i] for i in range(n)}
        rates = {x[i].name: net[i] - d[i] * x[i] for i in range(n)}
        m = Model.from_rates(rates, {p.name: value for p, value in values.items()})
        if np.linalg.eigvals(m.jacobian(stocks)).real.max() < -1e-3:
            return m, stocks


@pytest.mark.parametrize("seed", range(15))
def test_press_matches_re_solved_equilibria_on_random_stable_chains(seed):
    m, stocks = random_stable_chain(seed)
    response = press(m, dict(zip(m.states, 1.02 * stocks, strict=True)), relative=True)
    assert_allclose(list(response.attrs["equilibrium"].values()), stocks, rtol=1e-10)
    for name, value in m.parameters.items():
        up, down = (
            fsolve(m.replace(**{name: value * factor}).rhs, stocks, xtol=1e-13, full_output=True)[0]
            for factor in (1 + 1e-5, 1 - 1e-5)
        )
        assert_allclose(response[name], (up - down) / 2e-5 / stocks, rtol=1e-5, atol=1e-7)


@pytest.mark.parametrize("unit", [1, 1e-6, 1e6])
def test_enrichment_feeds_only_the_predator_in_any_units(grazing, unit):
    response = press(grazing.replace(K=3 * unit, a=1 / unit), {"N": unit, "P": unit})
    N = 6 / 7
    assert_allclose(response.K, [0, N / 9 * (1 + N / 2)], atol=1e-12)
    assert response.d.N / unit == pytest.approx(0.5 / 0.35**2)


def test_a_row_of_equilibria_can_be_pressed_on_the_boundary(grazing):
    response = press(grazing, equilibria(grazing).iloc[1])
    assert_allclose(response.K, [1, 0])


def test_an_absent_species_leaves_the_others_their_elasticities(grazing):
    response = press(grazing, {"N": 3, "P": 0}, relative=True)
    assert response.K.to_dict() == {"N": pytest.approx(1)}
    assert "Left out: P" in repr(response)


@model
def harvested(x, *, K=1.0, H=0.25):
    return x * (1 - x / K) - H


@pytest.mark.parametrize("unit", [1, 1e-6, 1e6])
@pytest.mark.parametrize("guess", [0.5, 0.50001, 0.6])
def test_a_fold_is_an_error_not_a_huge_number(guess, unit):
    with pytest.raises(SolverError, match="fold"):
        press(harvested.replace(K=unit, H=unit / 4), {"x": guess * unit})


@pytest.mark.parametrize("guess", [0, 0.1])
def test_the_normal_form_fold_is_an_error(guess):
    with pytest.raises(SolverError, match="fold"):
        press(model(lambda x, *, p=0.0: p - x**2), {"x": guess})


def test_close_to_a_fold_the_large_answer_is_right():
    assert press(harvested.replace(H=0.25 - 1e-6), {"x": 0.6}).H.x == pytest.approx(-500)


def test_beyond_a_fold_there_is_nothing_to_press():
    with pytest.raises(SolverError, match="no equilibrium"):
        press(harvested.replace(H=0.26), {"x": 0.5})


def test_a_conserved_total_is_kept_and_a_leak_has_no_column():
    @model
    def exchange(x, y, *, k=0.3, pace=1.1, loss=0.0):
        return pace * (0.7 * y - k * x) - loss * x, pace * (k * x - 0.7 * y)

    response = press(exchange, {"x": 1, "y": 9})
    assert response.attrs["equilibrium"] == pytest.approx({"x": 7, "y": 3})
    assert list(response.columns) == ["k", "pace"]
    assert_allclose(response, [[-7, 0], [7, 0]], atol=1e-12)  # x = 7/(0.7 + k)
    assert "Left out: loss" in repr(response)


@model
def liebig(R1, R2, N, *, S1=3.0, S2=3.0, D=0.5):
    growth = sympy.Min(R1 / (1 + R1), R2 / (1 + R2)) * N
    return D * (S1 - R1) - growth, D * (S2 - R2) - growth, growth - D * N


def test_liebigs_corner_is_stable_but_has_no_press_response():
    rest = equilibria(liebig).iloc[-1]
    assert rest.to_dict() == pytest.approx({"R1": 1, "R2": 1, "N": 2, "stable": True})
    for at in (rest, {"R1": 1.2, "R2": 0.9, "N": 2}):
        with pytest.raises(SolverError, match="corner"):
            press(liebig, at)
    beside = press(liebig.replace(S2=3.0001), rest)
    assert_allclose(beside.loc["N", ["S1", "S2"]], [1, 0], atol=1e-12)


def test_a_press_that_keeps_to_a_corner_has_a_response():
    @model
    def pairs(F, M, *, b=1.5):
        births, deaths = b * sympy.Min(F, M), 1 + 0.1 * (F + M)
        return births - deaths * F, births - deaths * M

    assert_allclose(press(pairs, {"F": 2, "M": 3}).b, [5, 5])  # F = M = 5(b − 1)


def test_a_corner_among_the_parameters_has_none_either():
    m = model(lambda N, *, a=2.0, b=2.0: N * (sympy.Min(a, b) - N))
    with pytest.raises(SolverError, match="corner"):
        press(m, {"N": 2})
    assert_allclose(press(m.replace(b=3), {"N": 2}), [[1, 0]])


def test_immigration_to_an_empty_site_meets_the_slope_from_above():
    m = model(lambda N, *, b=0.5, arrivals=0.0: arrivals + b * sympy.Max(N, 0) - 0.7 * N)
    assert pytest.approx(1 / 0.2) == press(m, {"N": 0}).arrivals.N


def test_an_absent_predator_needs_no_slope():
    m = model(lambda N, P, *, K=2.0: (N * (1 - N / K - P**0.5), N * P**0.5 - P))
    assert_allclose(press(m, {"N": 2, "P": 0}).K, [1, 0])


def test_time_is_refused():
    with pytest.raises(ValueError, match="time"):
        press(model(lambda N, *, t: sympy.sin(t) - N), {"N": 1})


def test_a_whole_table_is_not_a_state(grazing):
    with pytest.raises(ValueError, match="one row"):
        press(grazing, equilibria(grazing))
