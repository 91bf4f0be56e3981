"""The Hill exponent, the verdict that allows for it, and the intervals for a and h."""

import json

import numpy as np
import pandas as pd
import pytest
from places import FILES
from scipy import integrate, optimize, stats

from trophica import fit_trials
from trophica.display.trials import plot_trials
from trophica.fitting.trials.counts import risk
from trophica.sources import DATA

SIGMOID = pd.read_csv(FILES / "cases" / "sigmoid.csv")
ALONE = pd.read_csv(FILES / "cases" / "one_predator.csv").assign(predators=1)


def words(ranking):
    return " ".join(str(ranking).split())


def mean_eaten(table, replaced, a, h, m=0.0, q=1.0, c=0.0):
    """By integrating the feeding itself."""
    N, P = table.prey.to_numpy(float), table.predators.to_numpy(float)

    def feeding(n):
        found = a * (np.abs(n) / P**m) ** q / (1 + c * (P - 1))
        return P * found / (1 + h * found)

    if replaced:
        return feeding(N)
    course = integrate.solve_ivp(
        lambda t, n: -feeding(n), (0, 1), N, "DOP853", rtol=1e-9, atol=1e-12
    )
    return N - course.y[:, -1]


def nll(table, replaced, **parameters):
    mean = mean_eaten(table, replaced, **parameters)
    if replaced:
        return -stats.poisson.logpmf(table.eaten, mean).sum()
    return -stats.binom.logpmf(table.eaten, table.prey, mean / table.prey).sum()


def drawn(replaced, **parameters):
    random, mean = np.random.default_rng(0), mean_eaten(SIGMOID, replaced, **parameters)
    eaten = random.poisson(mean) if replaced else random.binomial(SIGMOID.prey, mean / SIGMOID.prey)
    return SIGMOID.assign(eaten=eaten)


def test_a_sigmoid_feeder_is_not_said_to_interfere():
    ranking = fit_trials(SIGMOID, replaced=False)
    assert ranking.m.low > 0 and ranking.interferes is False
    assert ranking.q.low < 2 < ranking.q.high and ranking.sigmoid_m.low < 0 < ranking.sigmoid_m.high
    said = words(ranking)
    assert "response is sigmoid" in said and "show no interference" in said
    assert "predators interfere" not in said and "It says that predators" not in said
    answer = json.loads(json.dumps(ranking.to_dict(), allow_nan=False))
    assert answer["interferes"] is False and answer["sigmoid"]["favoured"] is True
    assert len(answer["models"]) == 4 and answer["best"] in answer["models"]
    assert answer["m"]["estimate"] == answer["models"]["hassell-varley"]["parameters"]["m"]


def test_the_shape_is_named_and_drawn_with_one_predator_too():
    ranking = fit_trials(SIGMOID, replaced=False, where="predators=1")
    assert ranking.interferes is None and "response is sigmoid" in words(ranking)
    assert list(ranking.sigmoid.estimates) == ["a", "h", "q"]
    prey, curve = plot_trials(ranking).axes[0].lines[-1].get_data()
    lone = pd.DataFrame({"prey": prey, "predators": 1})
    assert curve == pytest.approx(mean_eaten(lone, False, **ranking.sigmoid.estimates), rel=1e-4)
    plain = fit_trials(ALONE, replaced=False)
    assert "sigmoid" not in words(plain) and plain.warnings == ()


@pytest.mark.parametrize("replaced", [True, False])
def test_a_sigmoid_feeder_that_does_interfere_is_found_out(replaced):
    table = drawn(replaced, a=0.03, h=0.05, m=0.6, q=2)
    ranking = fit_trials(table, replaced)
    assert ranking.is_sigmoid and ranking.interferes
    assert ranking.sigmoid_m.low < 0.6 < ranking.sigmoid_m.high
    assert ranking.sigmoid.nll == pytest.approx(nll(table, replaced, **ranking.sigmoid.estimates))


def test_the_verdict_on_real_larvae_follows_their_age():
    path = DATA / "feeding_trials" / "treatments.csv"
    verdicts = [fit_trials(path, where=f"set=Elliot_2005_i{i}").interferes for i in (2, 4)]
    assert verdicts == [False, True]


def test_with_one_number_of_prey_depletion_cannot_tell_a_sigmoid_from_interference():
    table = drawn(False, a=0.004, h=0.0, q=3).query("prey == 32")
    ranking = fit_trials(table, replaced=False)
    assert ranking.m.low > 0 and ranking.interferes is None
    assert "could account for what looks like interference" in words(ranking)


@pytest.mark.parametrize(
    ("table", "replaced", "favoured", "names"),
    [
        (ALONE, False, "prey-dependent", "ah"),
        (SIGMOID, False, "sigmoid", "ahq"),
        (drawn(True, a=3, h=0.02, m=1.4), True, "hassell-varley", "ah"),
        (drawn(True, a=1.5, h=0.03, c=0.3), True, "beddington-deangelis", "ah"),
    ],
)
def test_an_interval_ends_where_the_refitted_likelihood_has_risen_by_3_84(
    table, replaced, favoured, names
):
    ranking = fit_trials(table, replaced)
    fit = ranking.favoured
    assert ranking.favoured_name == favoured
    assert (ranking.a[1:], ranking.h[1:]) == (fit.interval("a"), fit.interval("h"))
    for name in names:
        free = {key: value for key, value in fit.estimates.items() if key != name}
        for end in fit.interval(name):

            def held(x, free=free, name=name, end=end):
                moved = zip(free.items(), x, strict=True)
                others = {k: v + step if k == "m" else v * np.exp(step) for (k, v), step in moved}
                return nll(table, replaced, **others, **{name: end})

            simplex = np.r_[[np.zeros(len(free))], 0.2 * np.eye(len(free))]
            options = {"initial_simplex": simplex, "xatol": 1e-2, "fatol": 1e-3}
            least = optimize.minimize(
                held, np.zeros(len(free)), method="Nelder-Mead", options=options
            ).fun
            rise = 2 * (least - fit.nll) / max(fit.dispersion, 1)
            assert rise == pytest.approx(3.8415, abs=0.01), (name, end)


def test_the_verdicts_m_has_the_sandwich_variance_where_arenas_differ():
    random, table = np.random.default_rng(1), pd.concat([SIGMOID] * 4, ignore_index=True)
    mean = mean_eaten(table, True, a=0.1, h=0.01, m=0.3, q=1.5)
    table["eaten"] = random.poisson(mean * random.gamma(10, 0.1, len(mean)))
    ranking = fit_trials(table)
    best = ranking.sigmoid.estimates
    mean = mean_eaten(table, True, **best)
    moved = [mean_eaten(table, True, **best | {k: v + 1e-7}) for k, v in best.items()]
    slopes = (np.array(moved) - mean) / 1e-7 / mean
    influence = np.linalg.solve(slopes * mean @ slopes.T, slopes * (table.eaten - mean).to_numpy())
    error = np.linalg.norm(influence[list(best).index("m")])
    assert ranking.sigmoid_m.high - ranking.sigmoid_m.low == pytest.approx(3.92 * error, rel=0.03)


def test_an_interval_is_open_where_the_trials_set_no_limit():
    sated = fit_trials(ALONE.assign(eaten=4))
    assert sated.a.high == np.inf and 0 < sated.a.low < np.inf and sated.h.low < 0.25 < sated.h.high
    assert sated.to_dict()["a"] == {"estimate": None, "low": sated.a.low, "high": None}
    assert fit_trials(ALONE.assign(eaten=ALONE.prey)).h.low == 0


@pytest.mark.parametrize("q", [1 + 1e-12, 1.001, 2.0, 10.0])
def test_the_risk_solves_the_depletion_equation_at_any_scale(q):
    b, x = (each.ravel() for each in np.meshgrid(*[np.geomspace(1e-9, 1e12, 15)] * 2))
    u = risk(b, x, False, q).u
    assert np.expm1((q - 1) * u) / (q - 1) - x * np.expm1(-u) == pytest.approx(b, rel=1e-9)


def test_the_fewest_trials_and_an_empty_arena_still_give_finite_answers():
    ranking = fit_trials(SIGMOID.iloc[[5, 10, 12, 15, 17]], replaced=False)
    assert json.dumps(ranking.to_dict(), allow_nan=False)
    for fit in (ranking.sigmoid, *ranking.fits.values()):
        assert list(fit.predict([0, 10], [1, 0])) == [0, 0]
