"""Find what a model's function decides once, on symbols, though its author meant at every moment.

`N > 1` on a symbol is a formula, and Python refuses to branch on it. But `N == 0`, `t in years` and
`rates.get(N)` quietly give one answer for all time, and a random draw gives one number. Nothing in
the resulting rates shows it, so the function's source is read.
"""

import ast
import contextlib
import inspect
import pickle
import random
import textwrap
from collections.abc import Callable, Collection, Iterator
from typing import Any

import numpy as np

NO_BRANCHES = (
    "cannot use `if`, `max` or `min` on a state or parameter, because it runs once, on symbols. "
    "Write sympy.Max(a, b), sympy.Min(a, b) or sympy.Piecewise((a, N > 1), (b, True))."
)
LOOK_UP = (
    "Write sympy.Piecewise((a, N < 1), (b, N < 2), (c, True)), or for values that follow a "
    "calendar, give `simulate` its `changes`."
)
DRAW = (
    "a random number is drawn once, and is then a constant. The solvers take no noise. Draw values "
    "outside the model, and pass them as parameters, or for a new one at each time, as the "
    "`changes` of `simulate`."
)
_EQUALITY = "Write sympy.Eq(a, b) for a == b, or sympy.Ne(a, b)."
_MEMBERSHIP = "Write a range as (t >= 50) & (t < 101), or join cases of sympy.Eq(a, b) with |."

_GENERATORS = (random.Random, np.random.Generator, np.random.RandomState)
# Helpers of helpers are read to this depth, which also ends a recursion.
_DEPTH = 3


def generator_states(function: Callable[..., Any]) -> bytes:
    """The state of each random generator that `function` can reach. A draw changes it."""
    reached = [value for value in _in_scope(function).values() if isinstance(value, _GENERATORS)]
    own = [each for each in reached if not isinstance(each, random.SystemRandom)]
    return pickle.dumps([random.getstate(), np.random.get_state(), *own])  # noqa: NPY002


def makes_generator(function: Callable[..., Any]) -> bool:
    """Whether `function` starts a random generator of its own."""
    names = getattr(getattr(function, "__code__", None), "co_names", ())
    return bool({"default_rng", "RandomState", "Random"}.intersection(names))


def fixed_tests(
    function: Callable[..., Any], symbolic: Collection[str], depth: int = _DEPTH
) -> Iterator[str]:
    """A sentence on each test of the `symbolic` arguments that takes no account of their values.

    Such a test may be harmless, as a guard on 0/0 is. One that an `if` obeys raises ValueError.
    """
    try:
        tree = ast.parse(textwrap.dedent(inspect.getsource(function)))
    except (OSError, SyntaxError, TypeError):
        return
    source, scope = _Source(tree, symbolic), _in_scope(function)
    for node in ast.walk(tree):
        if isinstance(node, ast.If | ast.IfExp) and depth == _DEPTH and source.is_bare(node.test):
            raise ValueError(f"{function.__name__} {NO_BRANCHES}")
        if advice := source.advice(node):
            text = ast.unparse(node).partition("\n")[0]
            yield f"`{text}` is decided once, on symbols, whatever the values. {advice}"
        if depth and isinstance(node, ast.Call) and isinstance(node.func, ast.Name):
            helper = scope.get(node.func.id)
            if inspect.isfunction(helper) and helper.__module__ == function.__module__:
                given = dict(zip(helper.__code__.co_varnames, node.args, strict=False))
                given |= {word.arg: word.value for word in node.keywords if word.arg}
                names = [name for name, value in given.items() if source.varies(value)]
                yield from fixed_tests(helper, names, depth - 1)


def _in_scope(function: Callable[..., Any]) -> dict[str, Any]:
    scope = dict(getattr(function, "__globals__", {}))
    cells = getattr(function, "__closure__", None) or ()
    for name, cell in zip(function.__code__.co_freevars if cells else (), cells, strict=True):
        with contextlib.suppress(ValueError):  # a name that has no value yet
            scope[name] = cell.cell_contents
    return scope


class _Source:
    """Which names of a function hold formulas, and which hold collections of them."""

    def __init__(self, tree: ast.AST, symbolic: Collection[str]) -> None:
        loops = (node for node in ast.walk(tree) if isinstance(node, ast.comprehension | ast.For))
        self.looped = {name for loop in loops for name in _names(loop.target)}
        self.bare, self.formulas, self.collections = set(symbolic), set(symbolic), set[str]()
        for node in ast.walk(tree):
            if isinstance(node, ast.Assign):
                for target in node.targets:
                    self._assign(target, node.value)

    def _assign(self, target: ast.expr, value: ast.expr) -> None:
        match target, value:
            case ast.Tuple(elts=names), ast.Tuple(elts=values):
                for name, each in zip(names, values, strict=False):
                    self._assign(name, each)
            case ast.Name(id=named), _:
                self.bare |= {named} if self.is_bare(value) else set()
                self.formulas |= {named} if self.varies(value) else set()
                self.collections |= {named} if self.holds_formulas(value) else set()

    def is_bare(self, node: ast.AST) -> bool:
        """Whether it is arithmetic on symbols, which is certain to be a formula."""
        match node:
            case ast.Name():
                return node.id in self.bare
            case ast.Compare(ops=[ast.Eq() | ast.NotEq()]) | ast.BinOp() | ast.UnaryOp():
                return any(map(self.is_bare, ast.iter_child_nodes(node)))
            case ast.BoolOp():
                return any(map(self.is_bare, node.values))
        return False

    def varies(self, node: ast.AST) -> bool:
        """Whether it is a formula, or a function of one."""
        match node:
            case ast.Name():
                return node.id in self.formulas - self.looped
            case ast.BinOp() | ast.UnaryOp():
                return any(map(self.varies, ast.iter_child_nodes(node)))
            case ast.Call():
                return any(map(self.varies, node.args))
        return False

    def holds_formulas(self, node: ast.AST) -> bool:
        """Whether symbols are its members or keys, so that looking one up is meant as it works."""
        keys = filter(None, node.keys) if isinstance(node, ast.Dict) else [node]
        return any(_names(key) & (self.formulas | self.collections) for key in keys)

    def advice(self, node: ast.AST) -> str | None:
        """What to write in place of `node`, if it is decided once."""
        match node:
            case ast.Compare(left=left, ops=[ast.Eq() | ast.NotEq()], comparators=[right]):
                # Two symbols may be told apart on purpose, as in a sum over the other species.
                for one, other in (left, right), (right, left):
                    if self.varies(one) and not self.holds_formulas(other):
                        return None if _names(other) & self.looped else _EQUALITY
            case ast.Compare(left=key, ops=[ast.In() | ast.NotIn()], comparators=[among]):
                if self.varies(key) and not self.holds_formulas(among):
                    return _MEMBERSHIP
            case ast.Call(func=ast.Attribute(value=among, attr="get"), args=[key, *_]):
                if self.varies(key) and not self.holds_formulas(among):
                    return LOOK_UP
            case ast.Subscript(value=among, slice=key):
                if self.varies(key) and not self.holds_formulas(among):
                    return LOOK_UP
            case ast.Match(subject=key) if self.varies(key):
                return LOOK_UP
        return None


def _names(node: ast.AST) -> set[str]:
    return {each.id for each in ast.walk(node) if isinstance(each, ast.Name)}
