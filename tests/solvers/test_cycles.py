"""`cycles` against normal forms, published values and direct integration."""

import numpy as np
import pytest
from scipy.integrate import solve_ivp

from trophica import SolverError, branch, cycles, model


def born(m, start, parameter, span, **options):
    events = branch(m, start, parameter, span).events
    return cycles(m, events[events["kind"] == "hopf"].iloc[0], parameter, span, **options)


def radial(growth, p=-0.5):
    """Circles of period 2π/(1 + r²), where `growth(p, r²)` is zero."""

    @model
    def spiral(x, y, *, p=p):
        rate, turn = growth(p, x**2 + y**2), 1 + x**2 + y**2
        return rate * x - turn * y, turn * x + rate * y

    return spiral


ORIGIN = {"x": 0, "y": 0}


@pytest.mark.parametrize("sign", [-1, 1])
def test_normal_form_cycles_stable_and_unstable(sign):
    found = born(radial(lambda p, r2: p + sign * r2), ORIGIN, "p", (-1, 1))
    points = found.points
    radius = np.sqrt(-sign * points["p"])
    for column in (points["x_max"], -points["x_min"], points["y_max"]):
        np.testing.assert_allclose(column, radius, rtol=2e-6)
    np.testing.assert_allclose(points["period"], 2 * np.pi / (1 + radius**2), rtol=1e-8)
    assert (points["stable"] == (sign < 0)).all()
    assert (points["p"].iloc[-1], found.stopped, len(found.events)) == (-sign, None, 0)


def test_a_fold_of_cycles_is_rounded():
    found = born(radial(lambda p, r2: p + r2 - r2**2), ORIGIN, "p", (-1, 1))
    assert found.events["kind"].item() == "fold"
    assert found.events["p"].item() == pytest.approx(-0.25, rel=1e-7)
    assert (found.points["stable"] == (found.points["x_max"] ** 2 > 0.5)).all()


def test_cycles_end_on_a_second_hopf_point():
    found = born(radial(lambda p, r2: p * (1 - p) - r2), ORIGIN, "p", (-1, 2))
    end = found.events.iloc[0]
    assert (end["kind"], len(found.events), found.stopped) == ("hopf", 1, None)
    assert [end["p"], end["period"]] == pytest.approx([1, 2 * np.pi], rel=1e-7)
    assert found.points["p"].is_monotonic_increasing


def test_a_hopf_point_on_the_end_of_the_range():
    spiral = radial(lambda p, r2: p - r2)
    assert cycles(spiral, ORIGIN | {"p": 0}, "p", (0, 1)).points["p"].iloc[-1] == 1
    with pytest.raises(SolverError, match="outside the range"):
        cycles(spiral, ORIGIN | {"p": 0}, "p", (-1, 0))


def test_a_deep_trough_is_accurate_and_the_orbit_closes(grazing):
    found = born(grazing, {"N": 1, "P": 1}, "K", (0.5, 60))
    last, orbit = found.points.iloc[-1], found.orbit(-1)
    rich, start = grazing.replace(K=60), np.log(orbit.iloc[0].to_numpy())
    run = solve_ivp(
        lambda _, z: rich.rhs(np.exp(z)) / np.exp(z),
        (0, last["period"]),
        start,
        method="DOP853",
        events=lambda _, z: rich.rhs(np.exp(z))[0] / np.exp(z[0]),
        rtol=1e-12,
        atol=1e-12,
    )
    np.testing.assert_allclose(run.y[:, -1], start, atol=1e-6)
    turns = np.exp(run.y_events[0][:, 0])
    assert last["N_min"] < 1e-30
    np.testing.assert_allclose([last["N_min"], last["N_max"]], [turns.min(), turns.max()], 2e-6)


@pytest.mark.parametrize(("prey", "time"), [(1e-6, 1e4), (1e6, 1e-3)])
def test_units_change_nothing(grazing, prey, time):
    plain = born(grazing, {"N": 1, "P": 1}, "K", (0.5, 12)).points.iloc[-1]
    rescaled = grazing.replace(
        r=time, K=3 * prey, a=time, h=0.5 / prey / time, e=0.5 / prey, d=0.3 * time
    )
    other = born(rescaled, {"N": prey, "P": 1}, "K", (0.5 * prey, 12 * prey)).points.iloc[-1]
    assert other["period"] * time == pytest.approx(plain["period"], rel=1e-8)
    assert other["N_min"] / prey == pytest.approx(plain["N_min"], rel=1e-6)


def test_a_homoclinic_end_in_closed_form():
    """The cycles are the level curves H = p, and the curve H = 0 holds the saddle."""

    @model
    def level_curves(x, y, *, p=-0.2):
        H = y**2 / 2 - x**2 / 2 + x**3 / 3
        return y, x - x**2 - y * (H - p)

    found = born(level_curves, {"x": 1, "y": 0}, "p", (-0.3, 0.1))
    end = found.events.iloc[-1]
    assert (end["kind"], found.stopped) == ("homoclinic", None)
    assert [end["p"], end["x_max"]] == pytest.approx([0, 1.5], abs=1e-6)


def test_the_unstable_cycles_of_lorenz_end_at_the_published_homoclinic():
    @model
    def lorenz(x, y, z, *, r=10):
        return 10 * (y - x), x * (r - z) - y, x * y - 8 * z / 3

    found = born(lorenz, {"x": 5, "y": 5, "z": 9}, "r", (2, 30))
    assert found.events["kind"].item() == "homoclinic"
    assert found.events["r"].item() == pytest.approx(13.926557, abs=1e-6)
    assert not found.points["stable"].any()


def test_a_saddle_node_on_the_cycle_ends_it_too():
    @model
    def slowing(x, y, *, p=-0.5):
        rate, turn = p - x**2 - y**2, 1 - x
        return rate * x - turn * y, turn * x + rate * y

    found = born(slowing, ORIGIN, "p", (-1, 2))
    assert found.events["kind"].item() == "homoclinic"
    assert found.events["p"].item() == pytest.approx(1, abs=2e-6)


def test_a_canard_explosion_is_no_homoclinic():
    @model
    def relaxation(x, y, *, a=1.5):
        return 20 * (y - x**3 / 3 + x), a - x

    found = born(relaxation, {"x": 1.5, "y": 0}, "a", (0.5, 2))
    assert (found.points["a"].iloc[-1], found.stopped, len(found.events)) == (0.5, None, 0)
    assert found.points["stable"].all()


@pytest.mark.parametrize("kind", ["torus", "period doubling", "branch point"])
def test_each_way_that_a_multiplier_leaves_the_unit_circle(kind):
    @model
    def driven(x, y, v, w, *, p=-0.5):
        r2 = x**2 + y**2
        rate = p - r2
        # On the circle of radius √p, each of these makes (v, w) grow at the rate 1/2 when p = 1/4.
        across = {
            "torus": (2 * r2 * v - 0.3 * w, 0.3 * v + 2 * r2 * w),
            "period doubling": (x * v + (y - 0.5) * w, (y + 0.5) * v - x * w),
            "branch point": (2 * r2 * v, -w),
        }[kind]
        return rate * x - y, x + rate * y, across[0] - v / 2, across[1] - w / 2

    found = cycles(driven, {"x": 0, "y": 0, "v": 0, "w": 0, "p": 0}, "p", (-1, 1))
    assert found.events["kind"].item() == kind
    assert found.events["p"].item() == pytest.approx(0.25, rel=1e-6)
    assert (found.points["stable"] == (found.points["p"] < 0.25)).all()


def test_an_early_stop_keeps_its_points_and_says_why(grazing):
    found = born(grazing, {"N": 1, "P": 1}, "K", (0.5, 12), max_points=5)
    assert (len(found.points), "max_points = 5" in found.stopped) == (5, True)
    assert "N falls" in born(grazing, {"N": 1, "P": 1}, "K", (0.5, 1e4)).stopped
    assert "without bound" in born(radial(lambda p, r2: p), ORIGIN, "p", (-1, 1)).stopped


def test_a_rounded_hopf_point_is_refined(grazing):
    found = cycles(grazing, {"K": 3.71, "N": 0.86, "P": 1.1}, "K", (1, 4))
    assert found.points["K"].iloc[0] == pytest.approx(26 / 7, rel=1e-3)


def test_bad_arguments(grazing):
    events = branch(grazing, {"N": 1, "P": 1}, "K", (0.5, 12)).events
    hopf = events.iloc[1]
    for arguments, message in [
        ((grazing, events.iloc[0], "K", (0.5, 12)), "not a branch point"),
        ((grazing, events, "K", (0.5, 12)), "one row"),
        ((grazing, hopf, "d", (0.1, 1)), "no value for d"),
        ((grazing, hopf, "K", (5, 12)), "outside the range"),
        ((grazing.replace(d=0.2), hopf, "K", (0.5, 12)), "no Hopf point"),
    ]:
        with pytest.raises(ValueError, match=message):
            cycles(*arguments)
    with pytest.raises(ValueError, match="rtol"):
        cycles(grazing, hopf, "K", (0.5, 12), rtol=0.5)
