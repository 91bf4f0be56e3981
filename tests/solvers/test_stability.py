import numpy as np
import pytest
import sympy
from numpy.testing import assert_allclose

from trophica import model
from trophica.core.slopes import jacobian, sides
from trophica.solvers.equilibria.stability import eigenvalues, judge

STABLE, UNSTABLE = (True, True), (False, True)
CLIPS = {
    "Max": lambda N: sympy.Max(N, 0),
    "Abs": sympy.Abs,
    "Piecewise": lambda N: sympy.Piecewise((N, N > 0), (0, True)),
    "Heaviside": lambda N: N * sympy.Heaviside(N),
}


@pytest.mark.parametrize("clip", CLIPS.values(), ids=CLIPS)
def test_slopes_at_zero_are_taken_from_where_populations_live(clip):
    m = model(lambda N, *, b=1.0: b * clip(N) * (1 - N / 10) - 0.7 * N)
    assert_allclose(jacobian(m, np.zeros(1)), [[0.3]])
    assert judge(m, np.zeros(1)) == UNSTABLE
    assert judge(m.replace(b=0.6), np.zeros(1)) == STABLE
    assert judge(m, np.array([3.0])) == STABLE


MATINGS = {"harmonic": lambda F, M: F * M / (F + M), "least": lambda F, M: sympy.Min(F, M) / 2}


@pytest.mark.parametrize("unit", [1, 1e-6, 1e6])
@pytest.mark.parametrize("mating", MATINGS.values(), ids=MATINGS)
@pytest.mark.parametrize("b", [1.5, 1.99, 2, 2.01, 3])
def test_two_sexes_invade_only_above_their_threshold(mating, b, unit):
    @model
    def sexes(F, M):
        births, deaths = b * mating(F, M / unit), 1 + 0.1 * (F + M / unit)
        return births - deaths * F, unit * births - deaths * M

    assert judge(sexes, np.zeros(2)) == (b < 2, True)
    assert eigenvalues(sexes, np.zeros(2)).real.max() == pytest.approx(b / 2 - 1, abs=1e-9)


@pytest.mark.parametrize(("b", "verdict"), [(3.9, STABLE), (4.1, UNSTABLE)])
def test_two_sexes_with_a_juvenile_stage(b, verdict):
    m = model(lambda J, F, M: (b * F * M / (F + M) - J, J / 4 - F / 2, J / 4 - M / 2 - M**2))
    # Each birth gives a quarter of a female, who lives for 2 and bears b/2: R₀ = b/4.
    assert judge(m, np.zeros(3)) == verdict


def test_the_ratio_dependent_origin_is_unstable_though_most_paths_may_reach_it():
    m = model(lambda N, P: (N * (1 - N) - 3 * N * P / (N + P), N * P / (N + P) - 0.25 * P))
    assert judge(m, np.zeros(2)) == UNSTABLE


@pytest.mark.parametrize(
    ("rate", "verdict"),
    [
        (lambda x: sympy.sqrt(x) - x, UNSTABLE),
        (lambda x: x - sympy.sqrt(x), STABLE),
        (lambda x: x - sympy.Piecewise((0.1, x > 0), (0, True)), STABLE),
    ],
)
def test_an_infinite_slope_at_zero(rate, verdict):
    assert judge(model(rate), np.zeros(1)) == verdict


@pytest.mark.parametrize(("left", "verdict"), [(-2, STABLE), (2, UNSTABLE)])
def test_an_interior_corner_is_judged_from_both_sides(left, verdict):
    m = model(lambda x: sympy.Piecewise((left * (x - 1), x < 1), (1 - x, True)))
    assert sorted(J.item() for J in sides(m, np.ones(1))) == sorted([left, -1])
    assert judge(m, np.ones(1)) == verdict


def test_a_spiral_that_grows_on_one_side_and_shrinks_on_the_other_is_undecided():
    m = model(lambda x, y: (1 - y + sympy.Min(0.1 * (x - 1), -0.5 * (x - 1)), x - 1))
    assert not judge(m, np.ones(2)).decided
