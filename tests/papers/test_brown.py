"""The numbers behind the Brown pages' figures. The claims have their own test."""

import numpy as np
import pytest
import sympy

from trophica import branch, diagram, equilibria, locus, press, simulate
from trophica.book.page_models import page_model
from trophica.papers.brown import (
    FIGURES,
    coexistence,
    linear_chain,
    soil_chain,
    with_fixed_predator,
)
from trophica.papers.brown.claims.conditions import UNSTABLE_PAIRS
from trophica.papers.brown.claims.draws import Draws, identity
from trophica.papers.brown.claims.enrichment import cycling
from trophica.papers.brown.claims.fixed import FRAIL, island
from trophica.papers.brown.claims.proofs import positive


def test_fig1_and_fig6_agree_with_auto():
    """The values are AUTO-07p's, from benchmarks/continuation.py."""
    whole = diagram(FIGURES["1"], "rho", (1, 60))
    hopf, last = whole.events.iloc[-1], whole.cycles[0].points.iloc[-1]
    found = [hopf["rho"], last["period"], last["C_max"]]
    assert found == pytest.approx([41.391365, 1.20103702, 15.4138694], rel=1e-6)
    for name, end, expected in (("gamma1", 0.1, 46.4106648), ("gamma2", 0.05, 22.4568107)):
        curve = locus(soil_chain.replace(kappa=0.1), hopf, "rho", (1, 60), name, (0, end))
        assert curve.points.set_index(name)["rho"][end] == pytest.approx(expected, rel=1e-7)


def test_fig2_is_the_closed_form():
    found = branch(FIGURES["2"].replace(rho=25), {"R": 1, "C": 2, "P": 0.5}, "rho", (15, 30))
    C = 2.68 / (0.22 * 6)
    P = found.points["P"]
    np.testing.assert_allclose(found.points["rho"], 2 * (1 + 6 * P) * (C + 9 / (1 + 13 * P)))
    at_fold = (np.sqrt(9 * 7 / (6 * C)) - 1) / 13
    assert found.events.query("kind == 'fold'")["P"].item() == pytest.approx(at_fold, rel=1e-7)


def test_fig4b_keeps_its_cycle_up_to_the_homoclinic_point_and_no_further():
    whole = diagram(FIGURES["4b"], "P_f", (0, 1.5))
    np.testing.assert_allclose(whole.events["P_f"], [2 / 3, 0.693131234, 0.766786149, 1.21324389])
    end = whole.events["P_f"][2]
    before, after = (
        simulate(FIGURES["4b"].replace(P_f=end + gap), {"R": 2.6, "C": 0.9}, 200)["C"].iloc[-200:]
        for gap in (-1e-5, 1e-5)
    )
    assert before.max() > 2 > 1e-6 > after.max()


@pytest.mark.parametrize("m", [linear_chain, soil_chain])
def test_coexistence_gives_equilibria(m):
    m = m.replace(gamma1=3, kappa=0.2, gamma2=0.1)
    values = {m.symbols[name]: value for name, value in {**m.parameters, "P": 0.7}.items()}
    at = {name: float(formula.subs(values)) for name, formula in coexistence(m).items()}
    np.testing.assert_allclose(m.replace(rho=at["rho"]).rhs([at["R"], at["C"], 0.7]), 0, atol=1e-12)


@pytest.mark.parametrize(
    ("rho", "gamma1", "stable"),
    [(20, 1, [False]), (20, 50, [False, True]), (100, 1, [True]), (2000, 1, [])],
)
def test_the_regimes_of_the_map(rho, gamma1, stable):
    """For each stable equilibrium, whether it has predators."""
    found = equilibria(soil_chain.replace(nu=9, kappa=0.1, rho=rho, gamma1=gamma1))
    assert list(found.query("stable")["P"] > 0) == stable


@pytest.mark.parametrize(("gamma1", "primed"), [(5, False), (20, True), (300, False)])
def test_priming_has_an_upper_edge(gamma1, primed):
    m = FIGURES["5"].replace(rho=7, kappa=0.1, gamma1=gamma1)
    assert (press(m, equilibria(m).iloc[-1]).loc["R", "rho"] < 0) == primed


def test_the_checks_by_random_draws_can_fail():
    d = Draws(linear_chain)
    right = d.beta1 * d.rho - d.nu
    assert identity("", "", "", d.balanced(1 / d.beta1, right, 0)).verdict == "reproduced"
    assert identity("", "", "", d.balanced(1 / d.beta1, 1.001 * right, 0)).verdict == "differs"


def test_a_proof_of_sign_fails_where_the_sign_can_turn():
    x, y = sympy.symbols("x y")
    assert positive((x**2 - y**2) / (x - y), -x / (-y - 1))
    assert not any(map(positive, [x - y, -x, 0 * x, 1 / (x - 1)]))


def test_an_efficient_predator_can_lack_the_stable_pair_under_predator_dependent_feedback():
    m = UNSTABLE_PAIRS["predator"]
    assert (54 - 10) * 0.5 > 5 / 0.9
    for rho in np.linspace(1.911, 2.11, 5):
        assert list(equilibria(m.replace(rho=rho), boundary=False)["stable"]) == [False, False]


def test_help_brings_cycles_forward_with_table_1_if_decay_is_fast():
    fast = soil_chain.replace(nu=50, kappa=0.1, rho=160)
    assert equilibria(fast, boundary=False)["stable"].tolist() == [True]
    assert equilibria(fast.replace(gamma1=1), boundary=False)["stable"].tolist() == [False]


def test_the_upper_equilibrium_is_safe_only_with_linear_responses():
    values = {"gamma1": 13, "kappa": 0.2, "nu": 100, "rho": 190}
    for m, stable in ((linear_chain, True), (soil_chain, False)):
        pair = equilibria(m.replace(**values), boundary=False).sort_values("P")
        assert pair["stable"].tolist() == [False, stable]


def test_the_search_finds_earlier_cycles_with_a_keener_predator():
    """With α = 25 and no feedback they begin at ρ = 3.10, and with γ₁ = 25 at 1.86."""
    keen = FIGURES["6"].replace(alpha=25)
    assert cycling(keen, {"gamma1": (1e-3, 1e4), "kappa": (1e-4, 100)}, below=3) is not None
    assert cycling(keen, {"kappa": (1e-4, 100)}, below=3) is None
    assert not equilibria(keen.replace(gamma1=25, rho=2)).iloc[-1]["stable"]


def test_the_bound_on_islands_is_sharp_and_an_island_raises_the_consumers():
    assert island(1.12) is not None and island(9 / 8) is None
    assert equilibria(FRAIL, boundary=False)["C"].min() > 0.5 * 6.2 - 3


def test_the_stable_pair_can_be_missing_although_the_condition_holds():
    """The example in the note of `pair-encounter`, by another solver than the claim's."""
    m = linear_chain.replace(nu=9.3, gamma2=0.72)
    assert (0.72 * 2.68 - 6 * 0.22) * 9.3 > 2.68
    fold, threshold = diagram(m, "rho", (20, 24), cycles=False).events["rho"].iloc[[0, -1]]
    for rho in np.linspace(fold, threshold, 7)[1:-1]:
        assert list(equilibria(m.replace(rho=rho), boundary=False)["stable"]) == [False, False]


@pytest.mark.parametrize(("rho", "stable"), [(190, True), (400, False), (780, True)])
def test_enrichment_can_stop_the_cycles_that_it_started(rho, stable):
    assert equilibria(soil_chain.replace(gamma1=0.38, rho=rho)).iloc[-1]["stable"] == stable


def test_fig3_and_fig4a_have_the_values_of_the_printed_formulas():
    """Eq. 14, and the transcritical point and the vanishing root of Eq. 16."""
    found = equilibria(FIGURES["3"].replace(P_f=0.5), boundary=False)["C"].item()
    assert found == pytest.approx(5 / 2 - 3 * 1.05 / 6.05)
    entry, fold = 2 * diagram(FIGURES["4a"], "P_f", (0, 1)).events["P_f"]
    assert entry == pytest.approx(2 / 3)
    assert (4 * fold - 1) ** 2 == pytest.approx(4 * fold * (fold + 1) * (3 * fold - 2))


@pytest.mark.parametrize(("name", "full"), [("soil", linear_chain), ("sated", soil_chain)])
def test_the_lesson_writes_out_the_papers_model_with_unsaturated_help(name, full):
    written = page_model("brown", name)
    off = {full.symbols["kappa"]: 0, full.symbols["gamma2"]: 0}
    assert written.states == full.states
    for ours, theirs in zip(written.rates, full.rates, strict=True):
        assert sympy.simplify(ours - theirs.xreplace(off)) == 0
    printed = FIGURES["2" if name == "soil" else "1"].parameters
    fixed = {k: v for k, v in written.parameters.items() if k not in ("rho", "gamma1")}
    assert fixed == {k: printed[k] for k in fixed}


def test_the_lessons_hump_is_the_equilibrium_under_fixed_predators():
    helped = page_model("brown", "soil").replace(gamma1=13, rho=20.5)
    held = with_fixed_predator(helped, 0.1)
    found = equilibria(held, boundary=False)["C"].item()
    assert found == pytest.approx(0.5 * 20.5 / (1 + 6 * 0.1) - 9 / (1 + 13 * 0.1))


@pytest.mark.parametrize(("share", "folds"), [(0.95, 0), (1.05, 1)])
def test_the_lessons_condition_separates_soils_with_a_fold(share, folds):
    m = linear_chain.replace(nu=1, gamma1=share * 6 * (1 + 2.68 / (0.22 * 6)))
    assert list(diagram(m, "rho", (3, 8)).events["kind"]).count("fold") == folds
