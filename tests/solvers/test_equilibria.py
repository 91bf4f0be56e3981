import itertools
import math
import warnings

import numpy as np
import pytest
import sympy
from numpy.testing import assert_allclose
from scipy.optimize import brentq

from trophica import Model, SolverError, equilibria, model
from trophica.solvers.equilibria.search import searched_roots


def states(table):
    return table.drop(columns="stable").to_numpy()


@pytest.mark.parametrize("unit", [1, 1e-6, 1e6])
@pytest.mark.parametrize(("K", "stable"), [(3, True), (6, False)])
def test_rosenzweig_macarthur_in_any_units(grazing, unit, K, stable):
    found = equilibria(grazing.replace(K=K * unit, a=1 / unit))
    N = 6 / 7
    assert_allclose(states(found) / unit, [[0, 0], [K, 0], [N, (1 - N / K) * (1 + N / 2)]])
    assert found.stable.tolist() == [False, False, stable]
    assert found.attrs["complete"]


def test_a_predator_that_cannot_invade_has_no_row(grazing):
    found = equilibria(grazing.replace(K=0.5))
    assert_allclose(states(found), [[0, 0], [0.5, 0]])
    assert found.stable.tolist() == [False, True]


def test_the_lotka_volterra_centre_is_not_stable():
    found = equilibria(model(lambda N, P: (0.7 * N - 0.3 * N * P, 0.1 * N * P - 0.9 * P)))
    assert_allclose(states(found), [[0, 0], [9, 7 / 3]])
    assert not found.stable.any()


def test_close_roots_are_told_apart():
    found = equilibria(model(lambda x: x * (x - 1) * (1.00001 - x)))
    assert_allclose(found.x, [0, 1, 1.00001], rtol=1e-12)
    assert found.stable.tolist() == [True, False, True]


def test_a_fold_is_one_equilibrium_and_not_stable():
    found = equilibria(model(lambda x: x * (1 - x / 1.2) - 0.3))
    assert_allclose(found.x, [0.6])
    assert not found.stable.any()


def test_a_model_without_equilibria_gives_an_empty_table():
    found = equilibria(model(lambda x: 1 + x**2))
    assert found.empty
    assert list(found.columns) == ["x", "stable"]


@pytest.mark.parametrize("unit", [1, 1e-6, 1e6])
def test_an_ivlev_response_is_searched_in_any_units(unit):
    @model
    def ivlev(N, P, *, K=1.5 * unit, a=1 / unit):
        eaten = (1 - sympy.exp(-a * N)) * P
        return N * (1 - N / K) - eaten, eaten - 0.5 * P

    found, N = equilibria(ivlev), math.log(2)
    assert_allclose(states(found) / unit, [[0, 0], [1.5, 0], [N, 2 * N * (1 - N / 1.5)]])
    assert found.stable.tolist() == [False, False, True]
    assert not found.attrs["complete"]


def test_the_ratio_dependent_origin_is_found_though_its_formula_is_undefined():
    @model
    def ratio(N, P):
        eaten = 0.5 * N * P / (N + P)
        return N * (1 - N) - eaten, eaten - 0.25 * P

    found = equilibria(ratio)
    assert_allclose(states(found), [[0, 0], [1, 0], [0.75, 0.75]])
    assert found.stable.tolist() == [False, False, True]


def test_interference_with_a_fractional_power():
    @model
    def litter(D, P, *, L=3.0, m=0.5):
        eaten = D / P**m * P
        return L - eaten, 0.3 * eaten - 0.2 * P

    assert_allclose(states(equilibria(litter)), [[3 / 4.5**0.5, 4.5]])


def test_life_stages_are_absent_together():
    found = equilibria(model(lambda J, A: (2 * A - J - J**2, J - A)))
    assert_allclose(states(found), [[0, 0], [1, 1]])


@pytest.mark.parametrize(
    "rates",
    [lambda S, I: (I - S * I, S * I - I), lambda x, y: (sympy.sqrt(y) - x, x - sympy.sqrt(y))],
)
def test_a_conserved_total_asks_for_a_start(rates):
    with pytest.raises(SolverError, match=r"not isolated: it conserves \w \+ \w.*start="):
        equilibria(model(rates))


@pytest.mark.parametrize("a", [1, 1e-6, 1e6])
@pytest.mark.parametrize("b", [1, 1e-6, 1e6])
def test_a_huge_exponential_makes_no_false_roots_and_hides_none(a, b):
    @model
    def reactor(x, y, *, D=0.2961):
        reaction = D * (1 - x / a) * sympy.exp(y / b)
        return a * reaction - x, 14 * b * reaction - 3 * y

    x = brentq(lambda x: 0.2961 * (1 - x) * math.exp(14 * x / 3) - x, 0, 1)
    assert_allclose(states(equilibria(reactor)) / [a, b], [[x, 14 * x / 3]])


@model
def three_levels(x, y, z, *, a1=5.0, b1=3.0, a2=0.1, b2=2.0, d1=0.4, d2=0.01, s=0.001):
    grazed, hunted = a1 * x * y / (1 + b1 * x), a2 * y * z / (1 + b2 * y)
    return x * (1 - x) - grazed, grazed - hunted - d1 * y, hunted - d2 * z - s * z**2


@pytest.mark.parametrize("seed", range(10))
def test_algebra_and_search_agree_on_random_chains(seed):
    rng = np.random.default_rng(seed)
    values = {k: v * rng.lognormal(0, 0.5) for k, v in three_levels.parameters.items()}
    m = three_levels.replace(**values)
    exact = equilibria(m, boundary=False)
    assert exact.attrs["complete"]
    searched = sorted(searched_roots(m, np.ones(3)).isolated, key=tuple)
    assert_allclose(states(exact), np.reshape(searched, (-1, 3)), rtol=1e-8)


def competitors(n):
    x = sympy.symbols(f"x:{n}")
    return Model.from_rates({v.name: v * (1 - v / 2 - sum(x) / 2) for v in x}, {})


def test_every_subset_of_weak_competitors_coexists():
    found = equilibria(competitors(5))
    assert len(found) == 2**5
    assert found.stable.tolist() == [False] * 31 + [True]


def test_too_many_boundaries_are_refused_at_once():
    with pytest.raises(ValueError, match="boundary=False"):
        equilibria(competitors(13))
    assert_allclose(states(equilibria(competitors(13), boundary=False)), 1 / 7)


@pytest.mark.parametrize("seed", range(3))
def test_eight_lotka_volterra_species_match_linear_solves(seed):
    rng = np.random.default_rng(seed)
    r, A = rng.uniform(0.5, 1, 8), np.eye(8) + rng.uniform(0, 0.5, (8, 8))
    x = np.array(sympy.symbols("x:8"))
    found = equilibria(Model.from_rates(dict(zip(map(str, x), x * (r - A @ x), strict=True)), {}))
    expected = []
    for count in range(9):
        for chosen in map(list, itertools.combinations(range(8), count)):
            rest = np.zeros(8)
            rest[chosen] = np.linalg.solve(A[np.ix_(chosen, chosen)], r[chosen])
            expected += [rest] if (rest[chosen] > 0).all() else []
    assert_allclose(states(found), expected, rtol=1e-9)
    assert found.attrs["complete"]


def test_a_lotka_volterra_species_exactly_on_its_threshold_is_absent():
    found = equilibria(model(lambda N, P: (N * (1 - N / 0.3 - P), P * (N - 0.1) - 0.2 * P)))
    assert_allclose(states(found), [[0, 0], [0.3, 0]])
    assert not found.stable.any()


def test_a_long_search_warns_before_it_starts():
    x = sympy.symbols("x:9")
    m = Model.from_rates({v.name: v * (sympy.exp(-sum(x)) - v) for v in x}, {})
    with warnings.catch_warnings(), pytest.raises(RuntimeWarning, match="boundary=False"):
        warnings.simplefilter("error")
        equilibria(m)


@pytest.mark.parametrize("clip", [lambda N: sympy.Max(N, 0), sympy.Abs])
def test_a_clipped_population_still_invades(clip):
    found = equilibria(model(lambda N: clip(N) * (1 - N / 10) - 0.7 * N))
    assert_allclose(found.N, [0, 3])
    assert found.stable.tolist() == [False, True]


@pytest.mark.parametrize(
    "fishing", [lambda N: sympy.Heaviside(N, 0), lambda N: sympy.Piecewise((1, N > 0), (0, True))]
)
def test_a_catch_that_stops_with_the_last_fish_leaves_extinction_stable(fishing):
    found = equilibria(model(lambda N: N * (1 - N) - 0.09 * fishing(N)))
    assert_allclose(found.N, [0, 0.1, 0.9])
    assert found.stable.tolist() == [True, False, True]


def test_a_corner_at_zero_has_two_sides_for_a_state_that_may_be_negative():
    found = equilibria(model(lambda z: sympy.Abs(z) - 2), negative=["z"])
    assert found.to_dict("list") == {"z": [-2, 2], "stable": [True, False]}
    m = model(lambda z: -sympy.Abs(z))
    assert equilibria(m).stable.all() and not equilibria(m, negative=["z"]).stable.any()


def test_rates_that_have_no_value_are_named():
    assert "no finite value" in repr(equilibria(model(lambda N, *, K=0.0: N * (1 - N / K))))


def test_extinction_is_stable_for_two_sexes_below_their_threshold():
    @model
    def sexes(F, M, *, b=1.5):
        births = b * F * M / (F + M)
        return births - F - 0.1 * F * (F + M), births - M - 0.1 * M * (F + M)

    assert equilibria(sexes).to_dict("list") == {"F": [0], "M": [0], "stable": [True]}
    assert equilibria(sexes.replace(b=3)).stable.tolist() == [False, True]


def test_an_undecided_row_is_marked_and_explained():
    found = equilibria(
        model(lambda x, y: (1 - y + sympy.Min(0.1 * (x - 1), -0.5 * (x - 1)), x - 1))
    )
    assert found.undecided.tolist() == [True]
    assert found.stable.dtype == bool
    assert "likelier" in repr(found) and "likelier" in found._repr_html_()


@pytest.mark.parametrize("unit", [1, 1e-6, 1e6])
def test_a_closed_nutrient_loop(unit):
    @model
    def loop(N, P, Z):
        U, G = 2 * N * P / (unit + N), 1.5 * Z * (1 - sympy.exp(-P / unit))
        return -U + 0.1 * P + 0.2 * Z + 0.3 * G, U - 0.1 * P - G, 0.7 * G - 0.2 * Z

    found = equilibria(loop, start={"N": unit, "P": unit / 2, "Z": unit / 2})
    expected = [[2, 0, 0], [1 / 19, 37 / 19, 0], [1.090911, 0.211309, 0.697780]]
    assert_allclose(states(found) / unit, expected, atol=1e-6)
    assert found.stable.tolist() == [False, False, True]


def test_a_closed_epidemic_is_solved_exactly():
    m = model(lambda S, I, R: (R / 10 - S * I / 500, S * I / 500 - I, I - R / 10))
    found = equilibria(m, start={"S": 1599, "I": 1, "R": 0})
    assert_allclose(states(found), [[1600, 0, 0], [500, 100, 1000]])
    assert found.stable.tolist() == [False, True]
    assert found.attrs["complete"]


@model
def evolving(N, z, *, G=0.2, best=1.0):
    return N * (1 - (z - best) ** 2 - N), -G * N * (z - best)


@pytest.mark.parametrize("best", [1, 0, -1])
def test_a_trait_without_its_bearer_is_a_note_not_a_refusal(best):
    found = equilibria(evolving.replace(best=best), negative=["z"])
    assert found.to_dict("list") == {"N": [1], "z": [best], "stable": [True]}
    assert not found.attrs["complete"]
    assert {state["N"] for state in found.attrs["continua"]} == {0}
    assert "not isolated" in repr(found)


def test_a_rate_that_a_parameter_switches_off(grazing):
    found = equilibria(grazing.replace(d=0))
    assert_allclose(states(found), [[3, 0]])
    assert "not isolated" in repr(found)
    frozen = evolving.replace(G=0)
    assert "give a start" in " ".join(equilibria(frozen).attrs["notes"])
    assert_allclose(states(equilibria(frozen, start={"N": 1, "z": 0.5})), [[0, 0.5], [0.75, 0.5]])


def test_the_ends_of_a_neutral_line_are_not_isolated():
    found = equilibria(model(lambda x, y: (x * (1 - x - y), 2 * y * (1 - x - y))))
    assert_allclose(states(found), [[0, 0]])
    (member,) = found.attrs["continua"]
    assert member["x"] + member["y"] == pytest.approx(1)


@pytest.mark.parametrize("cost", [lambda d: d**2, lambda d: 1 - sympy.exp(-(d**2))])
def test_a_negative_trait_is_found_when_allowed_and_hinted_at_when_not(cost):
    m = model(lambda N, z: (N * (1 - cost(z + 1) - N), -0.2 * (z + 1)))
    hidden = equilibria(m)
    assert hidden.empty and not hidden.attrs["complete"]
    assert "negative=['z']" in repr(hidden)
    found = equilibria(m, negative=["z"])
    assert_allclose(states(found), [[0, -1], [1, -1]])
    assert found.stable.tolist() == [False, True]
    assert_allclose(states(equilibria(m, negative="z", boundary=False)), [[1, -1]])


def test_complete_is_false_only_if_something_lies_below_zero():
    assert equilibria(model(lambda N: N * (1 - N) - 0.1)).attrs["complete"]
    assert not equilibria(model(lambda z: (z + 1) * (z - 2))).attrs["complete"]


def test_bad_arguments_are_named():
    with pytest.raises(ValueError, match="Did you mean 'z'"):
        equilibria(evolving, negative=["Z"])
    with pytest.raises(ValueError, match="list of names, not True. Choose from: N, z"):
        equilibria(evolving, negative=True)
    with pytest.raises(ValueError, match="No value for z"):
        equilibria(evolving, start={"N": 1})
    with pytest.raises(ValueError, match="time"):
        equilibria(model(lambda N, *, t: sympy.sin(t) - N))


@pytest.mark.parametrize("saturating", [False, True])
def test_a_parameter_to_a_fractional_power_is_not_worked_out_exactly(saturating):
    @model
    def scaled(N, *, M=1.356, b=1.8312849397452147):
        return N * (M**-b - (N / (1 + N) if saturating else N))

    rate = 1.356**-1.8312849397452147
    assert equilibria(scaled).N.iloc[-1] == pytest.approx(rate / (1 - rate) if saturating else rate)


def test_rare_prey_cannot_invade_if_rare_predators_hunt_without_bound():
    @model
    def chain(R, N, P, *, m=1.5):
        hunted = N * P ** (1 - m)
        return R * (1.5 - R - 0.5 * N), N * (R - 0.7) - 0.3 * hunted, 0.3 * (hunted - P)

    assert list(equilibria(chain).query("R > 1 and N == 0 and P == 0").stable) == [True]
