"""A model that the reader's browser solves."""

from collections.abc import Callable, Collection, Mapping, Sequence
from typing import Any

from trophica.browser import spec
from trophica.browser.figure import Live, LiveWidget
from trophica.browser.formulas import check_name, equations, formula
from trophica.core import Model, State
from trophica.core.checks import finite, known, positive, span, within
from trophica.display.sliders import Slider
from trophica.sources import on_site

# With no sliders named, this many parameters get one. The rest are under "More settings".
_UNASKED = 8


def live(
    m: Model,
    /,
    start: State,
    t_end: float = 100,
    *,
    labels: Mapping[str, str] | None = None,
    colours: Mapping[str, str] | None = None,
    show: Sequence[str] | None = None,
    derived: Mapping[str, Callable[[Any], Any]] | None = None,
    plane: bool | Sequence[str] | None = None,
    diagram: Any = None,
    changes: Mapping[float, Mapping[str, Any]] | None = None,
    settle: float = 0,
    extinct_below: float | Mapping[str, float] | None = None,
    presets: Mapping[str, Mapping[str, float]] | None = None,
    log: bool | Collection[str] = False,
    relative: bool = False,
    ylim: Sequence[float] | None = None,
    ylabel: str = "",
    limits: Mapping[str, Sequence[float]] | None = None,
    compact: bool = False,
    alt: str = "",
    caption: str = "",
    **sliders: Any,
) -> Live:
    """A figure that solves the model in the browser, with sliders and equations to edit.

        live(grazing, {"N": 1, "P": 1}, K=(0.5, 12), diagram="K", labels={"N": "prey"})

    A slider is `(low, high)`, or `Slider("Carrying capacity", (low, high))`. One for a state moves
    its start. In Jupyter the figure is a widget, whose `.values` Python can read, set and observe.
    `.save(path)` writes it as one HTML file that works offline. A model may have up to 30 states
    and 200 parameters, and its equilibria are marked for up to 6 states.

    `show` names the lines of the time course, and `derived` adds others, as in
    `{"total": lambda now: now["N1"] + now["N2"]}`. `plane` is a pair of states or False; a model
    with two states has one unasked. `diagram` is a slider's name or a result of `diagram`, alone or
    with the state to draw: `("K", "P")`.

    `changes` and `extinct_below` are those of `simulate`. A slider whose name a change sets moves
    the first such change. `settle` runs the model for that long before time 0. `presets` makes a
    button for each named set of values. Unlike `simulate`, the browser cannot hold a state on a
    switch that pushes it from both sides: it stops there, and says so.

    `labels` gives plain words for states, parameters and "t". `colours` takes a key of `COLOURS`
    or any Matplotlib colour. `log` is True for logarithmic axes, or lists names: a parameter for
    its slider, any state for the axes. `relative` divides each line by its start. An axis grows
    when a run leaves it, unless it is fixed: by `ylim` in the time course, and elsewhere by
    `limits`, such as `{"N": (0, 8)}`. `compact` makes the panels shorter.
    """
    if not isinstance(m, Model):
        raise ValueError(f"live needs a model made with @model, not {type(m).__name__}.")
    changes, derived, labels = changes or {}, derived or {}, dict(labels or {})
    for name in (*m.symbols, *derived):
        check_name(name)
    if taken := sorted(derived.keys() & {"t", "pi", *m.symbols}):
        raise ValueError(f"The derived quantity {taken[0]} needs a name that is not in use.")
    lines = [*m.states, *derived]
    logs = known(lines if log is True else log or [], [*m.symbols, *derived], "name in log:")
    settings: spec.Json = {
        "equations": equations(m),
        "parameters": dict(m.parameters),
        "start": dict(zip(m.states, m.vector(start).tolist(), strict=True)),
        "tEnd": positive(t_end, "t_end"),
        "settle": within(settle, "settle", 0),
        "changes": spec.listed_changes(m, changes),
        "experiment": None,
        "extinctBelow": spec.threshold(m, extinct_below),
        "log": any(name in lines for name in logs),
        "plane": spec.pair(m, plane),
    }
    spec.check_size(m, settings["equations"])
    sliders = sliders or {k: spec.around(v) for k, v in list(m.parameters.items())[:_UNASKED]}
    offered = [
        spec.slider(name, sliders[name], settings, name in logs and name in m.parameters)
        for name in known(sliders, m.symbols, "parameter")
    ]
    named = {name: given for name, given in sliders.items() if isinstance(given, Slider)}
    labels = {name: given.label for name, given in named.items() if given.label} | labels
    known(labels, ["t", *m.symbols, *derived], "name in labels:")
    formulas = {name: spec.traced(function, m, name) for name, function in derived.items()}
    shown = known(lines if show is None else show, lines, "state")
    if not (shown or settings["plane"]):
        raise ValueError("With nothing in `show`, the figure needs a `plane`.")
    words = [labels.get(name, name) for name in shown or m.states]
    drawn = (*m.states, *(name for name in shown if name in m.states))[-1]
    described = {
        "name": m.name,
        "settings": settings,
        "sliders": offered,
        "labels": {name: str(label) for name, label in labels.items()},
        "symbols": {name: s.symbol for name, s in named.items() if s.symbol is not None},
        "colours": spec.coloured(lines, colours or {}),
        "palette": spec.PALETTE,
        "derived": {name: formula(e, m.states) for name, e in formulas.items()},
        "show": shown,
        "limits": {
            name: span((limits or {})[name], f"the limits of {name}")
            for name in known(limits or {}, m.states, "state")
        },
        "ylim": None if ylim is None else span(ylim, "ylim"),
        "ylabel": ylabel,
        "relative": bool(relative),
        "diagram": None if diagram is None else spec.drawn_diagram(m, diagram, offered, drawn),
        "presets": [
            [str(title), {k: finite(given[k], k) for k in known(given, m.symbols, "name")}]
            for title, given in (presets or {}).items()
        ],
        "compact": bool(compact),
        "alt": alt or f"A live figure of {', '.join(words)} through time.",
    }
    return (Live if on_site() else LiveWidget)(m, described, changes, formulas, caption)
