"""The paper's designs, and the statistics behind its verdicts."""

import numpy as np
import pandas as pd
import pytest

from trophica import simulate
from trophica.assembly import Pool, assemble, plan, reference, sweep
from trophica.book.page_models import page_model
from trophica.papers.arditi import models as arditi
from trophica.papers.arditi.claims import algorithm, discussion, simulations, theory
from trophica.papers.arditi.claims.sampling import (
    bootstrap,
    compare,
    compare_repeats,
    compare_zero,
    correlation_errors,
    failure_rate,
    grid_errors,
)
from trophica.sources import CACHE_VARIABLE


def test_the_typeset_plant_is_the_engines_plant():
    c = np.zeros((2, 2, 2))
    c[0, 1, 1] = 0.02
    run = assemble(Pool.from_arrays([0, 4], [[0, 0.01], [0, 0]], c), arrivals=[(0, 1)], t_max=1.3)
    path = simulate(arditi.lone_plant.replace(c=0.02), {"X_0": 999.99, "X_1": 0.01}, t_end=1.3)
    assert 10 < run.biomass < 900
    np.testing.assert_allclose(run.abundance, path.iloc[-1], rtol=1e-3)


def pool_of(m):
    """The lesson's plant with its herbivore, or with its rival, as the engine takes them."""
    p = m.parameters
    a, c = np.zeros((3, 3)), np.zeros((3, 3, 3))
    a[0, 1], c[0, 1, 1] = p["a_1"], p["c"]
    a[1 if m.name == "island" else 0, 2] = p["a_2"]
    b = [0, p["b_1"], p["b_2"]] if m.name == "island" else [0, p["b"], p["b"]]
    return Pool.from_arrays(b, a, c)


@pytest.mark.parametrize("name", ["island", "rivals"])
@pytest.mark.parametrize("c", [-0.01, 0, 0.001, 0.02])
def test_the_lessons_webs_are_the_engines(name, c):
    m = page_model("arditi", name).replace(c=c)
    pool = pool_of(m)
    rates = reference.equations(pool.b, pool.a, pool.c, arditi.RULES["e"])
    for X in arditi.RULES["Q"] * np.random.default_rng(0).dirichlet([1, 1, 1], 20):
        np.testing.assert_allclose(m.rhs(X[1:]), rates(0, X)[1:], atol=1e-8)
    run = assemble(pool, arrivals=[(0, 1), (0, 2)], X_init=20, t_max=2, rtol=1e-8)
    path = simulate(m, {"X_1": 20, "X_2": 20}, t_end=2)
    np.testing.assert_allclose(run.abundance[1:], path.iloc[-1], rtol=1e-4)


def test_the_lessons_plant_is_the_papers_best():
    p, best = page_model("arditi", "island").parameters, arditi.lone_plant.parameters
    assert (p["a_1"], p["b_1"], p["c"]) == (best["a"], best["b"], best["c"])


def test_the_studies_have_the_papers_sample_sizes():
    sizes = {
        name: len(plan.make_plan(grid, runs, 1, 0, {})["cells"]) * runs
        for name, (grid, runs, _) in arditi._DESIGNS.items()
    }
    assert [sizes[f"Fig. {n}"] for n in (2, 3, 5, 6)] == [25, 250, 16_500, 100]
    assert arditi.study("Section 5").groupby("C_r").size().tolist() == [125] * 11


def test_a_study_is_run_once_and_cannot_be_spoilt(monkeypatch):
    first = arditi.study("Fig. 6", second_reading=True)
    assert set(first["C_t"]) == {0.5}
    first["biomass"] = -1
    monkeypatch.setattr(arditi, "sweep", None)
    assert arditi.study("Fig. 6", second_reading=True)["biomass"].min() >= 0
    with pytest.raises(ValueError, match="Unknown study"):
        arditi.study("Fig. 9")


def test_two_classes_leaves_out_communities_with_no_rheagogy_from_the_mean_c_only():
    runs = pd.DataFrame(
        {
            "super_efficient": [True, False, False, False],
            "biomass": [990, 100, 200, 300],
            "richness": [5, 1, 2, 3],
            "mean_c": [0.5, np.nan, -0.2, -0.4],
        }
    )
    found = arditi.two_classes(runs)
    names = ["share", "richness_super", "richness_sub", "richness_sd_sub", "mean_c_sub"]
    assert found[names].tolist() == pytest.approx([0.25, 5, 2, 1, -0.3])


def test_the_bootstrap_counts_pools_not_runs_and_not_the_design():
    cells = pd.MultiIndex.from_product([[0, 1], [40], range(200)], names=["C_r", "S", "C_t"])
    cells = cells.to_frame(index=False)
    cells["x"] = 100 * cells["C_r"] + np.random.default_rng(1).normal(size=400)
    runs = pd.concat([cells] * 9)
    error = bootstrap(runs, lambda sample: {"mean": sample["x"].mean()})["mean"]
    assert error == pytest.approx(1 / np.sqrt(400), rel=0.2)


def test_errors_on_the_grid_are_the_scatter_of_repeated_studies():
    axes = {name: arditi.FIG_5[name] for name in ("S", "C_t", "C_r")}
    cells = pd.MultiIndex.from_product(axes.values(), names=list(axes)).to_frame(index=False)
    design = cells.to_numpy().T
    expected = (0.3 + 0.5 * cells["C_r"] - 0.4 * cells["C_t"]).to_numpy()
    studies = np.random.default_rng(0).binomial(10, expected, (1000, 660)) / 10

    def correlations(share):
        return np.corrcoef(design, share)[3, :3]

    found = pd.DataFrame(map(correlations, studies))
    scatter = found.std().to_numpy()
    first = cells.assign(share=studies[0])
    assert grid_errors(first, correlations) == pytest.approx(scatter, rel=0.15)
    assert correlation_errors(found.mean(), 660).to_numpy() == pytest.approx(scatter, rel=0.1)


def test_a_statistic_holds_within_three_standard_errors_of_both_studies():
    verdicts = [compare("x", "", "", "1.00", x, (0.03, 0.04)).verdict for x in (1.14, 1.16)]
    assert verdicts == ["reproduced", "differs"]
    repeats = pd.Series([9.0, 10, 11])
    verdicts = [compare_repeats("x", "", "", x, repeats).verdict for x in ("13.4", "13.5")]
    assert verdicts == ["reproduced", "differs"]


def test_a_verdict_at_the_edge_of_its_tolerance_often_fails_when_resampled():
    repeats = pd.Series(np.random.default_rng(0).normal(10, 1, 40))
    edge = f"{repeats.mean() + 3 * repeats.std():.2f}"
    assert (failure_rate("10.0", repeats), failure_rate("20.0", repeats)) == (0, 1)
    assert 0.3 < failure_rate(edge, repeats) < 0.7


def test_a_tolerance_that_admits_no_effect_is_called_weak():
    notes = [compare("x", "", "", "7", 4, (error, 0)).note for error in (2, 3)]
    assert ["weak" in note for note in notes] == [False, True]


def test_a_printed_zero_needs_a_repeat_that_gives_zero():
    verdicts = [compare_zero("x", "", "", "0", pd.Series(x)).verdict for x in ([0, 9], [1, 9])]
    assert verdicts == ["reproduced", "differs"]


def test_empty_islands_cannot_make_richer_communities_likelier_to_be_efficient():
    richness = np.repeat(np.arange(5), 200)
    luck = np.random.default_rng(0).uniform(size=len(richness))

    def verdicts(chance):
        efficient = (luck < chance) & (richness > 0)
        runs = pd.DataFrame({"richness": richness, "super_efficient": efficient})
        runs["biomass"] = np.where(efficient, 990, 400) * (richness > 0)
        return [claim.verdict for claim in discussion.correlation(lambda _: runs)]

    assert verdicts(0.5) == ["reproduced", "differs"]
    assert verdicts(richness / 5) == ["reproduced", "reproduced"]


@pytest.mark.parametrize(
    ("name", "value", "group", "id"),
    [
        ("e", 0.31, theory.closed_web, "eq2"),
        ("extinct_below", 0.004, theory.isolation, "isolation"),
        ("t_invasions", 199, algorithm.as_described, "algorithm"),
    ],
)
def test_the_engine_is_held_to_the_printed_constants(monkeypatch, name, value, group, id):
    assert all(claim.holds for claim in group())
    monkeypatch.setitem(arditi.RULES, name, value)
    assert [claim.id for claim in group() if not claim.holds] == [id]


def test_a_study_is_the_plain_sweep_of_its_grid():
    plain = sweep({"S": 100, "C_t": 0.5, "c": 1, "C_r": 0.5}, runs=100, progress=False)
    pd.testing.assert_frame_equal(arditi.study("Fig. 6", second_reading=True), plain)


def test_the_pages_of_a_build_share_a_study(tmp_path, monkeypatch):
    monkeypatch.setenv(CACHE_VARIABLE, str(tmp_path))
    on_a_new_page = arditi._study.__wrapped__
    first = on_a_new_page("Fig. 6", True)
    monkeypatch.setattr(arditi, "sweep", None)
    pd.testing.assert_frame_equal(on_a_new_page("Fig. 6", True), first)


def test_a_plant_that_helps_itself_is_help_but_not_from_another_species():
    runs = sweep(arditi.SECTION_5 | {"C_t": 0.19, "C_r": 1}, runs=1, pools=40, progress=False)
    runs = runs.assign(S=100, C_t=0.19, c=1, C_r=1)
    for sample, by_others in (runs.query("richness == 1"), False), (partnered(runs), True):
        some, others = discussion.help_needed(lambda _, sample=sample: sample)
        assert (some.holds, others.holds) == (True, by_others)


def partnered(runs):
    """The runs in which no survivor helps its own uptake."""

    def helps_itself(row):
        pool = Pool.random(row.S, row.C_t, row.c, row.C_r, row.pool_seed)
        return (pool.among([0, *map(int, row.species.split())])[2][0].diagonal() > 0).any()

    return runs[[not helps_itself(row) for row in runs.itertuples()]]


def test_without_self_help_no_lone_plant_is_efficient():
    assert discussion.without_self_help(40).query("super_efficient")["richness"].min() == 2


def test_without_self_help_richer_communities_are_likelier_to_be_efficient():
    partners = discussion.without_self_help().query("richness > 1")
    share = partners.groupby(partners["richness"] > 2)["super_efficient"].mean()
    assert share[True] > share[False] + 0.1


@pytest.mark.parametrize("slope", [1, -1])
def test_the_correlation_with_richness_must_be_positive(slope):
    richness = np.arange(50) % 5
    runs = pd.DataFrame({"richness": richness, "biomass": 500 + 100 * slope * richness})
    runs["super_efficient"] = runs["biomass"] > runs["biomass"].mean()
    assert [claim.holds for claim in discussion.correlation(lambda _: runs)] == [slope > 0] * 2


def test_runs_in_the_gap_do_not_enter_the_mean_biomass_of_either_class():
    biomass = np.tile([100.0, 300, 800, 990], 2)
    runs = pd.DataFrame({"biomass": biomass, "pool": np.repeat([0, 1], 4), "richness": 1})
    runs["super_efficient"] = biomass > 900
    found = {claim.id: claim.computed for claim in simulations.classes(lambda _: runs)}
    assert (found["fig3-sub"], found["fig3-super"]) == pytest.approx((20, 99))
