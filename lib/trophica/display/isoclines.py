"""Where a rate of a model of two states is zero, as lines to draw."""

import numpy as np
from contourpy import contour_generator

from trophica.core import Array, Model
from trophica.solvers.tolerances import BALANCE

# Grid cells to each side of a line, at which the rate tells an isocline from a pole.
_BESIDE = 4


def isoclines(m: Model, i: int, across: Array, up: Array) -> list[Array]:
    """The lines on which the i-th rate is zero, on the grid of these values of the two states."""
    rate = np.ma.masked_invalid(m.rhs(np.array(np.meshgrid(across, up)))[i])
    lines = contour_generator(across, up, rate, line_type="Separate").lines(0)
    return [_without_poles(m, i, np.asarray(line), (across, up)) for line in lines]


def _without_poles(m: Model, i: int, line: Array, grid: tuple[Array, Array]) -> Array:
    """`line`, broken where the i-th rate changes sign by way of infinity and not of zero."""
    cells = np.column_stack([np.interp(line[:, j], x, np.gradient(x)) for j, x in enumerate(grid)])
    offsets = [_BESIDE * cells * along for along in np.eye(2)]
    on = np.abs(m.rhs(line.T)[i])
    beside = np.abs([[m.rhs((line + side * d).T)[i] for side in (-1, 1)] for d in offsets])
    # Across a pole the rate falls away on both sides, where across an isocline it grows.
    peaks = (on > 2 * beside.max(axis=1)).any(axis=0)
    at_pole = peaks & (on > BALANCE * beside.max(axis=(0, 1)))
    return np.where(at_pole[:, None], np.nan, line)
