"""Run a user's function once on symbols, and explain what cannot work that way."""

import inspect
import re
import traceback
import warnings
from collections.abc import Callable, Collection
from typing import Any

import numpy as np
import sympy

from trophica.core import decided_once

_INTERPOLATION = (
    "runs on symbols, which NumPy and SciPy cannot interpolate. For straight lines between "
    "measurements, write sympy.interpolating_spline(1, t, days, values), and keep the run within "
    "those days. For a long record, make the quantity a parameter T, and give `simulate` "
    'changes={day: {"T": value} for day, value in zip(days, values)}.'
)
_NO_LOOK_UP = (
    f"runs on symbols, which cannot pick an entry from a list or a dict. {decided_once.LOOK_UP}"
)
# What to write instead, by the words of the TypeError that Python or SymPy raises.
_ADVICE = {
    r"truth value": decided_once.NO_BRANCHES,
    r"for [&|]:": "joins conditions that each need brackets, as in (t > 5) & (t < 6).",
    r"for \^:": "uses ^, which is not a power in Python. Write N**2.",
    r"operand.*'((Strict)?(Greater|Less)Than|And|Or)'": (
        "uses a condition as a number. In place of (N > 1) * a, write "
        "sympy.Piecewise((a, N > 1), (0, True))."
    ),
    r"symbols to int|round symbolic": (
        "runs on symbols, which `int` and `round` cannot take. Write sympy.floor."
    ),
    r"indices must be integers": _NO_LOOK_UP,
}


def symbol(name: str) -> sympy.Symbol:
    """The symbol that stands for `name` in every model."""
    return sympy.Symbol(name, real=True)


# Time, unless the model has a state or a parameter of this name.
TIME = symbol("t")


def trace(function: Callable[..., Any]) -> tuple[dict[str, Any], dict[str, float]]:
    """The rates that `function` returns, by state, and its parameters' defaults."""
    if not inspect.isfunction(function):
        raise ValueError(f"@model needs a function, not {type(function).__name__}.")
    name = function.__name__
    states, parameters = arguments(function, allow_time=True)
    keywords = [key for key in inspect.signature(function).parameters if key not in states]
    rates = call_on_symbols(function, states, keywords)
    if rates is None:
        raise ValueError(f"{name} returns nothing. End it with `return` and a rate for each state.")
    rates = list(rates) if isinstance(rates, tuple | list | np.ndarray | sympy.Matrix) else [rates]
    if len(rates) != len(states):
        raise ValueError(
            f"{name} must return a rate for each of its states ({', '.join(states)}), "
            f"but returns {len(rates)}. Parameters and the time t go after a `*` in its arguments."
        )
    return dict(zip(states, rates, strict=True)), parameters


def arguments(
    function: Callable[..., Any], allow_time: bool = False
) -> tuple[list[str], dict[str, float]]:
    """The names before the `*`, and those after it with their defaults. Time is in neither."""
    states, parameters = [], {}
    for name, argument in inspect.signature(function).parameters.items():
        has_default = argument.default is not argument.empty
        if argument.kind in (argument.VAR_POSITIONAL, argument.VAR_KEYWORD):
            raise ValueError(f"Name every state and parameter: `{argument}` cannot be used.")
        if argument.kind is argument.KEYWORD_ONLY:
            if has_default:
                parameters[name] = argument.default
            elif not (allow_time and name == TIME.name):
                hint = " Time is called t." if allow_time and name in ("T", "time") else ""
                raise ValueError(f"The parameter {name} needs a value, as in `{name}=1.0`.{hint}")
        elif has_default:
            raise ValueError(f"{name} has a value, so it is a parameter: put a `*` before it.")
        else:
            states.append(name)
    return states, parameters


def call_on_symbols(
    function: Callable[..., Any], variables: Collection[str], parameters: Collection[str]
) -> Any:
    """What `function` returns for symbols, or a ValueError that says how to rewrite it."""
    doubts = list(decided_once.fixed_tests(function, {*variables, *parameters}))
    generators = decided_once.generator_states(function)
    try:
        result = function(*map(symbol, variables), **{key: symbol(key) for key in parameters})
    except (TypeError, ValueError, LookupError) as error:
        if advice := _advice(error):
            raise ValueError(f"{function.__name__} {advice}") from error
        raise
    drew = generators != decided_once.generator_states(function)
    if drew or decided_once.makes_generator(function):
        doubts.append(decided_once.DRAW)
    for doubt in doubts:
        warnings.warn(f"In {function.__name__}, {doubt}", stacklevel=4)
    return result


def _advice(error: Exception) -> str | None:
    frames = traceback.extract_tb(error.__traceback__)
    if any(
        re.search(r"numpy.* interp$|scipy.interpolate", f"{f.filename} {f.name}") for f in frames
    ):
        return _INTERPOLATION
    message = str(error)
    if isinstance(error, LookupError):
        on_symbol = error.args and isinstance(error.args[0], sympy.Basic)
        return _NO_LOOK_UP if on_symbol or "only integers" in message else None
    if not isinstance(error, TypeError):
        return None
    for pattern, advice in _ADVICE.items():
        if re.search(pattern, message):
            return advice
    if "ufunc" in message or "to float" in message:
        found = re.search(r"callable (\w+) method", message)
        call = found[1].replace("arc", "a") if found and hasattr(sympy, found[1]) else "exp"
        return (
            "runs on symbols, which functions from numpy and math cannot take. "
            f"Write SymPy's instead, such as sympy.{call}."
        )
    return None
