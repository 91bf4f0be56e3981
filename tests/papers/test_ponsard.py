import numpy as np
import pandas as pd
import pytest
from places import SHARED
from scipy.optimize import least_squares

from trophica import equilibria, errors_in_variables
from trophica.papers import ponsard
from trophica.papers.ponsard.alternatives import ALTERNATIVES, power_law, sigmoid_rests, two_levels
from trophica.papers.ponsard.lakes import summarise_lakes
from trophica.papers.ponsard.models import implied_abundances
from trophica.papers.ponsard.study import litterfall, stored_study, trial
from trophica.papers.ponsard.table1_study import (
    DESIGN,
    like_table1,
    site_factor_row,
    stored_rows,
    stored_site_factor_rows,
    table1_row,
)
from trophica.sources import DATA

EPA = SHARED / "data/nla2012"


def coexistence(chain):
    return equilibria(chain, boundary=False).iloc[0]


@pytest.mark.parametrize(
    ("chain", "name", "expected"),
    [
        (ponsard.prey_dependent_chain, "prey-dependent", {"k1": 5}),
        (ponsard.beddington_chain, "beddington-deangelis", {"k2": 5, "k3": 1 / 0.38}),
        (ponsard.hassell_varley_chain, "ratio-dependent", {"k5": 1 / 0.9}),
        (ponsard.hassell_varley_chain.replace(m=2), "hassell-varley", {"k4": 1 / 0.9, "m": 2}),
    ],
)
def test_fitting_a_chains_equilibria_gives_the_constants_of_appendix_a(chain, name, expected):
    sites = pd.DataFrame([{"L": L, **coexistence(chain.replace(L=L))} for L in (1, 2, 4)])
    fit = ponsard.fit_response(name, sites.assign(L_se=0.1, D_se=0.1, P_se=0.1))
    assert fit.estimates == pytest.approx({"k0": 1.5, **expected})


@pytest.mark.parametrize("chain", [two_levels, *ALTERNATIVES.values()], ids=lambda c: c.name)
def test_the_derived_power_laws_are_equilibria(chain):
    values = {chain.symbols[name]: value for name, value in chain.parameters.items()}
    law = {name: float(each.subs(values)) for name, each in power_law(chain).items()}
    at = coexistence(chain)
    assert law["A1"] * 3 ** law["alpha1"] == pytest.approx(at.D)
    assert law["A2"] * at.D ** law["alpha2"] == pytest.approx(at.P)
    assert law["A3"] * 3 ** law["alpha3"] == pytest.approx(at.P)


def test_power_law_refuses_a_saturating_response():
    with pytest.raises(ValueError, match="not made of powers"):
        power_law(ponsard.beddington_chain)


@pytest.mark.parametrize("seed", range(6))
def test_no_value_of_m_on_a_grid_beats_the_search(seed):
    sites = ponsard.simulated_survey(litterfall(5, 0), scatter=0.5, seed=seed)
    best = ponsard.fit_response("hassell-varley", sites)
    for m in np.sinh(np.linspace(-4, 4, 21)):
        start = {"k0": 6, "k4": 20 / 18**m}
        held = errors_in_variables(ponsard.hassell_varley, sites, start=start, hold={"m": m})
        assert best.nll <= held.nll + 1e-9


def test_equation_13_recovers_simulated_exponents():
    fit = errors_in_variables(
        ponsard.power_laws, ponsard.simulated_survey(np.geomspace(1, 8, 50), m=2)
    )
    for name, true in {"alpha1": 2, "alpha3": 1}.items():
        assert abs(fit.estimates[name] - true) < 3 * fit.standard_errors[name] < 0.2


@pytest.mark.slow
def test_the_stored_study_is_what_the_code_computes():
    stored = stored_study()
    for (sites, span, scatter, seed), rows in list(
        stored.groupby(["sites", "span", "scatter", "seed"])
    )[::300]:
        expected = rows[["m", "low", "high"]].to_numpy()
        found = trial(litterfall(sites, span), scatter, seed).to_numpy()
        assert found == pytest.approx(expected, rel=0.02, abs=0.01)


def test_intervals_with_scatter_cover_and_those_without_do_not():
    study = stored_study().query("scatter >= 0.3")
    covered = ((study.low < 1) & (study.high > 1)).groupby(study.likelihood).mean()
    assert covered["with scatter"] > 0.93
    assert covered["errors only"] < 0.6


def test_the_lake_summary_comes_from_the_epas_files():
    if not EPA.is_dir():
        pytest.skip("the EPA's files are not in ../shared")
    stored = pd.read_csv(DATA / "lakes/ecoregions.csv", index_col="site")
    pd.testing.assert_frame_equal(summarise_lakes(EPA), stored, atol=5e-4)
    assert stored.lakes.sum() == 1121


def test_a_sample_of_the_rows_like_table_1_is_what_the_code_computes():
    stored = stored_rows()
    sample = pd.concat([stored[::601], stored.dropna()[::150]])
    for _, row in sample.iterrows():
        found = table1_row(*row[DESIGN], int(row.seed))
        assert found == pytest.approx(row[list(found)].to_dict(), rel=0.02, nan_ok=True)


def inverse_fit(sites):
    """m by SciPy, from P on D. Its exponent 1/m passes through 0 where m runs off to infinity."""
    seen, error = (sites[[v + end for v in "LDP"]].to_numpy().T for end in ("", "_se"))

    def misses(theta):
        (k0, level, power), D = theta[:3], np.exp(theta[3:])
        P = level * (D / 20) ** power
        return ((seen - [P / k0, D, P]) / error).ravel()

    return 1 / least_squares(misses, [6, 18, 0, *np.log(sites.D)]).x[2]


def test_another_solver_finds_the_same_surveys_steady():
    rows = stored_rows().query("true_m == 1 and scatter == 1 and error == 0.03 and m > 5")[:40]
    litter, theirs = ponsard.printed_litterfall(), rows.copy()
    for i, seed in rows.seed.items():
        sites = ponsard.simulated_survey(litter.L, scatter=1, error=0.03, seed=seed)
        sites[["L", "L_se"]] = litter.to_numpy()
        refits = pd.Series([inverse_fit(sites.drop(site)) for site in sites.index])
        theirs.loc[i, ["m", "m_mean", "m_sd"]] = inverse_fit(sites), refits.mean(), refits.std()
    steady = like_table1(rows).steady
    assert steady.any() and rows.m_sd.isna().any()
    assert like_table1(theirs).steady.equals(steady)


def test_every_printed_row_of_1996_is_like_table_1_and_a_looser_one_is_not():
    printed = ponsard.printed_table1().dropna()
    assert like_table1(printed).all(axis=None)
    weakest = printed.loc[["9/7/96"]]
    assert like_table1(weakest, sd_is_error=True).iloc[0].tolist() == [True, False, False]
    assert like_table1(weakest.assign(k3_sd=200)).iloc[0].tolist() == [True, True, False]


def test_scatter_gives_the_size_of_table_1_but_seldom_its_steadiness():
    rows = stored_rows()
    shares = like_table1(rows).groupby([rows[name] for name in DESIGN]).mean()
    assert (shares.steep[1, 0.5] > 0.35).all()
    assert (shares["whole row"][1] < 0.1).all()
    assert (shares["whole row"][7] > 0.35).all()


def test_a_site_factor_gives_table_1_only_if_it_moves_the_prey_far_more():
    rows = stored_site_factor_rows()
    for _, row in rows.iloc[[0, 1, 200, 400, 800]].iterrows():
        found = site_factor_row(row.on_predators, row.error, int(row.seed))
        assert found == pytest.approx(row[list(found)].to_dict(), rel=0.02, nan_ok=True)
    shares = like_table1(rows)["whole row"].groupby([rows.on_predators, rows.error]).mean()
    assert shares[0.1, 0.03] > 0.7 and (shares[0.7] == 0).all()


def test_the_constants_of_table_1_give_back_the_abundances_of_simulated_sites():
    L = np.exp(np.log(ponsard.printed_litterfall().L).mean())
    found = implied_abundances(stored_rows().query("true_m == 7 and error == 0.03")).median()
    assert pytest.approx(20 * (L / 3) ** 7, rel=0.35) == found.D
    assert pytest.approx(6 * L, rel=0.1) == found.P


def test_the_printed_constants_of_a_are_those_of_an_attack_rate_that_falls_with_production():
    chain = ALTERNATIVES["a"].replace(gamma=2, n=1.5)
    gamma, a, m, e, mu, n = (chain.parameters[x] for x in ("gamma", "a", "m", "e", "mu", "n"))
    at = coexistence(chain.replace(a=a * gamma**-n, L=1))
    assert (e / mu) ** (m - 1) * gamma ** (m + n) / a == pytest.approx(at.D)
    assert (a * (mu / e) ** (-n - 1) * at.D) ** (1 / (m + n)) == pytest.approx(at.P)


def test_a_sigmoid_link_lets_two_neighbours_rise_without_interference():
    rests = sigmoid_rests()
    L = rests.index.to_numpy(dtype=float)
    np.testing.assert_allclose(rests.D, np.sqrt(L * (8 - L)), rtol=1e-6)
    np.testing.assert_allclose(rests.P, np.sqrt(L / (8 - L)), rtol=1e-6)
    assert len(rests) == 4 and rests.stable.all()
