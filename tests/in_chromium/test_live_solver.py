"""The browser's parser and solver, in Chromium, against closed forms and Python's solvers."""

import json

import numpy as np
import pandas as pd
import pytest
import sympy
from hypothesis import given
from live_checks import assert_same_course, assert_same_equilibria, expression, model_of
from playwright.sync_api import Error
from random_models import webs

from trophica import Model, model, simulate
from trophica.browser.formulas import equations, formula
from trophica.browser.script import page_script

GRAZING = "eaten = N*P/(1 + 0.5*N)\ndN/dt = N*(1 - N/K) - eaten\ndP/dt = 0.5*eaten - 0.3*P"
LOGISTIC = "dN/dt = 0.5*N*(1 - N/100)"


@pytest.fixture(scope="module")
def page(browser):
    page = browser.new_page()
    page.add_script_tag(content=page_script())
    return page


@pytest.fixture(scope="module")
def call(page):
    def call(function, text, start, t_end=100, parameters=None, **more):
        if isinstance(text, Model):
            text, parameters = equations(text), dict(text.parameters)
        given = {"equations": text, "start": start, "tEnd": t_end, "parameters": parameters or {}}
        # As text, which crosses over far more quickly.
        code = f"given => JSON.stringify(trophica.{function}(given))"
        return json.loads(page.evaluate(code, given | more))

    return call


@pytest.fixture(scope="module")
def run(call):
    return lambda *given, **more: pd.DataFrame(call("simulate", *given, **more)).set_index("t")


def peaks(values, above=0):
    rising = values.diff() > 0
    return values[rising & ~rising.shift(-1, fill_value=True) & (values > above)]


def test_an_extinct_prey_stays_at_zero(run, grazing):
    start, m = {"N": 1, "P": 1}, grazing.replace(K=40)
    course = run(m, start, extinctBelow=1e-3)
    assert course.N.iloc[-1] == 0 and (course.N == 0).is_monotonic_increasing
    assert_same_course(course, simulate(m, start, extinct_below=1e-3))


def test_one_threshold_spares_a_state_with_an_inflow(run):
    assert run("dR/dt = 1e-4 - R", {"R": 1}, extinctBelow=1e-3).R.iloc[-1] == pytest.approx(1e-4)


def test_an_absent_predator_stays_absent(run):
    assert (run(GRAZING, {"N": 1, "P": 0}, parameters={"K": 3}).P == 0).all()


def test_only_a_closed_state_keeps_its_sign(run):
    assert (run("dx/dt = -50*x", {"x": 1}, 1000).x >= 0).all()
    assert run("dx/dt = -1", {"x": 1}, 3).x.iloc[-1] == pytest.approx(-2)


@pytest.mark.parametrize("start", [0, 1])
def test_ratio_dependence_collapses_to_zeros(run, start):
    text = "dN/dt = N*(1 - N) - 3*N*P/(N + P)\ndP/dt = 2*N*P/(N + P) - 0.5*P"
    course = run(text, {"N": start, "P": start}, 2000)
    assert course.notna().all(axis=None) and (course.iloc[-100:] == 0).all(axis=None)


def test_a_population_can_die_in_a_finite_time(run):
    course = run("dx/dt = -sqrt(x)", {"x": 1}, 3)
    np.testing.assert_allclose(course.x, np.maximum(1 - course.index / 2, 0) ** 2, 1e-3, 1e-12)


@pytest.mark.parametrize(
    ("text", "start", "message"),
    [
        ("dx/dt = x^2", 1, "t = 1: x grows without bound"),
        ("dx/dt = 1 + x^2", 0, r"t = 1\.571: x grows without bound"),
        ("dx/dt = 100*x", 1, "x grows without bound"),
        ("dx/dt = x*(1 - x) - 0.3", 1, "x grows without bound. x turned negative at t = 1"),
        ("dx/dt = 1/x", 0, "“1/x” in dx/dt has no value"),
        ("dx/dt = sqrt(x) - 2", 1, r"“sqrt\(x\)” in dx/dt has no value"),
        ("dx/dt = x*(1 - x) - if(x > 0.5, 0.8*x, 0)", 1, "the switch “x > 0.5”"),
        ("dx/dt = x*(1 - x/3) - if(x > 1, 2, 0)", 3, "the switch “x > 1”"),
        ("dx/dt = 0.01 - 0.03*if(x > 0, 1, 0)", 1, "t = 50: the switch “x > 0”"),
        ("dx/dt = cos(1e7*t)", 1, "too many steps"),
    ],
)
def test_what_cannot_be_solved_is_named(run, text, start, message):
    with pytest.raises(Error, match=message):
        run(text, {"x": start})


def test_pi_may_be_written_as_a_letter(run):
    assert run("dx/dt = sin(π*t)", {"x": 0}, 1).x.iloc[-1] == pytest.approx(2 / np.pi)


def test_a_constant_expression_has_a_value(page):
    values = page.evaluate("['10^3', 'log(3)/log(2)', '−π'].map(trophica.evaluate)")
    assert values == pytest.approx([1000, np.log2(3), -np.pi])
    for text in ("", "x", "t", "1/0", "2 3"):
        with pytest.raises(Error, match="Problem"):
            page.evaluate("text => trophica.evaluate(text)", text)


def test_any_name_will_do(run):
    names = ["N", "S", "E", "I", "beta", "gamma", "exp", "constructor", "toString", "γ", "pi"]
    text = "\n".join(f"d{name}/dt = -valueOf*{name}*exp(0)" for name in names)
    course = run(text, dict.fromkeys(names, 1), 1, {"valueOf": 2})
    np.testing.assert_allclose(course.iloc[-1], np.exp(-2))


def test_patches_keep_their_troughs(run):
    text = "\n".join(
        f"f{i} = N{i}*P{i}/(1 + N{i})\ndP{i}/dt = f{i}/2 - 0.1*P{i}\n"
        f"dN{i}/dt = N{i}*(1 - N{i}/12) - f{i} + 0.001*(N{3 - i} - N{i})"
        for i in (1, 2)
    )
    course = run(text, {"N1": 1, "P1": 1, "N2": 2, "P2": 1}, 1000)
    assert ((course.N1 > 6).astype(int).diff() == 1).sum() == 9
    assert course.P1.min() == pytest.approx(0.002577, rel=1e-3)


def test_stages_keep_their_troughs(run):
    text = "dS/dt = 0.02 - 500*S*I - 0.02*S\ndE/dt = 500*S*I - 45.62*E\ndI/dt = 45.6*E - 73.02*I"
    course = run(text, {"S": 0.999, "E": 0, "I": 0.001}, 40)
    np.testing.assert_allclose(peaks(course.I).index, [0.09, 18.1, 29.0, 37.0], atol=0.07)


@pytest.mark.parametrize(
    "window", ["50 < t and t < 60", "50 < c and c < 60", "abs(t - 55) < 5", "floor(t/10) == 5"]
)
def test_a_window_is_not_stepped_over(run, window):
    course = run(f"{LOGISTIC} - if({window}, 2*N, 0)\ndc/dt = 1", {"N": 100, "c": 0}, 200)
    assert course.N.min() == pytest.approx(2.2943e-5, rel=1e-4)


@pytest.mark.parametrize(
    "pulse", ["if(50.01 < t and t < 50.011, 1000, 0)", "1000*max(0, 1 - 1000*abs(t - 50.013))"]
)
def test_a_pulse_between_two_rows_counts(run, pulse):
    assert run(f"dx/dt = {pulse}", {"x": 0}).x.iloc[-1] == pytest.approx(1, rel=1e-5)


def test_a_smooth_pulse_founds_a_population(run):
    assert run(f"{LOGISTIC} + exp(-(t - 100)^2)", {"N": 0}, 200).N.iloc[-1] == pytest.approx(100)


def test_a_stiff_model_that_uses_time(run):
    course = run("dx/dt = -1e7*(x - 2 - sin(t)) + cos(t)", {"x": 2}, 20)
    np.testing.assert_allclose(course.x, 2 + np.sin(course.index), rtol=1e-6)


def test_a_fast_state_is_right_between_long_stiff_steps(run):
    course = run("dc/dt = 1\ndx/dt = -1e9*(x - 2 - sin(c))", {"c": 0, "x": 2}, 300)
    np.testing.assert_allclose(course.x, 2 + np.sin(course.index), rtol=1e-4)


def test_a_dip_below_the_threshold_within_one_step_is_an_extinction(run):
    # The logarithm of x is a parabola, which one step of any length follows exactly.
    course = run(
        "dc/dt = 1\ndx/dt = 0.002*(c - 50.5)*x", {"c": 0, "x": 1}, extinctBelow={"x": 0.07807}
    )
    lost = 50.5 - np.sqrt(50.5**2 + 1000 * np.log(0.07807))
    assert 50 < lost < 50.5
    assert ((course.x == 0) == (course.index > lost)).all()


def test_robertsons_stiff_reactions(run):
    @model
    def robertson(a, b, c):
        return 1e4 * b * c - 0.04 * a, 0.04 * a - 1e4 * b * c - 3e7 * b**2, 3e7 * b**2

    start = {"a": 1, "b": 0, "c": 0}
    assert_same_course(run(robertson, start, 1e5), simulate(robertson, start, 1e5))


def test_a_saturating_intake_is_accurate_in_a_trough(run):
    course = run("dN/dt = -(1 - exp(-N))\ndM/dt = -log(1 + M)", {"N": 1e-3, "M": 1e-3})
    np.testing.assert_allclose(course.iloc[-1], 1e-3 * np.exp(-100), rtol=1e-3)


def test_presses_and_pulses(run, grazing):
    changes = {20: {"d": 0.2}, 50: {"N": lambda now: now["N"] / 2, "P": 2}, 70.03: {"d": 0.3}}
    listed = [(20, "d", 0.2), (50, "N", "N/2"), (50, "P", 2), (70.03, "d", 0.3)]
    listed = [dict(zip(("time", "name", "to"), change, strict=True)) for change in listed]
    start = {"N": 1, "P": 0}
    expected = simulate(grazing, start, changes=changes)
    assert_same_course(run(grazing, start, changes=listed), expected)


@pytest.mark.parametrize("unit", [1e-6, 1, 1e6])
def test_units_do_not_matter(run, call, grazing, unit):
    m, start = grazing.replace(K=12 * unit, a=1 / unit), {"N": unit, "P": unit}
    assert_same_course(run(m, start) / unit, simulate(grazing.replace(K=12), {"N": 1, "P": 1}))
    assert_same_equilibria(call("equilibria", m, start), m)


@pytest.mark.slow
@given(webs(max_states=4, corners=True))
def test_random_webs(run, call, web):
    start = dict(web.start)
    assert_same_course(run(web.m, start, 30), simulate(web.m, start, 30))
    assert_same_equilibria(call("equilibria", web.m, start, 30), web.m)


@pytest.mark.parametrize(
    "text",
    [
        "dF/dt = 3*F*M/(F + M) - F - F^2\ndM/dt = 3*F*M/(F + M) - M",
        "dF/dt = 1.5*F*M/(F + M) - F - F^2\ndM/dt = 1.5*F*M/(F + M) - M",
        "dN/dt = N*(1 - N) - 3*N*P/(N + P)\ndP/dt = 2*N*P/(N + P) - 0.5*P",
        "dN/dt = N*(P^0.2 - 0.7 - N)\ndP/dt = N*P^0.1 - 0.2*P",
        "dJ/dt = 5*F*M/(F + M) - J\ndF/dt = J/2 - F - F^2\ndM/dt = J/2 - M",
        "dJ/dt = 3*F*M/(F + M) - J\ndF/dt = J/2 - F - F^2\ndM/dt = J/2 - M",
    ],
)
def test_extinction_with_no_jacobian_is_judged_as_python_judges_it(call, text):
    m = model_of({"equations": text, "parameters": {}})
    assert_same_equilibria(call("equilibria", text, dict.fromkeys(m.states, 1)), m)


@pytest.mark.parametrize(
    ("text", "rests"),
    [
        ("dN/dt = N - N*P\ndP/dt = 0.3*N*P - 0.7*P", [(0, 0, False), (7 / 3, 1, False)]),
        ("dN/dt = max(N, 0)*(1 - N/10) - 0.7*N\ndP/dt = -P", [(0, 0, False), (3, 0, True)]),
        ("dN/dt = N*(1 - (P + 1)^2 - N)\ndP/dt = -0.2*(P + 1)", [(0, -1, False), (1, -1, True)]),
    ],
    ids=["a centre", "a corner at zero", "a negative state"],
)
def test_equilibria_that_are_easily_misjudged(call, text, rests):
    found = sorted(tuple(row.values()) for row in call("equilibria", text, {"N": 1, "P": 1}))
    np.testing.assert_allclose(found, rests)


@pytest.mark.parametrize(
    ("text", "isolated"),
    [
        ("dN/dt = -2*N*P\ndP/dt = 2*N*P - P", []),
        ("dN/dt = P - N\ndP/dt = N - P", [(1.5, 1.5, True)]),
        ("dN/dt = -2*N*P + 0.1*P\ndP/dt = 2*N*P - 0.1*P", [(0.05, 2.95, True), (3, 0, False)]),
        ("dN/dt = N*P*(2 - N)\ndP/dt = P*(3 - P)", [(0, 3, False), (2, 3, True)]),
    ],
    ids=["an epidemic", "two patches", "a closed population", "beside a line"],
)
def test_of_a_line_of_equilibria_only_those_with_the_starts_total_are_marked(call, text, isolated):
    found = sorted(tuple(row.values()) for row in call("equilibria", text, {"N": 1, "P": 2}))
    assert found == [pytest.approx(row) for row in isolated]


x, y = sympy.symbols("x y", real=True)
FORMULAS = [
    -(x**2) + (-y) ** 3 - 2**-x,
    x / (y * (1 + x)) - 1 / x**2 + x ** (y**x) + (x**y) ** x + x ** (-y),
    -sympy.Rational(3, 7) * x / y + x ** sympy.Rational(2, 3) + 1 / sympy.sqrt(y) - 1e-20 * x,
    sympy.Piecewise((x, (x > 1) & ((y < 0) | (y >= 2))), (y, sympy.Ne(x, y)), (0, True)),
    sympy.Max(x, y, 1) * sympy.Min(x, y) + sympy.Abs(x - y) + sympy.sign(x - y),
    sympy.Heaviside(x - y) + sympy.Heaviside(x - 1.3, 1) + sympy.Mod(-x, y) + sympy.ceiling(x),
    sympy.pi * sympy.E * sympy.tan(x) + sympy.atan(y) + sympy.sinh(x) / sympy.cosh(y),
    sympy.exp(-x) * sympy.log(y) - sympy.tanh(x) * sympy.sin(y) ** sympy.cos(x),
    sympy.Mul(-2, x - y, evaluate=False) - sympy.Mul(x, 1 / (x + y), evaluate=False),
]


@pytest.mark.parametrize("rate", FORMULAS, ids=range(len(FORMULAS)))
def test_a_formula_means_the_same_as_text(run, rate):
    text, at = formula(rate, ["x"]), {x: 1.3, y: 2.1}
    value = run(f"dz/dt = {text}", {"z": 0}, 1, {"x": 1.3, "y": 2.1}).z.iloc[-1]
    assert value == pytest.approx(float(rate.subs(at)), rel=1e-10)
    assert value == pytest.approx(float(expression(text).subs(at)), rel=1e-10)


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("", "at least one rate"),
        ("dx/dt = 2x", r"Line 1: .*To multiply, write \*"),
        ("\ndx/dt = r(1 - x)", "Line 2: r is not a function"),
        ("dx/dt = (x", "closing bracket"),
        ("dx/dt = exp(x, x)", "takes 1"),
        ("dx/dt = 1 < x < 2", "two comparisons"),
        ("dx/dt = 1e999", "too large"),
        ("dx/dt = x\ndx/dt = 1", "defined twice"),
        ("dx/dt = -x\nx = 50", r"For its start, write x\(0\)"),
        ("dx/dt = x*(1 - x(t - 1))", "no delays"),
        ("a = b\nb = a\ndx/dt = a", "defined above"),
        ("dx/dt = x\ny(0) = 1", "no dy/dt"),
        ("dx/dt = window.close()", "Found “.”"),
        ("dx/dt = " + "(" * 5000 + "x" + ")" * 5000, "nested more than 40"),
        ("dx/dt = " + "-" * 5000 + "x", "nested more than 40"),
        ("dx/dt = x" + "+x" * 10000, "longer than 20000"),
        ("dx/dt = " + "y" * 41, "too long"),
        ("\n".join(f"dx{i}/dt = 1" for i in range(31)), "30 is the most"),
    ],
    ids=lambda text: text[:24],
)
def test_bad_text_is_explained(run, text, message):
    with pytest.raises(Error, match=message):
        run(text, {"x": 1})


def test_the_longest_sum_and_a_tower_of_terms_are_solved(run):
    assert run("dx/dt = 0" + "+1" * 9900, {"x": 0}, 1).x.iloc[-1] == pytest.approx(9900)
    doubled = "".join(f"a{i + 1} = a{i} + a{i}\n" for i in range(200))
    assert run(f"a0 = 0*x + 1\n{doubled}dx/dt = a200", {"x": 0}, 1).x.iloc[-1] == pytest.approx(
        2**200
    )


def test_fuzzed_text_gives_finite_numbers_or_a_message(page):
    random = np.random.default_rng(0)
    fair = "x x t k 0 1 2 .5 1e308 + - * / ^ ( ) , < == and if( min( exp( log( sqrt( floor("
    foul = "__proto__ constructor <b> ' \" ` $ \\ # = dx/dt 😀 ² \0"
    pieces = [*fair.split(), *foul.split(), " ", "\n"]

    def sound(depth):
        if depth == 0:
            return random.choice(["x", "t", "k", "0", "1", "3"])
        form = random.choice([*(f"(A{s}B)" for s in "+-*/^<"), "exp(A)", "log(A)", "mod(A,B)"])
        return form.replace("A", sound(depth - 1)).replace("B", sound(random.integers(depth)))

    texts = ["".join(random.choice(pieces, random.integers(1, 9))) for _ in range(2000)]
    texts += [sound(random.integers(1, 4)) for _ in range(100)]
    outcomes = page.evaluate(
        """texts => texts.map(text => {
            const given = {equations: `dx/dt = ${text}`, parameters: {k: 2}, start: {x: 1},
                tEnd: 2};
            try { return trophica.simulate(given).x.every(Number.isFinite) ? "solved" : text; }
            catch (error) { return error.name == "Problem" ? "refused" : text; }
        })""",
        texts,
    )
    assert set(outcomes) == {"solved", "refused"} and outcomes.count("solved") > 100
