"""Whatever a solver assumed gets a note, and a clean input gets none."""

import numpy as np
import pytest
import sympy
from hard_models import droop, hawk_dove, written

from trophica import SolverError, equilibria, model, press, simulate
from trophica.solvers.equilibria.search import searched_roots

BOTH = {"N": 1, "P": 1}


def notes(table):
    return " ".join(table.attrs["notes"])


# The clock


@pytest.mark.parametrize("t_start", [1900, -50, 0.3])
def test_a_run_begins_at_t_start_and_everything_is_on_that_clock(t_start):
    @model
    def fed(N, *, t, c=1.0, opens=0.0):
        return c * t + sympy.Piecewise((10, (t > opens) & (t < opens + 0.01)), (0, True))

    m, end = fed.replace(opens=t_start + 1), t_start + 5
    run = simulate(m, {"N": 1000}, t_start + 10, t_start=t_start, changes={end: {"c": 0}})
    assert (run.index[0], run.index[-1], run["N"].iloc[0]) == (t_start, t_start + 10, 1000)
    assert run["N"].iloc[-1] == pytest.approx(1000.1 + (end**2 - t_start**2) / 2, rel=1e-8)


def test_an_extinction_and_a_blow_up_are_dated_on_that_clock():
    run = simulate(written({}, N="-N"), {"N": 1}, 1910, np.exp(-3), t_start=1900)
    assert run.attrs["extinct"]["N"] == pytest.approx(1903, abs=1e-6)
    with pytest.raises(SolverError, match="t = -1 .*without bound"):
        simulate(written({}, N="N**2"), {"N": 1}, 5, t_start=-2)


def test_times_that_look_like_dates_get_a_note_that_t_start_silences(grazing):
    years = range(1900, 1921)
    late, meant = (
        simulate(grazing, BOTH, times=years),
        simulate(grazing, BOTH, times=years, t_start=0),
    )
    assert "t_start=1900" in notes(late) and not notes(meant)
    np.testing.assert_array_equal(late, meant)
    dated = simulate(grazing, BOTH, times=years, t_start=1900)
    np.testing.assert_allclose(dated, simulate(grazing, BOTH, times=range(21)), rtol=1e-8)


@pytest.mark.parametrize("times", [[1000], np.linspace(900, 1000, 201), range(21)])
def test_a_last_state_or_the_wait_for_a_transient_gets_no_note(grazing, times):
    assert not notes(simulate(grazing, BOTH, times=times))


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ({}, "t_end = 100 must be later"),
        ({"times": [0, 2000]}, "from 1900 or later"),
        ({"t_end": 2000, "changes": {5: {"K": 1}}}, "starts at 1900"),
    ],
)
def test_nothing_comes_before_t_start(grazing, options, message):
    with pytest.raises(ValueError, match=message):
        simulate(grazing, BOTH, t_start=1900, **options)


# Rows


@pytest.mark.parametrize(
    "options",
    [
        {"t_end": 20_000},
        {"t_end": 18_521.05},  # a row to a lap, which looks like rest
        {"times": np.linspace(0, 5000, 300)},
        {"t_end": 20_000, "changes": {13_000: {"K": 3}}},
    ],
)
def test_rows_too_few_for_a_cycle(grazing, options):
    assert "too few" in notes(simulate(grazing.replace(K=5), BOTH, **options))


def test_enough_rows_a_rest_or_a_yearly_census_get_no_note(grazing):
    rich = grazing.replace(K=5)
    seasons = model(lambda N, *, t: N * (1 + sympy.sin(2 * sympy.pi * t) - N))
    for run in (
        simulate(rich, BOTH, 2000),
        simulate(rich, BOTH, times=[0, 1000, 2000]),
        simulate(grazing, BOTH, 20_000),
        simulate(seasons, {"N": 1}, times=range(200)),
    ):
        assert not notes(run)
    assert "too few" in notes(simulate(seasons, {"N": 1}, 1000))


# Sums that are kept


@pytest.mark.parametrize("t_end", [100, 1e4])
def test_a_drift_off_a_sum_that_repels_is_noted(t_end):
    run = simulate(hawk_dove, {"x": 0.1, "y": 0.9}, t_end)
    assert "x + y = 1, but that sum repels" in notes(run) and "leave y out" in notes(run)


def test_a_sum_that_holds_or_is_left_by_right_gets_no_note():
    shares = {"x": 0.1, "y": 0.9}
    opens = written({}, x="y - x + Piecewise((1, t > 5), (0, True))", y="x - y")
    for run in (
        simulate(hawk_dove, shares, 10),
        simulate(hawk_dove, {"x": 0.2, "y": 0.9}),
        simulate(hawk_dove, shares, changes={5: {"x": 2}}),
        simulate(opens, shares),
    ):
        assert not notes(run)


def test_a_total_with_a_cell_quota_is_held_or_named():
    table = equilibria(droop, start={"R": 9, "Q": 2, "B": 1})
    np.testing.assert_allclose(table["R"] + table["Q"] * table["B"], 11)
    (rest,) = table.query("stable")[["R", "Q", "B"]].to_numpy()
    np.testing.assert_allclose(rest, [0.044776, 1.428571, 7.668657], atol=1e-6)
    with pytest.raises(SolverError, match=r"conserves R \+ Q\*B"):
        equilibria(droop)
    shift = press(droop, table.iloc[-1])["m"]
    assert shift["R"] + shift["Q"] * rest[2] + rest[1] * shift["B"] == pytest.approx(0, abs=1e-9)


@pytest.mark.parametrize(
    "m",
    [
        droop,
        written({}, x="y*(exp(-x) - 0.5)", y="y*(0.5 - exp(-x))*(1 + x)"),
        written({}, x="(exp(-x) - y)*(1 + y**2)", y="(exp(-x) - y)*x"),
    ],
)
def test_the_points_of_a_continuum_are_not_isolated(m):
    roots = searched_roots(m, np.ones(len(m.states)))
    assert roots.isolated == [] and roots.continuum is not None


# Presses


def test_a_press_says_when_its_point_is_unstable_or_far_away(grazing):
    rich = grazing.replace(K=8)
    unstable = notes(press(rich, equilibria(rich).iloc[-1]))
    assert "unstable" in unstable and "far" not in unstable
    far = press(grazing, {"N": 2, "P": 5})
    assert "far from" in notes(far) and f"N = {far.attrs['equilibrium']['N']:.6g}" in notes(far)


def test_a_press_near_a_stable_point_or_at_a_centre_gets_no_note(grazing):
    poor, centre = grazing.replace(K=0.5), written({"d": 1}, N="N*(1 - P)", P="P*(N - d)")
    for m, at in [(grazing, BOTH), (poor, simulate(poor, BOTH).iloc[-1]), (centre, BOTH)]:
        assert not notes(press(m, at))


def test_a_note_stays_with_the_rows_that_are_selected():
    table = equilibria(written({}, N="N*(exp(-N) - 0.5)"))
    for part in (table.query("stable"), table[["N"]], table.round(2).tail(1), table.iloc[1:]):
        assert "may be missing" in repr(part) and "may be missing" in part._repr_html_()
