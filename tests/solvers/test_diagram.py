"""Whole diagrams, and their drawings."""

import matplotlib.pyplot as plt
import numpy as np
import pytest
import sympy

from trophica import Model, SolverError, branch, diagram, equilibria, locus, model
from trophica.display._draw_diagram import draw_diagram


@pytest.fixture(autouse=True)
def close_figures():
    yield
    plt.close("all")


def test_the_paradox_of_enrichment_in_one_call(grazing):
    whole = diagram(grazing, "K", (0.5, 12))
    assert list(whole.events["kind"]) == ["branch point", "hopf"]
    np.testing.assert_allclose(whole.events["K"], [6 / 7, 26 / 7])
    assert (len(whole.branches), len(whole.cycles), whole.stopped) == (3, 1, None)


@pytest.mark.parametrize("unit", [1, 1e-6, 1e6])
@pytest.mark.parametrize(
    ("rate", "start", "ends"),
    [
        ("x*(p - 1 - x)", 0, [-2, 0, 0, 1]),
        ("x*(p - 1 - x)", -1, [-2, 0, 0, 1]),
        ("x*(p - 1 - x**2)", 0, [-1, 0, 0, 1]),
        ("(x - p**2)*(x + p - 2/3)", 0, [-4 / 3, 1, 5 / 3, 4]),
    ],
)
def test_branches_are_switched(rate, start, ends, unit):
    x = sympy.Symbol("x")
    m = Model.from_rates({"x": unit * sympy.sympify(rate).subs(x, x / unit)}, {"p": 0})
    whole = diagram(m, "p", (-1, 2), start={"x": start * unit})
    found = np.sort([b.points["x"].iloc[[0, -1]] / unit for b in whole.branches], axis=None)
    np.testing.assert_allclose(found, ends, atol=1e-9)
    assert whole.events["kind"].item() == "branch point"


def test_species_that_invade_at_the_same_point():
    @model
    def twins(x, y, *, p=0):
        return x * (p - 1 - x - y / 2), y * (p - 1 - y - x / 2)

    whole = diagram(twins, "p", (0, 2), start={"x": 0, "y": 0})
    ends = sorted(tuple(b.points[["x", "y"]].iloc[-1]) for b in whole.branches)
    np.testing.assert_allclose(ends, [(0, 0), (0, 1), (2 / 3, 2 / 3), (1, 0)])


@pytest.mark.parametrize("seed", range(6))
def test_random_chains_agree_with_exact_algebra(seed):
    """From the empty chain, switching must reach every equilibrium that elimination finds."""
    random = np.random.default_rng(seed)
    a, b, h, k, d, f = np.round(10 ** random.uniform(-0.5, 0.3, 6), 2).tolist()

    @model
    def chain(R, C, P, *, supply=0.01):
        grazed, hunted = a * R * C / (1 + h * R), b * C * P / (1 + k * C)
        return supply - R - grazed, grazed - d * C / 5 - hunted, hunted - f * P / 5

    whole = diagram(chain, "supply", (0.01, 20), start={"R": 0.01, "C": 0, "P": 0}, cycles=False)
    ends = [row for one in whole.branches for _, row in one.points.iterrows() if row.supply == 20]
    found = sorted((e["R"], e["C"], e["P"], e["stable"]) for e in ends if e["feasible"])
    exact = sorted(equilibria(chain.replace(supply=20)).itertuples(index=False))
    np.testing.assert_allclose(np.array(found, float), np.array(exact, float), rtol=1e-8)


@pytest.mark.parametrize("start", [{"N": 0.5, "P": 1}, {"N": 2, "P": 0}])
def test_a_branch_that_cannot_go_negative_ends_on_a_branch_point(start):
    @model
    def crowded(N, P, *, K=2.0):
        return N * (1 - N / K) - N * P, P * (N - 0.5) - P**2.5 / 10

    whole = diagram(crowded, "K", (0.1, 3), start=start)
    assert (whole.events["kind"].item(), len(whole.branches)) == ("branch point", 2)
    assert whole.events["K"].item() == pytest.approx(0.5, rel=1e-7)
    assert whole.stopped is None


def test_cycles_between_two_hopf_points_are_followed_once(grazing):
    whole = diagram(grazing.replace(K=8), "h", (0, 3))
    assert (list(whole.events["kind"]).count("hopf"), len(whole.cycles)) == (2, 1)


def test_a_species_drops_out_of_the_cycle_where_it_could_invade():
    @model
    def shaken(x, y, V, *, p=-0.5):
        r2 = x**2 + y**2
        return (p - r2) * x - y, x + (p - r2) * y, V * (1 - 4 * r2 - V)

    whole = diagram(shaken, "p", (-1, 1))
    meetings = [family.events["p"].item() for family in whole.cycles]
    assert meetings == pytest.approx([0.25, 0.25], rel=1e-6)
    assert whole.stopped is None
    assert whole.events["kind"].tolist().count("branch point of cycles") == 1


def test_limits_and_failures_are_reported(grazing):
    assert "max_branches = 1" in diagram(grazing, "K", (0.5, 3), max_branches=1).stopped
    with pytest.raises(SolverError, match="give a `start`"):
        diagram(Model.from_rates({"x": sympy.sympify("-p - x")}, {"p": 1}), "p", (1, 2))
    with pytest.raises(ValueError, match="Did you mean 'K'"):
        diagram(grazing, "k", (1, 2))


def test_a_large_model_is_asked_for_a_start():
    rates = {f"x{i}": sympy.sympify(f"x{i}*(p - x{i})") for i in range(13)}
    with pytest.raises(ValueError, match="Give a `start`"):
        diagram(Model.from_rates(rates, {"p": 1}), "p", (1, 2))


def test_stable_is_solid_and_unstable_is_dashed(grazing):
    figure = draw_diagram(diagram(grazing, "K", (0.5, 5)))
    assert [ax.get_ylabel() for ax in figure.axes] == ["N", "P"]
    lines = [line for line in figure.axes[0].get_lines() if len(line.get_xdata()) > 1]
    level = [line for line in lines if np.allclose(line.get_ydata(), 6 / 7)]
    spans = {line.get_linestyle(): np.asarray(line.get_xdata())[[0, -1]] for line in level}
    np.testing.assert_allclose([spans["-"], spans["--"]], [(6 / 7, 26 / 7), (26 / 7, 5)])
    assert all(min(line.get_ydata()) >= 0 for line in figure.axes[1].get_lines())
    labels = {text.get_text() for text in figure.legends[0].get_texts()}
    assert labels == {"stable", "unstable", "stable cycle", "Hopf", "branch point"}


def test_a_branch_that_runs_off_to_negative_stages_gives_no_events():
    @model
    def ricker(J, A, *, b=8.0, g=0.5, m=0.3):
        return b * A * sympy.exp(-A / 10) - J, g * J - m * A

    found = diagram(ricker, "b", (0, 20))
    assert found.events[["kind", "b"]].to_numpy().tolist() == [["branch point", pytest.approx(0.6)]]
    assert found.stopped is None


def test_an_asymptote_does_not_flatten_the_drawing():
    found = branch(
        Model.from_rates({"x": sympy.sympify("1 - p*x")}, {"p": 1}), {"x": 1}, "p", (0, 2)
    )
    assert found.points["x"].max() > 1e4
    assert draw_diagram(found).axes[0].get_ylim()[1] < 100


def test_a_locus_is_drawn_in_the_plane_of_its_parameters(grazing):
    found = branch(grazing, {"N": 1, "P": 1}, "K", (1, 12))
    (ax,) = draw_diagram(locus(grazing, found.events.iloc[0], "K", (1, 12), "d", (0.1, 0.5))).axes
    assert (ax.get_xlabel(), ax.get_ylabel()) == ("K", "d")
    with pytest.raises(ValueError, match="not a table"):
        draw_diagram(found.points)
    with pytest.raises(ValueError, match="Did you mean 'N'"):
        draw_diagram(found, "n")
