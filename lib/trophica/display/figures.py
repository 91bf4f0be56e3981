"""Showing a figure with its caption, and labelling what is in it."""

import base64
import html
import io
from typing import Any

import matplotlib.pyplot as plt
import numpy as np
from IPython.display import display
from matplotlib.axes import Axes
from matplotlib.axis import Axis
from matplotlib.figure import Figure
from matplotlib.ticker import LogLocator, NullFormatter
from scipy.optimize import isotonic_regression

from trophica.display.reflow import LEGIBLE, reflow
from trophica.display.style import COLOURS
from trophica.display.text import inline_html
from trophica.sources import on_site

NOTEBOOK_DPI, SITE_DPI = 130, 180


def width_in_pixels(figure: Figure) -> int:
    """How wide a figure shows, so that its lettering is the same size in every figure."""
    return round(100 * figure.get_figwidth())


def png(figure: Figure, **options: Any) -> bytes:
    buffer = io.BytesIO()
    figure.savefig(buffer, format="png", dpi=NOTEBOOK_DPI, pil_kwargs=options)
    return buffer.getvalue()


def stop_laying_out(figure: Figure) -> None:
    """Leave the panels where they are. Any layout engine makes savefig draw everything twice."""
    # Even the placeholder that "none" leaves is an engine, and None alone means the default one.
    with plt.rc_context({"figure.constrained_layout.use": False, "figure.autolayout": False}):
        figure.set_layout_engine(None)


def caption_html(caption: str) -> str:
    return f"<figcaption>{inline_html(caption)}</figcaption>" if caption else ""


def show(figure: Figure, *, alt: str, caption: str = "", stack: bool = True) -> None:
    """Display a figure, with `alt` text for those who cannot see it. `caption` may hold LaTeX.

    - `figure`: a Matplotlib figure, which is closed.
    - `alt`: what it shows, in a sentence.
    - `caption`: the words beneath it.
    - `stack`: on a phone the site draws it narrower, with its panels stacked. If False, it keeps
      its shape there, and scrolls sideways.

    >>> ax = simulate(grazing, {"N": 1, "P": 1}).plot()
    >>> show(ax.figure, alt="Prey and predators settle down.")  # doctest: +ELLIPSIS
    {'image/png': ...
    """
    plt.close(figure)
    width = width_in_pixels(figure)
    if on_site():
        image = _on_site(figure, alt, stack)
        display({"text/html": f"<figure>{image}{caption_html(caption)}</figure>"}, raw=True)
        return
    picture = {"image/png": base64.b64encode(png(figure)).decode(), "text/plain": alt}
    display(picture, metadata={"image/png": {"width": width, "alt": alt}}, raw=True)
    if caption:
        display({"text/html": caption_html(caption)}, raw=True)


def _on_site(figure: Figure, alt: str, stack: bool) -> str:
    width = width_in_pixels(figure)
    image = f'<img src="{webp_address(figure)}" alt="{html.escape(alt)}" width="{width}">'
    if figure.get_figwidth() <= LEGIBLE:
        return image
    if not (stack and reflow(figure)):
        return f'<div class="scrolls" tabindex="0">{image}</div>'
    narrow = webp_address(figure, fitted=True)
    return f'<picture><source media="(max-width: 600px)" srcset="{narrow}">{image}</picture>'


def webp_address(figure: Figure, *, fitted: bool = False) -> str:
    """The picture as a data address. With `fitted`, it takes in whatever overhangs the figure."""
    buffer, quickest = io.BytesIO(), {"lossless": True, "method": 1, "quality": 20}
    figure.set_dpi(SITE_DPI)
    if engine := figure.get_layout_engine():
        engine.execute(figure)
    stop_laying_out(figure)
    edges = figure.get_tightbbox().padded(0.05) if fitted else None
    figure.savefig(buffer, format="webp", dpi=SITE_DPI, pil_kwargs=quickest, bbox_inches=edges)
    figure.set_layout_engine(engine or "none")
    return f"data:image/webp;base64,{base64.b64encode(buffer.getvalue()).decode()}"


def notice(ax: Axes, text: str) -> None:
    """Say in the middle of a panel why it has nothing, or not everything, to show.

    - `ax`, `text`: the panel, and the reason.

    >>> notice(plt.subplots()[1], "The predators die out")
    """
    box = {"boxstyle": "round,pad=0.5", "facecolor": "white", "edgecolor": COLOURS["accent"]}
    place: dict[str, Any] = {"transform": ax.transAxes, "ha": "center", "va": "center"}
    ax.text(0.5, 0.5, text, color=COLOURS["accent"], bbox=box, zorder=20, in_layout=False, **place)


def label_lines(ax: Axes, gap: float = 0.075) -> None:
    """Name each labelled line at its right end, in its colour. Set the axis limits first.

    - `ax`: the panel.
    - `gap`: names that would collide are moved apart, to this share of the panel's height.

    >>> label_lines(simulate(grazing, {"N": 1, "P": 1}).plot(legend=False))
    """
    ax.get_ylim()  # This settles any pending autoscaling.
    to_panel = ax.transData + ax.transAxes.inverted()
    ends = []
    for line in ax.get_lines():
        points = np.asarray(line.get_xydata(), dtype=float)
        points = points[np.isfinite(points).all(axis=1)]
        if len(points) and not str(line.get_label()).startswith("_"):
            ends.append((np.clip(to_panel.transform(points[-1])[1], 0.03, 0.97), line))
    ends.sort(key=lambda end: end[0])
    steps = gap * np.arange(len(ends))
    heights = isotonic_regression(np.array([height for height, _ in ends]) - steps).x + steps
    heights = np.clip(heights, 0.03 + steps, 0.97 - steps[::-1])
    for height, (_, line) in zip(heights, ends, strict=True):
        place: dict[str, Any] = {"transform": ax.transAxes, "va": "center", "fontsize": 9}
        ax.text(1.02, height, str(line.get_label()), color=line.get_color(), **place)


def plain_log_ticks(*axes: Axis, most_decades: float = 3) -> None:
    """Mark a short logarithmic axis 1, 2, 5, 10, where powers of ten would crowd or be too few."""
    for axis in axes:
        low, high = axis.get_view_interval()
        if axis.get_scale() == "log" and high < 10**most_decades * low:
            axis.set(major_locator=LogLocator(subs=(1, 2, 5)), minor_formatter=NullFormatter())
            axis.set_major_formatter("{x:g}")


def widget_view(widget: Any) -> dict[str, Any]:
    """The part of a cell's output that shows a widget. ipywidgets 7 has no method that gives it."""
    view = {"version_major": 2, "version_minor": 0, "model_id": widget.model_id}
    return {"application/vnd.jupyter.widget-view+json": view}
