"""One drawing function gives ipywidgets in Jupyter and stored frames on the static site.

`interact` and the `Output` widget are avoided on purpose: they stall under nbclient and fail
under nbval. Sliders that set an `Image` do neither.
"""

import base64
import functools
import html
from collections.abc import Callable, Mapping
from typing import Any

import ipywidgets
import matplotlib.pyplot as plt
from matplotlib.axes import Axes
from matplotlib.figure import Figure

from trophica.display.figures import (
    caption_html,
    png,
    stop_laying_out,
    widget_view,
    width_in_pixels,
)
from trophica.display.frames import static_explorer
from trophica.display.sliders import Control, controls
from trophica.sources import on_site


def _widget(control: Control) -> Any:
    shared = {
        "options": list(zip(control.texts, control.values, strict=True)),
        "index": control.start,
        "description": control.label,
    }
    style = {"description_width": "20em"}
    if control.is_choice:
        return ipywidgets.ToggleButtons(**shared, style=style | {"button_width": "auto"})
    layout = {"width": "44em", "max_width": "98%"}
    return ipywidgets.SelectionSlider(**shared, continuous_update=False, style=style, layout=layout)


class Explorer:
    """A picture with sliders. It shows itself when it ends a cell."""

    def __init__(
        self, draw: Callable[..., Any], controls: list[Control], alt: str, caption: str
    ) -> None:
        self._draw, self._controls, self._alt, self._caption = draw, controls, alt, caption
        self._layout: list[Any] | None = None
        self._width = 0

    def _figure(self, values: Mapping[str, Any]) -> Figure:
        """Draw one frame. Its panels go where the first frame's did, which is also far quicker."""
        before = set(plt.get_fignums())
        try:
            with plt.ioff():
                result = self._draw(**values)
        finally:
            opened = [plt.figure(number) for number in set(plt.get_fignums()) - before]
            for each in opened:
                plt.close(each)
        result = result.figure if isinstance(result, Axes) else result
        figure = result if isinstance(result, Figure) else next(iter(opened), None)
        if figure is None:
            raise ValueError("The drawing function must make a Matplotlib figure and return it.")
        if self._layout is None:
            figure.draw_without_rendering()
            self._layout = [ax.get_position(original=True) for ax in figure.axes]
            self._width = width_in_pixels(figure)
        if len(self._layout) == len(figure.axes):
            stop_laying_out(figure)
            for ax, position in zip(figure.axes, self._layout, strict=True):
                ax.set_position(position)
        return figure

    @functools.cached_property
    def widget(self) -> ipywidgets.VBox:
        """The live version: a slider for each argument, then the picture."""
        sliders = {control.name: _widget(control) for control in self._controls}

        def picture() -> bytes:
            values = {name: slider.value for name, slider in sliders.items()}
            return png(self._figure(values), compress_level=1)

        image = ipywidgets.Image(value=picture(), format="png")
        image.layout = {"width": f"{self._width}px", "max_width": "100%"}
        words = ipywidgets.HTMLMath(caption_html(self._caption))

        def redraw(change: Any) -> None:
            # Jupyter hides a callback's errors, which would leave the last picture standing.
            try:
                image.value = picture()
            except Exception as error:
                image.layout.display = "none"
                words.value = f"<b>No picture for these values.</b> {html.escape(str(error))}"
            else:
                image.layout.display = None
                words.value = caption_html(self._caption)

        for slider in sliders.values():
            slider.observe(redraw, names="value")
        return ipywidgets.VBox([*sliders.values(), image, words])

    def _repr_mimebundle_(self, **_: Any) -> tuple[dict[str, Any], dict[str, Any]]:
        if on_site():
            page = static_explorer(self._figure, self._controls, self._alt, self._caption)
            return {"text/html": page}, {}
        # The starting picture is for viewers that have no kernel.
        start = base64.b64encode(self.widget.children[-2].value).decode()
        bundle = widget_view(self.widget) | {"image/png": start, "text/plain": repr(self)}
        return bundle, {"image/png": {"width": self._width, "alt": self._alt}}

    def __repr__(self) -> str:
        return f"Explorer({'; '.join(control.label for control in self._controls)})"


def explore(
    draw: Callable[..., Any], /, *, alt: str = "", caption: str = "", **sliders: Any
) -> Explorer:
    """Sliders for the keyword arguments of `draw`, a function that returns a Matplotlib figure.

    For a picture that only runs a model through time, use `live`. The static site stores a frame
    for every combination of values, so keep those to a few dozen.

    - `draw`: fix the axis limits in it, so that they hold still.
    - `alt`, `caption`: as for `show`.
    - `sliders`: each is a `Slider`, a list of values, `(low, high)` for 11 values, or
      `(low, high, step)`, and starts at the argument's default. Words show as buttons.

    >>> def draw(K=3.0):
    ...     return simulate(grazing.replace(K=K), {"N": 1, "P": 1}).plot(ylim=(0, 12))
    >>> explore(draw, K=Slider("Carrying capacity", [1, 3, 9]))
    Explorer(Carrying capacity, K)
    """
    matched = controls(draw, sliders)
    alt = alt or f"A figure that changes with {' and '.join(c.label for c in matched)}."
    return Explorer(draw, matched, alt, caption)
