"""A model's function runs once. What it then decides for all time gets a warning or an error."""

import random
import warnings

import numpy as np
import pytest
import sympy
from scipy.interpolate import interp1d

from trophica import model, simulate

CLOSED, QUOTAS = range(50, 101), {1: 0.5, 2: 0.2}
DAYS, WARMTH = np.array([0.0, 10, 30]), np.array([1.0, 3, 2])
GENERATOR = np.random.default_rng(0)


def in_a_range(N, *, t):
    return -N if sympy.floor(t) in range(50, 101) else N


def by_way_of_a_name(N, *, t):
    year = sympy.floor(t)
    return sympy.Piecewise((N, year not in CLOSED), (0, True))


def is_closed(when):
    return sympy.floor(when) in {1, 2}


def in_a_helper(N, *, t):
    return -N if is_closed(t) else N


def equal_to_a_constant(N, *, t):
    return sympy.Piecewise((-N, sympy.floor(t) == CLOSED.start), (N, True))


def with_a_default(N):
    return -QUOTAS.get(N, 0.1) * N


def with_parameters_for_values(N, *, t, a=1.0):
    rates = {1: a, 2: 2 * a}
    return -rates.get(sympy.floor(t), a) * N


@pytest.mark.parametrize(
    ("function", "advice"),
    [
        (in_a_range, r"\(t >= 50\) &"),
        (by_way_of_a_name, r"\(t >= 50\) &"),
        (in_a_helper, r"\(t >= 50\) &"),
        (equal_to_a_constant, "sympy.Eq"),
        (with_a_default, "sympy.Piecewise"),
        (with_parameters_for_values, "sympy.Piecewise"),
        (lambda N: N * random.gauss(0, 1), "drawn once"),
        (lambda N: N * np.random.normal(), "drawn once"),  # noqa: NPY002
        (lambda N: N * GENERATOR.normal(), "drawn once"),
        (lambda N: N * np.random.default_rng().normal(), "drawn once"),
    ],
)
def test_what_is_decided_once_gets_a_warning_at_the_callers_line(function, advice):
    with pytest.warns(UserWarning, match=advice) as caught:
        model(function)
    assert [warning.filename for warning in caught] == [__file__]


@pytest.mark.parametrize("rate", [lambda N: QUOTAS[N], lambda N, *, t: WARMTH[sympy.floor(t)]])
def test_a_look_up_that_fails_says_what_to_write(rate):
    with pytest.raises(ValueError, match="sympy.Piecewise"):
        model(rate)


def test_symbols_may_be_keys_and_be_told_apart_and_constants_looked_up():
    def web(N, P, *, a=1.0):
        death, prey = {N: 0.1, P: 0.2}, [N]
        gains = [a if x in prey else -a for x in (N, P)]
        crowding = sum(y for y in (N, P) if y != N)
        cost = QUOTAS.get(1) if 60 in CLOSED else 0
        return gains[0] - death[N] * crowding, gains[1] - death.get(P) * cost * (P not in prey)

    with warnings.catch_warnings():
        warnings.simplefilter("error")
        assert model(web).rhs([1, 2]).tolist() == pytest.approx([0.8, -1.1])


@pytest.mark.parametrize(
    "rate", [lambda N, *, t: np.interp(t, DAYS, WARMTH), lambda N, *, t: interp1d(DAYS, WARMTH)(t)]
)
def test_the_advice_on_interpolation_works(rate):
    with pytest.raises(ValueError, match=r"sympy.interpolating_spline\(1, t, days, values\)"):
        model(rate)
    advised = model(lambda N, *, t: sympy.interpolating_spline(1, t, DAYS, WARMTH))
    assert simulate(advised, {"N": 0}, 30)["N"].iloc[-1] == pytest.approx(20 + 50)


def test_sympy_typesets_a_model():
    assert r"\frac{dN}{dt} &= r N" in sympy.latex(model(lambda N, *, r=1: r * N))
