"""The models that Ponsard's lesson writes out are the paper's, and behave as it derives."""

import numpy as np
import pytest
import sympy

from trophica import equilibria
from trophica.book.page_models import page_model
from trophica.papers.ponsard.alternatives import refuge, two_levels


@pytest.mark.parametrize(
    ("name", "original"), [("litter_chain", two_levels), ("hiding_chain", refuge)]
)
def test_the_lesson_writes_out_the_folders_equations(name, original):
    for ours, theirs in zip(page_model("ponsard", name).rates, original.rates, strict=True):
        assert sympy.simplify(ours - theirs) == 0


@pytest.mark.parametrize(("m", "n"), [(0, 0), (1, 0), (2, 0), (0.5, 6)])
def test_from_the_poor_site_prey_rise_with_the_slope_m_plus_n(m, n):
    chain = page_model("ponsard", "hiding_chain").replace(m=m, n=n)
    for L in (1, 1.4):
        rest = equilibria(chain.replace(L=L), boundary=False).iloc[0]
        np.testing.assert_allclose([rest.D, rest.P], [3 * L ** (m + n), L])
