"""`locus` against curves that are known in closed form."""

import numpy as np
import pytest

from trophica import branch, locus, model


@pytest.mark.parametrize("unit", [1, 1e-6, 1e6])
def test_the_hopf_and_invasion_curves_of_rosenzweig_macarthur(grazing, unit):
    m, span = grazing.replace(K=3 * unit, a=1 / unit), (0.1 * unit, 30 * unit)
    events = branch(m, {"N": unit, "P": unit}, "K", span).events
    for row, expected in ((0, lambda prey: prey), (1, lambda prey: 2 + 2 * prey)):
        found = locus(m, events.iloc[row], "K", span, "d", (0.1, 0.8))
        K, d = found.points["K"], found.points["d"]
        np.testing.assert_allclose(K / unit, expected(2 * d / (1 - d)), rtol=1e-8)
        assert (d.min(), d.max(), found.stopped, len(found.events)) == (0.1, 0.8, None, 0)
    assert set(found.points["criticality"]) == {"supercritical"}


def test_a_parameter_that_does_not_matter_makes_no_turns(grazing):
    hopf = branch(grazing, {"N": 1, "P": 1}, "K", (1, 12)).events.iloc[0]
    found = locus(grazing, hopf, "K", (1, 12), "r", (0.1, 10))
    np.testing.assert_allclose(found.points["K"], 26 / 7, rtol=1e-8)
    assert found.events.empty


@pytest.mark.parametrize("d", [0.1, 0.2, 0.3, 0.35])
def test_a_start_on_the_end_of_a_range_is_listed_once(grazing, d):
    m = grazing.replace(d=d)
    hopf = branch(m, {"N": 1, "P": 1}, "K", (1, 12)).events.iloc[-1]
    points = locus(m, hopf, "K", (1, 12), "d", (d, 0.5)).points
    assert points["d"].min() == d and points["d"].diff().abs().min() > 1e-9


def test_two_folds_meet_in_a_cusp():
    @model
    def cubic(x, *, a=0.0, b=3.0):
        return a + b * x - x**3

    fold = branch(cubic, {"x": 2}, "a", (-9, 9)).events.iloc[0]
    found = locus(cubic, fold, "a", (-9, 9), "b", (-1, 4))
    x = found.points["x"]
    np.testing.assert_allclose(found.points[["a", "b"]].T, [-2 * x**3, 3 * x**2], atol=1e-8)
    assert x.min() == pytest.approx(-x.max())
    assert found.events["kind"].item() == "cusp"
    assert found.events[["a", "b"]].abs().max(axis=None) < 1e-8


def test_a_hopf_curve_ends_on_a_fold_curve():
    @model
    def takens(x, y, *, a=-0.1, b=-1.0):
        return y, a + b * x + x**2 - x * y

    events = branch(takens, {"x": -0.1, "y": 0}, "a", (-1, 1)).events.set_index("kind", drop=False)
    hopf, fold = (
        locus(takens, events.loc[k], "a", (-1, 1), "b", (-1.5, 1)) for k in ("hopf", "fold")
    )
    np.testing.assert_allclose(hopf.points["a"], 0, atol=1e-9)
    np.testing.assert_allclose(fold.points["a"], fold.points["b"] ** 2 / 4, atol=1e-9)
    assert hopf.points["b"].max() == pytest.approx(0, abs=1e-7)
    for found in (hopf, fold):
        meeting = found.events[found.events["kind"] == "bogdanov-takens"]
        assert meeting["b"].item() == pytest.approx(0, abs=1e-7)


def test_a_closed_hopf_curve_that_changes_its_criticality():
    @model
    def ring(x, y, *, a=0.0, b=0.0):
        rate = 1 - a**2 - b**2 + (b - 0.6) * (x**2 + y**2)
        return rate * x - y, x + rate * y

    hopf = branch(ring, {"x": 0, "y": 0}, "a", (-2, 2)).events.iloc[0]
    found = locus(ring, hopf, "a", (-2, 2), "b", (-2, 2))
    counts = {"turn in a": 2, "turn in b": 2, "generalized hopf": 2}
    assert found.events["kind"].value_counts().to_dict() == counts
    changes = found.events[found.events["kind"] == "generalized hopf"]
    np.testing.assert_allclose(changes["b"], 0.6, rtol=1e-6)
    assert ((found.points["criticality"] == "subcritical") == (found.points["b"] > 0.6)).all()


def test_the_hopf_curve_of_lorenz():
    @model
    def lorenz(x, y, z, *, s=10, r=10, b=8 / 3):
        return s * (y - x), x * (r - z) - y, x * y - b * z

    hopf = branch(lorenz, {"x": 5, "y": 5, "z": 9}, "r", (2, 99)).events.iloc[0]
    points = locus(lorenz, hopf, "r", (2, 99), "s", (1, 30)).points
    s = points["s"]
    np.testing.assert_allclose(points["r"], s * (s + 17 / 3) / (s - 11 / 3), rtol=1e-8)


def test_bad_arguments(grazing):
    hopf = branch(grazing, {"N": 1, "P": 1}, "K", (1, 12)).events.iloc[0]
    for m, second, span, message in [
        (grazing, "K", (1, 12), "two different"),
        (grazing, "D", (0, 1), "Did you mean 'd'"),
        (grazing, "d", (0.5, 1), "outside the range"),
        (grazing.replace(h=1), "d", (0, 1), "no hopf to follow"),
    ]:
        with pytest.raises(ValueError, match=message):
            locus(m, hopf, "K", (1, 12), second, span)
