import numpy as np
import pandas as pd
import pytest
from matplotlib.figure import Figure

from trophica.display._sign_grid import sign_grid, sign_of


def test_numbers_and_printed_signs_are_read_alike():
    given = [2, -0.5, 1e-15, np.nan, None, "+", "-", "0", "+ or -"]
    assert [sign_of(value) for value in given] == ["+", "−", "0", "", "", "+", "−", "0", "±"]
    with pytest.raises(ValueError, match="'up'"):
        sign_of("up")


def test_each_sign_is_drawn_in_its_row_and_column():
    ax = Figure().subplots()
    signs = pd.DataFrame([[1, -1, 0], [-2, 3, 4]], index=["R", "N"], columns=list("abc"))
    sign_grid(ax, signs, outline=signs > 3)
    drawn = {text.get_position(): text.get_text() for text in ax.texts}
    assert [drawn[column, 0] for column in range(3)] == ["+", "−", "0"]
    assert drawn[0, 1] == "−"
    (squares,) = ax.collections
    assert len({tuple(colour) for colour in squares.get_facecolor()}) == 3
    assert np.flatnonzero(squares.get_edgecolor()[:, 3]).tolist() == [5]
    with pytest.raises(ValueError, match="outline has the shape"):
        sign_grid(ax, signs, outline=[True])
