"""The lesson's written-out models and pencil results, against the paper's folder."""

import numpy as np
import pytest
import sympy

from trophica import equilibria
from trophica.book.page_models import page_model
from trophica.papers.abrams_vos import FoodChain, sorting
from trophica.papers.abrams_vos.claims import theory
from trophica.papers.abrams_vos.claims.evidence import always, conceivable, sample

SATED = FoodChain(b=lambda x, *, h=2: x / (1 + h * x), s=lambda C: C, delta2=0)
POND = SATED.adaptive(K=50, G=0.25, d2=0.1, d3=0.8)


def rates(m, kept):
    """The rates by state, with each parameter that is not `kept` replaced by its value."""
    values = {m.symbols[k]: sympy.nsimplify(v) for k, v in m.parameters.items() if k not in kept}
    return {state: rate.subs(values) for state, rate in zip(m.states, m.rates, strict=True)}


def test_the_pond_is_the_papers_chain():
    pond = page_model("abrams_vos", "pond")
    assert pond.states == POND.states
    assert dict(pond.parameters).items() <= dict(POND.parameters).items()
    ours, theirs = rates(pond, pond.parameters), rates(POND, pond.parameters)
    assert [sympy.simplify(ours[x] - theirs[x]) for x in pond.states] == [0] * 4


def test_the_lone_snail_adapts_as_those_in_the_pond_do():
    snail = page_model("abrams_vos", "snail")
    assert sympy.simplify(snail.rates[0] - rates(POND, snail.parameters)["C"]) == 0


@pytest.mark.parametrize("changes", [{}, {"d3": 0.9}, {"G": 0, "d2": 0.2}, {"K": 10}])
def test_the_pencil_finds_the_equilibrium(changes):
    m = POND.replace(**changes)
    K, h, G, d2, d3 = (m.parameters[name] for name in ("K", "h", "G", "d2", "d3"))
    R, N, P, C = equilibria(m, boundary=False).query("stable")[list("RNPC")].iloc[0]
    H = 1 / (1 + h * C * R)
    by_hand = [K * (1 - d3), N / (N + h * d3 * R), 1 - (h * (d2 + G * N)) ** 0.5, R * H**2]
    assert by_hand == pytest.approx([R, H, H, P])


def test_the_check_by_neighbours_reports_its_failed_first_form():
    (claim,) = theory.prediction()
    assert "right in 69%" in claim.note and "right in 63%, worse than" in claim.note
    assert claim.verdict == "unavailable"


def test_the_proof_by_signs_leaves_open_every_sampled_chain_and_rules_out_others():
    for d in ("d2", "d3"):
        open_ = conceivable(d)
        seen = np.sign(sample()[list(open_)]).astype(int).drop_duplicates()
        assert len(seen.merge(open_)) == len(seen) and len(open_) < 3**6 / 5
    assert not always("", "", "d2", "P_d2 > 0", "Q > 0").holds


def test_fixed_species_give_the_hydra_and_more_of_them_match_the_trait_better():
    trapped = {**sorting.POND, "d3": 0.9}
    trait = equilibria(POND.replace(d3=0.9), boundary=False).query("stable").iloc[0]
    few, many = (sorting.sorted_out(SATED, np.geomspace(0.25, 4, n), **trapped) for n in (6, 200))
    assert many.to_dict() == pytest.approx(trait[list("RNPC")].to_dict(), rel=0.01)
    assert abs(few.P - trait.P) > abs(many.P - trait.P)
    assert many.P > 1.1 * sorting.sorted_out(SATED, np.geomspace(0.25, 4, 200), **sorting.POND).P
