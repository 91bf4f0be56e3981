import math
import re

import numpy as np
import pytest
import sympy
from hypothesis import given
from numpy.testing import assert_allclose
from random_models import webs
from scipy.integrate import solve_ivp
from scipy.signal import find_peaks

from trophica import Model, SolverError, model, simulate


@model
def ratio_dependent(N, P, *, r=1.0, a=3.0, e=0.5, d=0.4):
    eaten = a * N * P / (N + P)
    return r * N * (1 - N) - eaten, e * eaten - d * P


def stop_time(error):
    return float(re.search(r"t = (\S+)", str(error.value))[1])


def test_logistic_growth_follows_its_closed_form():
    run = simulate(model(lambda N: N * (1 - N / 10)), {"N": 0.1}, 20)
    assert_allclose(run.N, 10 / (1 + 99 * np.exp(-run.index)), rtol=1e-8)


def test_lotka_volterra_keeps_its_invariant_through_deep_troughs():
    run = simulate(model(lambda N, P: (N - N * P, N * P - P)), {"N": 60, "P": 1}, 300)
    assert run.N.min() < 1e-20
    assert_allclose(run.N - np.log(run.N) + run.P - np.log(run.P), 61 - math.log(60), rtol=1e-6)


def test_robertsons_stiff_reactions_match_another_integrator():
    def reactions(a, b, c):
        return -0.04 * a + 1e4 * b * c, 0.04 * a - 1e4 * b * c - 3e7 * b**2, 3e7 * b**2

    times = np.geomspace(1e-3, 1e7, 11)
    run = simulate(model(reactions), {"a": 1, "b": 0, "c": 0}, times=times, max_steps=10_000)
    reference = solve_ivp(
        lambda t, y: reactions(*y), (0, 1e7), [1, 0, 0], "Radau", times, rtol=1e-9, atol=1e-18
    )
    assert_allclose(run, reference.y.T, rtol=1e-5, atol=1e-12)


def test_an_extinct_prey_never_comes_back(grazing):
    rich, start = grazing.replace(K=40), {"N": 1, "P": 1}
    run = simulate(rich, start, 300, extinct_below=1e-3)
    when = run.attrs["extinct"]["N"]
    assert (run.N[run.index < when] >= 1e-3).all()
    assert (run.N[run.index >= when] == 0).all()
    assert simulate(rich, start, when).N.iloc[-1] == pytest.approx(1e-3, rel=1e-6)
    assert simulate(rich, start, 300).N[when + 50 :].max() > 1


def test_a_threshold_spares_a_replenished_nutrient_unless_it_is_named():
    chemostat = model(lambda R, N: (1 - R - 1e4 * R * N, 1e4 * R * N - N))
    start = {"R": 1, "N": 0.1}
    assert_allclose(simulate(chemostat, start, 50, 1e-3).iloc[-1], [1e-4, 1 - 1e-4])
    assert simulate(chemostat, start, 50, {"R": 1e-3}).R.iloc[-1] == 0


def test_life_stages_die_out_together():
    stages = model(lambda J, A: (0.5 * A - J, J - A))
    run = simulate(stages, {"J": 0, "A": 1}, 100, extinct_below=1e-3)
    assert run.J.max() > 0.1
    assert (run.iloc[-1] == 0).all()
    assert (simulate(stages, {"J": 0, "A": 1}, 1000) >= 0).all(axis=None)


def test_a_harvested_stock_stops_at_the_threshold():
    run = simulate(model(lambda x: -1), {"x": 1}, 3, extinct_below=0.25)
    assert run.attrs["extinct"] == {"x": pytest.approx(0.75)}
    assert run.x.min() == 0


def test_a_start_below_the_threshold_is_extinct_at_once(grazing):
    run = simulate(grazing, {"N": 1, "P": 1e-6}, extinct_below=1e-3)
    assert (run.P == 0).all()


def test_an_absent_predator_stays_absent(grazing):
    run = simulate(grazing, {"N": 1, "P": 0})
    assert (run.P == 0).all()
    assert run.N.iloc[-1] == pytest.approx(3)


@pytest.mark.parametrize("sign", [1, -1])
def test_fast_decay_keeps_its_sign(sign):
    run = simulate(model(lambda x: -50 * x), {"x": sign}, 1000)
    assert (sign * run.x >= 0).all()
    assert run.x[1] == pytest.approx(sign * math.exp(-50), rel=1e-6, abs=0)


def test_other_states_are_not_clipped():
    assert simulate(model(lambda x: -1), {"x": 1}, 3).x[3] == pytest.approx(-2)
    spring = simulate(model(lambda x, v: (v, -x)), {"x": 1, "v": 0}, 20)
    assert_allclose(spring.x, np.cos(spring.index), atol=1e-7)


def test_a_rate_that_is_zero_only_in_places_can_lift_a_state_from_zero():
    spill = model(lambda x, y: (sympy.Max(y - 1e3, 0) - x, 0 * y))
    assert simulate(spill, {"x": 0, "y": 1002}, 40).x[40] == pytest.approx(2)


@pytest.mark.parametrize("sign", [1, -1])
@pytest.mark.parametrize("unit", [1, 1e-6, 1e6])
def test_an_exponential_supply_lifts_a_state_from_zero_in_any_units(sign, unit):
    supplied = model(lambda x, y: (unit * sympy.exp(sign * y / unit) - x, 0 * y))
    end = simulate(supplied, {"x": 0, "y": unit}, 40).x[40]
    assert end / unit == pytest.approx(math.exp(sign))


def test_ratio_dependence_at_the_origin_gives_zeros():
    assert (simulate(ratio_dependent, {"N": 0, "P": 0}) == 0).all(axis=None)


@pytest.mark.parametrize("t_end", [100, 1e5])
def test_a_ratio_dependent_collapse_stays_collapsed(t_end):
    run = simulate(ratio_dependent, {"N": 1, "P": 1}, t_end)
    assert (run >= 0).all(axis=None)
    assert run[t_end / 2 :].max(axis=None) < 1e-6


def test_extinction_in_finite_time_is_exact():
    run = simulate(model(lambda x: -sympy.sqrt(x)), {"x": 1}, 4)
    assert_allclose(run.x, np.maximum(1 - run.index / 2, 0) ** 2, atol=1e-8)
    assert run.attrs["extinct"]["x"] == pytest.approx(2)


def test_an_ivlev_response_stays_accurate_when_prey_are_very_rare():
    run = simulate(model(lambda N: -2 * (1 - sympy.exp(-N))), {"N": 1e-12}, 30)
    assert run.N[30] == pytest.approx(1e-12 * math.exp(-60), rel=1e-6, abs=0)


@pytest.mark.parametrize(
    ("rate", "when"),
    [(lambda x: x**2, 1), (lambda x: 1 + x**2, math.pi / 4), (lambda x: sympy.exp(x), 1 / math.e)],
)
def test_a_blow_up_is_an_error_that_names_its_time(rate, when):
    with pytest.raises(SolverError, match="x grows without bound") as error:
        simulate(model(rate), {"x": 1}, 2)
    assert stop_time(error) == pytest.approx(when, rel=1e-4)


def test_overflow_is_an_error():
    with pytest.raises(SolverError, match="x grows without bound"):
        simulate(model(lambda x: x), {"x": 1}, 1000)


def test_an_undefined_rate_is_an_error_that_names_the_term():
    with pytest.raises(SolverError, match=r"sqrt\(x\) in dy/dt") as error:
        simulate(model(lambda x, y: (-1, sympy.sqrt(x) - y)), {"x": 1, "y": 1}, 2)
    assert stop_time(error) == pytest.approx(1, rel=1e-4)
    with pytest.raises(SolverError, match="N/P in dN/dt"):
        simulate(model(lambda N, P: (N - N / P, -P)), {"N": 1, "P": 0})


def test_a_run_that_needs_too_many_steps_ends(grazing):
    with pytest.raises(SolverError, match="max_steps = 2,000"):
        simulate(grazing.replace(K=6), {"N": 1, "P": 1}, 1e9, max_steps=2000)


@pytest.mark.parametrize(
    ("arguments", "named"),
    [
        (({"N": math.nan, "P": 1},), "state N"),
        (({"N": 1},), "No value for P"),
        (([1, 1],), "mapping"),
        (({"N": 1, "P": 1}, -1), "t_end"),
        (({"N": 1, "P": 1}, math.inf), "t_end"),
        (({"N": 1, "P": 1}, 1, -1), "extinct_below"),
        (({"N": 1, "P": 1}, 1, {"n": 1}), "Did you mean 'N'"),
    ],
)
def test_bad_arguments_are_named(grazing, arguments, named):
    with pytest.raises(ValueError, match=named):
        simulate(grazing, *arguments)


def test_whole_numbers_give_the_same_run_as_floats(grazing):
    whole = simulate(grazing.replace(K=4), {"N": 1, "P": 2}, 10)
    assert whole.equals(simulate(grazing.replace(K=4.0), {"N": 1.0, "P": 2.0}, 10.0))


@pytest.mark.parametrize("unit", [1e-6, 1e6])
def test_units_do_not_matter(grazing, unit):
    scaled = grazing.replace(K=3 * unit, a=1 / unit)
    run = simulate(scaled, {"N": unit, "P": unit})
    assert_allclose(run / unit, simulate(grazing, {"N": 1, "P": 1}), rtol=1e-7)
    filling = model(lambda R: unit - R)
    assert simulate(filling, {"R": 0}, 1).R[1] / unit == pytest.approx(1 - 1 / math.e, rel=1e-8)


@given(webs())
def test_any_web_follows_another_integrator(web):
    run = simulate(web.m, web.start, 20)
    rates = sympy.lambdify([list(web.m.symbols.values())], web.m.rates, "math")
    p = list(web.m.parameters.values())
    reference = solve_ivp(
        lambda t, x: rates([*np.maximum(x, 0), *p]),
        (0, 20),
        web.m.vector(web.start),
        "DOP853",
        run.index,
        rtol=1e-10,
        atol=1e-14,
    )
    assert_allclose(run, reference.y.T, rtol=1e-5, atol=1e-10)


@given(webs())
def test_any_web_runs_alike_in_other_units_orders_and_patches(web):
    def course(other):
        return simulate(other.m, other.start, 40)

    run = course(web)
    for unit in (1e-6, 1e6):
        assert_allclose(course(web.in_units(unit)) / unit, run, rtol=1e-5)
    assert_allclose(course(web.reversed())[run.columns], run, rtol=1e-5)
    assert_allclose(course(web.in_patches()), np.hstack([run, run]), rtol=1e-5)


def test_a_prey_in_two_patches_keeps_its_outbreaks():
    @model
    def patches(N1, P1, N2, P2):
        def local(N, P, other):
            eaten = N * P / (1 + N)
            return N * (1 - N / 12) - eaten + 0.001 * (other - N), eaten / 2 - 0.1 * P

        return *local(N1, P1, N2), *local(N2, P2, N1)

    run = simulate(patches, {"N1": 1, "P1": 1, "N2": 2, "P2": 1}, times=np.linspace(0, 1000, 20001))
    assert len(find_peaks(run.N1, height=6)[0]) == 9
    assert run.P1.min() == pytest.approx(0.002577, abs=1e-6)


def test_an_epidemic_with_a_latent_stage_returns_on_time():
    @model
    def seir(S, E, I):
        return 0.02 - 500 * S * I - 0.02 * S, 500 * S * I - 45.62 * E, 45.6 * E - 73.02 * I

    run = simulate(seir, {"S": 0.999, "E": 0, "I": 0.001}, times=np.linspace(0, 40, 8001))
    peaks = run.index[find_peaks(run.I)[0]]
    assert peaks[0] == pytest.approx(0.09, abs=0.01)
    assert_allclose(peaks[1:], [18.1, 29.0, 37.0], atol=0.1)


def test_stages_come_back_from_a_trough_below_the_smallest_float():
    stages = model(lambda J, A, *, s=-2.0: (4 * A - 2 * J + s * J, J - 2 * A + s * A))
    run = simulate(stages, {"J": 2, "A": 1}, 1000, changes={500: {"s": 2}})
    assert run.A[500] == 0
    assert_allclose(run.iloc[-1], [2, 1], rtol=1e-4)
    assert run.attrs["notes"] == []


def test_a_population_whose_births_could_be_negative_keeps_its_troughs():
    stages = model(lambda J, A, *, s=-1.0: (4 * A * (1 - A) + (s - 2) * J, J + (s - 2) * A))
    run = simulate(stages, {"J": 2e-9, "A": 1e-9}, 200, changes={100: {"s": 1}})
    assert run.A[200] == pytest.approx(1e-9, rel=1e-5, abs=0)


def test_a_state_that_rests_at_zero_as_a_difference_is_no_trouble():
    run = simulate(
        model(lambda y, z: (1 - y, 1 - y - 2 * z)), {"y": 0.5, "z": 1}, 500, max_steps=9000
    )
    t = run.index.to_numpy()
    assert_allclose(run.z, (np.exp(-t) + np.exp(-2 * t)) / 2, atol=1e-8)
    assert run.attrs["notes"] == []


def test_a_fixed_catch_says_when_the_stock_turned_negative():
    # N′ = −(N − ½)² − ¼, so N = ½ + ½ tan(π/4 − t/2): zero at π, and infinite at 3π/2.
    fished = model(lambda N: N * (1 - N) - 0.5)
    run = simulate(fished, {"N": 1}, 4)
    assert run.N[4] == pytest.approx(0.5 + math.tan(math.pi / 4 - 2) / 2)
    assert run.attrs["negative"] == {"N": pytest.approx(math.pi)}
    assert "N turned negative at t = 3.14159" in repr(run)
    with pytest.raises(
        SolverError, match="without bound. N turned negative at t = 3.14159"
    ) as error:
        simulate(fished, {"N": 1}, 10)
    assert stop_time(error) == pytest.approx(1.5 * math.pi, rel=1e-4)


def test_only_a_state_that_crosses_zero_is_said_to_turn_negative():
    m = model(lambda x, y, z: (-1, -1, -1))
    assert simulate(m, {"x": 0, "y": -1, "z": 9}, 3).attrs["negative"] == {"x": 0}


def test_a_very_large_model_is_run_after_a_warning():
    m = Model.from_rates({f"x{i}": -sympy.Symbol(f"x{i}") for i in range(101)}, {})
    with pytest.warns(UserWarning, match="101 states"):
        assert_allclose(simulate(m, dict.fromkeys(m.states, 1), 1).iloc[-1], 1 / math.e)


@pytest.mark.parametrize("start", [1e-30, 1e-300])
def test_an_inflow_fills_a_state_that_starts_from_next_to_nothing(start):
    run = simulate(model(lambda N: 1 - N), {"N": start}, 10)
    assert run.N[0] == pytest.approx(start, rel=1e-9, abs=0)
    assert_allclose(run.N.iloc[1:], 1 - np.exp(-run.index[1:]), rtol=1e-6)


def test_growth_from_below_the_tolerance_is_said_to_be_unreliable():
    # z crosses zero, so it has an absolute tolerance. Then it decays far below that, and regrows.
    m = model(lambda z, *, push=-1.0, s=0.0: push + s * z)
    run = simulate(m, {"z": 1}, 200, changes={2: {"push": 0, "s": -1}, 52: {"s": 0.3}})
    assert "timing is unreliable" in run.attrs["notes"][-1]
