"""What a model does where a state is zero.

Formulas such as aNP/(N + P) have no value at zero but do have a limit, which is what they mean.
It is found by trying ever smaller abundances. Such limits give the Jacobian of chapters/press.md a
value on the boundary.
"""

from __future__ import annotations

import functools
from collections.abc import Callable
from typing import TYPE_CHECKING

import numpy as np
import sympy
from numpy.typing import NDArray

if TYPE_CHECKING:
    from trophica.core import Array, Model

Mask = NDArray[np.bool_]

# Stands in for zero, relative to a state's size. Its cube is still a float.
TINY = 1e-80
# A formula is tried at √TINY and at TINY. It has a limit if the two values agree to this share...
_SETTLED = 1e-6
# ...and the limit is zero if it has shrunk to this share, as x^0.05 does and any higher power.
_VANISHING = 1e-2
_CORNERS = (sympy.Piecewise, sympy.Max, sympy.Min, sympy.Heaviside, sympy.sign, sympy.Abs)


def sizes(x: Array) -> Array:
    """A positive size for each state: its own, or the largest if it is zero."""
    return np.where(x != 0, np.abs(x), np.abs(x).max(axis=0) + ~x.any(axis=0))


def nudged(x: Array, by: float | Array = TINY) -> Array:
    """`x` with each zero moved just above zero."""
    return np.where(x == 0, by * sizes(x), x)


def limit(function: Callable[[Array], Array], x: Array) -> Array:
    """`function(x)`, with each undefined entry replaced by its limit from above, if any."""
    value = function(x)
    if np.isfinite(value).all() or x.all():
        return value
    return np.where(np.isfinite(value), value, approached(function, x))


def approached(function: Callable[[Array], Array], x: Array) -> Array:
    """What `function` tends to as the zeros of `x` are approached from above. NaN if nothing."""
    near, nearer = function(nudged(x, TINY**0.5)), function(nudged(x))
    with np.errstate(all="ignore"):
        settled = np.where(np.abs(nearer - near) <= _SETTLED * np.abs(near), nearer, np.nan)
        settled = np.where(np.abs(nearer) <= _VANISHING * np.abs(near), 0.0, settled)
    return np.where(np.isfinite(near), settled, np.nan)


def has_corners(m: Model) -> bool:
    """Whether a rate switches between formulas, by `Max`, `Abs`, `Piecewise` or the like."""
    return _any_corner(m.rates)


@functools.lru_cache(maxsize=256)
def _any_corner(rates: tuple[sympy.Expr, ...]) -> bool:
    return any(rate.has(*_CORNERS) for rate in rates)


@functools.lru_cache(maxsize=256)
def keeps_sign(m: Model) -> Mask:
    """Which states have a rate that vanishes when they do, as a closed population's does.

    A smooth formula that is zero at scattered points is zero everywhere. One with corners need not
    be, and is checked by substitution too.
    """
    own = _rates_at_zero(m)
    keeps = ((own == 0) | np.isnan(own)).all(axis=1) & (own == 0).any(axis=1)
    for i in np.flatnonzero(keeps):
        if m.rates[i].has(*_CORNERS):
            values = {m.symbols[name]: value for name, value in m.parameters.items()}
            keeps[i] = m.rates[i].subs(values).subs(m.symbols[m.states[i]], 0).is_zero is True
    keeps.flags.writeable = False
    return keeps


def can_turn_negative(m: Model) -> Mask:
    """Which states can go on falling at zero, as a trait can, or a stock under a fixed catch."""
    return np.asarray((_rates_at_zero(m) < 0).any(axis=1))


@functools.lru_cache(maxsize=256)
def _rates_at_zero(m: Model) -> Array:
    """A row for each state: its rate when it is zero and the others are scattered."""
    n = len(m.states)
    # In units far from the model's own, an exponential can overflow, or underflow to a false zero.
    decades = np.random.default_rng(0).uniform(-2, 2, (n, 1, 25)) + np.arange(-12, 13)
    rates = limit(m.rhs, np.where(np.eye(n, dtype=bool)[:, :, None], 0.0, 10**decades))
    return rates[range(n), range(n)]


def in_words(m: Model, x: Array) -> str:
    """A point in words, for a message."""
    return ", ".join(f"{name} = {value:.6g}" for name, value in zip(m.states, x, strict=True))


def undefined_term(m: Model, x: Array) -> str | None:
    """Name the state and the term whose rate has no value at `x`, if there is one."""
    point = dict(zip(m.symbols.values(), [*x, *m.parameters.values()], strict=True))
    for state, rate, value in zip(m.states, m.rates, limit(m.rhs, x), strict=True):
        if not np.isfinite(value):
            terms = [t for t in sympy.Add.make_args(rate) if not t.subs(point).is_real] or [rate]
            return f"the term {terms[0]} in d{state}/dt has no finite value at {in_words(m, x)}"
    return None
