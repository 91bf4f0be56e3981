"""What must hold for the equilibria of any model, tried on randomly built food webs."""

import numpy as np
import pytest
from hypothesis import assume, given, settings
from hypothesis import strategies as st
from numpy.testing import assert_allclose
from random_models import webs
from scipy.integrate import solve_ivp
from scipy.optimize import fsolve

from trophica import equilibria, press

pytestmark = pytest.mark.slow
few = settings(max_examples=10)


def rows(m, names, unit=1.0, **options):
    """The equilibria's `names` and `stable`, in an order that does not depend on the model's."""
    table = equilibria(m, **options)
    values = np.column_stack([table[list(names)] / unit, table.stable]).astype(float)
    return values[np.lexsort(values.round(6).T)]


def resolved(m, near):
    """The equilibrium by SciPy's own solver, with the absent states kept at zero."""
    absent = near == 0
    return fsolve(
        lambda x: np.where(absent, x, m.rhs(x * ~absent)), near, xtol=1e-13, full_output=True
    )[0]


@few
@given(webs(max_states=3), st.sampled_from([1e-6, 1e6]))
def test_units_change_no_equilibrium_and_no_elasticity(web, unit):
    names, scaled = web.m.states, web.in_units(unit).m
    assert_allclose(rows(scaled, names, unit), rows(web.m, names), rtol=1e-7)
    for _, rest in equilibria(web.m).query("stable").iterrows():
        expected = press(web.m, rest, relative=True)
        assert_allclose(press(scaled, rest * unit, relative=True), expected, rtol=1e-6, atol=1e-8)


@few
@given(webs(max_states=3))
def test_the_order_of_the_states_changes_nothing(web):
    names, backwards = web.m.states, web.reversed().m
    assert_allclose(rows(backwards, names), rows(web.m, names), rtol=1e-7)
    for _, rest in equilibria(web.m).query("stable").iterrows():
        assert_allclose(press(backwards, rest)[::-1], press(web.m, rest), rtol=1e-6, atol=1e-8)


@few
@given(webs(max_states=2))
def test_identical_patches_rest_where_one_does(web):
    # Equal dispersal only lowers the eigenvalues of differences between the patches.
    patches, names = web.in_patches().m, web.m.states
    both = rows(patches, patches.states)
    here, there = both[:, : len(names)], both[:, len(names) : -1]
    alike = both[np.isclose(here, there, rtol=1e-6, atol=0).all(axis=1)]
    assert_allclose(alike[:, len(names) :], rows(web.m, names), rtol=1e-7)
    for _, rest in equilibria(web.m).query("stable").iterrows():
        response = press(patches, {name: rest[name[:-2]] for name in patches.states})
        assert_allclose(response, np.tile(press(web.m, rest), (2, 1)), rtol=1e-6, atol=1e-8)


@few
@given(webs(max_states=3))
def test_stable_means_that_a_simulation_from_nearby_returns(web):
    m = web.m
    for _, row in equilibria(web.m).iterrows():
        rest = m.vector(row)
        nudge = 1e-6 * np.random.default_rng(0).uniform(0.5, 1, len(rest))
        # Long enough for the slowest change to show, whichever way it goes.
        slowest = abs(np.linalg.eigvals(m.jacobian(rest + nudge)).real.max())
        assume(slowest > 1e-3)

        def gone(_, x, rest=rest):
            return np.abs(x - rest).max() - 1e-3

        gone.terminal = True
        path = solve_ivp(
            lambda _, x: m.rhs(np.maximum(x, 0)),
            (0, 20 / slowest),
            rest + nudge,
            "LSODA",
            events=gone,
            rtol=1e-10,
            atol=1e-13,
        )
        assert row.stable == (np.abs(path.y[:, -1] - rest).max() < 1e-7)


@few
@given(webs(max_states=3))
def test_press_matches_a_re_solved_equilibrium(web):
    m = web.m
    for _, row in equilibria(m).query("stable").iterrows():
        response, rest = press(m, row), m.vector(row)
        for name, value in m.parameters.items():
            up, down = (resolved(m.replace(**{name: value + h}), rest) for h in (1e-6, -1e-6))
            assert_allclose(response[name], (up - down) / 2e-6, rtol=1e-4, atol=1e-5)
