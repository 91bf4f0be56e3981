"""Herendeen (2004): a food chain of any length, and its linear response to a press.

Stocks are relative to the initial steady state, x = S/S₀, so the paper's δ is x − 1.
"""

from __future__ import annotations

import contextlib
import dataclasses
import functools
from ast import literal_eval
from collections.abc import Mapping
from fractions import Fraction
from typing import Any

import numpy as np
import pandas as pd
import sympy
from numpy.typing import ArrayLike

from trophica.claims.claim import printed_table
from trophica.core import Array, Model
from trophica.core.checks import finite, positive
from trophica.core.errors import SolverError, unknown_name
from trophica.solvers.equilibria.refine import refine
from trophica.solvers.equilibria.stability import is_stable
from trophica.solvers.simulate import simulate

# A stock that falls to this share of its start is lost.
LOST = 1e-6


def _numbers(text: str) -> list[float]:
    return [float(Fraction(word)) for word in text.split()]


_FIG_2 = printed_table("herendeen", "chain", "name")["value"]
_TURNOVER, _EFFICIENCY = _numbers(_FIG_2["turnover"]), float(_FIG_2["efficiency"])
# The producers' input, in cal/year, which three transfers reduce to the printed cropping.
_LIGHT = float(Fraction(_FIG_2["cropping"]) / Fraction(_FIG_2["efficiency"]) ** 3)


def intake(prey: Any, own: Any, c: Any, q: Any, r: Any) -> Any:
    """Relative feeding per unit of stock: (c + 1)α/(c + α), with α = prey^q/own^r (Eq. 10).

    It takes numbers, arrays or symbols.
    """
    return (c + 1) * prey**q / (c * own**r + prey**q)


def coefficients(
    inputs: Any, metmort: Any, c: Any, q: Any, r: Any
) -> tuple[np.ndarray, np.ndarray, np.ndarray]:
    """L, M and N of Eq. 5, with the derivatives of Eq. 11. The levels run along the last axis.

    They are the changes in a level's energy budget per relative change in its food (L), in itself
    (M) and in its consumer (N).
    """
    prey, interference = q * c / (c + 1), -r * c / (c + 1)

    def of_consumer(flow: np.ndarray) -> np.ndarray:
        return np.concatenate([flow[..., 1:], 0 * flow[..., :1]], axis=-1)

    L = inputs * prey
    M = inputs * (1 + interference) - of_consumer(L) - metmort
    N = -of_consumer(inputs * (1 + interference))
    return L, M, N


def tridiagonal(L: np.ndarray, M: np.ndarray, N: np.ndarray) -> np.ndarray:
    """The matrix A of Eq. 6: M on the diagonal, L below it and N above."""
    below, on, above = (np.eye(M.shape[-1], k=k, dtype=int) for k in (-1, 0, 1))
    return L[..., None] * below + M[..., None] * on + N[..., None] * above


def factors(delta: ArrayLike, direction: str) -> Array:
    """Each level's δ over that of the level the effect came from: "up" for fbu, "down" for ftd.

    The pressed level has NaN. An effect that has died out stays at 0, as in Table 4.
    """
    if direction not in ("up", "down"):
        raise unknown_name(direction, ("up", "down"), "direction")
    order = slice(None, None, 1 if direction == "up" else -1)
    delta = np.asarray(delta, dtype=float)[..., order]
    delta = np.where(np.abs(delta) < 1e-12 * np.abs(delta[..., :1]), 0.0, delta)
    source, target = delta[..., :-1], delta[..., 1:]
    ratios = np.divide(target, source, out=np.where(target == 0, 0.0, np.inf), where=source != 0)
    return np.concatenate([np.full_like(delta[..., :1], np.nan), ratios], axis=-1)[..., order]


@functools.cache
def _equations(levels: int) -> Model:
    names = ("x", "I", "S", "mu", "c", "q", "r", "b", "C")
    x, I, S, mu, c, q, r, b, C = (sympy.symbols(f"{n}1:{levels + 1}") for n in names)
    food = [R := sympy.Symbol("R"), *x]
    eats = [b[i] * I[i] * x[i] * intake(food[i], x[i], c[i], q[i], r[i]) for i in range(levels)]
    eaten = [*eats[1:], 0]
    rates = {
        x[i].name: eats[i] / S[i] - eaten[i] / S[i] - C[i] / S[i] - mu[i] * x[i]
        for i in range(levels)
    }
    parameters = {p.name: 1.0 for p in (R, *C, *b, *c, *q, *r, *I, *S, *mu)}
    return Model.from_rates(rates, parameters, "herendeen", "Eqs. 1 and 10 of Herendeen (2004).")


class Chain:
    """A food chain at its initial steady state. The defaults are those of Fig. 2 and Case 1.

    `c`, `q` and `r` are one number for all levels, or one for each from the bottom up. Each level
    takes in `efficiency` of what the one below does, and the top level is cropped at that share of
    its own input, unless `cropping` gives other flows. `turnover` is input per unit of stock; the
    paper gives three values, and longer chains repeat the last.

    A press is given by the new values of `R` (light, from 1), `C1`, `C2`, ... (cropping, in
    cal/year) and `b1`, `b2`, ... (feeding efficiency, from 1), in any combination. So `C3=0`
    closes a fishery with which the chain was in balance. One that never had any is `cropping=0`.
    """

    def __init__(
        self,
        c: ArrayLike = 1,
        q: ArrayLike = 1,
        r: ArrayLike = 1,
        *,
        levels: int | None = None,
        efficiency: float = _EFFICIENCY,
        cropping: ArrayLike | None = None,
        turnover: ArrayLike | None = None,
    ) -> None:
        if levels is None:
            levels = max((np.size(v) for v in (c, q, r) if np.ndim(v)), default=3)
        if not isinstance(levels, int | np.integer) or levels < 1:
            raise ValueError(f"levels must be a whole number from 1 up, not {levels!r}.")
        self.levels = int(levels)
        self.c, self.q, self.r = self._each("c", c), self._each("q", q), self._each("r", r)
        self.inputs = _LIGHT * positive(efficiency, "efficiency") ** np.arange(levels, dtype=float)
        if cropping is None:
            cropping = np.append(np.zeros(levels - 1), efficiency * self.inputs[-1])
        if turnover is None:
            turnover = (_TURNOVER + _TURNOVER[-1:] * levels)[:levels]
        self.cropping, turnover = self._each("cropping", cropping), self._each("turnover", turnover)
        self.metmort = self.inputs - np.append(self.inputs[1:], 0) - self.cropping
        if (self.c < 0).any() or (turnover <= 0).any():
            raise ValueError("c cannot be negative, and turnover must be above zero.")
        if (self.metmort < -1e-12 * self.inputs).any():
            raise ValueError("With this efficiency and cropping a level loses more than it eats.")
        self.stocks = self.inputs / turnover

    def _each(self, name: str, given: ArrayLike) -> Array:
        values = np.array([finite(value, name) for value in np.ravel(given)])
        if np.ndim(given) and len(values) != self.levels:
            raise ValueError(f"{name} has {len(values)} values for {self.levels} levels.")
        return np.broadcast_to(values, self.levels)

    def __repr__(self) -> str:
        return f"Chain(c={self.c.tolist()}, q={self.q.tolist()}, r={self.r.tolist()})"

    def _numbered(self, **arrays: Array) -> dict[str, float]:
        return {f"{k}{i}": float(v) for k, a in arrays.items() for i, v in enumerate(a, start=1)}

    @property
    def start(self) -> dict[str, float]:
        """The initial steady state, at which every relative stock is 1."""
        return self._numbered(x=np.ones(self.levels))

    @property
    def model(self) -> Model:
        """The nonlinear chain (Eqs. 1 and 10)."""
        shape = self._numbered(c=self.c, q=self.q, r=self.r, mu=self.metmort / self.stocks)
        flows = self._numbered(I=self.inputs, S=self.stocks, C=self.cropping)
        return _equations(self.levels).replace(**shape, **flows)

    @property
    def coefficients(self) -> tuple[Array, Array, Array]:
        """L, M and N (Eq. 5), in cal/year."""
        return coefficients(self.inputs, self.metmort, self.c, self.q, self.r)

    @property
    def matrix(self) -> Array:
        """A of Eq. 6."""
        return tridiagonal(*self.coefficients)

    @property
    def stable(self) -> bool:
        """Whether the initial steady state is stable."""
        return is_stable(self.model, np.ones(self.levels))

    def forcing(self, **press: float) -> Array:
        """P, the right-hand side of Eq. 4, with the minus sign that its resource term needs."""
        before = {"R": 1.0} | self._numbered(C=self.cropping, b=np.ones(self.levels))
        change = dict.fromkeys(before, 0.0)
        for name, value in press.items():
            if name not in before:
                raise unknown_name(name, before, "press")
            change[name] = finite(value, name) - before[name]
        resource, *rest = change.values()
        cropping, feeding = np.split(np.array(rest), 2)
        P = cropping - self.inputs * feeding + np.append((self.inputs * feeding)[1:], 0)
        P[0] -= self.coefficients[0][0] * resource
        return P

    def calculated(self, **press: float) -> Array:
        """δ by the linear theory, A⁻¹P (Eq. 7)."""
        per_input = self.matrix / self.inputs[:, None]
        if np.linalg.matrix_rank(per_input, tol=1e-13) < self.levels:
            raise SolverError(f"The matrix A of {self} is singular: Eq. 7 has no solution.")
        return np.linalg.solve(per_input, self.forcing(**press) / self.inputs) + 0.0

    def time_course(self, years: float = 25, **press: float) -> pd.DataFrame:
        """The relative stocks after a press at time 0. One that falls to `LOST` stays at 0."""
        return self._run(np.linspace(0, positive(years, "years"), 501), press, rtol=1e-8)

    def simulated(self, **press: float) -> Array:
        """δ at the steady state where the nonlinear chain comes to rest after the press.

        Raises SolverError if it loses a level, grows without limit or does not come to rest.
        """
        pressed = self.model.replace(**press)
        for years in (300, 30_000):
            run = self._run([years], press, rtol=1e-6)
            for name, when in run.attrs["extinct"].items():
                raise SolverError(f"Level {name[1:]} of {self} is lost after {when:.3g} years.")
            end = run.to_numpy()[-1]
            with contextlib.suppress(SolverError):
                rest = refine(pressed, end)
                if np.allclose(end, rest, rtol=1e-3, atol=0) and is_stable(pressed, rest):
                    return rest - 1
        raise SolverError(f"{self} has not come to rest after {years:,} years.")

    def _run(self, times: ArrayLike, press: Mapping[str, float], rtol: float) -> pd.DataFrame:
        thresholds = dict.fromkeys(self.start, LOST)
        pressed = self.model.replace(**press)
        return simulate(
            pressed, self.start, extinct_below=thresholds, times=times, rtol=rtol, max_steps=20_000
        )


@dataclasses.dataclass(frozen=True)
class Case:
    """One of the four chains of Table 4, with its bottom-up and its top-down press."""

    name: str
    chain: Chain
    up: Mapping[str, float]
    down: Mapping[str, float]


def _case(name: str, row: pd.Series) -> Case:
    chain = Chain(*(_numbers(row[dial]) for dial in "cqr"))
    return Case(
        name, chain, {"R": literal_eval(row["light"])}, {"C3": literal_eval(row["cropping"])}
    )


_NAMES = (
    "Ratio dependence",
    "Green world",
    "Green world, little interference",
    "Nearly Lotka–Volterra",
)
CASES = {
    int(row["case"]): _case(name, row)
    for name, (_, row) in zip(_NAMES, printed_table("herendeen", "cases").iterrows(), strict=True)
}


def table4() -> pd.DataFrame:
    """δ and its factor for each case, press and level, both simulated and calculated."""
    blocks = {}
    for number, case in CASES.items():
        for direction, press in (("up", case.up), ("down", case.down)):
            columns = {}
            for method in (case.chain.simulated, case.chain.calculated):
                columns[f"{method.__name__}_delta"] = delta = method(**press)
                columns[f"{method.__name__}_factor"] = factors(delta, direction)
            blocks[number, direction] = pd.DataFrame(columns, index=[1, 2, 3])
    return pd.concat(blocks, names=["case", "press", "level"])
