import numpy as np
import pandas as pd
import pytest
import sympy

from trophica import branch, equilibria, model, press, simulate
from trophica.papers.abrams_vos import FIGURE_3, MORTALITIES, FoodChain
from trophica.papers.abrams_vos.examples import example, examples, table2
from trophica.papers.abrams_vos.models import caption
from trophica.papers.abrams_vos.signs import SYMBOLS, proved_sign, slopes, table1, table1_for
from trophica.papers.abrams_vos.survey import AT_REST, Portrait, random_portraits, responses

SATED = FoodChain(b=lambda x, *, h=2: x / (1 + h * x), s=lambda C: C)


def settled(m):
    return equilibria(m, boundary=False).query("stable")[list(m.states)].iloc[0]


def test_figure_1_agrees_with_its_closed_form():
    # R = P, sN = 0.3, R = 4(1 − CN) and 0.29 P = 0.1 + d2 + 0.2 N leave one linear equation.
    N = (0.29 * 2.8 - 0.4) / (0.2 + 4 * 0.29**2)
    R = 2.8 - 4 * 0.29 * N
    assert settled(FoodChain().adaptive()).tolist() == pytest.approx([R, N, R, 0.29 + 0.3 / N])


def test_figure_1_ends_in_an_asymptote_and_not_an_event():
    m = FoodChain().adaptive()
    found = branch(m, settled(m), "d2", (0, 0.8))
    assert found.events.empty
    assert found.points.d2.max() == pytest.approx(0.29 * 2.8 - 0.1, abs=1e-4)


def test_figure_3_loses_each_species_where_it_can_no_longer_invade():
    m = FoodChain().species(**FIGURE_3)
    ends = branch(m, settled(m), "d3", (0.01, 0.7)).events
    # With R = P, the snails' budget is 0.29 R = 0.11 + 0.1 N, and R = 4(1 − CN).
    alone = [s * 1.05 / (0.1 + 1.16 * C) for C, s in ((0.3, 0.01), (1, 0.71))]
    assert ends.d3.tolist() == pytest.approx(alone, rel=1e-5)


def test_induced_defence_without_crowding_is_equation_3():
    @model
    def printed(R, N1, N2, P):
        gain = 5 * (0.7 * R - 0.7 * P)
        switching = 0.05 * N2 * sympy.exp(gain) - 0.05 * N1 * sympy.exp(-gain)
        return (
            R * (1 - R / 4) - R * N1 - 0.3 * R * N2,
            N1 * (R - 0.11 - 0.71 * P) + switching,
            N2 * (0.3 * R - 0.11 - 0.01 * P) - switching,
            P * (0.71 * N1 + 0.01 * N2 - 0.3),
        )

    x = np.random.default_rng(0).uniform(0.1, 2, (4, 20))
    assert FoodChain().induced(G=0, d2=0.01).rhs(x) == pytest.approx(printed.rhs(x))


@pytest.mark.parametrize(("M", "total"), [(0.05, 1.573308), (0.5, 1.548395)])
def test_induced_defence_settles_near_two_species(M, total):
    m = FoodChain().induced(M=M, **FIGURE_3)
    last = simulate(m, dict.fromkeys(m.states, 1), 3000).iloc[-1]
    assert pytest.approx(total, abs=1e-6) == last.N1 + last.N2


def test_the_hydra_falls_first_and_ends_higher():
    m = SATED.adaptive(K=50, G=0.25, d2=0, d3=0.8)
    start = settled(m)
    assert press(m, start).d3[["N", "P"]].tolist() == pytest.approx([-0.80943, 0.04516], abs=1e-5)
    course = simulate(m.replace(d3=0.9), start, 600) / start
    assert course.P.iloc[5] < 1 < course.N.iloc[5]
    assert course.N.iloc[-1] < 1 < course.P.iloc[-1]


def test_frozen_effort_is_the_model_without_adaptation():
    x = [2.0, 0.5, 1.5, 0.6]
    assert SATED.adaptive().rhs(x)[:3] == pytest.approx(SATED.fixed(C=0.6).rhs(x[:3]))
    assert SATED.species(0.6).rhs(x[:3]) == pytest.approx(SATED.fixed(C=0.6).rhs(x[:3]))


def test_table_1_gives_the_press_of_a_chain_with_every_function_swapped():
    m = FoodChain(
        f=lambda R: 1.5 - sympy.sqrt(R) / 2,
        b=lambda x: sympy.log(1 + x),
        s=lambda C: 0.1 + C**2 / 3,
        delta2=lambda C: sympy.exp(C) / 20,
        gamma=lambda N: N**2 / 20,
        alpha=lambda P: P**1.5 / 10,
        nu=0.5,
    ).adaptive(d2=0.05, d3=0.2, E=0.8)
    found = press(m, simulate(m, AT_REST, 500).iloc[-1])
    R, N, P, C = found.attrs["equilibrium"].values()
    b1 = 1 / (1 + C * R)
    values = {"R": R, "N": N, "P": P, "C": C, "E": 0.8, "s": 0.1 + C**2 / 3, "s'": 2 * C / 3}
    values |= {"f'": -0.25 / R**0.5, "b'": b1, "gamma'": N / 10, "alpha'": 0.15 * P**0.5}
    values |= {"Q": b1 - C * R * b1**2, "W": -((R * b1) ** 2) - np.exp(C) / 20 - 2 * P / 3}
    at = {SYMBOLS[name]: value for name, value in values.items()}
    derived = table1().map(lambda formula: float((formula / slopes().det()).subs(at)))
    assert min(R, N, P, C) > 0.1
    assert derived.to_numpy() == pytest.approx(found[MORTALITIES].to_numpy())


def test_a_sign_is_proved_only_when_no_term_opposes_it():
    N, W, Q = (SYMBOLS[name] for name in "NWQ")
    found = [proved_sign(formula) for formula in (N - W, N * W, N - N, N + W, Q)]
    assert found == ["+", "−", "0", None, None]


@pytest.mark.parametrize(
    ("case", "assumed"),
    [(3, {"crowding": 0, "interference": 0}), (4, {}), (5, {"fullness": 0, "stiffness": 0})],
)
def test_a_large_sample_shows_just_the_signs_of_table_2(case, assumed):
    chains = responses(random_portraits(30_000, seed=5).assign(**assumed)).query("stable")
    for (state, d), sign in table2(case).stack().items():
        seen = set(np.sign(chains[f"{state}_{d}"]))
        assert seen == {"+": {1}, "−": {-1}, "±": {-1, 1}}[sign]


def test_the_survey_agrees_with_press_and_with_the_eigenvalues():
    drawn = random_portraits(40, seed=3).assign(stock=0.05)
    found = responses(drawn)
    assert 0 < found.stable.mean() < 1
    for i, row in drawn.iterrows():
        m = Portrait(**row).model
        assert m.rhs([1, 1, 1, 1]) == pytest.approx(0, abs=1e-12)
        assert min(m.parameters.values()) >= 0
        J = m.jacobian([1, 1, 1, 1])
        assert found.stable[i] == (np.linalg.eigvals(J).real.max() < 0)
        expected = press(m, AT_REST)[MORTALITIES].to_numpy().ravel()
        assert found.filter(like="_d").loc[i].tolist() == pytest.approx(expected, rel=1e-6)


@pytest.mark.parametrize("name", examples().index)
def test_a_stored_example_returns_to_rest(name):
    last = simulate(example(name).model, AT_REST | {"N": 1.02}, 2000, rtol=1e-8).iloc[-1]
    assert last.tolist() == pytest.approx([1, 1, 1, 1], abs=1e-4)


@pytest.mark.parametrize(
    ("mistake", "message"),
    [
        (lambda: FoodChain(b=lambda x: np.log(1 + x)).adaptive(), "^b must.*sympy.log"),
        (lambda: FoodChain(s=lambda C, k=2: C**k).adaptive(), "^s must.*put a `\\*`"),
        (lambda: FoodChain(f=lambda R, N: 1 - R).fixed(), "^f must.*one argument"),
        (lambda: FoodChain(gamma="0.2 N").fixed(), "^gamma must"),
        (lambda: FoodChain(alpha=lambda P, *, G=1: G * P).adaptive(), "parameter G.*Rename"),
        (lambda: FoodChain(alpha=lambda P, *, E=1: E * P).species(), "parameter E.*Rename"),
        (lambda: FoodChain().swap(delta=0), "Did you mean 'delta2'"),
        (lambda: FoodChain().adaptive(k=5), "Did you mean 'K'"),
        (lambda: Portrait(stock=1), r"stock must be a share in \(0, 1\)"),
        (lambda: Portrait(speed=float("nan")), "speed must be a finite"),
        (lambda: Portrait().replace(fulness=0.5), "Did you mean 'fullness'"),
        (lambda: responses(random_portraits(3).assign(birth=-1)), "birth must be above 0"),
        (lambda: responses(pd.DataFrame({"stock": [0.5]})), "no column 'fullness'"),
        (lambda: example("predator hidra"), "Did you mean 'predator hydra'"),
        (lambda: table1_for(6), "1 to 5"),
    ],
)
def test_a_mistake_is_named(mistake, message):
    with pytest.raises(ValueError, match=message):
        mistake()


def test_a_chain_with_no_predator_hydra_can_be_unstable_once_its_predators_are_held():
    m = example("cycles if held").model
    without_P = np.ix_([0, 1, 3], [0, 1, 3])
    leading = max(np.linalg.eigvals(m.jacobian([1, 1, 1, 1])[without_P]), key=np.real)
    assert press(m, AT_REST).d3.P < 0
    assert leading.real > 0 and leading.imag != 0


def test_the_models_start_at_the_values_in_the_captions():
    # The paper prints no result that depends on these, so no claim would notice a change in them.
    one, three = FoodChain().adaptive().parameters, FoodChain().induced(**FIGURE_3).parameters
    assert [one["G"], one["d3"], three["M"], three["V"]] == [0.2, 0.3, 0.05, 5]
    assert caption(3)["M_dashed"] == 0.5
