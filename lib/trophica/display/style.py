"""One look for every figure in the book."""

from typing import Any

import matplotlib as mpl
from cycler import cycler

# Hues from Okabe and Ito's palette for colour-blind readers, the orange darkened to serve as text.
COLOURS = {
    "resource": "#7a6a58",
    "producer": "#009e73",
    "herbivore": "#d48200",
    "carnivore": "#0072b2",
    "top": "#b8569a",
    "accent": "#c43c1c",
    "ink": "#222222",
    "muted": "#747474",
    "faint": "#dcdcdc",
}
# The living levels from the bottom up.
LEVELS = tuple(COLOURS[level] for level in ("producer", "herbivore", "carnivore", "top"))
# Matplotlib would embed Type 3 fonts in a PDF or an EPS, which journals refuse.
TRUETYPE: dict[Any, Any] = {"pdf.fonttype": 42, "ps.fonttype": 42}


def use_style() -> None:
    """Give all later figures the book's style.

    >>> use_style()
    """
    mpl.rcParams.update(
        {
            "figure.figsize": (7.2, 3.2),
            "figure.facecolor": "white",
            "figure.constrained_layout.use": True,
            "figure.constrained_layout.h_pad": 0.07,
            "figure.constrained_layout.w_pad": 0.07,
            "font.size": 10,
            "text.color": COLOURS["ink"],
            "axes.prop_cycle": cycler(color=[*LEVELS, COLOURS["resource"]]),
            "axes.facecolor": "white",
            "axes.edgecolor": "#555555",
            "axes.labelcolor": COLOURS["ink"],
            "axes.spines.top": False,
            "axes.spines.right": False,
            "axes.titlesize": 10.5,
            "axes.titlelocation": "left",
            # A fixed height spares every frame of an explorer a search for it.
            "axes.titley": 1.0,
            "xtick.color": "#555555",
            "ytick.color": "#555555",
            "xtick.labelsize": 9,
            "ytick.labelsize": 9,
            "grid.color": COLOURS["faint"],
            "lines.linewidth": 2,
            "legend.frameon": False,
            "legend.fontsize": 9,
            **TRUETYPE,
        }
    )
