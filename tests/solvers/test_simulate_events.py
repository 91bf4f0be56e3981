"""Time, brief events, switches, presses and pulses."""

import math

import numpy as np
import pytest
import sympy
from numpy.testing import assert_allclose
from sympy import Heaviside, Max, Mod, Piecewise, exp, pi, sin, tanh

from trophica import SolverError, model, simulate

k = sympy.Symbol("k", integer=True)


def when(condition, value=1):
    return Piecewise((value, condition), (0, True))


def driven(rate, by):
    """N′ = rate(N, t), with time itself or with a clock as a state; and that clock's start."""
    if by == "time":
        return model(lambda N, *, t: rate(N, t)), {}
    return model(lambda N, c: (rate(N, c), 1)), {"c": 0}


def test_seasonal_growth_follows_its_closed_form():
    run = simulate(model(lambda N, *, t: sin(2 * pi * t) * N), {"N": 1}, 10)
    assert_allclose(np.log(run.N), (1 - np.cos(2 * np.pi * run.index)) / (2 * np.pi), atol=1e-7)


@pytest.mark.parametrize("by", ["time", "clock"])
def test_a_cull_is_not_stepped_over(by):
    m, clock = driven(lambda N, t: N * (1 - N / 100) / 2 - when((t > 50) & (t < 60), 2 * N), by)
    assert simulate(m, {"N": 100} | clock, 200).N.min() == pytest.approx(2.2943e-5, rel=1e-4)


@pytest.mark.parametrize("by", ["time", "clock"])
@pytest.mark.parametrize(
    ("pulse", "area"),
    [
        (lambda t: when((t > 517) & (t < 517.01)), 0.01),
        (lambda t: when(abs(t - 517) < 0.005), 0.01),
        (lambda t: when(t**2 - 1034 * t + 517**2 < 0.01), 0.2),
        (lambda t: Heaviside(t - 517) - Heaviside(t - 517.01), 0.01),
        (lambda t: Max(0, 1 - 100 * abs(t - 517)), 0.01),
        (lambda t: exp(-(((t - 517) / 0.01) ** 2)), 0.01 * math.sqrt(math.pi)),
        (lambda t: tanh(1000 * (t - 517)) - tanh(1000 * (t - 517.01)), 0.02),
        (lambda t: sympy.Sum(exp(-1e4 * (t - 77 * k) ** 2), (k, 1, 2)), 0.02 * math.sqrt(math.pi)),
        (lambda t: when(Mod(t, 100) > 99.99), 0.1),
        (lambda t: when(sin(pi * t / 100) > math.cos(1e-3)), 1 / math.pi),
        (lambda t: exp(-1e6 * sin(pi * (t - 7) / 100) ** 2), 1 / math.sqrt(math.pi)),
    ],
)
def test_no_brief_event_is_stepped_over(pulse, area, by):
    m, clock = driven(lambda N, t: -pulse(t) * N, by)
    assert -math.log(simulate(m, {"N": 1} | clock, 1000).N[1000]) == pytest.approx(area, rel=1e-4)


def test_a_narrow_band_of_a_state_is_not_stepped_over():
    # The temperature T rises as exp(t/100), so it spends 100·√π·0.001/50 in the lethal band.
    m = model(lambda N, T: (-exp(-(((T - 50) / 0.001) ** 2)) * N, T / 100))
    lost = -math.log(simulate(m, {"N": 1, "T": 1}, 500).N[500])
    assert lost == pytest.approx(0.002 * math.sqrt(math.pi), rel=1e-4)


@pytest.mark.parametrize("by", ["time", "clock"])
@pytest.mark.parametrize("unit", [1, 1e-6, 1e6])
def test_a_pulse_of_migrants_founds_a_population(by, unit):
    m, clock = driven(lambda N, t: N * (1 - N / 100 / unit) / 2 + unit * exp(-((t - 100) ** 2)), by)
    run = simulate(m, {"N": 0} | clock, 200)
    assert run.N[50] == 0 and run.N[200] == pytest.approx(100 * unit)


@pytest.mark.parametrize(
    "inflow", [lambda t: when(t > 500), lambda t: Max(0, sympy.Min(t - 500, 1))]
)
def test_an_inflow_revives_a_population_from_any_depth(inflow):
    run = simulate(model(lambda N, *, t: inflow(t) - 2 * N), {"N": 1}, 1000)
    assert run.N[100] == pytest.approx(math.exp(-200), rel=1e-5, abs=0)
    assert run.N[1000] == pytest.approx(0.5)


def test_a_threshold_harvest_holds_the_stock_at_the_threshold():
    run = simulate(model(lambda N: N * (1 - N) - when(N > 0.5, 0.8 * N)), {"N": 1}, 100)
    assert_allclose(run.N.loc[5:], 0.5, rtol=1e-8)


def test_a_slide_yields_the_surplus_and_ends_when_the_harvest_cannot_keep_up():
    @model
    def quota(N, catch, *, t):
        taken = when(N > 1, 2 * N)
        return t * N - taken, taken

    end = simulate(quota, {"N": 1, "catch": 0}, times=[1.5, 3])
    assert_allclose(end.loc[1.5], [1, 1.5**2 / 2], rtol=1e-7)
    assert end.N[3] == pytest.approx(math.exp(0.5))


def test_two_stocks_slide_at_once():
    m = model(lambda A, B: (A * (1 - A) - when(A > 0.5, A), B * (1 - B / 2) - when(B > A, B)))
    assert_allclose(simulate(m, {"A": 1, "B": 2}, 30).iloc[-1], 0.5, rtol=1e-7)


def test_an_ambiguous_slide_names_its_switches():
    m = model(lambda x, y, z: (-sympy.sign(x), -sympy.sign(y), Heaviside(x) * Heaviside(y)))
    with pytest.raises(SolverError, match="switch where x is 0 and the switch where y is 0"):
        simulate(m, {"x": 1, "y": 2, "z": 1}, 5)


@pytest.mark.slow
def test_ever_faster_switching_names_the_switch():
    with pytest.raises(SolverError, match="crosses the switch where x is 0 so often"):
        simulate(model(lambda x, v: (v, -sympy.sign(x) - v)), {"x": 1, "v": 0}, 100)


def test_a_catch_that_stops_at_zero_leaves_nothing():
    run = simulate(model(lambda N: N - when(N > 0, 2)), {"N": 1}, 100)
    assert (run.N.loc[1:] == 0).all() and run.attrs["negative"] == {}


def test_a_piece_need_have_no_value_beyond_its_switch():
    m = model(lambda x: Piecewise((-1 - sympy.sqrt(x - 1), x > 1), (-x, True)))
    arrival = 2 - 2 * math.log(2)
    assert simulate(m, {"x": 2}, 3).x[3] == pytest.approx(math.exp(arrival - 3), rel=1e-6)


def test_an_undefined_rate_is_named_in_a_model_with_time():
    with pytest.raises(SolverError, match=r"sqrt\(5 - t\) in dN/dt"):
        simulate(model(lambda N, *, t: sympy.sqrt(5 - t) - N), {"N": 1}, 10)


@model
def stock(N, *, r=0.5, K=100.0, H=0.0):
    return r * N * (1 - N / K) - H * N


def test_a_press_is_applied_and_lifted():
    run = simulate(stock, {"N": 100}, 200, changes={60: {"H": 0}, 50: {"H": 2}})
    assert run.N[50] == 100 and run.N[200] == pytest.approx(100)
    assert run.N.min() == run.N[60] == pytest.approx(2.2943e-5, rel=1e-4)


@pytest.mark.parametrize("time", [0, 0.3, 0.7, 100])
def test_the_row_at_a_pulse_shows_the_state_after_it(time):
    run = simulate(stock, {"N": 100}, changes={time: {"N": lambda now: now["N"] / 2}})
    row = round(10 * time)
    assert run.N.iloc[row] == 50 and (run.N.iloc[:row] == 100).all()
    assert_allclose(run.N.iloc[row:], 100 / (1 + np.exp((time - run.index[row:]) / 2)), rtol=1e-7)


def test_the_functions_of_one_change_all_see_the_moment_before(grazing):
    swap = {"N": lambda now: now["P"], "P": lambda now: now["N"], "K": lambda now: now["K"] + 1}
    run = simulate(grazing, {"N": 3, "P": 0}, changes={0: swap, 90: {"N": 1, "P": 0}})
    assert run.loc[0].tolist() == [0, 3] and run.N[100] == pytest.approx(4, rel=1e-3)


def test_a_pulse_can_remove_and_reintroduce(grazing):
    changes = {10: {"P": 1e-6}, 50: {"P": 1}}
    run = simulate(grazing, {"N": 1, "P": 1}, 100, {"P": 1e-3}, changes=changes)
    assert run.attrs["extinct"] == {"P": 10} and (run.P.loc[10:49.95] == 0).all()
    again = simulate(grazing, run.loc[50], 50)
    assert_allclose(run.iloc[-1], again.iloc[-1], rtol=1e-7)


def test_a_later_inflow_restores_what_had_died_out():
    sink = model(lambda N, *, inflow=0.0: inflow - N)
    run = simulate(sink, {"N": 1}, 100, 1e-3, changes={50: {"inflow": 2}})
    assert run.N[49] == 0 and run.N[100] == pytest.approx(2)


def test_a_change_after_the_end_is_noted():
    (note,) = simulate(stock, {"N": 1}, 10, changes={50: {"H": 1}}).attrs["notes"]
    assert "before the change at t = 50" in note


@pytest.mark.parametrize(
    ("changes", "named"),
    [
        ({5: {"h": 1}}, "Did you mean 'H'"),
        ({5: {"H": math.nan}}, "H at t = 5"),
        ({5: {"N": lambda now: None}}, "N at t = 5"),
        ({-1: {"H": 1}}, "starts at 0"),
        ({"H": {5: 1}}, "time of a change"),
        ({"H": 1}, "mapping from times"),
        ([(5, {"H": 1})], "mapping from times"),
    ],
)
def test_a_bad_change_is_named(changes, named):
    with pytest.raises(ValueError, match=named):
        simulate(stock, {"N": 1}, changes=changes)
