"""An explorer for the static site: every frame as SVG, with what they share stored once.

A frame is a list of numbers into one list of SVG pieces; `explorer.js` joins them. Ticks
and their labels cost most of the drawing time, so an axis that has not changed is not drawn again.
"""

import base64
import html
import io
import itertools
import json
import math
import re
from collections.abc import Callable, Hashable, Mapping
from typing import Any
from xml.etree import ElementTree

import matplotlib as mpl
from matplotlib.axis import Axis
from matplotlib.figure import Figure

from trophica.display.figures import caption_html, width_in_pixels
from trophica.display.sliders import Control

MOST_FRAMES = 1000
_SVG = '<svg xmlns="http://www.w3.org/2000/svg" viewBox="0 0 {:g} {:g}">'
_SAME_EVERY_TIME = {"svg.fonttype": "path", "svg.hashsalt": "trophica", "savefig.bbox": "standard"}


class Film:
    """Collects frames. Each is `head`, then its pieces, then `</svg>`."""

    def __init__(self) -> None:
        self.frames: list[list[int]] = []
        self._pieces: dict[str, int] = {}
        self._definitions: dict[str, None] = {}
        self._axes: dict[Hashable, str] = {}
        self._size = (0.0, 0.0)

    @property
    def pieces(self) -> list[str]:
        return list(self._pieces)

    @property
    def head(self) -> str:
        return f"{_SVG.format(*self._size)}<defs>{''.join(self._definitions)}</defs>"

    def svg(self, frame: int) -> str:
        pieces = self.pieces
        return f"{self.head}{''.join(pieces[i] for i in self.frames[frame])}</svg>"

    def add(self, figure: Figure) -> None:
        self._size = (72 * figure.get_figwidth(), 72 * figure.get_figheight())
        looks = {}
        for number, axis in enumerate(a for ax in figure.axes for a in (ax.xaxis, ax.yaxis)):
            name = f"axis-{number}"
            looks[name] = number, _look(axis)
            axis.set_gid(name)
            if looks[name] in self._axes:
                axis.draw = _placeholder(name)  # type: ignore[method-assign,assignment]
        buffer = io.StringIO()
        with mpl.rc_context(_SAME_EVERY_TIME):  # type: ignore[arg-type]
            figure.savefig(buffer, format="svg", dpi=100)
        frame = []
        for element in self._artists(buffer.getvalue()):
            name = element.get("id", "")
            piece = _compact(element)
            if name in looks:
                piece = self._axes.setdefault(looks[name], piece)
            frame.append(self._pieces.setdefault(piece, len(self._pieces)))
        self.frames.append(frame)

    def _artists(self, svg: str) -> list[ElementTree.Element]:
        """The drawn elements in order, after moving glyphs and clip paths to the shared head."""
        root = ElementTree.fromstring(
            re.sub(r' xmlns(:\w+)?="[^"]*"|xlink:|(?s:<metadata>.*</metadata>)', "", svg)
        )
        for parent in list(root.iter()):
            for definitions in parent.findall("defs"):
                parent.remove(definitions)
                self._definitions |= dict.fromkeys(map(_text, definitions))
        return [
            artist
            for group in root[0]
            for artist in (group if group.get("id", "").startswith("axes_") else [group])
        ]


def _look(axis: Axis) -> Hashable:
    """Everything that decides how an axis is drawn, short of its styling."""
    places = tuple(axis.get_majorticklocs())
    labels = tuple(axis.get_major_formatter().format_ticks(list(places)))
    ax = axis.axes
    where = ax.get_position().bounds, tuple(axis.get_view_interval()), axis.get_scale()
    return where, places, labels, axis.get_label_text(), axis.get_visible(), ax.axison


def _placeholder(name: str) -> Callable[[Any], None]:
    def draw(renderer: Any) -> None:
        renderer.open_group("axis", gid=name)
        renderer.close_group("axis")

    return draw


def _text(element: ElementTree.Element) -> str:
    text = re.sub(r"\s+", " ", ElementTree.tostring(element, encoding="unicode"))
    return text.replace("> <", "><").strip()


def _compact(element: ElementTree.Element) -> str:
    """The element without its numbered names, and placed to a tenth of a point."""
    for inner in element.iter():
        inner.attrib.pop("id", None)
        for key in {"d", "x", "y"} & set(inner.attrib):
            inner.set(key, re.sub(r"\d+\.\d+", lambda n: f"{float(n[0]):.1f}", inner.attrib[key]))
    return _text(element)


def static_explorer(
    figure_at: Callable[[Mapping[str, Any]], Figure],
    controls: list[Control],
    alt: str,
    caption: str,
) -> str:
    """HTML with the controls, the starting frame as an image, and all the frames as JSON."""
    count = math.prod(len(control.values) for control in controls)
    if count > MOST_FRAMES:
        raise ValueError(f"These sliders need {count:,} frames; a page holds {MOST_FRAMES:,}.")
    names = [control.name for control in controls]
    start = tuple(control.values[control.start] for control in controls)
    # The starting frame comes first, because it sets the layout.
    width = width_in_pixels(figure_at(dict(zip(names, start, strict=True))))
    grid = list(itertools.product(*(control.values for control in controls)))
    film = Film()
    for values in grid:
        film.add(figure_at(dict(zip(names, values, strict=True))))
    still = base64.b64encode(film.svg(grid.index(start)).encode()).decode()
    texts = [control.texts for control in controls]
    data = {"head": film.head, "pieces": film.pieces, "frames": film.frames, "texts": texts}
    script = json.dumps(data, separators=(",", ":")).replace("</", "<\\/").replace("<!", "\\u003c!")
    rows = [(_buttons if control.is_choice else _range)(control) for control in controls]
    return (
        f'<figure class="explorer"><div class="sliders">{"".join(rows)}</div>'
        f'<img src="data:image/svg+xml;base64,{still}" alt="{html.escape(alt)}" width="{width}">'
        f'{caption_html(caption)}<script type="application/json">{script}</script></figure>'
    )


def _range(control: Control) -> str:
    return (
        f"<label><span>{html.escape(control.label)}</span>"
        f'<input type="range" min="0" max="{len(control.values) - 1}" value="{control.start}"'
        ' autocomplete="off" disabled>'
        f"<output>{html.escape(control.texts[control.start])}</output></label>"
    )


def _buttons(control: Control) -> str:
    label = html.escape(control.label)
    buttons = "".join(
        f'<button type="button" aria-pressed="{str(i == control.start).lower()}" disabled>'
        f"{html.escape(text)}</button>"
        for i, text in enumerate(control.texts)
    )
    group = f'<div role="group" aria-label="{label}">{buttons}</div>'
    return f'<div class="choice"><span>{label}</span>{group}</div>'
