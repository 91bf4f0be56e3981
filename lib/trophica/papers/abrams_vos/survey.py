"""Adaptive chains built to order, one at a time or by the thousand.

Each is described by how it lives at equilibrium, and its parameters follow from that. Units are
chosen so that the equilibrium is R = N = P = C = 1, and no chain needs solving.
"""

from __future__ import annotations

import dataclasses
import functools
from typing import Any

import numpy as np
import pandas as pd
import sympy

from trophica.core import Array, Model
from trophica.core.checks import finite
from trophica.core.errors import unknown_name
from trophica.papers.abrams_vos.models import MORTALITIES, FoodChain
from trophica.papers.abrams_vos.signs import SYMBOLS, slopes, table1
from trophica.solvers.equilibria.stability import decays

__all__ = ["AT_REST", "Portrait", "random_portraits", "responses"]

AT_REST = {"R": 1.0, "N": 1.0, "P": 1.0, "C": 1.0}

# The simplest functions in which every slope of Table 1 can be set on its own.
FLEXIBLE = FoodChain(
    b=lambda x, *, B=1, h=0: B * x / (1 + h * x),
    s=lambda C, *, S0=1, S1=1: S0 + S1 * (C - 1),
    delta2=lambda C, *, D0=0, D1=0, D2=0: D0 + D1 * (C - 1) + D2 * (C - 1) ** 2 / 2,
    alpha=lambda P, *, A=0: A * P,
)
_SHARES = ("stock", "fullness", "predation", "crowding", "risk", "interference")
_RATES = ("birth", "turnover", "speed")


@dataclasses.dataclass(frozen=True)
class Portrait:
    """How a chain lives at its equilibrium. The unit of time makes the grazing rate CN equal 1."""

    stock: float = 0.5  # the resource, as a share of its carrying capacity
    fullness: float = 0.0  # the consumer's birth rate, as a share of the most it can be
    predation: float = 0.5  # the share of consumer deaths that predators cause
    crowding: float = 0.5  # the share of the remaining deaths that crowding causes
    risk: float = 0.8  # the share of the cost of extra effort that is paid to predators
    interference: float = 0.0  # the share of predator deaths that crowding causes
    stiffness: float = 0.0  # how fast the other costs of effort steepen: δ₂″ over the birth rate
    birth: float = 1.0  # the consumer's birth rate
    turnover: float = 1.0  # the predator's birth rate
    speed: float = 1.0  # of adaptation, ν

    def __post_init__(self) -> None:
        _check(pd.DataFrame([{key: finite(value, key) for key, value in vars(self).items()}]))

    def replace(self, **changes: float) -> Portrait:
        """The same portrait with some entries changed."""
        for name in changes.keys() - vars(self).keys():
            raise unknown_name(name, vars(self), "entry of a portrait")
        return dataclasses.replace(self, **changes)

    @property
    def model(self) -> Model:
        """Eqs. 1a–d with the parameters that put this chain at `AT_REST`."""
        return _flexible().replace(**parameters_of(self))


@functools.cache
def _flexible() -> Model:
    return FLEXIBLE.adaptive()


def _check(portraits: pd.DataFrame) -> None:
    for field in dataclasses.fields(Portrait):
        name = field.name
        if name not in portraits:
            raise ValueError(f"The portraits have no column {name!r}.")
        values = portraits[name]
        valid, wanted = np.isfinite(values), "finite"
        if name in _RATES:
            valid, wanted = valid & (values > 0), "above 0"
        elif name in _SHARES:
            zero, one = (
                name not in ("stock", "predation", "risk"),
                name not in ("stock", "fullness"),
            )
            valid = (values > 0) & (values < 1) | (values == 0) & zero | (values == 1) & one
            wanted = f"a share in {'[' if zero else '('}0, 1{']' if one else ')'}"
        if not valid.all():
            raise ValueError(f"{name} must be {wanted}, not {values[~valid].iloc[0]:g}.")


def parameters_of(p: Any) -> dict[str, Any]:
    """The parameters of `FLEXIBLE` that balance every budget, for one portrait or a table."""
    gain = p.birth * (1 - p.fullness)  # b′, which the costs of extra effort must match
    eaten, rest = p.birth * p.predation, p.birth * (1 - p.predation)
    other = rest * (1 - p.crowding)
    return {
        "r": 1 / (1 - p.stock),
        "K": 1 / p.stock,
        "B": p.birth / (1 - p.fullness),
        "h": p.fullness / (1 - p.fullness),
        "S0": eaten,
        "S1": gain * p.risk,
        "D0": other,
        "D1": gain * (1 - p.risk),
        "D2": p.birth * p.stiffness,
        "G": rest * p.crowding,
        "E": p.turnover / eaten,
        "A": p.turnover * p.interference,
        "d2": 0 * other,
        "d3": p.turnover * (1 - p.interference),
        "v": p.speed,
    }


def random_portraits(count: int, seed: int = 0) -> pd.DataFrame:
    """Shares uniform on (0, 1); rates log-uniform on (0.1, 10), and stiffness on (0.01, 10)."""
    rng = np.random.default_rng(seed)
    drawn = {name: rng.uniform(size=count) for name in _SHARES}
    drawn["stiffness"] = 10 ** rng.uniform(-2, 1, count)
    return pd.DataFrame(drawn | {name: 10 ** rng.uniform(-1, 1, count) for name in _RATES})


def jacobians(portraits: pd.DataFrame) -> Array:
    """Each chain's Jacobian at rest, with the chains along the last axis."""
    values = dict(_flexible().parameters) | parameters_of(portraits)
    return _flexible().jacobian(np.ones((4, 1)), np.array(np.broadcast_arrays(*values.values())))


def responses(portraits: pd.DataFrame) -> pd.DataFrame:
    """Table 1 evaluated for many chains at once.

    Adds to the portraits the key quantities `W`, `T` and `Q`, whether the equilibrium is `stable`,
    and the twelve responses: `P_d3` is ∂P/∂d₃. The paper's results are for `stable and W <= 0`.
    """
    _check(portraits)
    given, J = parameters_of(portraits), jacobians(portraits)
    local = {"f'": J[0, 0], "b'": J[1, 0], "gamma'": -J[1, 1], "alpha'": -J[2, 2], "E": given["E"]}
    local |= {"s": given["S0"], "s'": given["S1"]} | AT_REST
    # W comes from b″ and not from J, whose rounding error would give a flat fitness a sign.
    bend = -2 * portraits.fullness * local["b'"]
    local |= {"Q": local["b'"] + bend, "W": bend - given["D2"]}
    *formulas, determinant = _formulas(tuple(local))(*local.values())
    names = [f"{state}_{d}" for state in AT_REST for d in MORTALITIES]
    return portraits.assign(
        W=local["W"],
        T=local["s'"] - local["s"],
        Q=local["Q"],
        stable=decays(J.transpose(2, 0, 1)),
        **{name: formula / determinant for name, formula in zip(names, formulas, strict=True)},
    )


@functools.cache
def _formulas(arguments: tuple[str, ...]) -> Any:
    formulas = [*table1().to_numpy().flat, slopes().det()]
    return sympy.lambdify([SYMBOLS[name] for name in arguments], formulas, dummify=True)
