"""What `live` returns: a widget in Jupyter, HTML on the site, and a file when it is saved."""

import base64
import contextlib
import copy
import html
import json
import os
from collections.abc import Mapping, Sequence
from pathlib import Path
from typing import Any

import anywidget
import numpy as np
import pandas as pd
import sympy
import traitlets
from matplotlib.figure import Figure

from trophica.browser.script import page_script, style, widget_module
from trophica.browser.spec import Json, place
from trophica.browser.still import still
from trophica.core import Model
from trophica.core.checks import finite, known
from trophica.core.errors import SolverError
from trophica.core.tracing import TIME
from trophica.display.figures import caption_html, png, webp_address, widget_view, width_in_pixels
from trophica.display.text import inline_html
from trophica.files import save_page
from trophica.solvers.simulate import simulate

_PAGE = """<!doctype html>
<html lang="en"><meta charset="utf-8"><title>{title}</title>
<meta name="viewport" content="width=device-width, initial-scale=1"><link rel="icon" href="data:,">
<style>body {{ max-width: 860px; margin: 1rem auto; padding: 0 8px; font-family: system-ui, sans-serif }}
figure {{ margin: 0 }} figcaption {{ margin-top: 8px }} img {{ max-width: 100% }}
[data-theme=dark] {{ color-scheme: dark; color: #dde1e6; background: #15181d }}</style>
{figure}
<script>const dark = matchMedia("(prefers-color-scheme: dark)");
(dark.onchange = () => document.documentElement.dataset.theme = dark.matches ? "dark" : "light")();
{script}</script></html>
"""  # noqa: E501
# The still picture needs no more digits than it has pixels.
_STILL_RTOL = 1e-6


class Live(traitlets.HasTraits):
    """A live figure. `values` holds its sliders by name, and can be read, set and observed.

    `settings` holds all that the reader can change, the start and the equations included.
    """

    spec = traitlets.Dict().tag(sync=True)
    settings = traitlets.Dict().tag(sync=True)
    values = traitlets.Dict()
    _caption = traitlets.Unicode().tag(sync=True)

    def __init__(
        self,
        m: Model,
        spec: Json,
        changes: Mapping[float, Mapping[str, Any]],
        derived: Mapping[str, sympy.Expr],
        caption: str,
    ) -> None:
        self._m, self._changes, self._derived, self._words = m, changes, derived, caption
        super().__init__(spec=spec, settings=spec["settings"], _caption=inline_html(caption))

    def _places(self, settings: Json) -> dict[str, tuple[Json, str]]:
        """Where each slider's value is held. A parameter that the reader added has a slider."""
        added = settings["parameters"].keys() - self._m.parameters.keys()
        sliders = [*self.spec["sliders"], *({"name": name} for name in sorted(added))]
        places = {slider["name"]: place(settings, slider) for slider in sliders}
        return {name: (holder, key) for name, (holder, key) in places.items() if key in holder}

    def _values_in(self, settings: Json) -> dict[str, float]:
        return {name: holder[key] for name, (holder, key) in self._places(settings).items()}

    @traitlets.observe("settings")
    def _settings_changed(self, _: Any) -> None:
        self.values = self._values_in(self.settings)

    @traitlets.validate("values")
    def _checked_values(self, proposal: Any) -> dict[str, float]:
        values, given = self._values_in(self.settings), proposal["value"]
        return values | {name: finite(given[name], name) for name in known(given, values, "slider")}

    @traitlets.observe("values")
    def _values_changed(self, _: Any) -> None:
        settings = copy.deepcopy(self.settings)
        for name, (holder, key) in self._places(settings).items():
            holder[key] = self.values[name]
        self.settings = settings

    def simulate(self, **options: Any) -> pd.DataFrame:
        """The run that the figure now shows, as Python's `simulate` computes it."""
        return self._run(self.settings, **options)

    def _run(self, settings: Json, **options: Any) -> pd.DataFrame:
        if settings["equations"] != self.spec["settings"]["equations"] or settings["experiments"]:
            raise ValueError(
                "The figure has new equations or a press of its own. Reset it, or use its "
                "Download Python or Download CSV."
            )
        m, start = self._m.replace(**settings["parameters"]), settings["start"]
        options["extinct_below"] = settings["extinctBelow"]
        if settings["settle"]:
            start = simulate(m, start, settings["settle"], **options).iloc[-1]
        changes: dict[float, dict[str, Any]] = {}
        for time, name, to in ((c["time"], c["name"], c["to"]) for c in settings["changes"]):
            if time <= settings["tEnd"]:
                value = self._changes[time][name] if isinstance(to, str) else to
                changes.setdefault(time, {})[name] = value
        options |= {"changes": changes} if changes else {}
        return simulate(m, start, settings["tEnd"], **options)

    def _still(self) -> Figure:
        settings = self.spec["settings"]
        try:
            course = self._run(settings, rtol=_STILL_RTOL)
        except SolverError:
            return still(self.spec, None, self._m)
        now = course.assign(**settings["parameters"])
        for change in settings["changes"]:
            if change["name"] in self._m.parameters and not isinstance(change["to"], str):
                now.loc[now.index >= change["time"], change["name"]] = change["to"]
        symbols = {"t": TIME} | dict(self._m.symbols)
        columns = [now.get(name, now.index).to_numpy() for name in symbols]
        with np.errstate(all="ignore"):
            for name, expression in self._derived.items():
                course[name] = sympy.lambdify(list(symbols.values()), expression)(*columns)
        ends = now[list(self._m.parameters)].iloc[-1]
        return still(self.spec, course, self._m.replace(**ends))

    def _html(self, specs: Sequence[Json] = (), saved: bool = False) -> str:
        picture = self._still()
        data = json.dumps(list(specs) or [self.spec], separators=(",", ":"), allow_nan=False)
        data = data.replace("<", "\\u003c")
        mark = " data-saved" if saved else ""
        return (
            f'<figure class="live"{mark}>'
            f'<img class="live-still" src="{webp_address(picture)}" '
            f'alt="{html.escape(self.spec["alt"])}" width="{width_in_pixels(picture)}">'
            f'{caption_html(self._words)}<script type="application/json">{data}</script></figure>'
        )

    def save(self, path: str | os.PathLike[str]) -> None:
        """Write the figure, as it began, to one HTML file that works offline."""
        title = html.escape(self._m.name)
        figure = self._html(saved=True)
        save_page(_PAGE.format(title=title, figure=figure, script=page_script()), Path(path))

    def _repr_mimebundle_(self, **_: Any) -> Any:
        return {"text/html": self._html()}, {}

    def __repr__(self) -> str:
        return f"Live({self._m.name}: {', '.join(s['name'] for s in self.spec['sliders'])})"


def _edited(whole: Any, path: Sequence[str], value: Any) -> Any:
    """`whole` with `value` at the end of `path`, in which a place in a list is named by text."""
    if not path:
        return value
    key = int(path[0]) if isinstance(whole, list) else path[0]
    whole[key] = _edited(whole[key], path[1:], value)
    return whole


class LiveWidget(Live, anywidget.AnyWidget):
    """Never made during the site's build, where a widget would have the page fetch scripts."""

    _esm = widget_module()
    _css = style()
    # For each view, the number of its last message. See js/widget.js.
    _seen = traitlets.Dict().tag(sync=True)

    def __init__(self, *arguments: Any) -> None:
        super().__init__(*arguments)
        self.on_msg(LiveWidget._edit)

    def _edit(self, message: Json, _buffers: Any) -> None:
        """Take the values that the reader changed, and leave the others as Python has them."""
        settings = copy.deepcopy(self.settings)
        for path, value in message["edits"]:
            # The reader's figure may have had a value that Python has since taken away.
            with contextlib.suppress(LookupError, TypeError):
                settings = _edited(settings, path, value)
        with self.hold_sync():
            self._seen = self._seen | {message["view"]: message["number"]}
            self.settings = settings

    def _repr_mimebundle_(self, **_: Any) -> Any:
        # The still picture is for viewers that have no kernel.
        picture = self._still()
        bundle = widget_view(self) | {
            "image/png": base64.b64encode(png(picture)).decode(),
            "text/plain": repr(self),
        }
        # On Colab, anywidget's own metadata names the manager that can show the widget.
        _, metadata = anywidget.AnyWidget._repr_mimebundle_(self) or ({}, {})
        size = {"width": width_in_pixels(picture), "alt": self.spec["alt"]}
        return bundle, metadata | {"image/png": size}
