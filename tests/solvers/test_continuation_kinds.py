"""`branch`, `cycles`, `locus` and `diagram` on the kinds of model that trouble such solvers."""

import matplotlib.pyplot as plt
import numpy as np
import pytest
import sympy
from hard_models import written
from scipy.integrate import solve_ivp

from trophica import SolverError, branch, cycles, diagram, locus, model
from trophica.display._draw_diagram import draw_diagram


def assert_events(found, expected, rtol=1e-6):
    events = found.events.sort_values(found.parameter)
    assert list(events["kind"]) == [kind for kind, _ in expected]
    np.testing.assert_allclose(events[found.parameter], [at for _, at in expected], rtol, 1e-9)


def first(found, kind):
    return found.events[found.events["kind"] == kind].iloc[0]


# Corners and undefined slopes


@pytest.mark.parametrize("high", [0.505, 1])
@pytest.mark.parametrize("theta", [0.1, 0.3, 0.5, 0.8])
def test_a_theta_logistic_stock_is_lost_where_the_harvest_equals_its_growth(theta, high):
    m = written({"F": 0.2, "q": theta}, N="0.5*N*(1 - (N/100)**q) - F*N")
    stock = branch(m, {"N": 100 * 0.6 ** (1 / theta)}, "F", (0, high))
    for found in (stock, diagram(m, "F", (0, high))):
        assert_events(found, [("branch point", 0.5)])
        assert found.stopped is None
    assert stock.points["F"].max() == pytest.approx(0.5)


def test_a_predator_with_a_fractional_closure_is_lost_where_it_cannot_invade():
    m = written({"d": 0.3}, N="N*(1 - N/3) - N*P/(1 + N)", P="N*P/(1 + N)/2 - d*P - 0.1*P**1.5")
    assert_events(diagram(m, "d", (0.3, 0.6)), [("branch point", 0.5 * 3 / (1 + 3))])


@pytest.mark.parametrize("span", [(0.1, 2), (0.699, 0.701)])
@pytest.mark.parametrize(
    "births",
    [
        "b*Max(N, 0)*(1 - N/10)",
        "b*Abs(N)*(1 - N/10)",
        "Piecewise((b*N*(1 - N/10), N > 0), (0, True))",
        "Max(b*N*(1 - N/10), 0)",
    ],
)
def test_a_corner_at_zero_leaves_the_threshold_where_it_is(births, span):
    m = written({"b": span[1]}, N=f"{births} - 0.7*N")
    extinct, present = (branch(m, {"N": N}, "b", span) for N in (0, 10 - 7 / span[1]))
    whole = diagram(m, "b", span)
    for found in (extinct, present, whole):
        assert_events(found, [("branch point", 0.7)])
        assert found.stopped is None
    assert (extinct.points["stable"] == (extinct.points["b"] < 0.7 - 1e-9)).all()
    assert len(whole.branches) == 2


@pytest.mark.parametrize("daughters", [0.5, 0.3])
def test_two_sexes_have_one_threshold(daughters):
    births = "2*b*F*M/(F + M)"
    m = written(
        {"b": 1.5},
        F=f"{daughters}*{births} - F - 0.1*F*(F + M)",
        M=f"{1 - daughters}*{births} - M - 0.1*M*(F + M)",
    )
    threshold = 1 / (2 * daughters * (1 - daughters))
    extinct, whole = branch(m, {"F": 0, "M": 0}, "b", (0.5, 4)), diagram(m, "b", (0.5, 4))
    for found in (extinct, whole):
        assert_events(found, [("branch point", threshold)])
    assert (extinct.points["stable"] == (extinct.points["b"] < threshold - 1e-6)).all()
    assert (len(whole.branches), whole.stopped) == (2, None)


def liebig(**values):
    growth = "Min(R/(1 + R), Q/(1 + Q))*N"
    rates = {"R": f"D*(S - R) - {growth}", "Q": f"D*(2 - Q) - {growth}", "N": f"{growth} - D*N"}
    return written({"D": 0.25, "S": 2} | values, **rates)


def test_liebigs_law_is_followed_across_its_corner_and_along_it():
    across = diagram(liebig(S=1), "S", (0.1, 4))
    assert_events(across, [("branch point", 1 / 3)])
    points = next(b.points for b in across.branches if b.points["N"].any())
    points = points[points["feasible"]]
    np.testing.assert_allclose(points["N"], np.minimum(points["S"], 2) - 1 / 3, atol=1e-7)
    along = diagram(liebig(), "D", (0.1, 0.9))
    assert_events(along, [("branch point", 2 / 3)])
    assert (len(across.branches), len(along.branches)) == (2, 2)
    assert (across.stopped, along.stopped) == (None, None)


# Stages and patches


def six_stages():
    names = ["E", "L1", "L2", "L3", "L4", "A"]
    later = {x: f"{before} - {x}" for before, x in zip(names, names[1:], strict=False)}
    return written({"f": 5}, E="f*A*exp(-A) - E", **later)


def test_stages_have_no_cycles_of_negative_animals():
    whole = diagram(six_stages(), "f", (0.5, 100))
    assert_events(whole, [("branch point", 1), ("hopf", np.exp(1 + 64 / 27))])
    assert [len(b.events) for b in whole.branches] == [1, 2]
    (family,) = whole.cycles
    assert (family.points.filter(like="_min") > 0).all(axis=None) and whole.stopped is None


def test_cycles_about_extinction_are_refused():
    m = six_stages()
    hopf = first(branch(m, dict.fromkeys(m.states, 0), "f", (0.5, 100)), "hopf")
    with pytest.raises(SolverError, match="below zero"):
        cycles(m, hopf, "f", (0.5, 100))


def test_patches_are_invaded_once():
    """The second eigenvalue crosses at r = 1.4, with one patch above zero and the other below."""
    m = written({"r": 2}, A="A*(r - 1 - A) + 0.2*(B - A)", B="B*(r - 1 - B) + 0.2*(A - B)")
    whole = diagram(m, "r", (0, 3))
    assert_events(whole, [("branch point", 1)])
    assert len(whole.branches) == 2


def test_a_prey_in_two_patches_keeps_its_troughs(grazing):
    rates = {}
    for i, j in ("12", "21"):
        eaten = f"N{i}*P/(1 + N{i}/2)"
        rates[f"N{i}"] = f"N{i}*(1 - N{i}/K) - {eaten} + 0.3*(N{j} - N{i})"
    m = written({"K": 3}, **rates, P="P*(N1/(1 + N1/2) + N2/(1 + N2/2))/4 - 0.3*P")
    hopf = first(branch(m, {"N1": 1, "N2": 1, "P": 1}, "K", (1, 30)), "hopf")
    spread = cycles(m, hopf, "K", (1, 30)).points.iloc[-1]
    one = cycles(grazing, {"N": hopf["N1"], "P": hopf["P"], "K": hopf["K"]}, "K", (1, 30))
    assert spread["N1_min"] < 1e-12
    assert spread["N1_min"] == pytest.approx(one.points["N_min"].iloc[-1], rel=1e-4, abs=0)


# Conserved totals and neutral directions


@model
def loop(N, P, Z, *, g=1.5, d=0.2):
    uptake, grazed = 2 * N * P / (1 + N), g * Z * (1 - sympy.exp(-P))
    return (
        -uptake + 0.1 * P + d * Z + 0.3 * grazed,
        uptake - 0.1 * P - grazed,
        0.7 * grazed - d * Z,
    )


def test_a_closed_loop_keeps_the_total_of_its_start():
    found = branch(loop, {"N": 1.1, "P": 0.2, "Z": 0.7}, "g", (0.1, 1.5))
    np.testing.assert_allclose(found.points[["N", "P", "Z"]].sum(axis=1), 2)
    last = found.points.loc[found.points["g"].idxmax()]
    assert [last["P"], last["Z"]] == pytest.approx([0.211309, 0.697780], abs=1e-6)
    assert last["stable"] and found.model is loop and "N + P + Z" in repr(found)
    assert first(found, "branch point")["g"] == pytest.approx(2 / 7 / (1 - np.exp(1 / 19 - 2)))


@pytest.mark.slow
def test_the_diagram_of_a_closed_loop_and_its_cycles():
    whole = diagram(loop, "g", (0.1, 3), start={"N": 4, "P": 0, "Z": 0})
    assert list(whole.events["kind"][:2]) == ["branch point", "hopf"]
    assert (whole.events["N"].dropna() >= 0).all() and whole.stopped is None
    (family,) = whole.cycles
    orbit, m = family.orbit(-1), loop.replace(g=family.points["g"].iloc[-1])
    np.testing.assert_allclose(orbit.sum(axis=1), 4, rtol=1e-5)
    run = solve_ivp(lambda _, x: m.rhs(x), orbit.index[[0, -1]], orbit.iloc[0], rtol=1e-9, atol=0)
    np.testing.assert_allclose(run.y[:, -1], orbit.iloc[0], rtol=1e-4)

    border = locus(loop, first(whole, "hopf"), "g", (0.1, 3), "d", (0.15, 0.25)).points
    np.testing.assert_allclose(border[["N", "P", "Z"]].sum(axis=1), 4)
    for _, row in border.iloc[[0, -1]].iterrows():
        values = loop.replace(g=row["g"], d=row["d"]).eigenvalues(row)
        assert np.abs(values.real).max() < 1e-7 < np.abs(values.imag).max()
    with pytest.raises((SolverError, ValueError), match="start"):
        diagram(loop, "g", (0.1, 3))


def test_a_total_whose_weights_change_with_the_parameter():
    m = written({"q": 1}, R="q*(0.5*N - R*N)", N="R*N - 0.5*N")
    points = branch(m, {"R": 0.5, "N": 1}, "q", (0.5, 2)).points
    np.testing.assert_allclose(points[["R", "N"]], [[0.5, 1]] * len(points))


def test_an_epidemic_has_its_threshold():
    m = written({"beta": 2}, S="0.1*R - beta*S*I", I="beta*S*I - I", R="I - 0.1*R")
    whole = diagram(m, "beta", (0.1, 3), start={"S": 1.99, "I": 0.01, "R": 0})
    assert_events(whole, [("branch point", 0.5)])
    assert (len(whole.branches), whole.stopped) == (2, None)


def test_an_epidemic_that_has_yet_to_begin():
    m = written({"beta": 2}, S="-beta*S*I", I="beta*S*I - I", R="I")
    whole = diagram(m, "beta", (0.1, 3), start={"S": 0.8, "I": 0, "R": 0.2})
    assert_events(whole, [("branch point", 1.25)])
    assert "not isolated" in repr(whole)


def test_a_trait_with_no_bearer_is_held():
    m = written({"r": 2}, N="N*(r - 1 - (z - 1)**2 - N)", z="N*(1 - z)")
    empty = branch(m, {"N": 0, "z": 1.5}, "r", (0, 3))
    assert_events(empty, [("branch point", 1.25)])
    assert (empty.points["z"] == 1.5).all() and not empty.points["stable"].any()
    assert "z has no rate" in repr(empty)
    whole = diagram(m, "r", (0, 3))
    assert_events(whole, [("branch point", 1)])
    assert whole.stopped is None


def test_a_species_invades_while_another_and_its_trait_are_away():
    rates = {"N": "N*(r - 1 - z**2 - N)", "z": "-N*z", "P": "P*(N - 9 - w**2)", "w": "-P*w"}
    whole = diagram(
        written({"r": 0.5}, **rates), "r", (0, 3), start=dict.fromkeys("NzPw", 0) | {"w": 1}
    )
    assert_events(whole, [("branch point", 1)])
    assert sorted(b.points["N"].max() for b in whole.branches) == pytest.approx([0, 2])


def test_a_trait_that_a_parameter_freezes():
    m = written({"r": 2, "v": 0}, N="N*(r - z**2 - N)", z="-v*z")
    found = branch(m, {"N": 1, "z": 0.5}, "r", (0, 3))
    assert_events(found, [("branch point", 0.25)])


# States that may be negative


def test_a_negative_trait_is_found_and_drawn():
    m = written({"r": 1}, N="N*(r - (z + 1)**2 - N)", z="-0.2*(z + 1)")
    whole = diagram(m, "r", (-1, 2), negative=["z"])
    assert_events(whole, [("branch point", 0)])
    for one in whole.branches:
        assert (one.points["feasible"] == (one.points["N"] >= 0)).all()
    figure = draw_diagram(whole, "N")
    assert min(min(line.get_ydata()) for line in figure.axes[0].get_lines()) == 0
    assert "branch point" in {text.get_text() for text in figure.legends[0].get_texts()}
    plt.close(figure)
    with pytest.raises(SolverError, match="`negative`"):
        diagram(m, "r", (-1, 2))
    with pytest.raises(ValueError, match="Did you mean 'z'"):
        diagram(m, "r", (-1, 2), negative=["Z"])


# The ends of the range


@pytest.mark.parametrize("high", [1.75, 1.73246])
def test_a_fold_close_to_the_end_of_the_range(high):
    m = written({"b": 1}, N="b*N**2/(1 + N) - N - 0.1*N**2")
    assert_events(diagram(m, "b", (0, high)), [("fold", 1.1 + 0.4**0.5)])


@pytest.mark.parametrize(
    ("rate", "x", "kind"),
    [("x*(p - 1 - x)", 0, "branch point"), ("x*(p - 1 - x)", 1, "branch point")]
    + [("p - 1 - x**2", 1, "fold")],
)
def test_an_event_exactly_on_the_end_of_the_range(rate, x, kind):
    m = written({"p": 2}, x=rate)
    for found in (branch(m, {"x": x}, "p", (1, 2)), diagram(m, "p", (1, 2))):
        assert_events(found, [(kind, 1)])
        assert found.stopped is None


@pytest.mark.parametrize(
    ("span", "families"), [((1, 26 / 7), 0), ((26 / 7, 5), 1), ((1, 26 / 7 + 1e-5), 1)]
)
def test_a_hopf_point_on_or_near_the_end_of_the_range(grazing, span, families):
    whole = diagram(grazing, "K", span)
    assert_events(whole, [("hopf", 26 / 7)])
    assert (len(whole.cycles), whole.stopped) == (families, None)


def test_a_cycle_born_outside_the_range_is_found(grazing):
    whole, wide = (diagram(grazing, "K", (low, 10)) for low in (4, 1))
    (family,) = whole.cycles
    assert (whole.stopped, len(whole.events)) == (None, 0) and family.points["stable"].all()
    assert family.points["K"].iloc[[0, -1]].tolist() == [4, 10]
    assert family.points["period"].iloc[-1] == pytest.approx(wide.cycles[0].points["period"].max())


@pytest.mark.parametrize("span", [(0.9, 1.5), (0.8, 0.95)])
def test_a_cycle_that_folds_outside_the_range_is_found(span):
    """The Hopf point at p = 1 is subcritical, and the cycles fold at p = 0.75."""
    growth = "(p - 1 + (x**2 + y**2) - (x**2 + y**2)**2)"
    m = written({"p": 0.92}, x=f"{growth}*x - y", y=f"x + {growth}*y")
    whole = diagram(m, "p", span, start={"x": 0, "y": 0})
    (stable,) = (family.points for family in whole.cycles if family.points["stable"].any())
    assert (stable["p"].min(), stable["p"].max(), len(whole.cycles)) == (*span, 2)
    np.testing.assert_allclose(stable["x_max"] ** 2, 0.5 + np.sqrt(stable["p"] - 0.75), 1e-5)


def test_a_model_with_time_is_refused():
    @model
    def seasons(N, *, t, r=1.0, K=2.0):
        return r * N * (1 + sympy.sin(t) - N / K)

    event = {"kind": "hopf", "N": 1, "r": 1}
    for solver, arguments in [
        (branch, (event, "r", (0, 2))),
        (cycles, (event, "r", (0, 2))),
        (locus, (event, "r", (0, 2), "K", (1, 3))),
        (diagram, ("r", (0, 2))),
    ]:
        with pytest.raises(ValueError, match=f"{solver.__name__}.*time|time.*{solver.__name__}"):
            solver(seasons, *arguments)
