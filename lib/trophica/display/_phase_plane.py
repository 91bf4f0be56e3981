"""The phase plane of two states: isoclines, flow, equilibria by kind, and paths."""

from collections.abc import Iterable, Mapping, Sequence
from typing import Any

import matplotlib.pyplot as plt
import numpy as np
import pandas as pd
from matplotlib.axes import Axes
from matplotlib.figure import Figure

from trophica.core import Array, Model, State, refuse_time
from trophica.core.checks import finite, known, span
from trophica.core.errors import SolverError
from trophica.display.isoclines import isoclines
from trophica.display.style import COLOURS
from trophica.solvers.equilibria.equilibria import equilibria
from trophica.solvers.equilibria.totals import conserved
from trophica.solvers.simulate import simulate
from trophica.solvers.tolerances import NEUTRAL

# Points along each axis at which the isoclines are looked for, and arrows are drawn.
_GRID, _ARROWS = 400, 17
# Rows of a path: enough that a fast outbreak is still a curve.
_PATH_ROWS = 5001
# The view reaches this share beyond the outermost equilibrium or path.
_MARGIN = 0.25
# The share of the view at which an edge is sampled, since a rate may have no value on the edge.
_INSIDE = 1e-9
_ISOCLINES = COLOURS["herbivore"], COLOURS["carnivore"]
# Filled attracts and open does not; a circle spirals and a square does not.
_MARKERS: dict[str, dict[str, Any]] = {
    "stable node": {"marker": "s"},
    "stable focus": {"marker": "o"},
    "stable": {"marker": "D"},
    "unstable node": {"marker": "s", "mfc": "white"},
    "unstable focus": {"marker": "o", "mfc": "white"},
    "unstable": {"marker": "D", "mfc": "white"},
    "saddle": {"marker": "X", "mfc": "white", "ms": 9},
    "centre": {"marker": "o", "fillstyle": "left", "mfcalt": "white"},
    "undecided": {"marker": "D", "fillstyle": "left", "mfcalt": "white"},
}


def phase_plane(
    m: Model,
    starts: State | Iterable[State] = (),
    *,
    t_end: float = 100,
    limits: Mapping[str, tuple[float, float]] | None = None,
    labels: Mapping[str, str] | None = None,
    negative: Iterable[str] = (),
    ax: Axes | None = None,
) -> Figure:
    """Draw a model of two states: its isoclines, its flow, and its equilibria by kind.

    Where `equilibria` cannot vouch for its list, the legend says so.

    - `m`: the model.
    - `starts`, `t_end`: a path runs from each start until that time.
    - `limits`: a state's range, as in `{"N": (0, 5)}`. Otherwise the view holds every equilibrium
      and path.
    - `labels`: the axes' words, by state.
    - `negative`: the states that may be so.
    - `ax`: the panel to draw in.

    >>> drawn = phase_plane(grazing, {"N": 1, "P": 1}, labels={"N": "prey", "P": "predators"})
    """
    refuse_time(m, "phase_plane")
    if len(m.states) != 2:
        raise ValueError(
            f"A phase plane needs two states, and {m.name} has {len(m.states)}. "
            "Hold the others fixed as parameters, or plot two columns of a simulation."
        )
    limits, labels = limits or {}, labels or {}
    known([*limits, *labels], m.states, "state")
    starts = _listed(starts)
    times = np.linspace(0, finite(t_end, "t_end"), _PATH_ROWS)
    paths = [simulate(m, start, times=times).to_numpy() for start in starts]
    rests = _rests(m, starts, negative)
    shown = np.vstack([rests[list(m.states)].to_numpy(float), *paths])
    view = np.array([_range(name, limits, shown[:, i]) for i, name in enumerate(m.states)])

    if ax is None:
        ax = plt.subplots(figsize=(7.2, 4.2), layout="constrained")[1]
    _draw_flow(ax, m, view)
    _draw_isoclines(ax, m, view)
    for i, path in enumerate(paths):
        style: dict[str, Any] = {"marker": ".", "markevery": [0], "label": "" if i else "path"}
        ax.plot(*path.T, color=COLOURS["ink"], lw=1, **style)
    _draw_equilibria(ax, m, rests, view)
    xlabel, ylabel = (labels.get(name, name) for name in m.states)
    ax.set(xlim=view[0], ylim=view[1], xlabel=xlabel, ylabel=ylabel)
    # Set off from the data, so that an isocline along an axis can be seen.
    ax.spines[["left", "bottom"]].set_position(("outward", 6))
    caveat = "" if rests.attrs["complete"] else "Other equilibria\nmay exist"
    ax.legend(loc="upper left", bbox_to_anchor=(1.01, 1), title=caveat, title_fontsize="small")
    figure = ax.get_figure(root=True)
    assert figure is not None
    return figure


def _listed(starts: State | Iterable[State]) -> list[State]:
    if isinstance(starts, pd.DataFrame):
        return [row for _, row in starts.iterrows()]
    return [starts] if hasattr(starts, "keys") or not isinstance(starts, Iterable) else list(starts)


def _rests(m: Model, starts: Sequence[State], negative: Iterable[str]) -> pd.DataFrame:
    """The equilibria; in a closed system, those with the totals of each start."""
    totals = starts if starts and conserved(m) else [None]
    tables = [equilibria(m, start=start, negative=negative) for start in totals]
    rests = pd.concat(tables)
    rests.attrs = {"complete": all(table.attrs["complete"] for table in tables)}
    return rests


def _range(
    name: str, limits: Mapping[str, tuple[float, float]], shown: Array
) -> tuple[float, float]:
    if name not in limits:
        low, high = shown.min(initial=0), shown.max(initial=0)
        return (1 + _MARGIN) * low, (1 + _MARGIN) * high or _MARGIN * -low or 1.0
    low, high = span(limits[name], f"the limits of {name}")
    return low, high


def _along(view: Array, shares: Array) -> list[Array]:
    return [low + (high - low) * shares for low, high in view]


def _draw_flow(ax: Axes, m: Model, view: Array) -> None:
    points = np.array(np.meshgrid(*_along(view, (np.arange(_ARROWS) + 0.5) / _ARROWS)))
    rates = m.rhs(points)
    # Arrows show direction only. Speeds differ so much that most would otherwise be dots.
    with np.errstate(all="ignore"):
        arrows = rates / np.hypot(*(rates / np.ptp(view, axis=1)[:, None, None])) / (2 * _ARROWS)
    style: dict[str, Any] = {"angles": "xy", "scale_units": "xy", "scale": 1, "pivot": "mid"}
    ax.quiver(*points, *np.ma.masked_invalid(arrows), color="#b4b4b4", width=0.003, **style)


def _draw_isoclines(ax: Axes, m: Model, view: Array) -> None:
    across, up = _along(view, np.linspace(_INSIDE, 1 - _INSIDE, _GRID))
    for i, name in enumerate(m.states):
        lines = isoclines(m, i, across, up)
        # A population's rate vanishes with it, but changes no sign there for a contour to find.
        for j in (0, 1):
            axis = np.zeros((2, _GRID))
            axis[1 - j] = np.linspace(view[1 - j, 0], view[1 - j, 1], _GRID)
            along = m.rhs(axis)[i]
            if view[j, 0] == 0 and (along == 0).any() and not np.nan_to_num(along).any():
                lines.append(axis.T)
        for k, line in enumerate(lines):
            label = "" if k else f"d{name}/dt = 0"
            ax.plot(*line.T, color=_ISOCLINES[i], label=label, clip_on=False)


def _draw_equilibria(ax: Axes, m: Model, rests: pd.DataFrame, view: Array) -> None:
    points = rests[list(m.states)].to_numpy(float)
    kinds = np.array([_kind(m, row) for _, row in rests.iterrows()], dtype=str)
    in_view = ((view[:, 0] <= points) & (points <= view[:, 1])).all(axis=1)
    for kind, marker in _MARKERS.items():
        if (chosen := in_view & (kinds == kind)).any():
            style: dict[str, Any] = {"color": COLOURS["ink"], "ls": "", "ms": 7} | marker
            ax.plot(*points[chosen].T, label=kind, zorder=5, clip_on=False, **style)


def _kind(m: Model, rest: pd.Series) -> str:
    if rest.get("undecided") is True:
        return "undecided"
    word = "stable" if rest["stable"] else "unstable"
    try:
        first, second = m.eigenvalues(rest)
    except SolverError:
        return word
    if first.imag:
        return "centre" if abs(first.real) <= NEUTRAL * abs(first) else f"{word} focus"
    if min(abs(first), abs(second)) <= NEUTRAL * max(abs(first), abs(second)):
        return word if rest["stable"] or first.real > NEUTRAL * abs(second) else "undecided"
    return "saddle" if first.real > 0 > second.real else f"{word} node"
