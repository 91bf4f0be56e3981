"""A model that the reader's browser solves."""

from collections.abc import Callable, Collection, Mapping, Sequence
from typing import Any

from trophica.browser import spec
from trophica.browser.figure import Live, LiveWidget
from trophica.browser.formulas import check_name, equations, formula
from trophica.browser.web import drawn_web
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
    web: Any = None,
    compact: bool = False,
    alt: str = "",
    caption: str = "",
    **sliders: Any,
) -> Live:
    """A figure that solves the model in the browser, with sliders and equations to edit.

    In Jupyter the figure is a widget, whose `.values` Python can read, set and observe.
    `.save(path)` writes it as one HTML file that works offline. A model may have up to 30 states
    and 200 parameters, and its equilibria are marked for up to 6 states. Unlike `simulate`, the
    browser cannot hold a state on a switch that pushes it from both sides: it stops, and says so.

    - `m`: the model.
    - `start`: the value of each state at the start.
    - `t_end`: the length of the run.
    - `labels`: plain words for states, parameters and "t".
    - `colours`: for each line, a key of `COLOURS` or any Matplotlib colour.
    - `show`: the names of the lines of the time course.
    - `derived`: further lines, as in `{"total": lambda now: now["N1"] + now["N2"]}`.
    - `plane`: a pair of states, or False. Unasked, a model with two states has a phase plane, and
      one with a single state has a phase line.
    - `diagram`: a slider's name or a result of `diagram`, alone or with the state to draw, as in
      `("K", "P")`.
    - `changes`: as in `simulate`. A slider whose name a change sets moves the first such change.
    - `settle`: how long the model runs before time 0.
    - `extinct_below`: as in `simulate`.
    - `presets`: a button for each named set of values.
    - `log`: True for logarithmic axes, or names: a parameter for its slider, a state for the axes.
    - `relative`: whether to divide each line by its start.
    - `ylim`: fixed limits for the time course. Otherwise an axis grows when a run leaves it.
    - `ylabel`: the title of that axis.
    - `limits`: fixed limits for states in the other panels, such as `{"N": (0, 8)}`.
    - `web`: draws the chain itself. `"N": "rabbit"` gives a state a picture of `food_web`'s, and
      `("N", "P"): flow` is an arrow, whose flow is a function as in `derived`. An end of None is
      the outside. If the eater gains another amount than its food loses, the function returns both:
      `(lost, gained)`. The flows must add up to the rates. In a model with a parameter called
      `web`, this is its slider.
    - `compact`: whether to make the panels shorter.
    - `alt`: words for those who cannot see it.
    - `caption`: words under it, which may hold LaTeX.
    - `**sliders`: each is `(low, high)` or `Slider("Carrying capacity", (low, high))`. One for a
      state moves its start.

    >>> figure = live(grazing, {"N": 1, "P": 1}, K=(0.5, 12), labels={"N": "prey"})
    >>> figure.values = {"K": 2}
    >>> figure.values
    {'K': 2.0}
    """
    if not isinstance(m, Model):
        raise ValueError(f"live needs a model made with @model, not {type(m).__name__}.")
    if web is not None and "web" in m.symbols:
        sliders, web = sliders | {"web": web}, None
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
        "experiments": [],
        "extinctBelow": spec.threshold(m, extinct_below),
        "log": any(name in lines for name in logs),
        "plane": spec.pair(m, plane),
        "relative": None,
        "plain": False,
        "axes": {},
        "kept": [],
        "sweep": None,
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
        "web": None if web is None else drawn_web(m, web, derived),
        "presets": [
            [str(title), {k: finite(given[k], k) for k in known(given, m.symbols, "name")}]
            for title, given in (presets or {}).items()
        ],
        "compact": bool(compact),
        "alt": alt or f"A live figure of {', '.join(words)} through time.",
    }
    return (Live if on_site() else LiveWidget)(m, described, changes, formulas, caption)
