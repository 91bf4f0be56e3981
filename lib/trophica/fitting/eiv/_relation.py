"""A relation among true values, written once as a function and compiled with its derivatives."""

from __future__ import annotations

from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass
from functools import cached_property, partial
from typing import Any

import sympy

from trophica.core.checks import finite
from trophica.core.tracing import arguments, call_on_symbols, symbol
from trophica.fitting.eiv.surface import Surface


def _one_exponential(expression: sympy.Expr) -> sympy.Expr:
    """Write exp(u) exp(v)^m as exp(u + m v), which stays finite when its factors do not."""
    expression = expression.replace(
        lambda each: each.is_Pow and each.base.is_positive and not each.exp.is_number,
        lambda each: sympy.exp(each.exp * sympy.expand_log(sympy.log(each.base))),
    )
    return sympy.powsimp(expression, combine="exp")


@dataclass(frozen=True, eq=False, repr=False)
class Relation:
    """What a theory says about the true values at every site. Make one with `relation`."""

    name: str
    free: tuple[str, ...]
    parameters: Mapping[str, float]
    predictions: Mapping[str, sympy.Expr]
    constraints: tuple[sympy.Expr, ...]
    positive: tuple[str, ...]
    log_scale: tuple[str, ...]

    @property
    def variables(self) -> tuple[str, ...]:
        """Every measured variable: the free ones, then the predicted ones."""
        return (*self.free, *self.predictions)

    def __repr__(self) -> str:
        sides = [*self.predictions.items(), *((0, each) for each in self.constraints)]
        return f"{self.name}: " + ", ".join(f"{left} = {right}" for left, right in sides)

    def _repr_latex_(self) -> str:
        sides = [(symbol(name), each) for name, each in self.predictions.items()]
        sides += [(each, 0) for each in self.constraints]
        equations = (f"{sympy.latex(left)} = {sympy.latex(right)}" for left, right in sides)
        return "$$" + r",\qquad ".join(equations) + "$$"

    def _searched(self, name: str) -> sympy.Expr:
        """A variable or parameter in terms of the number that the search moves."""
        return sympy.exp(symbol(name)) if name in self.log_scale else symbol(name)

    def _compile(self, t: list, extra: list, z: list, free: Mapping[str, sympy.Expr]) -> Surface:
        swap = {symbol(name): self._searched(name) for name in self.parameters}
        swap |= {symbol(name): value for name, value in free.items()}
        z = [_one_exponential(each.xreplace(swap)) for each in z]
        return Surface(t, [*map(symbol, self.parameters), *extra], z)

    @cached_property
    def curve(self) -> Surface:
        """The true values from the free ones; for an implicit relation, what must vanish."""
        t = [symbol(name) for name in self.free]
        z = list(self.constraints) or [*t, *self.predictions.values()]
        return self._compile(t, [], z, {name: self._searched(name) for name in self.free})

    def is_log_normal(self, name: str) -> bool:
        """Whether a fit with scatter takes this free variable as log-normal across sites."""
        return name in self.positive or name in self.log_scale

    @cached_property
    def _scattered_curves(self) -> dict[str, Surface]:
        return {}

    def scattered(self, variable: str) -> Surface:
        """The true values from standard normal deviates, followed by the deviates themselves.

        There is a deviate for each free variable, and a last one for the scatter. The added
        parameters are the means, the spreads, and the scatter.
        """
        if variable not in self._scattered_curves:
            k = len(self.free)
            t, extra = (
                list(sympy.symbols(f"u:{count}", cls=sympy.Dummy, real=True))
                for count in (k + 1, 2 * k + 1)
            )
            free = {name: extra[i] + extra[k + i] * t[i] for i, name in enumerate(self.free)}
            free = {n: sympy.exp(x) if self.is_log_normal(n) else x for n, x in free.items()}
            z = dict(self.predictions)
            z[variable] *= sympy.exp(extra[-1] * t[-1])
            rows = [*map(symbol, self.free), *z.values(), *t]
            self._scattered_curves[variable] = self._compile(t, extra, rows, free)
        return self._scattered_curves[variable]


def relation(
    function: Callable[..., Any] | None = None,
    *,
    positive: Sequence[str] = (),
    log_scale: Sequence[str] = (),
) -> Any:
    """Turn a function into a `Relation` that `errors_in_variables` can fit.

    - `function`: its positional arguments are variables. Keyword-only ones are parameters, and
      their defaults are where the search starts. It is called once, on SymPy symbols, and returns
      either a dict of the other variables, or one or more expressions that equal zero.
    - `positive`: the names of what the theory needs to be above zero. The search is free to leave
      that region, and an estimate outside it is flagged as inadmissible.
    - `log_scale`: parameters and free variables whose logarithm is searched, which keeps them
      positive. It suits the factor and the base of a power law.

    In a fit with scatter, a free variable named in either list is taken to be log-normal across
    sites, and any other to be normal.

    >>> @relation
    ... def line(x, *, intercept=0.0, slope=1.0):
    ...     return {"y": intercept + slope * x}
    >>> line
    line: y = intercept + slope*x
    >>> @relation(positive=["r"])
    ... def circle(x, y, *, r=1.0):
    ...     return x**2 + y**2 - r**2
    >>> circle
    circle: 0 = -r**2 + x**2 + y**2
    """
    if function is None:
        return partial(relation, positive=positive, log_scale=log_scale)
    name = function.__name__
    variables, defaults = arguments(function)
    free = tuple(variables)
    parameters = {key: finite(value, f"The parameter {key}") for key, value in defaults.items()}
    if not free or not parameters:
        raise ValueError(f"{name} needs variables, then *, then parameters: (x, *, slope=1.0)")
    result = call_on_symbols(function, free, parameters)

    predictions, constraints = {}, []
    if isinstance(result, Mapping):
        predictions = {key: sympy.sympify(each, strict=True) for key, each in result.items()}
    elif result is not None:
        listed = result if isinstance(result, tuple | list) else [result]
        constraints = [sympy.sympify(each, strict=True) for each in listed]
    expressions = [*predictions.values(), *constraints]
    used = {s.name for each in expressions for s in each.free_symbols}
    if not expressions or len(constraints) >= len(free) or set(predictions) & set(free):
        raise ValueError(
            f"{name} must return a dict of variables other than its arguments, as in "
            "{'y': slope * x}, or expressions that equal zero, fewer than it has variables"
        )
    if unused := [each for each in parameters if each not in used]:
        raise ValueError(f"{name} does not use {', '.join(unused)}, which cannot be estimated")
    positive, log_scale = ((x,) if isinstance(x, str) else tuple(x) for x in (positive, log_scale))
    known = [*parameters, *(free if predictions else ())]
    if unknown := [each for each in (*positive, *log_scale) if each not in known]:
        raise ValueError(f"positive and log_scale can name {', '.join(known)}, not {unknown[0]}")
    return Relation(name, free, parameters, predictions, tuple(constraints), positive, log_scale)
