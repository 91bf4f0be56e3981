"""A model's equations as an integrator needs them: on plain floats, and with event functions.

An integrator knows the rates only where it samples them. On a quiet stretch its steps grow long,
and a brief event fits between two samples. The remedy is an event function: a quantity whose sign,
or whole part, changes at the event. They can be read off the formula: t − 50 changes sign where a
window opens, t − 100 at the peak of exp(−(t − 100)²), and 2πt passes a quarter turn at the crest of
sin(2πt). That sign or whole part says which side of the event the run is on, and a step that
changes a side is searched for the event.
"""

import functools
from collections.abc import Callable, Iterator, Sequence
from typing import Any

import numpy as np
import sympy

from trophica.core import Array
from trophica.core.compiled import Compiled
from trophica.core.tracing import TIME
from trophica.core.writer import ON_ARRAYS, ON_FLOATS, Step, Writer

# What floats raise where arrays would give NaN or infinity.
UNDEFINED = (ArithmeticError, ValueError)
# A power up to this bends a formula gently. A higher one can sharpen a sine into a pulse.
_GENTLE_POWER = 2


class Equations:
    """Functions of (t, held, p, x0, x1, …), where `held` gives a value to each of the `jumps`."""

    def __init__(
        self, states: tuple[str, ...], parameters: tuple[str, ...], rates: tuple[sympy.Expr, ...]
    ) -> None:
        code = Compiled(states, parameters, rates)
        self._names, self._variables = code.names, [*code.x, "t"]
        self._header = [f"t, held, p, {', '.join(code.x)}", f"[{', '.join(code.p)}] = p"]
        writer = Writer(code.names, hold=True)
        self._rates = writer, [writer.value(rate) for rate in rates]
        self.on_floats = writer.function(self._header, self._rates[1], ON_FLOATS)
        self.jumps = list(writer.steps)

        self._moving = {key for key, name in code.names.items() if name in self._variables}
        # A state with a constant rate is a clock, and hides events as time itself does.
        steady = [not rate.free_symbols & self._moving for rate in rates]
        self._clocks = frozenset(["t", *(x for x, on in zip(code.x, steady, strict=True) if on)])
        self._seen: set[tuple[sympy.Basic, bool]] = set()
        smooth = [event for rate in rates for event in self._events_in(rate, sharpened=False)]
        self._events = list(dict.fromkeys([*self.jumps, *smooth]))
        self.has_events = bool(self._events)
        self.has_clock = any(steady)

    @functools.cached_property
    def on_arrays(self) -> Callable[..., list[Any]]:
        """The rates, as NaN where `on_floats` would raise."""
        writer, results = self._rates
        return writer.function(self._header, results, ON_ARRAYS)

    def sides(self, t: float, p: Sequence[float], x: Sequence[float]) -> list[float]:
        """The sign or whole part of each event function, beginning with those of the `jumps`."""
        on_floats, on_arrays = self._sides
        try:
            return on_floats(t, None, p, *x)
        except UNDEFINED:
            found = on_arrays(np.float64(t), None, np.array(p), *np.array(x))
            return np.nan_to_num(found).tolist()

    def normals(self, t: float, p: Sequence[float], x: Array) -> Array:
        """The gradient of each jump's argument: a row a jump, a column a state, and then time."""
        entries = self._normals(np.float64(t), None, np.array(p), *x)
        return np.array(entries, dtype=float).reshape(len(self.jumps), -1)

    @functools.cached_property
    def _sides(self) -> list[Callable[..., list[float]]]:
        writer = Writer(self._names)
        for event in self._events:
            writer.step(*event)
        # That has found the jumps within conditions too, such as the floor in Mod(t, 1) > 0.9.
        events = list(dict.fromkeys([*self._events, *writer.steps]))
        results = [writer.step(*event) for event in events]
        # A curve in time can cross a level and return within one step, but it must turn to do so.
        for event in events:
            turning = writer.slopes(event.argument, self._clocks).values()
            results += [f"sign({slope})" for slope in turning]
        return [writer.function(self._header, results, on) for on in (ON_FLOATS, ON_ARRAYS)]

    @functools.cached_property
    def _normals(self) -> Callable[..., list[Any]]:
        writer = Writer(self._names)
        rows = [writer.slopes(jump.argument, frozenset(self._variables)) for jump in self.jumps]
        results = [row.get(name, "0.0") for row in rows for name in self._variables]
        return writer.function(self._header, results, ON_ARRAYS)

    def _events_in(self, e: sympy.Basic, sharpened: bool) -> Iterator[Step]:
        """The event functions in `e`, which is `sharpened` if something around it makes a pulse."""
        if e.is_Atom or (e, sharpened) in self._seen:
            return
        self._seen.add((e, sharpened))
        if hasattr(e, "bound_symbols"):
            # A sum over pulses has event functions only once it is written out.
            if isinstance(e, sympy.Sum) and not (terms := e.doit()).has(sympy.Sum):
                yield from self._events_in(terms, sharpened)
            return
        for event in self._own_events(e) if sharpened or not e.is_Add else ():
            if (sharpened or event.kind == "sign") and event.argument.free_symbols & self._moving:
                yield event
        gentle = e.is_Add or e.is_Mul or (e.is_Pow and e.exp in range(_GENTLE_POWER + 1))
        for part in e.args:
            yield from self._events_in(part, sharpened or not gentle)

    def _own_events(self, e: sympy.Basic) -> Iterator[Step]:
        if isinstance(e, sympy.sin | sympy.cos):
            yield Step("floor", 2 * e.args[0] / sympy.pi)
        elif isinstance(e, sympy.Max | sympy.Min):
            yield from (Step("sign", a - b) for i, a in enumerate(e.args) for b in e.args[:i])
        elif isinstance(e, sympy.log) and e.has(TIME):
            yield Step("sign", e.args[0] - 1)
        elif e.is_Add and (
            any(term.could_extract_minus_sign() for term in e.args) or TIME in e.args
        ):
            # A sum such as 1 + ahN is left out: it keeps its sign, and watching it costs time.
            yield Step("sign", e)


equations_of = functools.lru_cache(maxsize=256)(Equations)
