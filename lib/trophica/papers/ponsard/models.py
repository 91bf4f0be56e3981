"""Ponsard, Arditi & Jost 2000: a litter food chain, and what it predicts along a gradient.

Litterfall L feeds detritivores D, which feed predators P. The models are the dynamics. Their
equilibria, in the form in which the paper fits them, are in `trophica.fitting.fit_response`.
"""

from __future__ import annotations

import numpy as np
import pandas as pd
from numpy.typing import ArrayLike
from sympy import Expr

from trophica.claims.claim import printed_text
from trophica.core import model
from trophica.fitting.eiv import relation
from trophica.fitting.fit_response import Predictions
from trophica.sources import DATA

Rates = tuple[Expr, ...]


# The paper gives no parameter values. These put all four chains at D = 5, P = 4.5 when L = 3.


@model
def prey_dependent_chain(
    D: Expr,
    P: Expr,
    *,
    L: float = 3.0,
    gamma: float = 1.0,
    a: float = 0.2,
    h: float = 0.5,
    e: float = 0.3,
    mu: float = 0.2,
) -> Rates:
    """Predators that never meet, with Holling's disc equation (Eqs. 2 and 4)."""
    eaten = a * D / (1 + a * h * D) * P
    return gamma * L - eaten, e * eaten - mu * P


@model
def beddington_chain(
    D: Expr,
    P: Expr,
    *,
    L: float = 3.0,
    gamma: float = 1.0,
    a: float = 0.38,
    h: float = 0.5,
    c: float = 0.2,
    e: float = 0.3,
    mu: float = 0.2,
) -> Rates:
    """Predators that lose time to each other (Eqs. 2 and 5)."""
    eaten = a * D / (1 + a * h * D + c * P) * P
    return gamma * L - eaten, e * eaten - mu * P


@model
def hassell_varley_chain(
    D: Expr,
    P: Expr,
    *,
    L: float = 3.0,
    gamma: float = 1.0,
    a: float = 0.9,
    h: float = 0.5,
    m: float = 1.0,
    e: float = 0.3,
    mu: float = 0.2,
) -> Rates:
    """The disc equation in D/Pᵐ (Eqs. 2 and 6). At m = 1 it is ratio-dependent (Eq. 7)."""
    eaten = a * D / (P**m + a * h * D) * P
    return gamma * L - eaten, e * eaten - mu * P


@relation
def constant(L: Expr, *, q: float = 1.0) -> Predictions:
    """Eq. 10."""
    return {"P": q}


@relation
def linear(L: Expr, *, r: float = 1.0, s: float = 0.0) -> Predictions:
    """Eq. 11."""
    return {"P": r * L + s}


@relation(log_scale=["L", "v"])
def power(L: Expr, *, v: float = 1.0, w: float = 1.0) -> Predictions:
    """Eq. 12."""
    return {"P": v * L**w}


@relation(log_scale=["L", "A1", "A3"])
def power_laws(
    L: Expr, *, A1: float = 1.0, alpha1: float = 1.0, A3: float = 1.0, alpha3: float = 1.0
) -> Predictions:
    """Eqs. 13a and 13c. Eq. 13b follows, with α₂ = α₃/α₁."""
    return {"D": A1 * L**alpha1, "P": A3 * L**alpha3}


def printed_litterfall() -> pd.DataFrame:
    """The five sites' L and L_se in t/ha, the only measurements that the paper prints."""
    return pd.read_csv(DATA / "ponsard" / "litterfall.csv", comment="#")


def printed_table1() -> pd.DataFrame:
    """The authors' estimates of k2, k3 and m by date, with the jackknife's `_mean` and `_sd`."""
    return pd.read_csv(DATA / "ponsard" / "table1.csv", comment="#", index_col="date")


def implied_abundances(estimates: pd.DataFrame) -> pd.DataFrame:
    """A typical site's D and P, from the columns k2, k3 and m of Table 1. It is rough.

    The line D = k₃(1 + P/k₂) and the power law D = k₄Pᵐ were fitted to the same sites, so among
    them the two have about the same height and slope. That fixes the point, unless m is near 1.

    - `estimates`: rows such as those of `printed_table1`.

    >>> implied_abundances(pd.DataFrame({"k2": [-10], "k3": [-100], "m": [5]})).to_dict("list")
    {'D': [25.0], 'P': [12.5]}
    """
    k2, k3, m = (estimates[name] for name in ("k2", "k3", "m"))
    return pd.DataFrame({"D": -k3 / (m - 1), "P": -k2 * m / (m - 1)})


def printed_exponents() -> list[float]:
    """The medians of α₁, α₂ and α₃ of Eq. 13 that the authors fitted to the data of 1996."""
    return [float(printed_text("ponsard")[f"alpha{i}"]) for i in (1, 2, 3)]


def simulated_survey(
    L: ArrayLike, *, m: float = 1.0, error: float = 0.1, scatter: float = 0.0, seed: int = 0
) -> pd.DataFrame:
    """Made-up sites on a Hassell–Varley chain with true litterfall `L`. Not the authors' data.

    P = 6L, and D = 20 where L = 3. Each true D is multiplied by a log-normal factor whose
    logarithm has the SD `scatter`. Every standard error is `error` times the true value.
    """
    L = np.asarray(L, dtype=float)
    noise = np.random.default_rng(seed).standard_normal((4, len(L)))
    true = {"L": L, "D": 20 * (L / 3) ** m * np.exp(scatter * noise[3]), "P": 6 * L}
    columns: dict[str, ArrayLike] = {}
    for (name, value), deviate in zip(true.items(), noise, strict=False):
        columns |= {name: value * (1 + error * deviate), f"{name}_se": error * value}
    names = pd.Index([f"simulated {i + 1}" for i in range(len(L))], name="site")
    return pd.DataFrame(columns, names)
