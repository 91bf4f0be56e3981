"""What `diagram` learns from simulations, and the events that it will not name."""

import numpy as np
import pytest
from hard_models import (
    droop,
    filter_feeder,
    hastings_powell,
    may_leonard,
    rotifers,
    two_consumers,
    written,
)

from trophica import SolverError, attractors, cycles, diagram

ORIGIN = {"x": 0, "y": 0}


def stable_periods(whole, value):
    """The period of each family of cycles that is stable at this value of the parameter."""
    found = []
    for family in whole.cycles:
        points = family.points[family.points["stable"]].sort_values(whole.parameter)
        at = points[whole.parameter]
        if at.min() <= value <= at.max():
            found.append(np.interp(value, at, points["period"]))
    return found


def circles(growth, p):
    growth = f"({growth})".replace("r2", "(x**2 + y**2)")
    return written({"p": p}, x=f"{growth}*x - y", y=f"x + {growth}*y")


def test_a_stable_extinction_does_not_hide_coexistence_on_a_cycle():
    whole = diagram(two_consumers, "K", (1, 6))
    assert stable_periods(whole, 4) == pytest.approx([14.8897], rel=1e-3)
    assert whole.events["kind"].tolist().count("branch point of cycles") == 1
    assert "Not followed" not in repr(whole)


def test_a_cycle_around_a_stable_rest_is_followed_round_its_fold():
    whole = diagram(filter_feeder, "K", (0.2, 60))
    assert stable_periods(whole, 50) == pytest.approx([183.568], rel=1e-3)
    (fold,) = whole.events.query("kind == 'fold of cycles'")["K"]
    far = {"N": 4, "P": 0.01}
    fates = [
        attractors(filter_feeder.replace(K=K * fold), far)["kind"].item() for K in (0.99, 1.01)
    ]
    assert (fates, whole.stopped) == (["rest", "cycle"], None)


@pytest.mark.slow
def test_a_canard_is_not_a_homoclinic_and_its_noise_has_no_name():
    whole = diagram(rotifers, "delta", (1.6, 1.75))
    assert (whole.events["kind"].tolist(), whole.stopped) == (["hopf"], None)
    assert stable_periods(whole, 1.7) == pytest.approx([537.3], rel=0.01)
    assert "At delta = 1.71543" in repr(whole) and "no event is named" in repr(whole)


def test_a_centre_has_no_fold_and_the_heteroclinic_cycle_beyond_is_noted():
    whole = diagram(may_leonard, "b", (0.9, 1.6))
    assert "fold of cycles" not in set(whole.events["kind"])
    assert whole.events["criticality"].dropna().tolist() == ["degenerate"]
    assert not whole.cycles[0].points["stable"].any()
    assert "b from 1.2 to 1.6" in whole.stopped and "heteroclinic" in repr(whole)


def test_a_heteroclinic_end_on_the_boundary_is_still_named():
    """With an Allee threshold A, the cycles of this model end on the saddles N = A and N = 1."""
    m = written({"d": 0.7}, N="N*(N - 0.2)*(1 - N) - N*P", P="P*(N - d)")
    whole = diagram(m, "d", (0.3, 0.9))
    (end,) = whole.events.query("kind == 'homoclinic'")["d"]
    near = {"N": 0.6, "P": 0.15}
    fates = [attractors(m.replace(d=end + gap), near)["kind"].item() for gap in (-1e-3, 1e-3)]
    assert (fates, whole.stopped) == (["rest", "cycle"], None)


@pytest.mark.slow
def test_chaos_and_the_doublings_that_were_not_followed_are_noted():
    whole = diagram(hastings_powell, "b", (2, 3.2))
    assert "irregular" in repr(whole) and "Not followed: the cycles of twice" in repr(whole)
    # The first doubled cycle is followed, so its start is listed once, and not as unfollowed.
    first = whole.events.query("kind == 'period doubling' and b < 2.3")["b"].item()
    assert f"{first:.6g}" not in " ".join(whole.notes)
    assert stable_periods(whole, 2.33)


def test_a_cycle_that_no_hopf_point_gives_birth_to():
    whole = diagram(circles("p*(1 - r2)", 1), "p", (0.5, 2), start=ORIGIN)
    (family,) = whole.cycles
    assert (family.points["p"].iloc[[0, -1]].tolist(), whole.stopped) == ([0.5, 2], None)
    np.testing.assert_allclose(family.points["x_max"], 1, rtol=1e-5)


def test_a_separate_loop_of_equilibria_is_followed_or_with_a_start_named():
    m = written({"p": 0}, x="-x*((x - 2)**2 + (p - 5.9)**2 - 1)")
    whole = diagram(m, "p", (0, 10))
    assert whole.events["p"].tolist() == pytest.approx([4.9, 6.9])
    alone = diagram(m, "p", (0, 10), start={"x": 0})
    assert len(alone.branches) == 1 and "also comes to rest" in repr(alone)


def test_a_cycle_that_cannot_be_followed_is_reported():
    growth = "Piecewise((p, x**2 + 4*y**2 < 1), (-p, True))/10"
    whole = diagram(circles(growth, 1), "p", (0.5, 2), start=ORIGIN)
    assert "ends on a cycle that is not shown" in whole.stopped and "jumps" in whole.stopped


def test_a_diagram_that_has_missed_nothing_says_nothing(grazing):
    whole = diagram(grazing, "K", (0.5, 12))
    assert (whole.notes, whole.stopped, len(whole.cycles)) == ((), None, 1)


def test_the_check_keeps_a_total():
    whole = diagram(droop, "m", (0.1, 0.8), start={"R": 9, "Q": 2, "B": 1})
    points = next(one.points for one in whole.branches if one.points["B"].any())
    np.testing.assert_allclose(points["R"] + points["Q"] * points["B"], 11)
    assert whole.stopped is None and len(whole.notes) == 1


def test_cycles_from_an_attractor_go_back_to_the_hopf_point(grazing):
    rich = grazing.replace(K=8)
    family = cycles(rich, attractors(rich).iloc[0], "K", (1, 12))
    assert (family.events["kind"].item(), family.stopped) == ("hopf", None)
    assert family.events["K"].item() == pytest.approx(26 / 7)
    assert family.points["K"].is_monotonic_increasing and family.points["stable"].all()
    born = cycles(grazing, {"K": 26 / 7, "N": 6 / 7, "P": 1.1}, "K", (1, 12))
    assert family.points["period"].iloc[-1] == pytest.approx(born.points["period"].iloc[-1])


def test_a_closed_loop_of_cycles_is_followed_once():
    m = circles("(1 - (r2 - 2)**2 - p**2)/5", 0)
    family = cycles(m, attractors(m, {"x": 2, "y": 0}).iloc[0], "p", (-2, 2))
    assert family.events["kind"].tolist() == ["fold", "fold"] and family.stopped is None
    assert family.events["p"].tolist() == pytest.approx([1, -1], rel=1e-6)


def test_a_row_that_is_no_cycle_of_the_model_is_refused(grazing):
    rich = grazing.replace(K=8)
    with pytest.raises(ValueError, match="kind is cycle, not rest"):
        cycles(grazing, attractors(grazing).iloc[0], "K", (1, 12))
    for other in (grazing, grazing.replace(K=6)):
        with pytest.raises(ValueError, match="no such cycle"):
            cycles(other, attractors(rich).iloc[0], "K", (1, 12))
    with pytest.raises((SolverError, ValueError), match="outside the range"):
        cycles(rich, attractors(rich).iloc[0], "K", (1, 6))
