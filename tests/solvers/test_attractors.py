"""`attractors` against closed forms, continuation and another integrator."""

import numpy as np
import pytest
from hard_models import (
    droop,
    filter_feeder,
    hastings_powell,
    hawk_dove,
    may_leonard,
    rotifers,
    two_consumers,
    written,
)
from scipy.integrate import solve_ivp

from trophica import SolverError, attractors, cycles, model


def notes(table):
    return " ".join(table.attrs["notes"])


def test_a_rest_and_a_cycle_side_by_side():
    found = attractors(two_consumers)
    assert found["kind"].tolist() == ["rest", "cycle"]
    rest, cycle = found.iloc[0], found.iloc[1]
    assert not rest[["R", "A", "B"]].any() and np.isnan(rest["period"])
    assert cycle["period"] == pytest.approx(14.8897, abs=1e-4)
    # B neither grows nor declines over a lap, so the mean of R is exactly what it needs.
    assert cycle["R_mean"] == pytest.approx(0.7, rel=1e-5)
    start = two_consumers.vector(cycle)
    lap = solve_ivp(
        lambda _, x: two_consumers.rhs(x), (0, cycle["period"]), start, rtol=1e-11, atol=0
    )
    np.testing.assert_allclose(lap.y[:, -1], start, rtol=1e-5)


def test_it_is_seeded_and_says_that_it_is_a_search():
    found = attractors(two_consumers)
    assert found.equals(attractors(two_consumers))
    assert "search" in repr(found) and "search" in repr(found.query("kind == 'cycle'"))


def test_a_deep_trough_is_no_extinction():
    rest, cycle = (row for _, row in attractors(filter_feeder).iterrows())
    assert [rest["N"], rest["P"]] == pytest.approx([0.5, 0.99])
    assert [cycle["N_min"], cycle["N_max"]] == pytest.approx([8e-37, 50], rel=0.01, abs=0)


def test_a_relaxation_cycle_in_a_stiff_model():
    (period,) = attractors(rotifers)["period"].dropna()
    assert period == pytest.approx(537.3, abs=0.05)


@pytest.mark.parametrize(("prey", "time"), [(1, 1), (1e-6, 1e4), (1e6, 1e-3)])
@pytest.mark.parametrize("K", [3.72, 5, 40])
def test_a_cycle_is_that_of_continuation_in_any_units(grazing, K, prey, time):
    hopf = {"K": 26 / 7, "N": 6 / 7, "P": 1.1}
    expected = cycles(grazing, hopf, "K", (3, K)).points.iloc[-1]
    rescaled = grazing.replace(
        r=time, K=K * prey, a=time, h=0.5 / prey / time, e=0.5 / prey, d=0.3 * time
    )
    ((_, row),) = attractors(rescaled).iterrows()
    found = [row["period"] * time, row["N_min"] / prey, row["N_max"] / prey]
    np.testing.assert_allclose(found, expected[["period", "N_min", "N_max"]].astype(float), 1e-4)


def test_two_rests_and_not_the_threshold_between_them():
    found = attractors(written({}, N="0.5*N*(1 - N/10) - N**2/(1 + N**2)"))
    assert found["N"].tolist() == pytest.approx([4 - 11**0.5, 4 + 11**0.5])


def test_chaos_is_one_irregular_row():
    found = attractors(hastings_powell)
    assert found["kind"].tolist() == ["irregular"] and np.isnan(found["period"].item())
    assert 7 < found["z_min"].item() < 8 and 10 < found["z_max"].item() < 11


def test_a_doubled_cycle_has_its_whole_period():
    periods = [
        attractors(hastings_powell.replace(b=b), {"x": 0.8, "y": 0.2, "z": 9})["period"].item()
        for b in (2.286, 2.296)  # It doubles at 2.2909.
    ]
    assert periods[1] / periods[0] == pytest.approx(2, abs=0.05)


def test_two_periods_that_never_fall_into_step_are_irregular():
    pair = {"N": "N*(1 - N/5) - N*P/(1 + N/2)", "P": "P*(N/(2 + N) - 0.3)"}
    other = {"M": "1.37*M*(1 - M/6) - M*Q/(1 + M/2)", "Q": "Q*(M/(2 + M) - 0.3)"}
    found = attractors(written({}, **pair, **other), dict.fromkeys("NPMQ", 1))
    assert found["kind"].tolist() == ["irregular"]


@pytest.mark.parametrize(
    ("m", "words"),
    [(may_leonard.replace(b=1.1999), "slow"), (may_leonard.replace(b=1.4), "heteroclinic")],
)
def test_a_run_that_has_not_settled_is_noted_and_has_no_row(m, words):
    start = {"x": 0.1, "y": 0.2, "z": 0.7}
    found = attractors(m, start)
    assert found.empty and found.attrs["unsettled"] == [start]
    assert "not settled" in notes(found) and words in notes(found)


def test_a_centre_is_said_to_be_neutral():
    starts = [{"N": 1, "P": P} for P in (1.01, 3)]
    found = attractors(written({}, N="N*(1 - P)", P="P*(N - 1)"), starts)
    assert sorted(found["P_max"]) == pytest.approx([1.01, 3], rel=1e-3)  # or a neighbour
    assert found["period"].min() == pytest.approx(2 * np.pi, rel=1e-4)
    assert "2 row(s) are neutral" in notes(found)


def test_a_species_that_loses_on_a_cycle_is_exactly_absent(grazing):
    rates = {"P": "P*(N/(2 + N) - 0.3)", "Q": "Q*(N/(2 + N) - 0.35)"}
    found = attractors(written({}, N="N*(1 - N/5) - N*(P + Q)/(1 + N/2)", **rates))
    assert found["Q_max"].tolist() == [0]
    assert found["period"].item() == pytest.approx(attractors(grazing.replace(K=5))["period"][0])


def test_starts_may_be_a_state_a_list_or_a_table_and_absent_stays_absent(grazing):
    alone, both = {"N": 1, "P": 0}, {"N": 1, "P": 1}
    assert attractors(grazing, alone)[["N", "P"]].to_numpy().tolist() == [[3, 0]]
    found = attractors(grazing, [both, alone, both])
    assert found["N"].tolist() == pytest.approx([3, 6 / 7])
    assert attractors(grazing, found)["N"].tolist() == pytest.approx([3, 6 / 7])


def test_a_start_on_an_unstable_equilibrium_leaves_it(grazing):
    start = {"N": 6 / 7, "P": (1 - 6 / 7 / 5) * (1 + 3 / 7)}
    assert attractors(grazing.replace(K=5), start)["kind"].tolist() == ["cycle"]


def test_each_start_keeps_its_own_total():
    found = attractors(droop, [{"R": R, "Q": 2, "B": 1} for R in (9, 3)])
    assert (found["R"] + found["Q"] * found["B"]).tolist() == pytest.approx([5, 11])
    with pytest.raises(SolverError, match=r"conserves R \+ Q\*B"):
        attractors(droop)


def test_a_sum_that_repels_is_noted():
    assert "x + y = 1, but that sum repels" in notes(attractors(hawk_dove, {"x": 0.1, "y": 0.9}))


def test_a_stock_held_against_a_switch_is_at_rest():
    m = written({}, N="N*(1 - N) - Piecewise((0.5*N, N > 0.7), (0, True))")
    assert attractors(m)["N"].tolist() == pytest.approx([0.7])


def test_a_trait_may_have_either_sign():
    assert attractors(written({}, z="z - z**3"), negative=["z"])["z"].tolist() == [-1, 1]


def test_runs_that_fail_are_counted_and_the_rest_are_kept():
    found = attractors(written({}, N="N*(1 - N) - 0.09"))
    assert found["N"].tolist() == pytest.approx([0.9])
    assert "could not go on" in notes(found) and "turned negative" in notes(found)


def test_bad_arguments(grazing):
    for m, starts, message in [
        (model(lambda N, *, t: t - N), None, "depend on the time"),
        (model(lambda period: -period), None, "rename"),
        (grazing, [], "empty"),
        (grazing, {"N": 1}, "No value for P"),
        (grazing, [1, 1], "mapping"),
        (grazing, 20, "mapping"),
    ]:
        with pytest.raises(ValueError, match=message):
            attractors(m, starts)
