"""The picture that stands in for a live figure in print, and where there is no JavaScript."""

import functools
from typing import Any

import matplotlib.pyplot as plt
import numpy as np
import pandas as pd
from matplotlib.axes import Axes
from matplotlib.figure import Figure

from trophica.browser.spec import Json, place
from trophica.core import Model
from trophica.display import food_web
from trophica.display.figures import label_lines, notice, plain_log_ticks
from trophica.display.isoclines import isoclines
from trophica.display.style import COLOURS
from trophica.display.text import num


def still(spec: Json, course: pd.DataFrame | None, m: Model) -> Figure:
    """The figure's panels at its starting values. `course` is None if the run cannot finish.

    `m` has the parameters that the run ends on, for the isoclines.
    """
    pair = spec["settings"]["plane"] or []
    line = functools.partial(_line, m=m)
    asked: list[tuple[Any, Any]] = [(_web, spec["web"]), (_course, spec["show"])]
    asked += [(_plane, len(pair) == 2), (line, len(pair) == 1)]
    panels = [draw for draw, wanted in [*asked, (_diagram, spec["diagram"])] if wanted]
    figure = Figure(figsize=(7.2, 2.9), layout="constrained", facecolor="white")
    with plt.rc_context({"axes.spines.top": False, "axes.spines.right": False}):
        widths = [0.4 if draw is _web else 1 for draw in panels]
        axes = figure.subplots(1, len(panels), squeeze=False, width_ratios=widths)[0]
    for draw, ax in zip(panels, axes, strict=True):
        ax.set_yscale("log" if spec["settings"]["log"] and draw not in (_web, line) else "linear")
        if course is None:
            ax.set_axis_off()
        else:
            draw(ax, spec, course)
            plain_log_ticks(ax.xaxis, most_decades=2)
            if draw is _plane and len(m.states) == 2 and not m.uses_time:
                _isoclines(ax, spec, m)
    if course is None:
        notice(axes[0], "This run cannot be finished")
    places = {s["name"]: place(spec["settings"], s) for s in spec["sliders"][:6]}
    values = [f"{name} = {num(holder[key], '.4g')}" for name, (holder, key) in places.items()]
    figure.suptitle(", ".join(values), x=0.01, ha="left", fontsize=9, color=COLOURS["muted"])
    return figure


def _literal(text: str) -> str:
    return text.replace("$", r"\$")


def _title(spec: Json, name: str) -> str:
    words = spec["labels"].get(name, "time" if name == "t" else "")
    parts = words[:1].upper() + words[1:], spec["symbols"].get(name, name)
    return _literal(", ".join(filter(None, parts)))


def _colour(spec: Json, name: str) -> str:
    return spec["colours"][name].replace("currentColor", COLOURS["ink"])


def _course(ax: Axes, spec: Json, course: pd.DataFrame) -> None:
    shown = course[spec["show"]]
    relative = spec["relative"] and (shown.iloc[0] > 0).all()
    for name, values in (shown / shown.iloc[0] if relative else shown).items():
        ax.plot(values, color=_colour(spec, name), label=_literal(spec["labels"].get(name, name)))
    for change in spec["settings"]["changes"]:
        ax.axvline(change["time"], color=COLOURS["muted"], lw=0.8, ls="--")
    ylabel = _literal(spec["ylabel"]) or ("Abundance (start = 1)" if relative else "Abundance")
    ax.set(xlabel=_title(spec, "t"), ylabel=ylabel, xlim=(0, course.index[-1]), ylim=spec["ylim"])
    label_lines(ax)


def _plane(ax: Axes, spec: Json, course: pd.DataFrame) -> None:
    x, y = spec["settings"]["plane"]
    ax.plot(course[x], course[y], color=COLOURS["ink"], lw=1)
    ax.plot(course[x].iloc[0], course[y].iloc[0], "o", color=COLOURS["accent"])
    ax.set(xscale=ax.get_yscale(), xlabel=_title(spec, x), ylabel=_title(spec, y))
    ax.set(xlim=spec["limits"].get(x), ylim=spec["limits"].get(y))


def _line(ax: Axes, spec: Json, course: pd.DataFrame, m: Model) -> None:
    (name,) = m.states
    reach = min(0, course[name].min()), 1.2 * course[name].max() or 1
    low, high = spec["limits"].get(name, reach)
    values = np.linspace(low, high, 200)
    with np.errstate(all="ignore"):
        rates = [m.rhs([value], t=course.index[-1])[0] for value in values]
    ax.axhline(0, color=COLOURS["muted"], lw=0.8)
    ax.plot(values, rates, color=_colour(spec, name))
    ax.plot(course[name].iloc[0], 0, "o", color=COLOURS["accent"])
    ax.set(xlabel=_title(spec, name), ylabel="Rate of change")


def _web(ax: Axes, spec: Json, course: pd.DataFrame) -> None:
    nodes, arrows = spec["web"]["nodes"], spec["web"]["arrows"]
    words = {n["name"]: _literal(spec["labels"].get(n["name"], n["name"])) for n in nodes}
    boxes = {}
    for node in nodes:
        row = [other for other in nodes if other["level"] == node["level"]]
        across = row.index(node) - (len(row) - 1) / 2
        boxes[words[node["name"]]] = (across, node["level"], _colour(spec, node["name"]))
    links = [(words[a["from"]], words[a["to"]]) for a in arrows if a["from"] and a["to"]]
    food_web(ax, boxes, links, drawings={words[n["name"]]: n["kind"] for n in nodes if n["kind"]})
    ax.set_xlim(left=ax.get_xlim()[0] - 0.4)


def _isoclines(ax: Axes, spec: Json, m: Model) -> None:
    # Even on the page, and just inside the edges, where a rate is zero only for want of animals.
    shares = np.linspace(0.002, 0.998, 120)
    limits = {"xlim": ax.get_xlim(), "ylim": ax.get_ylim()}
    grid = (ax.transAxes - ax.transData).transform(np.column_stack([shares, shares])).T
    order = [spec["settings"]["plane"].index(name) for name in m.states]
    for i, name in enumerate(m.states):
        lines = [line for line in isoclines(m, i, *grid[order]) if np.isfinite(line).any()]
        for k, line in enumerate(lines):
            label = "" if k else f"{_literal(name)} steady"
            ax.plot(*line.T[order], color=_colour(spec, name), lw=1.2, label=label)
    ax.set(**limits)
    if ax.get_legend_handles_labels()[0]:
        ax.legend(fontsize=8, frameon=False, handlelength=1)


def _diagram(ax: Axes, spec: Json, course: pd.DataFrame) -> None:
    parameter, state = spec["diagram"]["parameter"], spec["diagram"]["state"]
    for line in spec["diagram"]["lines"]:
        colour = COLOURS["accent"] if line["kind"].endswith("cycle") else _colour(spec, state)
        dash = "--" if line["kind"].startswith("unstable") else "-"
        ax.plot(line["x"], line["y"], dash, color=colour, lw=1.6)
    slider = next(s for s in spec["sliders"] if s["name"] == parameter)
    holder, key = place(spec["settings"], slider)
    ax.axvline(holder[key], color=COLOURS["muted"], lw=0.8)
    ax.set(xscale="log" if slider["log"] else "linear", xlim=(slider["low"], slider["high"]))
    ax.set(xlabel=_title(spec, parameter), ylabel=_title(spec, state))
    ax.set(ylim=spec["limits"].get(state))
