"""Bifurcation diagrams: stable is solid, unstable is dashed, and cycles are heavy."""

import itertools
from collections.abc import Iterable, Iterator, Sequence
from typing import Any

import matplotlib.pyplot as plt
import numpy as np
import pandas as pd
from matplotlib.axes import Axes
from matplotlib.figure import Figure
from matplotlib.lines import Line2D

from trophica.core.errors import unknown_name
from trophica.display.style import COLOURS
from trophica.solvers.continuation.branch import Branch
from trophica.solvers.continuation.cycles import Cycles
from trophica.solvers.continuation.diagram import Diagram

_MARKERS = {"fold": "s", "hopf": "o", "branch point": "D", "homoclinic": "*", "cusp": "^"}
_MARKERS |= {"period doubling": "v", "torus": "h", "corner": "X", "bogdanov-takens": "P"}
_MARKERS |= {"generalized hopf": "p", "zero-hopf": "<"}
_SOLID: dict[str, Any] = {"lw": 1.8, "zorder": 2.2}
# White gaps keep two dashed branches that coincide from adding up to a solid one.
_DASHED: dict[str, Any] = {"lw": 1.2, "ls": "--", "gapcolor": "white", "zorder": 1.9}
_NAMES = {"hopf": "Hopf", "bogdanov": "Bogdanov", "-takens": "–Takens"}


def draw_diagram(
    result: Diagram | Branch | Iterable[Branch],
    state: str | None = None,
    *,
    ax: Axes | None = None,
    colour: str = COLOURS["ink"],
    negative: bool = False,
    log: bool = False,
    legend: bool = True,
) -> Figure:
    """Draw what `diagram`, `branch`, `cycles` or `locus` returned, or a list of branches.

    - `result`: what to draw. A `locus` is drawn in the plane of its two parameters.
    - `state`: the one state to draw. Otherwise each has a panel.
    - `ax`: the panel to draw it in.
    - `colour`: that of the equilibria.
    - `negative`: also draw equilibria with a negative state. They are otherwise left out, unless
      the solver was told that it may be so, or there are no others.
    - `log`: put the states on a logarithmic axis.
    - `legend`: say what the lines and marks mean.

    >>> coexistence = branch(grazing, {"N": 1, "P": 1}, "K", (0.5, 12))
    >>> drawn = draw_diagram(coexistence, "P")
    """
    curves = _curves(result)
    m, parameter = curves[0].model, curves[0].parameter
    second = [name for name in curves[0].points if name in m.parameters and name != parameter]
    if state is not None and state not in (*m.states, *second):
        raise unknown_name(state, [*m.states, *second], "state")
    names = [state] if state else second or list(m.states)
    if ax is not None and len(names) > 1:
        raise ValueError(f"Say which state to draw in this panel: one of {', '.join(names)}.")
    if ax is None:
        size = (7.2, 1.6 + 1.6 * len(names))
        grid = plt.subplots(len(names), figsize=size, sharex=True, layout="constrained")[1]
    axes: Sequence[Axes] = np.ravel(grid).tolist() if ax is None else [ax]

    equilibria = [curve for curve in curves if not isinstance(curve, Cycles)]
    negative = negative or not any(curve.points["feasible"].sum() > 1 for curve in equilibria)
    key: dict[str, Line2D] = {}
    for panel, name in zip(axes, names, strict=True):
        for curve in curves:
            if isinstance(curve, Cycles):
                key |= _draw_cycles(panel, curve, name)
            else:
                key |= _draw_equilibria(panel, curve, name, colour, negative)
        panel.set(ylabel=name, yscale="log" if log else panel.get_yscale())
        panel.margins(x=0.01)
        _ignore_asymptotes(panel, curves)
    axes[-1].set_xlabel(parameter)
    figure = axes[0].get_figure(root=True)
    assert figure is not None
    if legend:
        labels = sorted(key, key=lambda word: (key[word].get_linestyle() == "None", word.lower()))
        handles = [key[label] for label in labels]
        if ax is None:
            columns = 5 if len(labels) == 5 else 4
            figure.legend(handles, labels, loc="outside upper center", ncols=columns, frameon=False)
        else:
            ax.legend(handles, labels)
    return figure


def _curves(result: Diagram | Branch | Iterable[Branch]) -> list[Branch]:
    if isinstance(result, Diagram):
        return [*result.branches, *result.cycles]
    curves = list(result) if isinstance(result, Iterable) else [result]
    if not curves or not all(isinstance(curve, Branch) for curve in curves):
        raise ValueError("Give the whole result of diagram, branch, cycles or locus, not a table.")
    if len({(curve.parameter, curve.model.states) for curve in curves}) > 1:
        raise ValueError("Branches drawn together must have the same parameter and states.")
    return curves


def stretches(
    points: pd.DataFrame, solid: Any, shown: Any = True
) -> Iterator[tuple[bool, pd.DataFrame]]:
    """The runs of `shown` rows, parted where `solid` changes, and whether each is solid."""
    solid, shown = np.asarray(solid, dtype=bool), np.broadcast_to(shown, len(points))
    # The row of an event counts as unstable, so a step is solid if either of its ends is.
    styles = np.where(shown[:-1] & shown[1:], solid[:-1] | solid[1:], -1)
    for style, steps in itertools.groupby(range(len(styles)), styles.__getitem__):
        rows = list(steps)
        if style >= 0:
            yield bool(style), points.iloc[rows[0] : rows[-1] + 2]


def _draw_equilibria(
    ax: Axes, curve: Branch, name: str, colour: str, negative: bool
) -> dict[str, Line2D]:
    points, key = curve.points, {}
    shown = points["feasible"].to_numpy() | negative
    if "stable" in points:
        solid, words = points["stable"].to_numpy(), ("unstable", "stable")
    elif "criticality" in points:
        solid, words = points["criticality"] != "subcritical", ("subcritical", "supercritical")
    else:
        solid, words = np.ones(len(points), dtype=bool), ("", "border")
    for style, part in stretches(points, solid, shown):
        look = _SOLID if style else _DASHED
        (key[words[style]],) = ax.plot(part[curve.parameter], part[name], color=colour, **look)
    positive = [state for state in curve.model.states if state not in curve.negative]
    events = curve.events[(curve.events[positive] >= 0).all(axis=1) | negative]
    return key | _mark(ax, events, curve.parameter, [name])


def _draw_cycles(ax: Axes, curve: Cycles, name: str) -> dict[str, Line2D]:
    points, key, extremes = curve.points, {}, [f"{name}_min", f"{name}_max"]
    for stable, part in stretches(points, points["stable"]):
        x, dash = part[curve.parameter], "-" if stable else (0, (2, 1))
        lines = ax.plot(x, part[extremes], ls=dash, color=COLOURS["accent"], lw=2.6)
        ax.fill_between(x, *part[extremes].T.to_numpy(), color=COLOURS["accent"], alpha=0.07, lw=0)
        key["stable cycle" if stable else "unstable cycle"] = lines[0]
    return key | _mark(ax, curve.events, curve.parameter, extremes)


def _mark(ax: Axes, events: pd.DataFrame, x: str, columns: list[str]) -> dict[str, Line2D]:
    key = {}
    for kind, rows in events[events["kind"].isin(_MARKERS)].groupby("kind", sort=False):
        label = marker = str(kind)
        for plain, proper in _NAMES.items():
            label = label.replace(plain, proper)
        key[label] = ax.plot(
            rows[x],
            rows[columns],
            _MARKERS[marker],
            color="white",
            mec=COLOURS["ink"],
            ms=10 if kind == "homoclinic" else 5.5,
            zorder=5,
        )[0]
    return key


def _ignore_asymptotes(ax: Axes, curves: list[Branch]) -> None:
    """Keep a branch that runs off to infinity from flattening the rest of the picture."""
    if ax.get_yscale() == "log" or not any(curve.stopped for curve in curves):
        return
    lines = [np.asarray(line.get_xydata()) for line in ax.get_lines()]
    if not lines:
        return
    y = np.concatenate(lines)[:, 1]
    weights = np.concatenate([np.abs(np.diff(xy[:, 0], append=xy[-1, 0])) for xy in lines])
    if weights.any():
        low, high = np.quantile(y, [0.03, 0.97], weights=weights, method="inverted_cdf")
        near = y[(y >= 2 * low - high) & (y <= 2 * high - low)]
        if np.ptp(y) > 30 * np.ptp(near) > 0:
            ax.set_ylim(near.min() - 0.05 * np.ptp(near), near.max() + 0.05 * np.ptp(near))
