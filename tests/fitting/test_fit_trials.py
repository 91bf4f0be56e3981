import json
import runpy

import numpy as np
import pandas as pd
import pytest
from scipy import integrate, optimize, stats

from trophica import fit_trials
from trophica.cli import main
from trophica.display.trials import plot_trials
from trophica.fitting.trials.counts import risk
from trophica.sources import DATA, ROOT

SHARED = ROOT.parent / "shared" / "data"
STORED = DATA / "feeding_trials"


def simulated(m=0.7, a=0.3, h=0.05, replaced=True, predators=(1, 2, 4, 8), repeats=3, seed=0):
    random = np.random.default_rng(seed)
    N, P = (x.ravel().repeat(repeats) for x in np.meshgrid([5, 10, 20, 40, 80], predators))
    A = a / P**m
    if replaced:
        eaten = random.poisson(A * N * P / (1 + A * h * N))
    else:
        eaten = random.binomial(N, 1 - left_after_one(N, P, A, h) / N)
    return pd.DataFrame({"prey": N, "predators": P, "eaten": eaten})


def left_after_one(N, P, A, h):
    """Depletion by integrating the feeding itself."""
    course = integrate.solve_ivp(
        lambda t, n: -A * n * P / (1 + A * h * n), (0, 1), N * 1.0, rtol=1e-10, atol=1e-12
    )
    return course.y[:, -1]


def words(ranking):
    return " ".join(str(ranking).split())


@pytest.fixture
def trials(capsys, tmp_path):
    def run(table, *arguments):
        table.to_csv(path := tmp_path / "trials.csv", index=False)
        code = main(["trials", str(path), *map(str, arguments)])
        return code, *capsys.readouterr()

    return run


@pytest.mark.parametrize("replaced", [True, False])
def test_each_likelihood_is_scipys_at_an_optimum_of_the_equations(replaced):
    table = simulated(replaced=replaced)
    N, P, y = table.to_numpy().T
    interference = {
        "prey-dependent": lambda: 1.0,
        "ratio-dependent": lambda: P,
        "hassell-varley": lambda m: P**m,
        "beddington-deangelis": lambda c: 1 + c * (P - 1),
    }
    for name, fit in fit_trials(table, replaced).fits.items():

        def nll(a, h, *more, name=name):
            A = a / interference[name](*more)
            if replaced:
                return -stats.poisson.logpmf(y, A * N * P / (1 + A * h * N)).sum()
            return -stats.binom.logpmf(y, N, 1 - left_after_one(N, P, A, h) / N).sum()

        best = np.array(list(fit.estimates.values()))
        k = len(best)
        assert fit.nll == pytest.approx(nll(*best), abs=1e-6)
        assert fit.aicc == pytest.approx(2 * fit.nll + 2 * k * 60 / (60 - k - 1))
        assert all(
            nll(*best * (1 + step)) > fit.nll - 1e-6 for step in np.r_[np.eye(k), -np.eye(k)] / 500
        )


def test_the_interval_ends_where_the_likelihood_has_risen_by_the_dispersion_times_3_84():
    table = simulated().assign(eaten=lambda t: 3 * t.eaten)
    ranking, (N, P, y) = fit_trials(table), table.to_numpy().T
    power = ranking.fits["hassell-varley"]
    mean = power.predict(N, P)
    assert ranking.dispersion == pytest.approx(((y - mean) ** 2 / mean).sum() / 57)
    assert ranking.dispersion > 2
    for m in ranking.m[1:]:

        def nll(x, m=m):
            return -stats.poisson.logpmf(y, P * N / (P**m / np.exp(x[0]) + np.exp(x[1]) * N)).sum()

        least = optimize.minimize(nll, [0, -4], method="Nelder-Mead").fun
        assert 2 * (least - power.nll) == pytest.approx(3.8415 * ranking.dispersion, abs=2e-3)


@pytest.mark.parametrize("replaced", [True, False])
def test_each_treatments_n_mean_and_variance_give_the_same_answer(replaced):
    table = simulated(replaced=replaced).assign(eaten=lambda t: t.eaten // 4 * 4)
    groups = table.groupby(["prey", "predators"])["eaten"]
    raw = fit_trials(table, replaced)
    for summary in (
        raw.treatments,
        groups.agg(n="count", eaten="mean", variance="var").reset_index(),
        groups.agg(n="count", eaten="mean", sd="std").reset_index(),
    ):
        again = fit_trials(summary, replaced)
        assert (*again.m, again.dispersion) == pytest.approx((*raw.m, raw.dispersion), abs=1e-5)
        assert dict(again.table.delta_aicc) == pytest.approx(dict(raw.table.delta_aicc), abs=1e-6)


@pytest.mark.parametrize("x", [0.0, 1e-9, 1.0, 800.0, 5e3, 1e12])
@pytest.mark.parametrize("b", [1e-9, 1.0, 900.0, 1e7])
def test_depletion_solves_rogerss_equation_where_lamberts_w_overflows(b, x):
    u = risk(np.array([b]), np.array([x]), replaced=False).u
    assert u - x * np.expm1(-u) == pytest.approx(b, rel=1e-10)


def test_trials_in_which_every_prey_was_eaten_have_a_finite_likelihood():
    table = simulated(a=2000, h=0.1, replaced=False)
    assert (table.eaten == table.prey).sum() > 20
    ranking = fit_trials(table, replaced=False)
    assert np.isfinite(ranking.table.nll).all()
    assert ranking.fits[ranking.best].estimates["h"] == pytest.approx(0.1, rel=0.1)
    json.dumps(ranking.to_dict(), allow_nan=False)


def test_sated_predators_have_no_attack_rate_and_say_nothing_of_m():
    ranking = fit_trials(simulated().assign(eaten=lambda t: 4 * t.predators))
    assert ranking.to_dict()["models"][ranking.best]["parameters"]["a"] is None
    assert ranking.to_dict()["m"] == {"estimate": None, "low": None, "high": None}
    assert "no finite best value" in words(ranking)


def test_controls_and_empty_arenas_are_left_out_with_a_note():
    table = simulated()
    extra = pd.DataFrame({"prey": [20, 0, 20], "predators": [0, 2, 2], "eaten": [0, 0, None]})
    ranking = fit_trials(pd.concat([table, extra], ignore_index=True))
    assert ranking.m == fit_trials(table).m
    for said in ("Row 60: left out, as controls", "Row 61: left out, having no prey", "Row 62"):
        assert said in words(ranking)


@pytest.mark.parametrize("predators", [1, 3])
def test_one_number_of_predators_gives_a_and_h_and_no_m(predators):
    ranking = fit_trials(simulated(m=0, predators=[predators], repeats=200))
    assert ranking.fits[ranking.best].estimates == pytest.approx({"a": 0.3, "h": 0.05}, rel=0.1)
    assert "m cannot be estimated" in words(ranking)
    assert ranking.to_dict()["m"] == {"estimate": None, "low": None, "high": None}
    assert len(plot_trials(ranking).axes) == 1


def test_no_saturation_is_an_answer_at_the_bound():
    ranking = fit_trials(simulated().assign(eaten=lambda t: t.prey + t.prey**2 // 200))
    assert (ranking.best, ranking.fits[ranking.best].estimates["h"]) == ("ratio-dependent", 0)
    assert "h is at its bound of 0" in words(ranking)


def test_an_exactly_linear_response_is_at_the_bound_too():
    rows = [(N, P, 24, N * P) for N in (5, 10, 20, 40, 80) for P in (1, 2, 4)] * 4
    ranking = fit_trials(pd.DataFrame(rows, columns=["prey", "predators", "time", "eaten"]))
    assert ranking.fits[ranking.best].estimates == {"a": pytest.approx(1 / 24), "h": 0}
    assert "h is at its bound of 0" in words(ranking)


@pytest.mark.parametrize("replaced", [True, False])
def test_the_unit_of_time_changes_neither_m_nor_the_ranking(replaced):
    table = simulated(replaced=replaced).assign(time=np.tile([1, 1.1, 0.9], 20))
    hours, seconds = (fit_trials(table.assign(time=table.time * k), replaced) for k in (1, 3600))
    assert seconds.m == pytest.approx(hours.m, abs=1e-5)
    pd.testing.assert_frame_equal(seconds.table, hours.table)
    h = [each.fits["hassell-varley"].estimates["h"] for each in (hours, seconds)]
    assert h[1] == pytest.approx(3600 * h[0], rel=1e-4)


def test_predators_that_help_each_other_are_warned_of():
    ranking = fit_trials(simulated(m=-0.6, h=0.005))
    assert ranking.m.high < 0 and ranking.best == "prey-dependent"
    assert "eats more in a crowd" in ranking.warnings[0]


def test_a_response_of_another_shape_is_warned_of():
    table = simulated(repeats=10)
    assert fit_trials(table).warnings == ()
    bent = table.assign(eaten=table.eaten + 4 * (table.predators == 2))
    assert "another shape" in fit_trials(bent).warnings[0]


@pytest.mark.parametrize(
    ("change", "message"),
    [
        (lambda t: t.assign(eaten=t.eaten.mask(t.index == 3, 11)), "row 5, column eaten: 11 eaten"),
        (lambda t: t.assign(eaten=t.eaten.mask(t.index == 3, -9)), "row 5, .* --missing"),
        (lambda t: t.assign(time=t.index), "row 2, column time"),
        (lambda t: t.assign(prey=t.prey.mask(t.index == 1)), "row 3, column prey: .* missing"),
        (lambda t: t.rename(columns={"eaten": "killed"}), "no column eaten.* --eaten NAME"),
        (lambda t: t.assign(eaten=0), "nothing was eaten"),
        (lambda t: t.assign(eaten=t.prey), "every prey was eaten"),
        (lambda t: t.iloc[::15], "at least 5 trials"),
        (lambda t: t.assign(prey=80, predators=1), "at least 2 different"),
        (lambda t: t.assign(variance=1.0), "no column n"),
        (lambda t: t.assign(arena=[*range(59), "Total"]), "row 61, column arena: 'Total'"),
    ],
)
def test_bad_input_exits_with_2_and_names_its_cause(trials, change, message):
    code, out, err = trials(change(simulated(replaced=False)), "--depleted")
    assert (code, out) == (2, "")
    assert pd.Series([err]).str.contains(message).all(), err


def test_the_command_gives_the_functions_answer_as_words_json_and_a_plot(trials, tmp_path):
    table = simulated().assign(time=2.0)
    ranking = fit_trials(table)
    named = table.rename(columns={"prey": "N", "time": "hours"})
    options = ["--replaced", "--prey", "N", "--time", "hours"]
    assert trials(named, *options)[1] == f"{ranking}\n"
    plot = ["--plot", tmp_path / "a.png", "--log", "--label", "prey=$x_{ or US$5"]
    answer = json.loads(trials(named, *options, "--json", *plot)[1])
    assert answer == ranking.to_dict() and answer["m"]["low"] < 0.7 < answer["m"]["high"]
    assert (tmp_path / "a.png").stat().st_size > 10_000
    assert '--time "hours"' in " ".join(trials(named, *options[:3])[1].split())


def test_the_plot_draws_what_each_predator_ate():
    table = simulated()
    figure = plot_trials(fit_trials(table))
    each = (table.eaten / table.predators).groupby(table.predators).mean()
    assert figure.axes[1].lines[0].get_ydata() == pytest.approx(each.to_numpy())


@pytest.mark.parametrize("name", pd.read_csv(STORED / "treatments.csv")["set"].unique())
def test_the_stored_treatments_give_the_estimates_of_the_raw_counts(name):
    stored = pd.read_csv(STORED / "estimates.csv", index_col="set").loc[name]
    ranking = fit_trials(STORED / "treatments.csv", where={"set": name})
    assert ranking.best == stored.best
    assert ranking.m == pytest.approx((stored.m, stored.low, stored.high), abs=1e-3)
    assert ranking.m.estimate == pytest.approx(stored.published_m, abs=0.01)


def test_the_published_m_is_ours_or_else_ours_with_no_handling_time():
    sets = pd.read_csv(STORED / "estimates.csv")
    missed = sets[(sets.m - sets.published_m).abs() > 0.01]
    assert (len(sets), len(missed)) == (39, 3)
    assert list(missed.m_at_h0) == pytest.approx(list(missed.published_m), abs=1.5e-3)
    assert (missed.nll_rise_at_h0 > 1).all()


@pytest.mark.slow
@pytest.mark.skipif(not SHARED.exists(), reason="the raw counts are not in ../shared")
def test_the_stored_tables_are_what_their_scripts_make():
    made = runpy.run_path(STORED / "summarise.py")["summarise"](SHARED / "feeding_trials")
    for table, name in zip(made, ("estimates", "treatments"), strict=True):
        stored = pd.read_csv(STORED / f"{name}.csv", index_col="set")
        table = table.mask(table.isna())  # A verdict of None is stored as a blank.
        pd.testing.assert_frame_equal(table, stored, atol=1e-3, check_dtype=False)
    tanks = DATA / "cascade_tanks"
    table = runpy.run_path(tanks / "summarise.py")["summarise"](SHARED / "garzke/GarzkeAllwks.csv")
    pd.testing.assert_frame_equal(table.reset_index(), pd.read_csv(tanks / "means.csv"), rtol=1e-3)
