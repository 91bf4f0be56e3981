"""The chain that a live figure draws: its organisms, and the flows between them."""

import re
from collections.abc import Collection, Mapping
from typing import Any

import numpy as np
import sympy

from trophica.browser.formulas import formula
from trophica.browser.spec import Json, traced
from trophica.core import Model
from trophica.core.checks import known
from trophica.core.tracing import TIME
from trophica.display.organisms import ORGANISMS, Drawing

# For an organism that was given no picture.
_DISC = Drawing("O50 35 28 28")
# Flows add up if what is left over is this small a share of them. Anything more is a missing flow.
_ROUNDING = 1e-9
_PROBES = 8


def drawn_web(m: Model, web: Any, derived: Collection[str]) -> Json:
    """`web` as `live` takes it, checked against the model's rates."""
    if not isinstance(web, Mapping) or not any(isinstance(key, tuple) for key in web):
        raise ValueError('Give web as flows, like {("N", "P"): lambda now: now["N"] * now["P"]}.')
    pictures = {name: kind for name, kind in web.items() if not isinstance(name, tuple)}
    known(pictures.values(), ORGANISMS, "organism")
    arrows, terms = [], []
    for ends, function in web.items():
        if ends in pictures:
            continue
        if len(ends) != 2 or ends[0] == ends[1]:
            raise ValueError(f"An arrow of the web needs two different ends, not {ends}.")
        flow: Any = traced(function, m, f"the flow {ends}")
        lost, gained = flow if isinstance(flow, sympy.Tuple) else (flow, flow)
        amounts = {"flow": formula(lost, m.states), "gain": formula(gained, m.states)}
        arrows.append({"from": ends[0], "to": ends[1], **amounts})
        terms += [(ends[0], -lost), (ends[1], gained)]
    named = [*pictures, *(name for name, _ in terms if name is not None)]
    names = known(dict.fromkeys(named), [*m.states, *derived], "state in web:")
    for state, rate in zip(m.states, m.rates, strict=True):
        if state in names:
            _check_budget(m, state, rate, [term for name, term in terms if name == state])
    levels = _levels([x for x in (*m.states, *derived) if x in names], arrows)
    nodes = []
    for name, level in levels.items():
        kind = pictures.get(name)
        drawing = _paths(ORGANISMS[kind] if kind else _DISC)
        nodes.append({"name": name, "level": level, "kind": kind, "drawing": drawing})
    return {"nodes": nodes, "arrows": arrows}


def _check_budget(m: Model, state: str, rate: sympy.Expr, flows: list[sympy.Expr]) -> None:
    """At scattered values of the parameters too, since the reader can change them."""
    symbols = list(dict.fromkeys([TIME, *m.symbols.values()]))
    probes = np.random.default_rng(0).uniform(0.2, 1.8, (len(symbols), _PROBES))
    with np.errstate(all="ignore"):
        parts = sympy.lambdify(symbols, [-rate, *flows], dummify=True)(*probes)
        values = np.array(np.broadcast_arrays(*parts))
        if np.any(abs(values.sum(axis=0)) > _ROUNDING * abs(values).sum(axis=0)):
            missing = sympy.factor_terms(sympy.expand(rate - sum(flows)))
            raise ValueError(
                f"The flows of {state} do not add up to its rate: they leave out {missing}. "
                f'A gain from outside is (None, "{state}"), and a loss to it is ("{state}", None).'
            )


def _levels(names: list[str], arrows: list[Json]) -> dict[str, int]:
    """Each is one above the highest of its foods. An arrow that closes a loop does not count."""
    foods = {x: [a["from"] for a in arrows if a["to"] == x and a["from"]] for x in names}
    levels: dict[str, int] = {}
    while waiting := [name for name in names if name not in levels]:
        name = next((x for x in waiting if all(food in levels for food in foods[x])), waiting[0])
        levels[name] = 1 + max((levels[food] for food in foods[name] if food in levels), default=-1)
    return levels


def _paths(drawing: Drawing) -> list[tuple[str, str]]:
    """As SVG. Each shape of a body is a path, since overlaps within one could leave holes."""

    def ellipse(found: re.Match[str]) -> str:
        x, y, a, b = map(float, found[1].split())
        return f"M{x - a:g} {y:g}a{a:g} {b:g} 0 1 0 {2 * a:g} 0a{a:g} {b:g} 0 1 0 {-2 * a:g} 0"

    shapes = [("body", shape) for shape in re.findall(r"[MO][^MO]+", drawing.body)]
    shapes += [("lines", drawing.lines), ("marks", drawing.marks)]
    return [(kind, re.sub(r"O([^MO]+)", ellipse, path)) for kind, path in shapes if path]
