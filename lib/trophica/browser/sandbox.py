"""Several live figures behind one menu."""

import functools
from collections.abc import Callable, Mapping
from typing import Any

import ipywidgets

from trophica.browser.figure import Live
from trophica.display.figures import widget_view
from trophica.sources import on_site


def _entry(heading: str, title: str, make: Callable[[], Live]) -> Live:
    figure = make()
    figure.spec = figure.spec | {"group": heading, "name": title}
    return figure


class Sandbox:
    """A menu of live figures, by heading and title. Its still picture is that of the first.

    An entry is a function that makes the figure, so that Jupyter makes only those that are chosen.
    """

    def __init__(self, menu: Mapping[str, Mapping[str, Callable[[], Live]]]) -> None:
        self.entries = {
            (heading, title): functools.cache(functools.partial(_entry, heading, title, make))
            for heading, entries in menu.items()
            for title, make in entries.items()
        }
        # A link names its model by the title.
        if len({title for _, title in self.entries}) < len(self.entries):
            raise ValueError("Each entry of a sandbox needs a title of its own.")

    def _repr_mimebundle_(self, **_: Any) -> Any:
        first = next(iter(self.entries.values()))()
        if on_site():
            specs = [make().spec for make in self.entries.values()]
            return {"text/html": first._html(specs)}, {}
        options = [(": ".join(names), make) for names, make in self.entries.items()]
        menu = ipywidgets.Dropdown(options=options, description="Start from")
        menu.layout.width = "max-content"
        box = ipywidgets.VBox([menu, first])
        menu.observe(lambda now: setattr(box, "children", [menu, now.new()]), "value")
        bundle, metadata = first._repr_mimebundle_()
        return bundle | widget_view(box) | {"text/plain": repr(self)}, metadata

    def __repr__(self) -> str:
        return f"Sandbox({len(self.entries)} models)"
