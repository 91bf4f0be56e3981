import numpy as np
import pytest
from numpy.testing import assert_allclose
from scipy.integrate import solve_ivp

from trophica import SolverError, press
from trophica.book.page_models import page_model
from trophica.papers.herendeen import CASES, Chain, factors, survey
from trophica.papers.herendeen.survey import chain_of, random_chains, survivors
from trophica.sources import CACHE_VARIABLE


@pytest.mark.parametrize("levels", [1, 2, 3, 6, 10])
def test_the_linear_theory_is_the_models_derivative_for_every_kind_of_press(levels):
    c, q, r = np.random.default_rng(levels).uniform(0.4, 1.5, (3, levels))
    chain = Chain(c, q, r)
    response = press(chain.model, chain.start)
    for name in ["R", *(f"{kind}{i + 1}" for kind in "Cb" for i in range(levels))]:
        predicted = chain.calculated(**{name: chain.model.parameters[name] + 1})
        assert_allclose(predicted, response[name], rtol=1e-7, atol=1e-12 * abs(predicted).max())


@pytest.mark.parametrize("number", CASES)
@pytest.mark.parametrize("direction", ["up", "down"])
def test_the_curves_of_figs_3_to_6_match_the_paper_written_out_in_calories(number, direction):
    chain, how = CASES[number].chain, getattr(CASES[number], direction)
    S0, B0, mu = np.array([[10800, 7200, 2520], [100 / 3, 5, 10 / 7], [30, 4.5, 9 / 7]])

    def rates(t, S):
        alpha = np.append(how.get("R", 1), S[:2] / S0[:2]) ** chain.q / (S / S0) ** chain.r
        inputs = S * B0 * (chain.c + 1) * alpha / (chain.c + alpha)
        return inputs - mu * S - np.append(inputs[1:], how.get("C3", 360))

    course = chain.time_course(25, **how)
    reference = solve_ivp(rates, (0, 25), S0, "DOP853", course.index, rtol=1e-10)
    assert_allclose(course, reference.y.T / S0, rtol=1e-5)


def test_the_survey_agrees_with_one_chain_at_a_time():
    chains = random_chains(40, seed=3)
    assert 0 < chains.stable.sum() < 40
    for _, row in chains.iterrows():
        chain = chain_of(row)
        assert chain.stable == row.stable
        assert_allclose(factors(chain.calculated(R=2), "up")[1:], [row.fbu2, row.fbu3])
        assert_allclose(factors(chain.calculated(C3=0), "down")[:2], [row.ftd1, row.ftd2])


def test_a_collapse_is_not_passed_off_as_a_steady_state():
    with pytest.raises(SolverError, match="Level 3 .* is lost"):
        Chain().simulated(C3=900)


@pytest.mark.parametrize(
    ("make", "named"),
    [
        (lambda: Chain(c=(1, 1), q=(1, 1, 1)), "c has 2 values"),
        (lambda: Chain(r=np.nan), "r must be"),
        (lambda: Chain(c=-1), "c cannot be negative"),
        (lambda: Chain(levels=0), "levels"),
        (lambda: Chain(efficiency=2), "efficiency"),
        (lambda: Chain().calculated(C4=1), "Unknown press 'C4'"),
    ],
)
def test_bad_arguments_are_named(make, named):
    with pytest.raises(ValueError, match=named):
        make()


def test_case_4_pins_its_herbivores_only_where_interference_cancels_the_cropping():
    assert abs(CASES[4].chain.calculated(R=1.1)[1]) < 1e-5
    assert_allclose(Chain(c=1e6, r=0.2).calculated(R=1.1), np.array([1, 1, 10]) / 2.8, rtol=1e-4)


def test_changing_a_survey_does_not_change_the_next():
    first = random_chains(40, seed=3)
    first["c1"] = 0.0
    assert (random_chains(40, seed=3)["c1"] >= 0.1).all()


def test_the_pages_of_a_build_draw_the_same_chains_once(tmp_path, monkeypatch):
    monkeypatch.setenv(CACHE_VARIABLE, str(tmp_path))
    survey._random_chains.cache_clear()
    first = random_chains(30, seed=4)
    assert not random_chains(30, seed=4, most=2).equals(first)
    survey._random_chains.cache_clear()  # Another page has a process of its own.
    monkeypatch.setattr(survey, "survey", lambda *dials: pytest.fail("drawn again"))
    assert random_chains(30, seed=4).equals(first)


def test_the_lesson_writes_out_the_folders_model():
    lesson, folder = page_model("herendeen", "chain"), Chain().model
    # The folder's catch is a power of the efficiency, whose last bit depends on the processor.
    same = {name: folder.parameters[name] for name in lesson.parameters}
    assert dict(lesson.parameters) == pytest.approx(same, rel=1e-14)
    for draw in np.random.default_rng(0).uniform(0.3, 2, (10, 3 + len(lesson.parameters))):
        x, values = draw[:3], dict(zip(lesson.parameters, draw[3:], strict=True))
        assert_allclose(lesson.replace(**values).rhs(x), folder.replace(**values).rhs(x))


def test_the_lessons_coefficients_are_those_of_eq_5():
    c, q, r = np.random.default_rng(1).uniform(0.3, 2, (3, 3))
    chain, eps = Chain(c, q, r), 0.1
    q, r = q * c / (c + 1), r * c / (c + 1)
    L, M, N = chain.coefficients / chain.inputs
    assert_allclose(L, q)
    assert_allclose(M, -(r - eps * (1 - np.append(q[1:], 0))))
    assert_allclose(N, [*(-eps * (1 - r[1:])), 0])


def test_closing_the_fishery_is_not_the_same_as_never_having_had_one():
    assert_allclose(Chain(cropping=0).simulated(R=2), 1)
    assert_allclose(Chain().simulated(R=2, C3=720), 1)
    assert Chain().simulated(R=2, C3=0)[2] > Chain().simulated(R=2)[2] > 1


@pytest.mark.parametrize(("name", "value"), [("R", 0.4), ("C3", 720)])
def test_the_survivors_are_those_in_which_simulate_loses_no_level(name, value):
    chains = random_chains(12, seed=3).query("stable")
    runs = [chain_of(row).time_course(300, **{name: value}) for _, row in chains.iterrows()]
    kept = np.array([not run.attrs["extinct"] for run in runs])
    assert 0 < kept.sum() < len(chains)
    assert survivors(chains[kept], name, value) == survivors(chains, name, value) == kept.sum()


def test_a_chain_with_large_factors_of_the_usual_signs_can_be_unstable():
    chain = Chain(c=[1.5, 0.14, 0.23], q=[0.97, 0.19, 0.41], r=[0.187, 0, 0.85])
    assert (factors(chain.calculated(R=1.01), "up")[1:] > 1).all()
    assert (factors(chain.calculated(C3=370), "down")[:-1] < -1).all()
    assert not chain.stable and chain.coefficients[1][1] > 0


def test_case_3_passes_through_its_printed_changes_25_years_after_the_press():
    early = CASES[3].chain.time_course(25, **CASES[3].down).to_numpy()[-1] - 1
    assert_allclose(early, [-0.2646, 0.1898, -0.1622], atol=1e-4)
    assert_allclose(factors(early, "down")[:2], [-1.394, -1.170], atol=1e-3)
