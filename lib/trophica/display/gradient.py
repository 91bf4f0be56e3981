"""Sites along a gradient, with error bars in both directions, and the curves fitted to them."""

import re
import textwrap
from collections.abc import Mapping
from typing import Any

import matplotlib as mpl
import numpy as np
import pandas as pd
from matplotlib.axes import Axes
from matplotlib.figure import Figure
from matplotlib.mathtext import MathTextParser
from matplotlib.patheffects import withStroke
from matplotlib.transforms import Bbox

from trophica.display.figures import plain_log_ticks
from trophica.display.style import COLOURS, TRUETYPE, use_style
from trophica.fitting.eiv import Fit

RESPONSE_COLOURS = {
    "prey-dependent": COLOURS["ink"],
    "ratio-dependent": COLOURS["top"],
    "hassell-varley": COLOURS["accent"],
    "beddington-deangelis": COLOURS["producer"],
}
_AXES = {"L": "Resource input, $L$", "D": "Consumers, $D$", "P": "Predators, $P$"}
_MOST_NAMED, _MOST_DRAWN = 15, 2000


class PrintableFigure(Figure):
    """A figure that is saved with TrueType fonts, even where the book's style is not in force."""

    def savefig(self, *args: Any, **options: Any) -> None:
        with mpl.rc_context(TRUETYPE):
            super().savefig(*args, **options)


def axis_label(text: str) -> str:
    """A user's label, with its dollar signs as typed unless they enclose maths that can be set."""
    try:
        MathTextParser("path").parse(text)
    except ValueError:
        return text.replace("$", r"\$")
    # Maths is not followed at once by a digit, as the second price in "US$5 to US$9" is.
    return text.replace("$", r"\$") if re.match(r"[^$]*\$[^$]*\$\d", text) else text


def plot_sites(ax: Axes, sites: pd.DataFrame, x: str, y: str, **style: Any) -> None:
    """Columns `x` and `y` as points, with one standard error either way."""
    crowded = len(sites) > 100
    colour = COLOURS[{"D": "herbivore", "P": "carnivore"}.get(y, "muted")]
    usual: dict[str, Any] = {"fmt": "o", "color": colour, "elinewidth": 1}
    usual |= {"ms": 1.5, "alpha": 0.15, "zorder": 1} if crowded else {"ms": 4.5, "zorder": 3}
    ax.errorbar(sites[x], sites[y], sites[f"{y}_se"], sites[f"{x}_se"], **usual | style)


def _name_sites(ax: Axes, x: pd.Series, y: pd.Series) -> None:
    """Write each name at the corner of its point where it covers least."""
    taken = [Bbox([p - 4, p + 4]) for p in ax.transData.transform(np.c_[x, y])]
    halo = [withStroke(linewidth=2, foreground="white")]
    for name, point in zip(x.index, zip(x, y, strict=True), strict=True):
        text = "".join(c if c.isprintable() else " " for c in str(name))
        text = textwrap.fill(text if len(text) <= 36 else text[:35] + "…", 13)
        label = ax.annotate(text, point, (0, 0), textcoords="offset points", size=7.5, zorder=5)
        label.set(parse_math=False, in_layout=False, path_effects=halo, linespacing=1)
        places = []
        for right, up in ((1, 1), (1, -1), (-1, 1), (-1, -1)):
            side = {"ha": "left" if right > 0 else "right", "va": "bottom" if up > 0 else "top"}
            label.set(position=(3 * right, 2 * up), **side)
            box = label.get_window_extent()
            outside = box.x0 < ax.bbox.x0 or box.x1 > ax.bbox.x1
            shared = (Bbox.intersection(box, other) for other in taken)
            covered = sum(part.width * part.height for part in shared if part)
            places.append((covered + 1e3 * outside, label.xyann, side, box))
        _, position, side, box = min(places, key=lambda place: place[0])
        label.set(position=position, **side)
        taken.append(box)


def plot_fits(
    sites: pd.DataFrame,
    fits: Mapping[str, Fit],
    labels: Mapping[str, str] | None = None,
    *,
    log: bool = False,
) -> Figure:
    """D and P against L, with each response's curve.

    `labels` names the axes of L, D and P. `log` makes them logarithmic.
    """
    labels = _AXES | {name: axis_label(text) for name, text in (labels or {}).items()}
    shown = sites.iloc[:: -(-len(sites) // _MOST_DRAWN)]
    top = {v: 1.08 * (sites[v] + sites[f"{v}_se"]).max() for v in "LDP"}
    bottom = {v: min(0, sites[v].min()) for v in "LDP"}
    if log:
        bottom = {v: sites[v][sites[v] > 0].min() / 1.5 for v in "LDP"}
        top = {v: 1.3 * value for v, value in top.items()}
    grid = np.geomspace(bottom["L"], top["L"], 400) if log else np.linspace(0, top["L"], 400)[1:]
    with mpl.rc_context():
        use_style()
        figure = PrintableFigure(figsize=(7.6, 4.2))
        axes = figure.subplots(1, 2, width_ratios=(3, 2))
        for ax, y in zip(axes, "DP", strict=True):
            plot_sites(ax, shown, "L", y)
            if log:
                ax.set(xscale="log", yscale="log")
            ax.set(xlim=(bottom["L"], top["L"]), ylim=(bottom[y], top[y]))
            plain_log_ticks(ax.xaxis, ax.yaxis)
            ax.set(xlabel=labels["L"], ylabel=labels[y])
        for name, fit in sorted(fits.items(), key=lambda x: (not x[1].admissible, x[1].aic)):
            # The sites' own true values fill in a curve that is too steep for an even grid.
            L = np.sort(np.r_[grid, fit.fitted.L[:_MOST_NAMED]])
            curve = fit.predict(L=L).clip(-10 * max(top.values()), 10 * max(top.values()))
            flaw = "no finite optimum" if fit.runaway else "inadmissible"
            label = f"{name}, " + (f"AIC {fit.aic:.1f}" if fit.admissible else flaw)
            style = {"color": RESPONSE_COLOURS.get(name), "ls": "-" if fit.admissible else ":"}
            axes[0].plot(L, curve.D, label=label, lw=1.6, **style)
            axes[1].plot(L, curve.P, lw=1.2, **style)
        axes[0].set_title("The models differ here")
        axes[1].set_title("All need $P = k_0 L$")
        part = f"; {len(shown):,} of {len(sites):,} sites drawn" if len(shown) < len(sites) else ""
        if log and (hidden := int((sites[["L", "D", "P"]] <= 0).any(axis=1).sum())):
            part += f"; log axes hide a zero at {hidden:,} of the sites"
        title = f"Bars show one standard error either way{part}"
        figure.legend(loc="outside lower center", ncols=2, title=title, title_fontsize=9)
        figure.draw_without_rendering()
        if len(sites) <= _MOST_NAMED:
            named = sites[(sites.L > 0) & (sites.D > 0)] if log else sites
            _name_sites(axes[0], named.L, named.D)
    return figure
