"""A model is written once; its equations, rates and exact derivatives all follow from that."""

from __future__ import annotations

import dataclasses
import functools
from collections.abc import Callable, Collection, Mapping
from types import MappingProxyType
from typing import Any

import numpy as np
import sympy
from numpy.typing import ArrayLike, NDArray

from trophica.core import slopes
from trophica.core.checks import finite
from trophica.core.compiled import Compiled, compile_rates
from trophica.core.errors import SolverError, unknown_name
from trophica.core.tracing import TIME, symbol, trace
from trophica.core.typeset import equations

Array = NDArray[np.float64]
# A mapping from names to numbers. A pandas row is one in all but type.
State = Any


@dataclasses.dataclass(frozen=True, repr=False)
class Model:
    """Ordinary differential equations with named states and parameter values.

    Make one with `@model`, or with `Model.from_rates` when the number of states is not fixed.
    `.states` are the states' names, and `.rates` their rates of change as SymPy formulas. To give a
    solver other parameters, pass it `m.replace(K=4)`. `sympy.latex(m)` gives the typeset equations.

    - `name`, `doc`: the name and the docstring of the function that it was made from.
    - `states`: the states' names, in order.
    - `rates`: a formula for each state.

    >>> grazing.states
    ('N', 'P')
    >>> grazing.replace(K=4).parameters["K"]
    4.0
    """

    name: str
    doc: str
    states: tuple[str, ...]
    rates: tuple[sympy.Expr, ...]
    _names: tuple[str, ...]
    _values: tuple[float, ...]

    @classmethod
    def from_rates(
        cls,
        rates: Mapping[str, Any],
        parameters: Mapping[str, float],
        name: str = "model",
        doc: str = "",
    ) -> Model:
        """A model from a SymPy expression for each state's rate. Symbols are matched by name.

        A symbol named t is time, unless a state or a parameter has that name.
        """
        if not rates:
            raise ValueError(f"{name} has no states.")
        if both := sorted(set(rates) & set(parameters)):
            raise ValueError(f"{both[0]!r} is both a state and a parameter of {name}.")
        known = dict.fromkeys([*rates, *parameters])
        return cls(
            name,
            doc,
            tuple(rates),
            tuple(_expression(rate, state, known) for state, rate in rates.items()),
            tuple(parameters),
            tuple(finite(value, f"The parameter {key}") for key, value in parameters.items()),
        )

    @property
    def parameters(self) -> Mapping[str, float]:
        """The parameters' values by name, read-only."""
        return MappingProxyType(dict(zip(self._names, self._values, strict=True)))

    @property
    def symbols(self) -> Mapping[str, sympy.Symbol]:
        """The SymPy symbols in `rates`, by name: the states, then the parameters."""
        return MappingProxyType({name: symbol(name) for name in self.states + self._names})

    @functools.cached_property
    def uses_time(self) -> bool:
        """Whether a rate depends on time, which in `rates` is the symbol named t."""
        taken = TIME.name in self.states + self._names
        return not taken and any(TIME in _parts(rate) for rate in self.rates)

    def replace(self, /, **changes: float) -> Model:
        """The same equations with other parameter values."""
        values = dict(self.parameters)
        for name, value in changes.items():
            if name not in values:
                raise unknown_name(name, values, "parameter")
            values[name] = finite(value, f"The parameter {name}")
        return dataclasses.replace(self, _values=tuple(values.values()))

    def vector(self, state: State) -> Array:
        """The states' values as an array. Other entries, such as a row's `stable`, are ignored."""
        if not hasattr(state, "keys"):
            raise ValueError(
                f"Give a state as a mapping, like {dict.fromkeys(self.states, 1.0)}, "
                f"not as a {type(state).__name__}."
            )
        if getattr(state, "ndim", 1) == 2:
            raise ValueError("Give one row of the table as the state, such as table.iloc[0].")
        given = list(state.keys())
        if missing := [name for name in self.states if name not in given]:
            raise ValueError(f"No value for {', '.join(missing)}: the state has only {given}.")
        return np.array([finite(state[name], f"The state {name}") for name in self.states])

    def rhs(self, x: ArrayLike, p: ArrayLike | None = None, *, t: float | None = None) -> Array:
        """The rates at the states `x`, in the order of `states`.

        `p` holds all parameter values in order, and defaults to the model's own. `x` of shape
        (n, ...) gives many points at once. Where a rate is undefined the result is NaN or inf.
        A model that uses time needs `t`.
        """
        return self._evaluate("rates", x, p, t)[:, 0]

    def jacobian(
        self, x: ArrayLike, p: ArrayLike | None = None, *, t: float | None = None
    ) -> Array:
        """The exact d(rate i)/d(state j), of shape (n, n, ...). Arguments as for `rhs`."""
        return self._evaluate("states", x, p, t)

    def sensitivity(
        self, x: ArrayLike, p: ArrayLike | None = None, *, t: float | None = None
    ) -> Array:
        """The exact d(rate i)/d(parameter j), of shape (n, k, ...). Arguments as for `rhs`."""
        return self._evaluate("parameters", x, p, t)

    def eigenvalues(self, at: State) -> NDArray[np.complex128]:
        """The Jacobian's eigenvalues at the state `at`, largest real part first.

        At an equilibrium, the first says how fast the slowest disturbance grows or dies away. Each
        conserved total adds an eigenvalue of zero, which says nothing of that: pass over it.
        Where a state is zero, slopes are taken from above. Raises SolverError where there is no
        one Jacobian, as on a corner.
        """
        refuse_time(self, "eigenvalues")
        x = self.vector(at)
        J, *others = slopes.sides(self, x)
        if others or slopes.depends_on_mixture(self, x) or not np.isfinite(J).all():
            raise SolverError(
                f"{self.name} has no eigenvalues at this state: a slope there is infinite, or "
                "depends on the side from which the state is approached."
            )
        return np.sort(np.linalg.eigvals(J).astype(complex))[::-1]

    @functools.cached_property
    def _compiled(self) -> Compiled:
        return compile_rates(self.states, self._names, self.rates)

    def _evaluate(
        self, what: str, x: ArrayLike, p: ArrayLike | None, t: float | None = None
    ) -> Array:
        if t is None and self.uses_time:
            raise ValueError(f"The rates of {self.name} depend on time: give t.")
        x = np.asarray(x, dtype=float)
        p = np.asarray(self._values if p is None else p, dtype=float)
        table = self._compiled[what]
        with np.errstate(all="ignore"):
            entries = table.entries(x, p, np.float64(t or 0))
        if x.ndim == 1 and p.ndim == 1:
            result = np.zeros(len(x) * table.columns)
            result[table.places] = entries
            return result.reshape(len(x), table.columns)
        points = np.broadcast_shapes(x.shape[1:], p.shape[1:])
        result = np.zeros((len(x) * table.columns, *points))
        for place, entry in zip(table.places.tolist(), entries, strict=True):
            result[place] = entry
        return result.reshape(len(x), table.columns, *points)

    def __getstate__(self) -> dict[str, Any]:
        return {key: value for key, value in vars(self).items() if key != "_compiled"}

    def __repr__(self) -> str:
        lines = [f"d{x}/dt = {rate}" for x, rate in zip(self.states, self.rates, strict=True)]
        values = ", ".join(f"{name}={value:g}" for name, value in self.parameters.items())
        return "\n  ".join([f"{self.name}({values})", *lines])

    def _repr_latex_(self) -> str:
        return f"$${self._latex()}$$"

    def _latex(self, printer: object = None) -> str:
        """What `sympy.latex` asks an object for."""
        return equations(self.states, self.rates)


def model(function: Callable[..., Any]) -> Model:
    """Turn a function that returns the rates of change into a `Model`.

    Positional arguments are the states; keyword-only ones, with their defaults, are the
    parameters. The function runs once, on SymPy symbols, so use `sympy.exp`, `sympy.Max` and
    `sympy.Piecewise` in place of `numpy.exp`, `max` and `if`. A keyword-only `t` with no value is
    time.

    - `function`: returns a rate for each state, in the order of its arguments.

    >>> @model
    ... def logistic(N, *, r=1.0, K=10.0):
    ...     return r * N * (1 - N / K)
    >>> logistic.rhs([5.0]).tolist()
    [2.5]
    """
    rates, parameters = trace(function)
    return Model.from_rates(rates, parameters, function.__name__, function.__doc__ or "")


def refuse_time(m: Model, solver: str) -> None:
    """Raise ValueError if `m` uses time. For every `solver` that needs a state of rest."""
    if m.uses_time:
        raise ValueError(
            f"The rates of {m.name} depend on the time t, so it has no state of rest, which "
            f"`{solver}` needs. Use `simulate`; or give t a value, as in `t=0.0`, to hold the "
            "conditions of one moment."
        )


def _expression(rate: Any, state: str, known: Collection[str]) -> sympy.Expr:
    try:
        expression = sympy.sympify(rate, strict=True)
    except sympy.SympifyError:
        expression = None
    if not isinstance(expression, sympy.Expr) or expression.is_Matrix:
        raise ValueError(f"The rate of {state} must be a number or a formula, not {rate!r}.")
    parts = _parts(expression)
    if parts & {sympy.nan, sympy.zoo, sympy.I}:
        raise ValueError(f"The rate of {state} is not a real number: {expression}.")
    if undefined := [part for part in parts if isinstance(part, sympy.core.function.AppliedUndef)]:
        raise ValueError(f"The rate of {state} uses {undefined[0]}, which has no formula.")
    # A sum or an integral has symbols of its own, which only SymPy can tell from the free ones.
    binds = any(hasattr(part, "bound_symbols") for part in parts)
    free_symbols = expression.free_symbols if binds else [part for part in parts if part.is_Symbol]
    for free in free_symbols:
        if free.name not in known and free.name != TIME.name:
            raise unknown_name(free.name, known, f"symbol in the rate of {state}:")
    foreign = {free: symbol(free.name) for free in free_symbols if free != symbol(free.name)}
    return _merge_powers(expression.xreplace(foreign))


def _merge_powers(expression: sympy.Expr) -> sympy.Expr:
    """Write P·P^(−m) as P^(1−m), which has a value at P = 0."""

    def repeats_a_base(product: sympy.Expr) -> bool:
        return len({factor.as_base_exp()[0] for factor in product.args}) < len(product.args)

    # `powsimp` is slow, so it is kept for the rates that need it.
    parts = _parts(expression)
    symbolic = any(part.is_Pow and not part.exp.is_number for part in parts)
    if symbolic and any(part.is_Mul and repeats_a_base(part) for part in parts):
        return sympy.powsimp(expression, combine="exp", deep=True)
    return expression


def _parts(expression: sympy.Expr) -> set[sympy.Basic]:
    """Every distinct part. SymPy's own searches go through a shared part each time it is used."""
    found, waiting = {expression}, [expression]
    while waiting:
        new = set(waiting.pop().args) - found
        found |= new
        waiting += new
    return found
