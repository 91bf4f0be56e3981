"""The synthesis's key: its stored patterns, what its page says of them, and its limits."""

import numpy as np
import pandas as pd
import pytest
import sympy

from trophica import press, simulate
from trophica.book.page_models import page_model
from trophica.claims.search import counterexample
from trophica.papers.synthesis import (
    MECHANISMS,
    SIGNS,
    TRIALS,
    chain,
    draw,
    fewest,
    known,
    patterns,
    suspects,
)
from trophica.papers.synthesis.key import sightings, stored
from trophica.papers.synthesis.other_chains import diagnoses, sample
from trophica.papers.synthesis.search import aim_at, proportional

AT = dict.fromkeys("RNPC", 1)


def witnesses():
    for _, row in stored().iterrows():
        yield row.mechanism, row.pattern, chain.replace(**row.iloc[3:].dropna().to_dict())


def test_the_page_writes_out_the_same_chain():
    written = page_model("synthesis", "chain")
    assert written.parameters == chain.parameters and written.rates == chain.rates


def test_a_chain_with_a_type_ii_grazer_is_not_taken_for_one_that_adapts():
    m = chain.replace(m2=0.5, m3=0.5, s=0.2, f2=0.5)
    end = simulate(m.replace(d3=0.02), AT, 2000).iloc[-1]
    assert pytest.approx([0.994, 0.957], abs=1e-3) == [end.N, end.R]
    (pattern,) = patterns(m.parameters).index
    assert pattern == "++++++---" and "interference" in suspects(pattern)
    unafraid = dict(zip(SIGNS, pattern, strict=True)) | dict(zip(TRIALS, "0-", strict=True))
    assert "interference" in suspects(unafraid) and "adaptive foraging" not in suspects(unafraid)


@pytest.mark.parametrize(
    ("forager", "pattern"), [({"flex": 5}, "+0+0---+-"), ({"flex": 1, "h": 1}, "+++0---+-")]
)
def test_the_key_knows_foragers_whose_grazing_is_pinned(forager, pattern):
    assert list(patterns(forager).index) == [pattern]
    assert suspects(pattern) == ["adaptive foraging"]


def test_only_those_foragers_were_missed_by_the_random_chains(monkeypatch):
    monkeypatch.setattr("trophica.papers.synthesis.search.DRAWS", 5000)
    missed = stored().query("share == 0")
    assert set(missed["mechanism"]) == {"adaptive foraging"}
    assert set(missed["pattern"]) == set(proportional())


@pytest.mark.parametrize("balance", [{"m3": 1}, {"m2": 2, "f2": 0.5}])
def test_the_key_leaves_out_other_exact_balances(balance):
    (pattern,) = patterns(balance).index
    assert "0" in pattern and not suspects(pattern)


def test_handling_time_gives_a_hydra_with_no_adaptation():
    m = chain.replace(s=0.68, u=0.41, w=6, v=0.9, f2=0.22, f3=0.31, alpha=1.5)
    assert m.eigenvalues(AT).real.max() < 0 < press(m, AT).d3.P


def test_each_stored_chain_is_stable_and_gives_its_pattern_by_the_general_press():
    for _, pattern, m in witnesses():
        assert m.eigenvalues(AT).real.max() < 0
        change = press(m, AT).loc[list("RNP"), ["K", "d2", "d3"]]
        signs = np.sign((change / change.abs().max()).round(10)).unstack()
        assert "".join(signs.map({1: "+", 0: "0", -1: "-"})) == pattern


@pytest.mark.parametrize("mechanism", MECHANISMS)
def test_a_fresh_sample_has_the_stored_shares_and_no_other_pattern(mechanism):
    fresh, shares = patterns(draw(mechanism, 10_000, seed=7)), known()[mechanism].dropna()
    assert set(fresh.index) <= set(shares.index)
    assert shares.sub(fresh, fill_value=0).abs().max() < 0.025


def test_the_optimiser_finds_a_rare_pattern_and_not_an_impossible_one():
    shares = known()["adaptive foraging"]
    rarest = shares[shares > 0].idxmin()
    assert shares[rarest] < 0.002
    assert list(patterns(aim_at("adaptive foraging", rarest)).index) == [rarest]
    assert aim_at("classical", "+0+00--++") is None


def test_the_optimiser_finds_what_random_draws_would_miss():
    def margin(u):
        return np.linalg.norm(u - 0.3, axis=0) - 0.01

    assert (margin(np.random.default_rng(0).random((6, 100_000))) > 0).all()
    assert counterexample(margin, 6, generations=200) == pytest.approx(0.3, abs=0.01)
    with pytest.raises(ValueError, match="applied at none"):
        counterexample(lambda u: u[0] * np.nan, 2, generations=2)


def test_the_trials_are_what_each_stored_chain_would_show():
    """The meals are read off the plants' and carnivores' rates, once effort has settled."""
    by_predators, by_crowd = TRIALS.values()
    for mechanism, _, m in witnesses():
        J, p = m.jacobian(np.ones(4)), m.parameters
        J = J[:3, :3] - np.outer(J[:3, 3], J[3, :3]) / J[3, 3]
        meal, kills = -J[0] / p["u"] - [0, 1, 0], (J[2, 2] + p["alpha"]) / p["w"]
        assert "-0+"[int(np.sign(meal[2].round(11))) + 1] == by_predators[mechanism]
        assert (min(meal[1], kills) < -1e-11) == (by_crowd[mechanism] == "-")


def test_what_the_page_says_of_the_key():
    key = known().notna()
    assert key["interference"].equals(key["self-limitation"])
    left = {tuple(names) for names in sightings(fewest([*SIGNS, *TRIALS])).values()}
    assert {names for names in left if len(names) > 1} == {("classical", "self-limitation")}
    assert len(fewest([*SIGNS, *TRIALS])) - len(TRIALS) < len(fewest(SIGNS))


def test_every_chain_with_weak_interference_has_a_twin():
    s = chain.symbols
    off = dict.fromkeys([s[k] for k in ("phi", "rho", "flex", "h", "d1", "d2", "d3")], 0)
    J = sympy.Matrix(chain.rates[:3]).jacobian([s[x] for x in "RNP"])
    J = J.subs(off | {s[x]: 1 for x in "RNPCK"})
    twin = {s["m2"]: 0, s["m3"]: 0}
    for names in (("m2", "f2", "u", "b", "gamma"), ("m3", "f3", "v", "w", "alpha")):
        m, f, attack, birth, crowding = (s[name] for name in names)
        searching = f * (1 - m) / (1 - m * f)
        twin |= {attack: attack * (1 - m * f), f: searching, birth: birth * f / searching}
        twin[crowding] = birth * m * f
    gap = J.subs(twin, simultaneous=True) - J.subs({s["gamma"]: 0, s["alpha"]: 0})
    assert gap.applyfunc(sympy.cancel).is_zero_matrix


def test_a_fresh_sample_of_the_papers_chains_is_diagnosed_as_the_stored_one():
    fresh, kept = diagnoses(sample(3000, seed=5)), diagnoses()
    pd.testing.assert_frame_equal(fresh.iloc[:, :3], kept.iloc[:, :3], atol=0.03)
    missed = kept.index[kept["right"] < 1]
    assert set(missed) == {
        ("Herendeen", "a fixed catch"),
        ("Abrams & Vos", "both"),
        ("Arditi", "no rheagogy"),
        ("Arditi", "plants modify the hunting"),
    }


def test_the_short_plan_names_a_wrong_mechanism_that_all_the_counts_would_clear():
    everything = [*SIGNS, *TRIALS]
    plan = fewest(everything)
    seen = dict(zip(everything, "+++++--+-00", strict=True))
    assert suspects({name: seen[name] for name in plan}) == ["self-limitation"]
    short, full = diagnoses(measurements=plan), diagnoses(measurements=everything)
    wrong = short["wrong"][short["wrong"] > 0].to_dict()
    slow = ("Abrams & Vos", "slow adaptation")
    expected = {slow: 0.265, ("Arditi", "plants modify the hunting"): 0.328}
    assert wrong == pytest.approx(expected, abs=1e-3)
    assert not suspects(seen) and not full["wrong"].drop(slow).any()
    assert full.loc[slow, "wrong"] == pytest.approx(0.119, abs=1e-3)
    assert short.loc[slow, "right"] == full.loc[slow, "right"] == 0
    assert full.loc[("Brown", "help by encounter"), "no suspect"] == 1
    with pytest.raises(ValueError, match="enrich: plants"):
        diagnoses(measurements=["enrich: plant"])


def test_no_measurement_names_the_classical_chain_and_all_else_is_parted():
    left = sightings([*SIGNS, *TRIALS]).values()
    unsettled = [names for names in left if len(names) > 1 or "classical" in names]
    assert unsettled == [["classical", "self-limitation"]]


def test_crowded_foragers_can_eat_more_while_their_crowded_carnivores_eat_less():
    m = chain.replace(flex=5, z=0.5, f3=0.5)
    effort = m.jacobian(np.ones(4), np.array(list(m.parameters.values()), dtype=float))[3]
    with_herbivores, with_carnivores = -effort[1:3] / effort[3]  # both meals rise with effort
    assert with_herbivores > 0 > with_carnivores
    (pattern,) = patterns(m.parameters).index
    seen = dict(zip([*SIGNS, *TRIALS], pattern + "--", strict=True))
    assert suspects(seen) == ["adaptive foraging"]


@pytest.mark.parametrize("pattern", ["+-+-+--+-", "+0++0--+-"])
def test_a_meal_that_carnivores_do_not_change_exposes_both_wrong_names(pattern):
    seen = dict(zip(SIGNS, pattern, strict=True))
    assert suspects(seen) and not suspects(seen | {next(iter(TRIALS)): "0"})


@pytest.mark.parametrize(
    ("call", "message"),
    [
        (lambda: suspects("++"), "9 signs"),
        (lambda: suspects({"enrich: plant": "+"}), "enrich: plants"),
        (lambda: suspects({"enrich: plants": 1}), "must be"),
        (lambda: draw("interferance"), "interference"),
        (lambda: patterns({"m4": 1}), "m4"),
        (lambda: patterns({"f2": 0.1, "s": 0.01}), "stable"),
    ],
)
def test_bad_input_is_named(call, message):
    with pytest.raises((ValueError, KeyError), match=message):
        call()
