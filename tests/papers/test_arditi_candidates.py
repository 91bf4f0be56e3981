"""The faulty integrators, and the stored study of what could have given the paper's richness."""

import numpy as np
import pandas as pd
import pytest

from trophica.assembly import Pool, assemble
from trophica.papers.arditi import candidates
from trophica.papers.arditi import models as arditi
from trophica.papers.arditi.claims import simulations
from trophica.papers.arditi.readings import misintegrate, reread
from trophica.papers.arditi.stall import stall

FEW = {"C_t": [0.08, 0.3], "C_r": [0.3, 0.6, 0.9]}


def test_the_explicit_integrator_is_right_when_it_never_gives_up():
    stiff = reread(8, **FEW, t_max=220, rtol=1e-7)
    explicit = misintegrate(8, **FEW, t_max=220, budget=10**7, rtol=1e-6, each_unit=True)
    assert (explicit["richness"] == stiff["richness"]).mean() > 0.95
    assert np.median(abs(explicit["biomass"] - stiff["biomass"])) < 0.01
    assert 0.2 < stiff["super_efficient"].mean() < 0.9


def test_an_integrator_that_never_gets_anywhere_keeps_every_colonist():
    frozen = misintegrate(2, **FEW, S=400, budget=1, undo=True, rtol=1e-12)
    np.testing.assert_allclose(frozen["biomass"], 0.01 * frozen["richness"])
    assert frozen["richness"].tolist() == reread(2, **FEW, S=400)["arrivals"].tolist()


@pytest.mark.parametrize(
    "fault", [{"budget": 30}, {"min_step": 0.001}, {"each_unit": True, "min_soil": 100}]
)
def test_giving_up_enriches_the_efficient_class_most(fault):
    runs = misintegrate(2, **fault)
    found = arditi.two_classes(runs)
    assert found["richness_super"] > 2 * found["richness_sub"] and found["richness_super"] > 8
    assert runs["biomass"].between(-1e-6, 1000).all()


def test_soil_links_can_follow_the_connectance():
    runs = reread(1, **FEW, C_soil="C_t")
    assert len(runs) == 6 and runs["C_soil"].equals(runs["C_t"])


def test_misintegrate_keeps_its_columns_and_names_a_bad_option():
    columns = ["S", "C_t", "c", "C_r", "rtol", "settled_below"]
    results = ["richness", "biomass", "super_efficient", "mean_c"]
    assert set(misintegrate(1, **FEW, budget=30)) == {*columns, *results}
    with pytest.raises(ValueError, match="still_below must"):
        misintegrate(1, **FEW, still_below=-1)


def drained_by_one_plant():
    """Plant 1 helps itself. The other five can live on no soil that it leaves."""
    a, c = np.zeros((7, 7)), np.zeros((7, 7, 7))
    a[0, 1:], c[0, 1, 1] = [0.01] + [0.005] * 5, 1
    return Pool.from_arrays([0] + [4] * 6, a, c), [(10 * n, n + 1) for n in range(6)]


def test_the_one_step_test_keeps_colonists_that_should_starve():
    pool, arrivals = drained_by_one_plant()
    path, calls = stall(pool, arrivals, t_max=60)
    assert assemble(pool, arrivals=arrivals, t_max=60).species == [1]
    assert (path.iloc[-1] > 0).all() and calls["integrated"].iloc[1:].sum() < 0.1
    np.testing.assert_allclose(path.sum(axis=1), 1000)


def test_without_that_test_the_same_solver_is_right():
    pool, _ = drained_by_one_plant()
    arrivals = [(0, 1), (1.5, 2)]
    path, calls = stall(pool, arrivals, t_max=1.8, still_below=0)
    right = assemble(pool, arrivals=arrivals, t_max=1.8).abundance
    np.testing.assert_allclose(path.iloc[-1], right[:3], atol=0.01)
    assert path.iloc[-1, 2] == 0 and calls["integrated"].equals(calls["due"])


def test_the_stored_study_lists_every_candidate():
    assert candidates.stored("candidates_screened")["candidate"].tolist() == [
        *candidates.CANDIDATES
    ]
    assert tuple(candidates.stored("candidates_judged")["candidate"].unique()) == candidates.LEADING


@pytest.mark.parametrize("name", ["Second reading", "One-step test", "Threshold 0.01"])
def test_a_screened_candidate_is_recomputed(name):
    row = candidates.stored("candidates_screened").set_index("candidate", drop=False).loc[name]
    assert candidates.screened(name) == pytest.approx(row.to_dict(), abs=1e-4)


@pytest.mark.slow
@pytest.mark.parametrize(
    ("name", "group"),
    [
        ("One-step test", simulations.one_pool),
        ("One-step test", simulations.waiting),
        ("30 steps between arrivals", simulations.classes),
        ("Second reading", simulations.contrasts),
    ],
)
def test_a_judged_candidate_is_recomputed(name, group):
    found = candidates.judged(name, group).set_index(["candidate", "id"])
    stored = candidates.stored("candidates_judged").set_index(["candidate", "id"])
    pd.testing.assert_frame_equal(found, stored.loc[found.index])


@pytest.mark.slow
def test_the_stored_figure_and_the_first_seed_are_recomputed():
    pd.testing.assert_frame_equal(candidates.stalled_runs(), candidates.stored("fig6_stalled"))
    cells = arditi.cell_means(arditi.study("Fig. 5"))
    first = candidates.stored("fig5_seeds").iloc[0]
    assert cells["C_t"].corr(cells["share"]) == pytest.approx(first["C_t"], abs=1e-4)
