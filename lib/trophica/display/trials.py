"""Feeding trials, and the functional responses fitted to them."""

from collections.abc import Mapping

import matplotlib as mpl
import numpy as np
import pandas as pd
from matplotlib.axes import Axes
from matplotlib.figure import Figure

from trophica.display.figures import plain_log_ticks
from trophica.display.gradient import RESPONSE_COLOURS, PrintableFigure, axis_label
from trophica.display.style import COLOURS, use_style
from trophica.fitting.trials.fit_trials import TrialRanking

# With more numbers of predators than this, neighbouring ones share a colour and a curve.
_MOST_CURVES = 6


def plot_trials(
    ranking: TrialRanking, labels: Mapping[str, str] | None = None, *, log: bool = False
) -> Figure:
    """What each predator ate, against the prey and against the predators.

    `labels` may name the axes of `prey`, `predators` and `eaten`. `log` makes all logarithmic.
    """
    with mpl.rc_context():
        use_style()
        figure = PrintableFigure(figsize=(7.6, 4.2))
        axes = figure.subplots(1, 1 + ranking.has_rivals, squeeze=False)[0]
        draw_responses(axes[0], ranking, labels, log=log)
        if ranking.has_rivals:
            _draw_crowding(axes[1], ranking, labels or {}, log)
            handles = axes[1].get_legend_handles_labels()
            figure.legend(*handles, loc="outside lower center", ncols=2)
    return figure


def draw_responses(
    ax: Axes,
    ranking: TrialRanking,
    labels: Mapping[str, str] | None = None,
    *,
    log: bool = False,
    model: str | None = None,
) -> None:
    """Each treatment's mean and standard error, with fitted curves. Colour is P.

    The curves are those of the favoured response, or of the `model` named among the four.
    """
    trials, labels = ranking.treatments, labels or {}
    fit = ranking.fits[model] if model else ranking.favoured
    usual_time, is_timed = trials["time"].median(), trials["time"].nunique() > 1
    share = 1 / trials["predators"] / (trials["time"] if is_timed else 1)
    error = share * np.sqrt(trials["variance"] / trials["n"])
    levels = trials["predators"].rank(method="dense") - 1
    groups = trials.groupby(levels * min(_MOST_CURVES, levels.max() + 1) // (levels.max() + 1))
    prey = np.geomspace(
        trials["prey"].min() / (1.2 if log else 50), 1.05 * trials["prey"].max(), 200
    )
    colours = mpl.colormaps["viridis"](np.linspace(0.05, 0.8, groups.ngroups))
    for (_, rows), colour in zip(groups, colours, strict=True):
        P, ends = rows["predators"].median(), rows["predators"].agg(["min", "max"]).unique()
        each = (share * trials["eaten"])[rows.index]
        ax.errorbar(rows["prey"], each, error[rows.index], fmt="o", ms=3.5, lw=0.8, color=colour)
        curve = fit.predict(prey, P, usual_time) / P / (usual_time if is_timed else 1)
        ax.plot(prey, curve, color=colour, lw=1.5, label="–".join(f"{x:g}" for x in ends))
    eaten = "Eaten by each predator" + (" in unit time" if is_timed else "")
    ax.set_xlabel(axis_label(labels.get("prey", "Prey offered, $N$")))
    ax.set_ylabel(axis_label(labels.get("eaten", eaten)))
    ax.set_title(model or f"Best: {ranking.favoured_name}")
    if log:
        ax.set(xscale="log", yscale="log")
    else:
        ax.set(xlim=(0, None), ylim=(0, 1.3 * ax.get_ylim()[1]))
    plain_log_ticks(ax.xaxis, ax.yaxis)
    columns = 2 if "–" in "".join(ax.get_legend_handles_labels()[1]) else 3
    ax.legend(title="Predators", loc="upper left", ncols=columns, fontsize=8, title_fontsize=8,
              columnspacing=0.9, handlelength=1.2)  # fmt: skip


def _draw_crowding(ax: Axes, ranking: TrialRanking, labels: Mapping[str, str], log: bool) -> None:
    """Feeding at each number of predators, beside what each model expects of those very trials."""
    trials = ranking.treatments
    is_timed = trials["time"].nunique() > 1

    def total(values: pd.Series) -> pd.Series:
        return (trials["n"] * values).groupby(trials["predators"]).sum()

    effort = total(trials["predators"] * (trials["time"] if is_timed else 1))
    seen = total(trials["eaten"]) / effort
    ax.plot(seen, "o", color=COLOURS["carnivore"], ms=4.5, zorder=3)
    for name, row in ranking.table.iterrows():
        expected = ranking.fits[name].predict(trials["prey"], trials["predators"], trials["time"])
        label = f"{name}, " + (f"ΔAICc {row.delta_aicc:.1f}" if row.admissible else "inadmissible")
        line, colour = "-" if row.admissible else ":", RESPONSE_COLOURS[name]
        ax.plot(total(expected) / effort, line, color=colour, label=label, lw=1.5)
    if ranking.is_sigmoid:
        expected = ranking.sigmoid.predict(trials["prey"], trials["predators"], trials["time"])
        label = f"sigmoid, ΔAICc {ranking.sigmoid.aicc - ranking.fits[ranking.best].aicc:.1f}"
        colour = COLOURS["herbivore"]
        ax.plot(total(expected) / effort, color=colour, label=label.replace("-", "−"), lw=1.5)
    ax.set_xlabel(axis_label(labels.get("predators", "Predators, $P$")))
    ax.set_ylabel("The same, averaged over the trials")
    ax.set_title("The models differ here")
    ax.set(yscale="log") if log else ax.set(ylim=(0, 1.1 * ax.get_ylim()[1]))
    if log or seen.index.max() > 20 * seen.index.min():
        ax.set_xscale("log")
    else:
        ax.locator_params(axis="x", integer=True)
    plain_log_ticks(ax.xaxis, ax.yaxis)
