"""`branch` against closed forms."""

import numpy as np
import pytest
import sympy

from trophica import Model, SolverError, branch, model


@model
def grazing(N, P, *, r=1.0, K=3.0, a=1.0, h=0.5, e=0.5, d=0.3):
    eaten = a * N * P / (1 + a * h * N)
    return r * N * (1 - N / K) - eaten, e * eaten - d * P


PREY = 0.3 / (0.5 - 0.3 * 0.5)
HOPF = 2 + 2 * PREY


def one_state(rate, p):
    return Model.from_rates({"x": sympy.sympify(rate)}, {"p": p})


def assert_events(found, expected, atol=1e-9):
    events = found.events.sort_values(found.parameter)
    assert list(events["kind"]) == [kind for kind, _ in expected]
    values = [value for _, value in expected]
    np.testing.assert_allclose(events[found.parameter], values, rtol=1e-8, atol=atol)


def test_rosenzweig_macarthur():
    found = branch(grazing, {"N": 1, "P": 1}, "K", (0.5, 12))
    assert_events(found, [("branch point", PREY), ("hopf", HOPF)])
    K, N, P, stable, feasible = (found.points[name] for name in found.points)
    assert (K.iloc[0], K.iloc[-1], found.stopped) == (0.5, 12, None)
    np.testing.assert_allclose(N, PREY)
    np.testing.assert_allclose(P, (1 - PREY / K) * (1 + PREY / 2), atol=1e-10)
    assert (stable == K.between(PREY + 1e-8, HOPF - 1e-8)).all()
    assert (feasible == (K > PREY - 1e-8)).all()
    hopf = found.events.iloc[1]
    assert hopf["criticality"] == "supercritical"
    omega = np.sqrt(0.3 * (1 - PREY / HOPF) / (1 + PREY / 2))
    assert hopf["period"] == pytest.approx(2 * np.pi / omega)


@pytest.mark.parametrize("prey", [1e-9, 1, 1e6])
@pytest.mark.parametrize("predator", [1e-6, 1e9])
@pytest.mark.parametrize("time", [1e-6, 1e5])
def test_units_change_nothing(prey, predator, time):
    rescaled = grazing.replace(
        r=time,
        K=3 * prey,
        a=time / predator,
        h=0.5 * predator / prey / time,
        e=0.5 * predator / prey,
        d=0.3 * time,
    )
    found = branch(rescaled, {"N": prey, "P": predator}, "K", (0.5 * prey, 12 * prey))
    assert_events(found, [("branch point", PREY * prey), ("hopf", HOPF * prey)], atol=0)
    assert found.events["criticality"].iloc[1] == "supercritical"


@pytest.mark.parametrize("span", [(3, 12), (0.5, 3), (1e-3, 1e6), (0, 1e6), (12, 0.5)])
def test_any_range_gives_the_whole_branch(span):
    found = branch(grazing, {"N": 1, "P": 1}, "K", span)
    expected = [("branch point", PREY), ("hopf", HOPF)]
    assert_events(found, [event for event in expected if min(span) < event[1] < max(span)])
    assert found.points["K"].max() == max(span)
    assert found.points["K"].min() == pytest.approx(min(span), abs=1e-4)


@pytest.mark.parametrize("unit", [1, 3.7, 1e5])
def test_rates_that_all_vanish_on_the_end_of_the_range_make_no_hopf_point(unit):
    m = grazing.replace(K=8, r=unit)
    assert "hopf" not in set(branch(m, {"N": 1, "P": unit}, "r", (0, 99 * unit)).events["kind"])


def test_an_absent_predator_stays_exactly_absent():
    found = branch(grazing, {"N": 3, "P": 0}, "K", (0.5, 12))
    assert_events(found, [("branch point", PREY)])
    assert (found.points["P"] == 0).all()


@pytest.mark.parametrize(
    ("rate", "p", "x", "expected"),
    [
        ("x*(p - 1 - x)", 0.5, 0, [("branch point", 1)]),
        ("x*(p - 1 - x)", 1.5, 0.5, [("branch point", 1)]),
        ("x*(p - 1 - x)", 1, 0, [("branch point", 1)]),
        ("(x - p**2)*(x + p - 0.75)", 1, 1, [("branch point", -1.5), ("branch point", 0.5)]),
        ("(x - p)*(x + 2*p)", 0, 0, [("branch point", 0)]),
        ("-x**3 - p*x", -1, 1, [("branch point", 0)]),
        ("-x**3 - p*x", -1, 0, [("branch point", 0)]),
        ("(x - 3)*(p - 1 - (x - 3)**2)", 2, 4, [("branch point", 1)]),
        ("p - x**2", 1, 1, [("fold", 0)]),
        ("p - x**2", 0, 0, [("fold", 0)]),
        ("p - x**2", 1e-12, 1e-6, [("fold", 0)]),
        ("p - x**4", 1, 1, [("fold", 0)]),
        ("p - x**3", 1, 1, []),
        ("p - x", 0, 0, []),
        ("p + 3*x/10**4 - x**3", 1, 1, [("fold", -2e-6), ("fold", 2e-6)]),
        ("x*(p - x) + 1e-6", 1, 1, []),
        ("x*(p - 1 + x/1000 - x**2)", 2, 1, [("fold", 1 - 2.5e-7), ("branch point", 1)]),
    ],
)
def test_normal_forms(rate, p, x, expected):
    found = branch(one_state(rate, p), {"x": x}, "p", (-2, 2))
    assert_events(found, expected)
    assert found.stopped is None
    assert {abs(found.points["p"].iloc[0]), abs(found.points["p"].iloc[-1])} == {2}


@pytest.mark.parametrize(("p", "x"), [(0, 1), (0.6, -0.8), (1, 0)])
def test_a_closed_loop_is_gone_round_once(p, x):
    found = branch(one_state("1 - x**2 - p**2", p), {"x": x}, "p", (-2, 2))
    assert_events(found, [("fold", -1), ("fold", 1)])
    angle = np.unwrap(np.arctan2(found.points["x"], found.points["p"]))
    assert abs(angle[-1] - angle[0]) == pytest.approx(2 * np.pi)
    assert found.stopped is None


@pytest.mark.parametrize("K", [10, 1e5])
def test_budworm_folds_whose_states_are_decades_apart(K):
    budworm = one_state(f"p*x*(1 - x/{K}) - x**2/(1 + x**2)", 0.9)
    x = np.sort([root.real for root in np.roots([2, -K, 0, K]) if root.real > 0])[::-1]
    found = branch(budworm, {"x": K}, "p", (1e-6, 1))
    assert_events(found, [("fold", p) for p in 2 * x**3 / (1 + x**2) ** 2], atol=0)


@pytest.mark.parametrize(
    ("cubic", "word"), [(-1, "supercritical"), (1, "subcritical"), (0, "degenerate")]
)
@pytest.mark.parametrize("p", [-0.5, 0])
def test_hopf_normal_form(cubic, word, p):
    @model
    def spiral(x, y, *, p=p):
        growth = p + cubic * (x**2 + y**2)
        return growth * x - 2 * y, 2 * x + growth * y

    found = branch(spiral, {"x": 0, "y": 0}, "p", (-1, 1))
    assert_events(found, [("hopf", 0)])
    assert found.events["criticality"].item() == word
    assert found.events["period"].item() == pytest.approx(np.pi)


def test_lorenz_has_a_pitchfork_and_two_subcritical_hopf_points():
    @model
    def lorenz(x, y, z, *, s=10, r=10, b=8 / 3):
        return s * (y - x), x * (r - z) - y, x * y - b * z

    found = branch(lorenz, {"x": 5, "y": 5, "z": 9}, "r", (0, 30))
    assert_events(found, [("branch point", 1), ("hopf", 470 / 19), ("hopf", 470 / 19)])
    assert list(found.events["criticality"].dropna()) == ["subcritical"] * 2


def test_a_narrow_window_of_instability_is_not_stepped_over():
    @model
    def window(x, y, *, p=0):
        growth = 1e-7 - (p - 3.3) ** 2 - x**2 - y**2
        return growth * x - y, x + growth * y

    found = branch(window, {"x": 0, "y": 0}, "p", (0, 10))
    assert_events(found, [("hopf", 3.3 - 1e-7**0.5), ("hopf", 3.3 + 1e-7**0.5)], atol=1e-6)


def test_a_neutral_saddle_is_no_hopf_point():
    @model
    def saddle(x, y, *, p=0.5):
        return p * x + y, x - y

    assert branch(saddle, {"x": 0, "y": 0}, "p", (0, 2)).events.empty


def test_a_centre_is_neither_stable_nor_a_row_of_hopf_points():
    @model
    def lotka_volterra(N, P, *, r=1.1):
        return r * N - 0.7 * N * P, 0.3 * N * P - 0.4 * P

    found = branch(lotka_volterra, {"N": 1, "P": 1}, "r", (0.5, 2))
    assert found.events.empty
    assert not found.points["stable"].any()


def test_two_species_that_invade_at_once():
    @model
    def twins(x, y, *, p=0):
        return x * (p - 1 - x), y * (p - 1 - y)

    assert_events(branch(twins, {"x": 0, "y": 0}, "p", (0, 2)), [("branch point", 1)])


def test_corners_are_rounded():
    found = branch(one_state("p - Min(5*x, 1 + x/5)", 0), {"x": 0}, "p", (-1, 2))
    assert found.stopped is None
    assert found.points["x"].iloc[-1] == pytest.approx(5)
    sharp = branch(one_state("p - 1 - Abs(x)", 2), {"x": 1}, "p", (0, 3))
    assert_events(sharp, [("fold", 1)], atol=1e-6)
    assert sharp.points["x"].min() == pytest.approx(-2)


@pytest.mark.parametrize(
    ("rate", "reason"), [("1 - (1 - p)*x", "x grows without bound"), ("sqrt(1 - p) - x", "sqrt")]
)
def test_an_early_stop_keeps_its_points_and_says_why(rate, reason):
    found = branch(one_state(rate, 0), {"x": 1}, "p", (-1, 2))
    assert reason in found.stopped
    assert reason in repr(found)
    assert found.events.empty
    assert found.points["p"].iloc[[0, -1]].tolist() == pytest.approx([-1, 1], abs=1e-4)


def test_states_that_enter_through_fractional_powers_and_ratios():
    @model
    def interfering(R, N, P, *, K=2.0):
        grazed, hunted = R * N**0.5, N * P / (N + P)
        return R * (1 - R / K) - grazed / 2, grazed / 2 - hunted - N / 10, hunted - P / 2

    found = branch(interfering, {"R": 1, "N": 1, "P": 1}, "K", (0.5, 9))
    K, R = found.points["K"], found.points["R"]
    np.testing.assert_allclose(R, 1 / (1 / K + 1 / 2.4))
    assert (K.min(), K.max(), found.stopped) == (0.5, 9, None)


def test_an_endless_branch_is_cut_short():
    found = branch(one_state("p - sin(x)", 0), {"x": 0}, "p", (-2, 2), max_points=300)
    assert "max_points = 300" in found.stopped
    np.testing.assert_allclose(found.events["p"].abs(), 1)


def test_equilibria_that_are_not_isolated_are_refused():
    @model
    def ring(x, y, *, a=1.0):
        return a * x * (1 - x**2 - y**2), y * (1 - x**2 - y**2)

    with pytest.raises(SolverError, match="not be isolated"):
        branch(ring, {"x": 0.6, "y": 0.8}, "a", (0.5, 2))


def test_no_equilibrium_is_an_error():
    with pytest.raises(SolverError, match="no equilibrium"):
        branch(one_state("p + x**2", 1), {"x": 1}, "p", (-2, 2))


@pytest.mark.parametrize(
    ("parameter", "span", "message"),
    [
        ("k", (1, 5), "Did you mean 'K'"),
        ("K", (4, 5), "outside the range"),
        ("K", (3, 3), "empty"),
        ("K", (1, np.inf), "finite"),
        ("K", 5, r"\(low, high\)"),
    ],
)
def test_bad_arguments(parameter, span, message):
    with pytest.raises(ValueError, match=message):
        branch(grazing, {"N": 1, "P": 1}, parameter, span)


def test_a_very_large_model_is_warned_of_before_any_work():
    import sympy

    from trophica import Model

    rates = {f"x{i}": sympy.Symbol("p") - sympy.Symbol(f"x{i}") for i in range(101)}
    with pytest.warns(UserWarning, match="101 states"), pytest.raises(ValueError, match="empty"):
        branch(Model.from_rates(rates, {"p": 1}), dict.fromkeys(rates, 1), "p", (1, 1))
