"""A printed number keeps its digits, or the user is told that they are lost."""

import warnings

import numpy as np
import pytest

from trophica.claims import Claim


def verdict(printed, computed, **options):
    return Claim.number("x", "Table 1", "A rate", printed, computed, **options).verdict


@pytest.mark.parametrize("printed", [0.500, np.float32(0.5)])
def test_a_float_is_warned_of_at_the_callers_line(printed):
    with pytest.warns(UserWarning, match="Give it as text") as caught:
        verdict(printed, 0.59)
    assert [each.filename for each in caught] == [__file__]


def test_a_float_is_held_to_the_digits_that_it_shows():
    with pytest.warns(UserWarning):
        assert (verdict(0.59, 0.594), verdict(0.59, 0.61)) == ("reproduced", "differs")


def test_text_a_whole_number_or_a_stated_tolerance_gets_no_warning():
    with warnings.catch_warnings(action="error"):
        assert verdict("0.500", 0.59) == verdict(0.5, 0.59, tolerance=0.01) == "differs"
        assert verdict(500, 500.4) == "reproduced"
