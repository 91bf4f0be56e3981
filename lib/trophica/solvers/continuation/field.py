"""A model's rates as a function of one vector u: the states, then the parameters that vary."""

import copy
import functools
from collections.abc import Sequence
from typing import NamedTuple

import numpy as np
import pandas as pd

from trophica.core import Array, Model
from trophica.core.boundary import Mask, limit, sizes
from trophica.core.checks import known
from trophica.core.slopes import from_above
from trophica.solvers.continuation.span import Span
from trophica.solvers.equilibria.totals import conserved, held
from trophica.solvers.populations import needs_negatives, populations

# A smooth formula that is zero at this many scattered points is zero everywhere.
TRIALS = 16
_COLUMNS = {"kind", "stable", "feasible", "period", "criticality"}


class Linearised(NamedTuple):
    """The rates, and their derivatives by the states and by the parameters that vary."""

    rates: Array
    jacobian: Array
    sensitivity: Array


class Field:
    """The right-hand side f(u). A `u` with further axes gives many points at once.

    `given` is the caller's model, and `m` the one that is solved. They differ if a total is
    conserved: in `m` it is drawn to its value at `start`, which leaves a single curve to follow.
    """

    def __init__(
        self, m: Model, spans: Sequence[Span], start: Array | None, negative: Sequence[str] = ()
    ) -> None:
        self.given, self.spans, self.n = m, spans, len(m.states)
        self.m = m if start is None else held(m, start, [span.name for span in spans])
        self.closed = self.m.rates != m.rates
        self.negative = tuple(known(negative, m.states, "state"))
        self.signed = np.isin(m.states, self.negative)
        self.names = [*m.states, *(span.name for span in spans)]
        self.varied = np.array([list(m.parameters).index(span.name) for span in spans])
        self.values = np.array(list(m.parameters.values()))
        if taken := sorted(_COLUMNS.intersection(self.names)):
            raise ValueError(
                f"The result has a column of its own called {taken[0]!r}: rename the model's."
            )

    def over(self, span: Span) -> "Field":
        """The same, for another range of its one parameter."""
        other = copy.copy(self)
        other.spans = [span]
        return other

    def states(self, u: Array) -> Array:
        return u[: self.n]

    def parameters(self, u: Array) -> Array:
        """The values of all the model's parameters, in its own order."""
        p = self.values.copy()
        if u.ndim > 1:
            p = np.multiply.outer(p, np.ones(u.shape[1:]))
        p[self.varied] = u[self.n :]
        return p

    def parameter_scales(self, u: Array) -> Array:
        return np.array([span.scale(p) for span, p in zip(self.spans, u[self.n :], strict=True)])

    def rates(self, u: Array) -> Array:
        return limit(functools.partial(self.m.rhs, p=self.parameters(u)), self.states(u))

    def jacobian(self, u: Array) -> Array:
        """Where a state is zero, the slopes are those on the side where populations live."""
        slopes = functools.partial(self.m.jacobian, p=self.parameters(u))
        return from_above(self.m, slopes, self.states(u))

    def sensitivity(self, u: Array) -> Array:
        p = self.parameters(u)
        return limit(lambda x: self.m.sensitivity(x, p)[:, self.varied], self.states(u))

    def linearised(self, u: Array) -> Linearised:
        x, p, m = self.states(u), self.parameters(u), self.m
        if x.all():  # the usual case, in which there are no limits to take
            return Linearised(m.rhs(x, p), m.jacobian(x, p), m.sensitivity(x, p)[:, self.varied])
        return Linearised(self.rates(u), self.jacobian(u), self.sensitivity(u))

    def absent(self, u: Array) -> Mask:
        """The entries of `u` that are zero and must stay so, whatever the others do."""
        absent = (u == 0) & (np.arange(len(u)) < self.n)
        # A state that something feeds is struck off, and may then feed another.
        while absent.any() and (fed := absent & ~self._still(u, absent)).any():
            absent &= ~fed
        return absent

    def idle(self, u: Array) -> Mask:
        """The entries that have no rate while those are absent, as a trait with no bearer."""
        absent = self.absent(u)
        if not absent.any():
            return absent
        idle = self._still(u, absent) & ~absent
        # A trait that happens to be zero looks absent, but would stay at any other value too.
        for i in np.flatnonzero(absent[: self.n] & ~self.jacobian(u).any(axis=0)):
            idle[i] = self._still(u, absent & (np.arange(len(u)) != i))[absent].all()
        return idle

    def _still(self, u: Array, zero: Mask) -> Mask:
        """The states whose rates vanish when the entries `zero` do."""
        random = np.random.default_rng(0)
        trials = sizes(u)[:, None] * 10 ** random.uniform(-1, 1, (len(u), TRIALS))
        trials[self.n :] = [random.uniform(span.low, span.high, TRIALS) for span in self.spans]
        moves = (np.abs(self.rates(np.where(zero[:, None], 0.0, trials))) > 0).any(axis=1)
        return np.append(~moves, np.zeros(len(self.spans), dtype=bool))

    def populations(self, u: Array) -> Mask:
        """The states that cannot be negative, at the parameter values of `u`."""
        # Rounding can take a rate of birth just below a range that ends at zero.
        inside = np.clip(u[self.n :], *np.transpose([(span.low, span.high) for span in self.spans]))
        m = self.given.replace(**self._varied_values(np.append(u[: self.n], inside)))
        return populations(m) & ~self.signed

    def possible(self, u: Array) -> bool:
        """Whether no population is negative."""
        below = self.states(u) < 0
        return not (below.any() and below[self.populations(u)].any())

    def can_happen(self, u: Array, eigenvalue: complex) -> bool:
        """Whether the bifurcation of that eigenvalue at `u` needs no negative population."""
        absent = self.absent(u)[: self.n]
        if absent.sum() > 1:
            absent &= self.populations(u)
            if needs_negatives(self.jacobian(u)[np.ix_(absent, absent)], eigenvalue):
                return False
        return self.possible(u)

    def feasible(self, table: pd.DataFrame) -> np.ndarray:
        """The rows in which no state is negative, but for those that the caller has allowed."""
        return ((table[list(self.m.states)].to_numpy() >= 0) | self.signed).all(axis=1)

    def notes(self) -> list[str]:
        """What a result should say of the totals."""
        totals = conserved(self.given).in_words(self.given) if self.closed else None
        return [f"Conserved, and held as in the state given: {totals}."] if totals else []

    def _varied_values(self, u: Array) -> dict[str, float]:
        return dict(zip(self.names[self.n :], u[self.n :], strict=True))

    def model_at(self, u: Array) -> Model:
        return self.m.replace(**self._varied_values(u))

    def in_words(self, u: Array) -> str:
        return ", ".join(f"{name} = {value:.6g}" for name, value in zip(self.names, u, strict=True))

    def table(self, us: Sequence[Array]) -> pd.DataFrame:
        """A row for each u, the parameters first."""
        rows = np.reshape(us, (-1, len(self.names))) + 0.0  # which turns -0.0 into 0.0
        columns = self.names[self.n :] + self.names[: self.n]
        return pd.DataFrame(np.roll(rows, len(self.spans), axis=1), columns=columns)
