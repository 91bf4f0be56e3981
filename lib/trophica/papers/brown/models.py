"""Brown, Ferris, Fu & Plant (2004): a predator that helps its prey to feed.

Everything is in the paper's dimensionless units, and the defaults are those of its Table 1. The
table leaves ρ, ν and the feedback open: ν is that of Fig. 6, and the feedback is off.
"""

from typing import Any

import pandas as pd
import sympy

from trophica.claims.claim import printed_table
from trophica.core import Model, model

_TABLE_1 = printed_table("brown", "table1", "name")
_CAPTIONS = printed_table("brown", "figures", "figure")


def _given(values: pd.Series) -> dict[str, float]:
    return {str(name): float(text) for name, text in values.items() if text}


_DEFAULT = _given(_TABLE_1["default"]) | _given(_CAPTIONS.loc["6"])


@model
def soil_chain(
    R: Any,
    C: Any,
    P: Any,
    *,
    rho: float = 10.0,
    nu: float = _DEFAULT["nu"],
    alpha: float = _DEFAULT["alpha"],
    mu: float = _DEFAULT["mu"],
    beta1: float = _DEFAULT["beta1"],
    beta2: float = _DEFAULT["beta2"],
    theta1: float = _DEFAULT["theta1"],
    theta2: float = _DEFAULT["theta2"],
    gamma1: float = 0.0,
    kappa: float = 0.0,
    gamma2: float = 0.0,
) -> tuple[Any, ...]:
    """Resource R, consumer C and predator P (Eqs. 4–6), with type II responses.

    Set gamma1 for predator-dependent feedback, or gamma2 for encounter-dependent feedback.
    """
    eaten = alpha * P * C / (1 + alpha * theta2 * C)
    feedback = gamma1 * P / (1 + gamma1 * kappa * P) + gamma2 * eaten
    uptake = C * R / (1 + theta1 * R) * (1 + feedback)
    return rho - nu * R - uptake, beta1 * uptake - C - eaten, beta2 * eaten - mu * P


def _linear(m: Model) -> Model:
    """The model with both handling times struck from its equations."""
    names = ("theta1", "theta2")
    zero = {m.symbols[name]: sympy.S.Zero for name in names}
    rates = {state: rate.xreplace(zero) for state, rate in zip(m.states, m.rates, strict=True)}
    kept = {name: value for name, value in m.parameters.items() if name not in names}
    return Model.from_rates(rates, kept, "linear_chain")


def with_fixed_predator(m: Model, P_f: float = 0.1) -> Model:
    """The resource and consumer alone, under predators held at the density P_f (Section 3.3)."""
    held = {m.symbols["P"]: sympy.Symbol("P_f")}
    rates = {state: rate.xreplace(held) for state, rate in zip("RC", m.rates, strict=False)}
    kept = {name: value for name, value in m.parameters.items() if name not in ("mu", "beta2")}
    return Model.from_rates(rates, kept | {"P_f": P_f}, "fixed_predator")


# The paper works with linear responses, except in Figs. 1 and 6.
linear_chain = _linear(soil_chain)
fixed_predator = with_fixed_predator(linear_chain)

# Each figure's model, with the values in its caption. Fig. 1 gives no ν, Fig. 2 no κ, Fig. 3 no γ₁,
# and Fig. 5 no κ: we take the ν of Fig. 6, κ = 0, γ₁ = 10 and the values of κ in SATURATIONS.
FIGURES = {
    figure: m.replace(**_given(_CAPTIONS.loc[figure]))
    for figure, m in {
        "1": soil_chain,
        "2": linear_chain,
        "3": fixed_predator.replace(gamma1=10),
        "4a": fixed_predator,
        "4b": fixed_predator,
        "5": linear_chain,
        "6": soil_chain,
    }.items()
}
SATURATIONS = (0.0, 0.01, 0.03, 0.1)


def caption(figure: str) -> str:
    """The values in a figure's caption, with their printed digits: "ν = 9, γ₁ = 13"."""
    values = _CAPTIONS.loc[figure].items()
    return ", ".join(f"{_TABLE_1['symbol'][str(name)]} = {text}" for name, text in values if text)


def coexistence(m: Model) -> dict[str, sympy.Expr]:
    """R, C and ρ along the equilibria that have predators, each in terms of P.

    Asking what supply a given number of predators needs gives one answer, where the converse
    (Eqs. 10 and 12) gives two.
    """
    s = m.symbols
    found: dict[sympy.Symbol, sympy.Expr] = {}
    for name, rate in zip(("C", "R", "rho"), reversed(m.rates), strict=True):
        # Each budget, put over one denominator, is linear in the unknown that it settles.
        budget = sympy.numer(sympy.together(rate))
        root = sympy.factor_terms(-budget.subs(s[name], 0) / budget.diff(s[name]))
        found[s[name]] = root.xreplace(found)
    return {symbol.name: value for symbol, value in found.items()}
