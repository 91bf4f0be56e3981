"""Who goes up and who goes down, as a grid of coloured signs."""

import numbers
from typing import Any

import numpy as np
import pandas as pd
from matplotlib.axes import Axes
from matplotlib.collections import PolyCollection
from numpy.typing import ArrayLike

from trophica.display.style import COLOURS

_FILLS = {"+": "#f6c3a5", "−": "#b7d3ea", "0": "#f0f0f0", "±": "#ddd0ea", "": "#ffffff"}
_SPELLINGS = {"-": "−", "+ or -": "±", "+ or −": "±"}


def sign_of(value: Any, zero: float = 1e-9) -> str:
    """One of +, −, 0 and ±, for a number or a written sign. A missing value gives ''."""
    if pd.isna(value):
        return ""
    if isinstance(value, numbers.Real):
        number = float(value)
        return "0" if abs(number) <= zero else "+" if number > 0 else "−"
    sign = _SPELLINGS.get(value, value)
    if sign not in _FILLS:
        raise ValueError(f"A sign is a number, '+', '-', '0' or '+ or -', not {value!r}.")
    return sign


def sign_grid(
    ax: Axes,
    signs: pd.DataFrame,
    title: str = "",
    *,
    outline: ArrayLike | None = None,
    notes: ArrayLike | None = None,
    zero: float = 1e-9,
) -> None:
    """Draw a table of numbers or written signs, labelled by its index and columns.

    - `ax`: the panel to draw in.
    - `signs`, `title`: the table, and the words above it.
    - `outline`: cells that are true here get a frame. It has the shape of `signs`.
    - `notes`: words to go under the signs in small type, in the same shape.
    - `zero`: numbers no larger than this count as 0.

    >>> figure, ax = plt.subplots()
    >>> sign_grid(ax, press(grazing, equilibria(grazing).iloc[-1]), "Raise a parameter")
    """
    cells = signs.map(sign_of, zero=zero).to_numpy()
    framed = np.zeros(cells.shape, bool) if outline is None else np.asarray(outline, dtype=bool)
    small = np.full(cells.shape, "") if notes is None else np.asarray(notes)
    for name, extra in (("outline", framed), ("notes", small)):
        if extra.shape != cells.shape:
            raise ValueError(f"{name} has the shape {extra.shape}, but signs has {cells.shape}.")
    corners = 0.46 * np.array([(-1, -1), (1, -1), (1, 1), (-1, 1)])
    squares = PolyCollection(
        [corners + (j, i) for i, j in np.ndindex(cells.shape)],
        facecolors=[_FILLS[sign] for sign in cells.flat],
        edgecolors=[COLOURS["ink"] if frame else "none" for frame in framed.flat],
        linewidths=2,
    )
    ax.add_collection(squares)
    centred: dict[str, Any] = {"ha": "center", "va": "center", "in_layout": False}
    for (i, j), sign in np.ndenumerate(cells):
        ax.text(j, i - 0.12 * bool(small[i, j]), sign, fontsize=15, **centred)
        if small[i, j]:
            ax.text(j, i + 0.24, str(small[i, j]), fontsize=8, **centred)
    rows, columns = cells.shape
    ax.set(xlim=(-0.5, columns - 0.5), ylim=(rows - 0.5, -0.5), title=title)
    ax.set_xticks(range(columns), map(str, signs.columns))
    ax.set_yticks(range(rows), map(str, signs.index))
    ax.tick_params(length=0, labelcolor=COLOURS["ink"])
    ax.spines[:].set_visible(False)
