"""A model's rates and derivatives as NumPy functions, each written when it is first needed."""

import functools
from collections.abc import Callable
from typing import Any, NamedTuple

import numpy as np
import sympy
from numpy.typing import NDArray

from trophica.core.tracing import TIME, symbol
from trophica.core.writer import ON_ARRAYS, Writer


class Table(NamedTuple):
    """A matrix with a row for each rate. In a large web most of it is zero, and is not computed."""

    entries: Callable[..., list[Any]]  # a function of (x, p, t)
    places: NDArray[np.intp]  # where each entry goes, counting along the rows
    columns: int


class Compiled(dict[str, Table]):
    """The "rates", their derivatives by the "states" or by the "parameters", and the "gross" rates,
    in which every term counts as positive.
    """

    def __init__(
        self, states: tuple[str, ...], parameters: tuple[str, ...], rates: tuple[sympy.Expr, ...]
    ) -> None:
        self.rates = rates
        self.x = [f"x{i}" for i in range(len(states))]
        self.p = [f"p{i}" for i in range(len(parameters))]
        # A state or a parameter called t comes later, and so takes the symbol from time.
        self.names = {TIME: "t"}
        self.names |= zip(map(symbol, states + parameters), self.x + self.p, strict=True)
        self.header = ["x, p, t", f"[{', '.join(self.x)}], [{', '.join(self.p)}] = x, p"]

    def __missing__(self, what: str) -> Table:
        writer = Writer(self.names)
        if what in ("rates", "gross"):
            columns, write = 1, writer.value if what == "rates" else writer.gross
            entries = dict(enumerate(map(write, self.rates)))
        else:
            column = {name: j for j, name in enumerate(self.x if what == "states" else self.p)}
            columns, by = len(column), frozenset(column)
            entries = {
                i * columns + column[name]: slope
                for i, rate in enumerate(self.rates)
                for name, slope in writer.slopes(rate, by).items()
            }
        function = writer.function(self.header, entries.values(), ON_ARRAYS)
        return self.setdefault(what, Table(function, np.array(list(entries), np.intp), columns))


# Models that differ only in their parameters' values share one set of functions.
compile_rates = functools.lru_cache(maxsize=256)(Compiled)
