"""The author's arguments, checked and turned into the JSON of `js/state/settings.js`."""

import itertools
from collections.abc import Iterator, Mapping, Sequence
from typing import Any

import matplotlib.colors
import numpy as np
import sympy

from trophica.browser.formulas import formula
from trophica.core import Model
from trophica.core.checks import finite, known, positive, span, within
from trophica.core.errors import unknown_name
from trophica.core.tracing import TIME
from trophica.display._draw_diagram import stretches
from trophica.display.sliders import Slider
from trophica.display.style import COLOURS, LEVELS
from trophica.solvers.continuation.diagram import Diagram, diagram

Json = dict[str, Any]

PALETTE = [*LEVELS, COLOURS["resource"], COLOURS["accent"], "#3d9fd6", COLOURS["muted"]]
# A branch is sent with about this many points at most, which is one for each pixel or two.
_MOST_POINTS = 200
# The browser refuses a larger model: see js/language/parse.js.
LIMITS = {"characters": 20000, "states": 30, "parameters": 200}


def check_size(m: Model, equations: str) -> None:
    sizes = {"states": m.states, "parameters": m.parameters, "characters": equations}
    for what, things in sizes.items():
        if len(things) > LIMITS[what]:
            raise ValueError(
                f"The equations of {m.name} have {len(things):,} {what}, and a live figure takes "
                f"at most {LIMITS[what]:,}. Use simulate, or explore."
            )


def traced(function: Any, m: Model, what: str) -> sympy.Expr:
    """A function of the current state, run once on symbols as a model is."""
    now = {"t": TIME} | dict(m.symbols)
    try:
        return sympy.sympify(function(now), strict=True)
    except KeyError as error:
        raise unknown_name(error.args[0], now, f"name in {what}:") from None
    except (TypeError, sympy.SympifyError) as error:
        raise ValueError(
            f'Give {what} as a formula like `lambda now: now["N"] / 2`. It runs on symbols, so '
            "write sympy.Max and sympy.exp in place of max and numpy.exp."
        ) from error


def listed_changes(m: Model, changes: Mapping[float, Mapping[str, Any]]) -> list[Json]:
    listed = []
    for time in sorted(changes, key=lambda time: within(time, "The time of a change", 0)):
        for name in known(changes[time], m.symbols, "state or parameter"):
            to, what = changes[time][name], f"the change of {name}"
            to = formula(traced(to, m, what), m.states) if callable(to) else finite(to, what)
            listed.append({"time": float(time), "name": name, "to": to})
    return listed


def threshold(m: Model, below: float | Mapping[str, float] | None) -> Any:
    if isinstance(below, Mapping):
        return {x: positive(below[x], "extinct_below") for x in known(below, m.states, "state")}
    return None if below is None else positive(below, "extinct_below")


def pair(m: Model, plane: bool | Sequence[str] | None) -> list[str] | None:
    """The states of the phase plane, or the one of a phase line."""
    if plane is False or (plane is None and len(m.states) > 2):
        return None
    names = known(m.states[:2] if plane is None or plane is True else plane, m.states, "state")
    if not len(names) == len(set(names)) == min(2, len(m.states)):
        raise ValueError(f"A phase plane needs two different states, not {names}.")
    return names


def slider(name: str, given: Any, settings: Json, log: bool) -> Json:
    """It moves the first change that sets its name to a number, if there is one."""
    if isinstance(given, Slider):
        values = [finite(value, f"A value of the slider {name}") for value in given.values]
        given = min(values, default=0), max(values, default=0)
    low, high = span(given, f"the slider {name}")
    if log and low <= 0:
        raise ValueError(f"The logarithmic slider {name} must begin above zero, not at {low:g}.")
    setting = (
        i
        for i, change in enumerate(settings["changes"])
        if change["name"] == name and not isinstance(change["to"], str)
    )
    made = {"name": name, "low": low, "high": high, "log": log, "change": next(setting, None)}
    holder, key = place(settings, made)
    if not low <= holder[key] <= high:
        raise ValueError(f"The slider {name} must include its starting value, {holder[key]:g}.")
    return made


def around(value: float) -> tuple[float, float]:
    """The range of a slider that the author left open."""
    reach = float(f"{3 * abs(value) or 1:.2g}")
    return -reach if value < 0 else 0, reach


def place(settings: Json, slider: Json) -> tuple[Json, str]:
    """The mapping within `settings`, and its key, that hold a slider's value."""
    name, change, changes = slider["name"], slider.get("change"), settings["changes"]
    if change is not None and change < len(changes) and changes[change]["name"] == name:
        return changes[change], "to"
    return settings["start" if name in settings["start"] else "parameters"], name


def coloured(names: Sequence[str], chosen: Mapping[str, str]) -> dict[str, str]:
    given = {
        name: matplotlib.colors.to_hex(COLOURS.get(chosen[name], chosen[name]))
        for name in known(chosen, names, "state")
    }
    free = itertools.cycle([c for c in PALETTE if c not in given.values()] or PALETTE)
    colours = {name: given.get(name) or next(free) for name in names}
    # Ink follows the theme.
    return {name: "currentColor" if c == COLOURS["ink"] else c for name, c in colours.items()}


def drawn_diagram(m: Model, asked: Any, sliders: Sequence[Json], default_state: str) -> Json:
    """`asked` is a slider's name or a finished Diagram, alone or with the state to show."""
    source, state = asked if isinstance(asked, tuple | list) else (asked, default_state)
    known([state], m.states, "state")
    parameter = source.parameter if isinstance(source, Diagram) else source
    ranges = {s["name"]: (s["low"], s["high"]) for s in sliders if s["name"] in m.parameters}
    known([parameter], ranges, "slider for the diagram:")
    result = source if isinstance(source, Diagram) else diagram(m, parameter, ranges[parameter])
    if (result.model.states, result.model.rates) != (m.states, m.rates):
        raise ValueError(f"This diagram is of other equations than those of {m.name}.")
    events = result.events.dropna(subset=[state])
    return {
        "parameter": parameter,
        "state": state,
        "parameters": dict(result.model.parameters),
        "lines": [
            {"kind": kind, "x": _thinned(x), "y": _thinned(y)}
            for kind, x, y in _lines(result, state)
        ],
        "events": [
            {"kind": kind.replace("hopf", "Hopf"), "x": _short(x), "y": _short(y)}
            for kind, x, y in events[["kind", parameter, state]].itertuples(index=False)
        ],
        "unfinished": bool(result.stopped),
    }


def _lines(result: Diagram, state: str) -> Iterator[tuple[str, Any, Any]]:
    """Each stretch of one stability, less those on which a population is negative."""
    curves = [(b.points, "", [state]) for b in result.branches]
    curves += [(c.points, " cycle", [f"{state}_min", f"{state}_max"]) for c in result.cycles]
    for points, suffix, columns in curves:
        shown = True if suffix else points["feasible"].to_numpy(dtype=bool)
        for solid, part in stretches(points, points["stable"], shown):
            for column in columns:
                yield ("unstable", "stable")[solid] + suffix, part[result.parameter], part[column]


def _short(value: float) -> float:
    return float(f"{value:.5g}")


def _thinned(values: Any) -> list[float]:
    kept = np.linspace(0, len(values) - 1, min(len(values), _MOST_POINTS)).round().astype(int)
    return [_short(value) for value in np.asarray(values)[kept]]
