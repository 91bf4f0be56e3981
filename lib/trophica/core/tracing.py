"""Run a user's function once on symbols, and explain what cannot work that way."""

import ast
import inspect
import re
import textwrap
import warnings
from collections.abc import Callable, Collection
from typing import Any

import numpy as np
import sympy

_NO_BRANCHES = (
    "cannot use `if`, `max` or `min` on a state or parameter, because it runs once, on symbols. "
    "Write sympy.Max(a, b), sympy.Min(a, b) or sympy.Piecewise((a, N > 1), (b, True))."
)
# What to write instead, by the words of the TypeError that Python or SymPy raises.
_ADVICE = {
    r"truth value": _NO_BRANCHES,
    r"for [&|]:": "joins conditions that each need brackets, as in (t > 5) & (t < 6).",
    r"for \^:": "uses ^, which is not a power in Python. Write N**2.",
    r"operand.*'((Strict)?(Greater|Less)Than|And|Or)'": (
        "uses a condition as a number. In place of (N > 1) * a, write "
        "sympy.Piecewise((a, N > 1), (0, True))."
    ),
    r"symbols to int|round symbolic": (
        "runs on symbols, which `int` and `round` cannot take. Write sympy.floor."
    ),
    r"indices must be integers": (
        "runs on symbols, which cannot pick an entry from a list. Write sympy.Piecewise, or give "
        "`simulate` its `changes`."
    ),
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
    _check_equalities(function, {*variables, *parameters})
    try:
        return function(*map(symbol, variables), **{key: symbol(key) for key in parameters})
    except TypeError as error:
        if advice := _advice(str(error)):
            raise ValueError(f"{function.__name__} {advice}") from error
        raise


def _advice(message: str) -> str | None:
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


def _check_equalities(function: Callable[..., Any], symbolic: set[str]) -> None:
    """Refuse `if N == 0` and `if N`, which on a symbol silently take one branch.

    So does `N == 0` in a Piecewise. That gets a warning, for it may be a harmless guard on 0/0.
    """
    try:
        tree = ast.parse(textwrap.dedent(inspect.getsource(function)))
    except (OSError, SyntaxError):
        return

    def is_symbolic(node: ast.AST) -> bool:
        match node:
            case ast.Name():
                return node.id in symbolic
            case ast.Compare(ops=[ast.Eq() | ast.NotEq()]) | ast.BinOp() | ast.UnaryOp():
                return any(map(is_symbolic, ast.iter_child_nodes(node)))
            case ast.BoolOp():
                return any(map(is_symbolic, node.values))
        return False

    for node in ast.walk(tree):
        if isinstance(node, ast.Assign) and is_symbolic(node.value):
            symbolic |= {target.id for target in node.targets if isinstance(target, ast.Name)}
        if isinstance(node, ast.If | ast.IfExp) and is_symbolic(node.test):
            raise ValueError(f"{function.__name__} {_NO_BRANCHES}")

    def is_fixed(node: ast.AST) -> bool:
        match node:
            case ast.Compare(ops=[ast.Eq() | ast.NotEq()], comparators=[right]):
                # Two bare names may be told apart on purpose, as in a sum over the other species.
                is_number = any(isinstance(side, ast.Constant) for side in (node.left, right))
                names = {each.id for each in ast.walk(node) if isinstance(each, ast.Name)}
                return is_number and bool(names & (symbolic - local))
        return False

    loops = (node.target for node in ast.walk(tree) if isinstance(node, ast.comprehension))
    local = {each.id for loop in loops for each in ast.walk(loop) if isinstance(each, ast.Name)}
    for node in filter(is_fixed, ast.walk(tree)):
        warnings.warn(
            f"In {function.__name__}, `{ast.unparse(node)}` is decided once, on symbols, and takes "
            "no account of any value. Write sympy.Eq(a, b) for a == b, or sympy.Ne(a, b).",
            stacklevel=5,
        )
