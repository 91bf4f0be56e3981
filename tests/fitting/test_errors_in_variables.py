from dataclasses import replace

import numpy as np
import pandas as pd
import pytest
import sympy
from hypothesis import given
from hypothesis import strategies as st
from places import FILES, SHARED
from scipy import integrate, optimize, stats

from trophica import SolverError, errors_in_variables, likelihood_ratio, relation
from trophica.papers.ponsard import hassell_varley, simulated_survey

PEARSON = SHARED / "data/pearson_york/pearson_york.csv"


@relation(positive=["slope"])
def line(x, *, intercept=0.0, slope=1.0):
    return {"y": intercept + slope * x}


def measured(seed=0, error=0.1, **true):
    random = np.random.default_rng(seed)
    columns = {}
    for name, values in true.items():
        se = error * random.uniform(0.5, 1.5, len(values))
        columns |= {name: values + se * random.normal(size=len(values)), f"{name}_se": se}
    return pd.DataFrame(columns)


@pytest.fixture
def points():
    x = np.linspace(1, 5, 12)
    return measured(x=x, y=2 + 0.5 * x, error=0.3)


@pytest.fixture
def odrpack():
    return pytest.importorskip("odrpack")


@pytest.fixture
def pearson():
    if not PEARSON.exists():
        pytest.skip("Pearson's data are not in ../shared")
    table = pd.read_csv(PEARSON)
    return table.assign(x_se=table.wx**-0.5, y_se=table.wy**-0.5)


def line_chi2(data, intercept, slope):
    """The closed form that is left when the true values are eliminated."""
    miss = data.y - intercept - slope * data.x
    return (miss**2 / (data.y_se**2 + slope**2 * data.x_se**2)).sum()


def test_pearsons_line_is_yorks(pearson):
    fit = errors_in_variables(line, pearson, search=5)
    assert fit.estimates == pytest.approx({"intercept": 5.479910, "slope": -0.480533}, abs=1e-6)
    assert fit.goodness.chi2 / fit.goodness.dof == pytest.approx(1.483294, abs=1e-6)
    expected = {"intercept": 0.294970735, "slope": 0.057985009}
    assert fit.standard_errors == pytest.approx(expected, rel=1e-5)


def test_pearsons_line_is_found_from_the_default_start(pearson):
    assert errors_in_variables(line, pearson).estimates["slope"] == pytest.approx(
        -0.480533, abs=1e-6
    )


@pytest.mark.parametrize("source", ["points", "pearson"])
def test_an_intercept_near_zero_keeps_its_standard_error(source, request):
    data = request.getfixturevalue(source)
    fit = errors_in_variables(line, data)
    shifted = errors_in_variables(line, data.assign(y=data.y - fit.estimates["intercept"] + 1e-9))
    assert abs(shifted.estimates["intercept"]) < 1e-5
    assert shifted.standard_errors == pytest.approx(fit.standard_errors, rel=1e-5)
    assert shifted.runaway == ()


def test_doubled_errors_double_the_standard_errors(points):
    fit = errors_in_variables(line, points)
    wide = errors_in_variables(line, points.assign(x_se=2 * points.x_se, y_se=2 * points.y_se))
    assert wide.estimates == pytest.approx(fit.estimates, rel=1e-6)
    assert wide.standard_errors == pytest.approx({k: 2 * x for k, x in fit.standard_errors.items()})


@pytest.mark.parametrize("unit", [1e-6, 1e6])
def test_units_do_not_matter(points, unit):
    fit = errors_in_variables(line, points)
    scaled = errors_in_variables(line, points.assign(y=points.y * unit, y_se=points.y_se * unit))
    assert scaled.estimates == pytest.approx({k: unit * x for k, x in fit.estimates.items()}, 1e-5)
    assert scaled.interval("slope") == pytest.approx(unit * np.array(fit.interval("slope")), 1e-5)


@pytest.mark.parametrize("bad", [0.0, -0.1, np.nan, np.inf, None, "wet"])
def test_a_bad_standard_error_is_named(points, bad):
    data = points.astype(object)
    data.loc[3, "y_se"] = bad
    with pytest.raises(ValueError, match="row 3, column y_se"):
        errors_in_variables(line, data)


def test_whole_numbers_start_a_fit_as_well_as_floats(points):
    fit = errors_in_variables(line, points, start={"intercept": 2, "slope": 1})
    assert fit.estimates == pytest.approx(errors_in_variables(line, points).estimates, rel=1e-5)


def test_too_few_sites_names_the_number(points):
    with pytest.raises(ValueError, match="at least 3 sites"):
        errors_in_variables(line, points[:2])


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ({"start": {"slop": 1}}, "slop is not a parameter"),
        ({"hold": {"slope": np.nan}}, "slope cannot be nan"),
        ({"scatter": "x"}, "predicts"),
    ],
)
def test_bad_options_are_named(points, options, message):
    with pytest.raises(ValueError, match=message):
        errors_in_variables(line, points, **options)


def test_numpy_in_a_relation_says_what_to_write():
    with pytest.raises(ValueError, match="sympy.exp"):
        relation(lambda x, *, a=1.0: {"y": np.exp(a * x)})


def test_a_relation_with_no_value_near_the_data_is_a_solver_error(points):
    root = relation(lambda x, *, a=100.0: {"y": sympy.sqrt(x - a)})
    with pytest.raises(SolverError, match="no finite value"):
        errors_in_variables(root, points)


def test_likelihood_aic_and_goodness_follow_their_definitions(points):
    fit = errors_in_variables(line, points)
    density = stats.norm.logpdf(points[["x", "y"]], fit.fitted, points[["x_se", "y_se"]])
    assert fit.nll == pytest.approx(-density.sum())
    assert fit.aic == pytest.approx(-2 * density.sum() + 4)
    chi2 = line_chi2(points, **fit.estimates)
    assert fit.goodness == pytest.approx((chi2, 10, stats.chi2.sf(chi2, 10)))


def test_a_power_law_with_two_responses_agrees_with_odrpack(odrpack):
    data = simulated_survey(np.linspace(1, 6, 40), m=1.7, seed=3)
    fit = errors_in_variables(hassell_varley, data)
    other = odrpack.odr_fit(
        lambda L, b: np.array([b[1] * (b[0] * L) ** b[2], b[0] * L]),
        data.L.to_numpy(copy=True),
        data[["D", "P"]].to_numpy().T.copy(),
        [6, 0.1, 2],
        weight_x=data.L_se.to_numpy() ** -2,
        weight_y=data[["D_se", "P_se"]].to_numpy().T.copy() ** -2,
        sstol=1e-14,
        diff_scheme="central",
    )
    assert list(fit.estimates.values()) == pytest.approx(other.beta, rel=1e-5)
    assert list(fit.standard_errors.values()) == pytest.approx(
        other.cov_beta.diagonal() ** 0.5, 1e-4
    )
    assert fit.goodness.chi2 == pytest.approx(other.sum_square)
    assert fit.fitted.L.to_numpy() == pytest.approx(other.xplusd, rel=1e-5)


def test_two_free_variables_agree_with_odrpack(odrpack):
    N, P = np.random.default_rng(1).uniform(1, 5, (2, 30))
    data = measured(N=N, P=P, g=3 * N / (1 + N + 0.5 * P), error=0.05)
    response = relation(lambda N, P, *, a=1.0, c=1.0: {"g": a * N / (1 + N + c * P)})
    fit = errors_in_variables(response, data)
    other = odrpack.odr_fit(
        lambda x, b: b[0] * x[0] / (1 + x[0] + b[1] * x[1]),
        data[["N", "P"]].to_numpy().T.copy(),
        data.g.to_numpy(copy=True),
        [1.0, 1.0],
        weight_x=data[["N_se", "P_se"]].to_numpy().T.copy() ** -2,
        weight_y=data.g_se.to_numpy() ** -2,
        sstol=1e-14,
    )
    assert list(fit.estimates.values()) == pytest.approx(other.beta, rel=1e-5)
    assert list(fit.standard_errors.values()) == pytest.approx(
        other.cov_beta.diagonal() ** 0.5, 1e-3
    )


def test_an_implicit_circle_agrees_with_odrpack(odrpack):
    angle = np.linspace(0, 5, 25)
    data = measured(x=1 + 3 * np.cos(angle), y=3 * np.sin(angle))
    circle = relation(lambda x, y, *, a=0.5, r=2.0: (x - a) ** 2 + y**2 - r**2)
    fit = errors_in_variables(circle, data)
    other = odrpack.odr_fit(
        lambda x, b: (x[0] - b[0]) ** 2 + x[1] ** 2 - b[1] ** 2,
        data[["x", "y"]].to_numpy().T.copy(),
        np.zeros(25),
        [0.5, 2.0],
        weight_x=data[["x_se", "y_se"]].to_numpy().T.copy() ** -2,
        task="implicit-ODR",
    )
    assert list(fit.estimates.values()) == pytest.approx(other.beta, rel=1e-4)


def test_the_answer_does_not_depend_on_how_a_relation_is_written():
    data = simulated_survey(np.linspace(1, 6, 10), m=0.7)
    from_D = relation(
        lambda D, *, k0=5.0, k4=2.0, m=1.0: {
            "P": (D / k4) ** (1 / m),
            "L": (D / k4) ** (1 / m) / k0,
        }
    )
    implicit = relation(lambda L, D, P, *, k0=5.0, k4=2.0, m=1.0: (P - k0 * L, D - k4 * P**m))
    fit = errors_in_variables(hassell_varley, data)
    for other in (errors_in_variables(from_D, data), errors_in_variables(implicit, data)):
        assert other.estimates == pytest.approx(fit.estimates, rel=1e-5)
        assert other.standard_errors == pytest.approx(fit.standard_errors, rel=1e-4)
        assert other.nll == pytest.approx(fit.nll)


def test_each_site_goes_to_the_nearest_part_of_a_bent_curve():
    cubic = relation(lambda x, *, a=1.0: {"y": a * (x**3 - 3 * x)})
    data = pd.DataFrame({"x": [0.9, -0.9, 0.2], "y": [3.0, -3.0, 1], "x_se": 1.0, "y_se": 0.1})
    x = np.linspace(-4, 4, 400_001)[:, None]
    chi2 = (x - data.x.to_numpy()) ** 2 + ((x**3 - 3 * x - data.y.to_numpy()) / 0.1) ** 2
    fit = errors_in_variables(cubic, data, hold={"a": 1})
    assert fit.goodness.chi2 == pytest.approx(chi2.min(axis=0).sum(), abs=1e-3)


def test_a_random_search_escapes_a_local_optimum():
    x = np.linspace(0, 6, 40)
    data = measured(x=x, y=np.sin(3 * x), error=0.02)
    wave = relation(lambda x, *, w=1.0: {"y": sympy.sin(w * x)})
    assert errors_in_variables(wave, data).goodness.p < 1e-6
    assert errors_in_variables(wave, data, search=100).estimates["w"] == pytest.approx(3, abs=0.02)


def test_the_profile_interval_is_where_the_closed_form_rises_by_3_84(points):
    fit = errors_in_variables(line, points)
    low, high = fit.interval("slope")
    assert low < fit.estimates["slope"] < high
    for end in (low, high):
        best = optimize.minimize_scalar(lambda a, b=end: line_chi2(points, a, b)).fun
        assert best - fit.goodness.chi2 == pytest.approx(3.841459, abs=1e-4)
        test = likelihood_ratio(errors_in_variables(line, points, hold={"slope": end}), fit)
        assert (test.dof, test.p) == pytest.approx((1, 0.05), abs=1e-5)


def test_an_interval_is_open_when_a_vertical_line_is_not_rejected():
    data = pd.DataFrame({"x": [1.0, 1.2, 1.1, 1.4], "y": [1.0, 2, 3, 4], "x_se": 0.3, "y_se": 0.1})
    low, high = errors_in_variables(line, data).interval("slope")
    assert 0 < low < 10
    assert high == np.inf


def test_likelihood_ratio_refuses_what_it_cannot_test(points):
    fit = errors_in_variables(line, points)
    with pytest.raises(ValueError, match="more parameters"):
        likelihood_ratio(fit, fit)
    with pytest.raises(ValueError, match="same data"):
        likelihood_ratio(errors_in_variables(line, points[1:], hold={"slope": 1}), fit)


def test_the_jackknife_of_a_mean_is_its_textbook_standard_error(points):
    level = relation(lambda x, *, q=1.0: {"y": q})
    row = errors_in_variables(level, points.assign(y_se=1.0)).jackknife().loc["q"]
    assert row["mean"] == pytest.approx(points.y.mean())
    assert row["se"] == pytest.approx(points.y.sem())


def test_the_grouped_jackknife_matches_the_curvature():
    x = np.linspace(1, 5, 2000)
    fit = errors_in_variables(line, measured(x=x, y=2 + 0.5 * x))
    assert fit.jackknife(groups=60)["se"].to_dict() == pytest.approx(fit.standard_errors, rel=0.3)


def test_a_wrong_sign_is_flagged(points):
    fit = errors_in_variables(line, points.assign(y=-points.y), start={"slope": -1})
    assert (fit.inadmissible, fit.runaway, fit.admissible) == (("slope",), (), False)


def test_an_optimum_at_infinity_is_flagged():
    x = np.linspace(1, 5, 10)
    saturating = relation(lambda x, *, a=1.0, K=1.0: {"y": a * x / (1 + x / K)}, log_scale=["K"])
    fit = errors_in_variables(saturating, measured(x=x, y=x + 0.1 * x**2))
    assert (fit.runaway, fit.admissible) == (("K",), False)
    assert fit.standard_errors["K"] == np.inf
    assert "K runs off to infinity" in repr(fit)
    low, high = fit.interval("K")
    assert 5 < low < high == np.inf


def test_a_vertical_line_is_flagged():
    data = pd.DataFrame({"x": [1.0, 1.1, 1.1, 1.0], "y": [1.0, 2, 3, 4], "x_se": 0.1, "y_se": 0.1})
    fit = errors_in_variables(line, data)
    assert "slope" in fit.runaway and not fit.redundant


@pytest.mark.parametrize(
    "form",
    [
        lambda x, *, a=1.0, b=1.0, c=0.0: {"y": a * b * x + c},
        lambda x, *, a=1.0, b=1.0, c=1.0: {"y": a + b + c * x},
    ],
)
def test_parameters_that_cannot_be_told_apart_are_called_redundant(points, form):
    fit = errors_in_variables(relation(form), points)
    assert fit.redundant == fit.runaway == ("a", "b")
    assert "a is redundant" in repr(fit) and "infinity" not in repr(fit)
    assert fit.nll == pytest.approx(errors_in_variables(line, points).nll)


def test_the_marginal_likelihood_is_the_double_integral():
    data = simulated_survey([1, 2, 3, 4, 6], scatter=0.4, seed=2)
    fit = errors_in_variables(hassell_varley, data, scatter="D", start={"k0": 6})
    k0, k4, m, mean, sd, sigma = fit.estimates.values()
    u = np.linspace(-7, 7, 701)
    L = np.exp(mean + sd * u)[:, None]
    true = {"L": L, "D": k4 * (k0 * L) ** m * np.exp(sigma * u), "P": k0 * L}
    nll = 0
    for _, site in data.iterrows():
        density = np.outer(stats.norm.pdf(u), stats.norm.pdf(u))
        for name, value in true.items():
            density *= stats.norm.pdf(site[name], value, site[f"{name}_se"])
        nll -= np.log(integrate.simpson(integrate.simpson(density, x=u), x=u))
    assert sigma > 0.1
    assert fit.nll == pytest.approx(nll, abs=1e-3)


def test_scatter_is_recovered_and_removes_the_bias_in_m():
    data = simulated_survey(np.geomspace(2, 4, 600), scatter=0.3, seed=1)
    plain = errors_in_variables(hassell_varley, data, start={"k0": 6})
    fit = errors_in_variables(hassell_varley, data, start={"k0": 6}, scatter="D")
    assert plain.estimates["m"] > 1.5
    for name, true in {"m": 1, "scatter": 0.3, "k0": 6}.items():
        assert abs(fit.estimates[name] - true) < 3 * fit.standard_errors[name] < 0.25
    low, high = fit.interval("m")
    assert high - low == pytest.approx(2 * 1.96 * fit.standard_errors["m"], rel=0.03)


def test_with_tiny_errors_the_scatter_interval_is_that_of_regression_on_logs():
    data = simulated_survey(np.geomspace(1, 8, 7), error=1e-3, scatter=0.4, seed=5)
    fit = errors_in_variables(hassell_varley, data, start={"k0": 6}, scatter="D")
    ols = stats.linregress(np.log(data.P * data.L) / 2, np.log(data.D))
    half = stats.t.ppf(0.975, 5) * ols.stderr
    assert fit.interval("m") == pytest.approx((ols.slope - half, ols.slope + half), abs=2e-3)


def test_no_scatter_is_found_where_there_is_none():
    data = simulated_survey(np.geomspace(1, 8, 20), seed=1)
    fit = errors_in_variables(hassell_varley, data, start={"k0": 6}, scatter="D")
    none = errors_in_variables(hassell_varley, data, scatter="D", hold={"scatter": 0})
    assert fit.interval("scatter")[0] == 0
    assert likelihood_ratio(none, fit).p > 0.05


@pytest.mark.parametrize("start", [None, {"slope": 1.0}])
@pytest.mark.parametrize(
    "form", [line, relation(lambda x, y, *, c=0.0, slope=1.0: c + slope * x - y)]
)
def test_a_falling_line_is_found_from_a_rising_start(form, start):
    data = pd.read_csv(FILES / "cases/falling_line.csv")
    fit = errors_in_variables(form, data, start=start)
    assert fit.estimates["slope"] == pytest.approx(-0.00657, abs=1e-5)
    assert fit.runaway == ()


def test_pearsons_line_is_the_same_with_its_axes_swapped(pearson):
    swapped = pearson.rename(columns={"x": "y", "y": "x", "x_se": "y_se", "y_se": "x_se"})
    slope = errors_in_variables(line, swapped).estimates["slope"]
    assert slope == pytest.approx(1 / -0.480533, abs=1e-5)


@given(st.sampled_from([-1, 1]), st.integers(-4, 4), st.integers(-3, 3), st.integers(0, 50))
def test_any_clear_line_is_found_from_the_default_start(sign, x_power, y_power, offset):
    x = offset + np.linspace(1, 5, 8)
    data = measured(x=x, y=sign * x)
    data *= 10.0 ** np.array([x_power, x_power, y_power, y_power])
    fit = errors_in_variables(line, data)
    assert fit.runaway == ()
    assert fit.estimates["slope"] == pytest.approx(sign * 10.0 ** (y_power - x_power), rel=0.15)


def test_estimated_errors_turn_the_interval_into_students(points):
    level = relation(lambda x, *, q=1.0: {"y": q})
    fit = errors_in_variables(level, points.assign(y_se=points.y.std()))
    expected = stats.t.interval(0.95, 11, points.y.mean(), points.y.sem())
    assert replace(fit, error_dof=11).interval("q") == pytest.approx(expected, rel=1e-5)


def test_a_fit_shows_as_a_table(points):
    fit = errors_in_variables(line, points)
    assert f"<td>{fit.quote('slope').removeprefix('slope = ')}</td>" in fit._repr_html_()
