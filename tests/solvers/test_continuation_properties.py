"""What must hold of the branches of any food web."""

import numpy as np
import pytest
from hypothesis import given, settings
from random_models import webs

from trophica import branch, diagram, equilibria

SPAN = (0.05, 10)


def events(web, unit=1):
    """Those met on the way from the first state alone, which rests at K."""
    alone = dict.fromkeys(web.m.states, 0.0) | {"X0": unit * web.m.parameters["K"]}
    return diagram(web.m, "K", SPAN, start=alone, cycles=False).events


@pytest.mark.slow
@settings(max_examples=8)
@given(webs(max_states=3, corners=False))
def test_events_are_unchanged_by_units_and_by_the_order_of_the_states(web):
    plain = events(web)
    others = (
        events(web.in_units(1e6), 1e6),
        events(web.in_units(1e-6), 1e-6),
        events(web.reversed()),
    )
    for other in others:
        assert list(other["kind"]) == list(plain["kind"])
        np.testing.assert_allclose(other["K"], plain["K"], rtol=1e-6)


@pytest.mark.slow
@settings(max_examples=8)
@given(webs(max_states=3))
def test_a_branch_agrees_with_equilibria_on_stability(web):
    states, K = list(web.m.states), web.m.parameters["K"]
    for _, row in equilibria(web.m).iterrows():
        points = branch(web.m, row, "K", (K, 1.1 * K)).points
        here = points[
            (points["K"] == K) & np.isclose(points[states], list(row[states])).all(axis=1)
        ]
        assert here["stable"].item() == row["stable"]
