import dataclasses
import math
import pickle

import numpy as np
import pytest
import sympy
from numpy.testing import assert_allclose

from trophica import Model, SolverError, equilibria, model, press, simulate


def test_derivatives_match_complex_step_differences():
    def rates(N, P, *, r=1.2, m=0.7):
        return r * N * (1 - N) - N * P / P**m, N**2 * P / (1 + N**2) - m * P

    m, x, h = model(rates), np.array([0.4, 1.7]), 1e-30
    by_state = [np.imag(rates(*(x + 1j * h * unit))) / h for unit in np.eye(2)]
    by_parameter = [np.imag(rates(*x, **{k: v + 1j * h})) / h for k, v in m.parameters.items()]
    assert_allclose(m.rhs(x), rates(*x), rtol=1e-14)
    assert_allclose(m.jacobian(x), np.transpose(by_state), rtol=1e-13)
    assert_allclose(m.sensitivity(x), np.transpose(by_parameter), rtol=1e-13)


def test_many_points_at_once_equal_one_at_a_time(grazing):
    points = np.random.default_rng(1).uniform(0.1, 3, (2, 5))
    one_by_one = np.stack([grazing.jacobian(x) for x in points.T], axis=-1)
    assert_allclose(grazing.jacobian(points), one_by_one)


def test_replace_gives_a_new_model_and_leaves_the_old(grazing):
    assert grazing.replace(K=5).parameters["K"] == 5
    assert grazing.parameters["K"] == 3
    with pytest.raises(TypeError):
        grazing.parameters["K"] = 5
    with pytest.raises(dataclasses.FrozenInstanceError):
        grazing.name = "other"


def test_replace_suggests_the_nearest_name(grazing):
    with pytest.raises(ValueError, match="'k'. Did you mean 'K'"):
        grazing.replace(k=5)


@pytest.mark.parametrize("value", [math.nan, math.inf, "5", None, 1j, [1, 2]])
def test_replace_refuses_what_is_not_a_number(grazing, value):
    with pytest.raises(ValueError, match="parameter K"):
        grazing.replace(K=value)


def test_names_that_mean_something_to_sympy_or_numpy_are_just_names():
    @model
    def odd(S, E, I, N, *, beta=2, gamma=4, exp=1, e=3, x0=5, self=6):
        return beta - S, gamma - E * exp, sympy.exp(1) * e - I, x0 * self - N

    expected = [2, 4, 3 * math.e, 30]
    assert_allclose(equilibria(odd).iloc[0, :4].astype(float), expected)
    end = simulate(odd, dict.fromkeys("SEIN", 1), 40).iloc[-1]
    assert_allclose(end, expected)
    assert press(odd.replace(self=7), end).loc["N", "x0"] == pytest.approx(7)


def branching(N, *, K=1.0):
    if N == 0:
        return 0
    return K - N


def branching_on_a_sum(N, P):
    total = N + P
    return (N / total if total else 0), -P


@pytest.mark.parametrize(
    ("function", "advice"),
    [
        (lambda N: np.exp(N), "sympy.exp"),
        (lambda N: np.sqrt(N), "sympy.sqrt"),
        (lambda N: math.exp(N), "sympy.exp"),
        (lambda N: N if N > 1 else 0, "sympy.Piecewise"),
        (lambda N: max(N, 0), "sympy.Max"),
        (lambda N: np.maximum(N, 0), "sympy.Max"),
        (branching, "sympy.Piecewise"),
        (branching_on_a_sum, "sympy.Piecewise"),
        (lambda N, P: -N, "a rate for each"),
        (lambda N: None, "returns nothing"),
        (lambda N: "N", "number or a formula"),
        (lambda N, r=1: r * N, r"put a `\*`"),
        (lambda N, *, r: r * N, "r needs a value"),
        (lambda *states: states, "Name every state"),
        (lambda N: sympy.Symbol("r") * N, "Unknown symbol"),
    ],
)
def test_a_function_that_cannot_be_a_model_is_told_what_to_write(function, advice):
    with pytest.raises(ValueError, match=advice):
        model(function)


def test_corners_and_special_functions_work():
    m = model(lambda x, y: (sympy.Max(x - 1, 0) + abs(y), sympy.erf(x) + sympy.Heaviside(y)))
    assert_allclose(m.rhs([2, -3]), [4, math.erf(2)])
    assert_allclose(m.jacobian([2, -3]), [[1, -1], [2 / math.sqrt(math.pi) / math.e**4, 0]])


def test_from_rates_matches_symbols_by_name():
    x, k = sympy.symbols("x k", positive=True)
    assert Model.from_rates({"x": -k * x}, {"k": 2}).jacobian([1.0]) == [[-2]]


def test_equations_are_typeset_as_ecologists_write_them(grazing):
    expected = r"\frac{dN}{dt} &= r N \left(1 - \frac{N}{K}\right) - \frac{a N P}{1 + a h N}"
    assert expected in grazing._repr_latex_()


def test_a_used_model_can_be_sent_to_another_process(grazing):
    rates = grazing.rhs([1, 2])
    assert_allclose(pickle.loads(pickle.dumps(grazing)).rhs([1, 2]), rates)


def test_a_keyword_t_with_no_value_is_time():
    seasonal = model(lambda N, *, t, r=2.0: r * sympy.sin(t) * N)
    assert seasonal.uses_time and dict(seasonal.parameters) == {"r": 2}
    assert_allclose(seasonal.rhs([3], t=1), [6 * math.sin(1)])
    assert_allclose(seasonal.jacobian([3], t=1), [[2 * math.sin(1)]])
    assert_allclose(seasonal.sensitivity([3], t=1), [[3 * math.sin(1)]])
    with pytest.raises(ValueError, match="give t"):
        seasonal.rhs([3])
    with pytest.raises(ValueError, match="no state of rest, which `eigenvalues` needs"):
        seasonal.eigenvalues({"N": 1})


@pytest.mark.parametrize(
    "function", [lambda t: 2 - t, lambda N, *, t=2.0: t - N, lambda N, *, t: 2 - N]
)
def test_any_other_t_is_not_time(function):
    m = model(function)
    assert not m.uses_time
    assert equilibria(m).iloc[0, 0] == pytest.approx(2)


def test_eigenvalues_come_largest_real_part_first():
    m = model(lambda x, y, z: (-3 * x, -y + 2 * z, -2 * y - z))
    assert_allclose(m.eigenvalues({"x": 0, "y": 0, "z": 0}), [-1 + 2j, -1 - 2j, -3])


def test_eigenvalues_at_a_boundary_are_those_of_the_side_where_populations_live():
    guarded = model(lambda N: sympy.Max(N, 0) * (1 - N / 10) - 0.7 * N)
    assert_allclose(guarded.eigenvalues({"N": 0}), [0.3])


@pytest.mark.parametrize(
    ("rates", "at"),
    [(lambda x, y: (1 - sympy.Min(x, y), -y), 1), (lambda x, y: (x * y / (x + y), -y), 0)],
)
def test_there_are_no_eigenvalues_where_there_is_no_jacobian(rates, at):
    with pytest.raises(SolverError, match="no eigenvalues"):
        model(rates).eigenvalues({"x": at, "y": at})


@pytest.mark.parametrize(
    ("rate", "advice"),
    [
        (lambda N: 1 - (N > 1) * N, "condition as a number"),
        (lambda N: 0.5 * ((N > 1) & (N < 2)), "condition as a number"),
        (lambda N, *, t: sympy.Piecewise((1, t > 5 & t < 6), (0, True)), "brackets"),
        (lambda N: N ^ 2, "not a power"),
        (lambda N, *, t: int(t), "sympy.floor"),
        (lambda N, *, t: [1, 2][sympy.floor(t)], "from a list"),
    ],
)
def test_habits_from_r_and_matlab_are_told_what_to_write(rate, advice):
    with pytest.raises(ValueError, match=advice):
        model(rate)


def test_an_equality_that_ignores_the_value_is_warned_of():
    def fished(N, *, closed=1):
        return sympy.Piecewise((0, closed == 1), (-N, True))

    def mended(N, *, closed=1):
        return sympy.Piecewise((0, sympy.Eq(closed, 1)), (-N, True))

    with pytest.warns(UserWarning, match="`closed == 1`.*sympy.Eq") as caught:
        model(fished)
    assert caught[0].filename == __file__
    ends = [simulate(model(mended).replace(closed=c), {"N": 1}, 1).N.iloc[-1] for c in (1, 0)]
    assert ends == pytest.approx([1, math.exp(-1)])
