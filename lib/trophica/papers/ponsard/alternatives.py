"""Ponsard et al.'s Table 2 and Appendix C: other ways to make detritivores rise steeply.

Their chains have the linear Hassell–Varley response, aD/Pᵐ. The parameter values are ours.
"""

import pandas as pd
import sympy
from sympy import Expr

from trophica.core import Model, model
from trophica.papers.ponsard.models import Rates
from trophica.solvers.equilibria.equilibria import equilibria


@model
def two_levels(
    D: Expr,
    P: Expr,
    *,
    L: float = 3.0,
    gamma: float = 1.0,
    a: float = 1.0,
    m: float = 0.8,
    e: float = 0.3,
    mu: float = 0.2,
) -> Rates:
    """The chain of the main text (Eqs. 2 and 6)."""
    eaten = a * D / P**m * P
    return gamma * L - eaten, e * eaten - mu * P


def _variant(name: str, doc: str, swap: dict[str, str], **added: float) -> Model:
    """`two_levels` with some of its parameters replaced by formulas."""
    symbols = {each: sympy.Symbol(each, real=True) for each in [*two_levels.symbols, *added]}
    changes = {symbols[old]: sympy.sympify(new, symbols) for old, new in swap.items()}
    rates = [rate.xreplace(changes) for rate in two_levels.rates]
    used = {symbol.name for rate in rates for symbol in rate.free_symbols}
    values = {key: x for key, x in {**two_levels.parameters, **added}.items() if key in used}
    return Model.from_rates(dict(zip("DP", rates, strict=True)), values, name, doc)


refuge = _variant(
    "refuge", "(a) Prey are harder to catch on rich sites (Eq. A3.1).", {"a": "a * L**-n"}, n=1.0
)
crowding = _variant(
    "crowding",
    "(c) Crowded predators die faster (Eq. A3.3a).",
    {"mu": "mu0 * P**beta"},
    mu0=0.2,
    beta=0.5,
)
nitrogen = _variant(
    "nitrogen",
    "(d) Heavier litterfall is also richer in nitrogen (Eq. A3.4a).",
    {"L": "k_N * L**(v + 1)"},
    k_N=1.0,
    v=0.5,
)


@model
def three_levels(
    D: Expr,
    P: Expr,
    Q: Expr,
    *,
    L: float = 3.0,
    gamma: float = 1.0,
    a1: float = 1.0,
    a2: float = 0.5,
    m1: float = 0.8,
    m2: float = 0.8,
    e1: float = 0.3,
    e2: float = 0.3,
    mu: float = 0.2,
) -> Rates:
    """(b) Vertebrates Q eat the predators (Eq. A3.2)."""
    lower, upper = a1 * D / P**m1 * P, a2 * P / Q**m2 * Q
    return gamma * L - lower, e1 * lower - upper, e2 * upper - mu * Q


ALTERNATIVES = {"a": refuge, "b": three_levels, "c": crowding, "d": nitrogen}


def power_law(chain: Model) -> dict[str, Expr]:
    """A1, A2, A3 and alpha1, alpha2, alpha3 of Eq. 13, derived from the chain's equations.

    Each rate must be one product of powers less another. The logarithms of the two are equal at
    equilibrium, which is a linear system in the logarithms of the states.
    """
    logs = {name: sympy.Dummy(name) for name in (*chain.states, "L")}
    swap = {sympy.log(chain.symbols[name]): dummy for name, dummy in logs.items()}
    balances = []
    for state, rate in zip(chain.states, chain.rates, strict=True):
        terms = sorted(sympy.Add.make_args(rate), key=lambda t: t.could_extract_minus_sign())
        if [term.could_extract_minus_sign() for term in terms] != [False, True]:
            raise ValueError(f"the rate of {state} is not one gain less one loss")
        gain, loss = (sympy.expand_log(sympy.log(t), force=True) for t in (terms[0], -terms[1]))
        balances.append((gain - loss).xreplace(swap))
        if balances[-1].has(*(chain.symbols[name] for name in logs)):
            raise ValueError(f"the rate of {state} is not made of powers")
    ((log_D, log_P, *_),) = sympy.linsolve(balances, [logs[name] for name in chain.states])
    alpha1, alpha3 = (sympy.factor(each.diff(logs["L"])) for each in (log_D, log_P))
    log_A1, log_A3 = (each.xreplace({logs["L"]: 0}) for each in (log_D, log_P))
    alpha2 = sympy.factor(alpha3 / alpha1)
    A1, A2, A3 = map(_product, (log_A1, log_A3 - alpha2 * log_A1, log_A3))
    return {"alpha1": alpha1, "alpha2": alpha2, "alpha3": alpha3, "A1": A1, "A2": A2, "A3": A3}


def _product(logarithm: Expr) -> Expr:
    """The product of powers that has this logarithm."""
    logs = logarithm.atoms(sympy.log)
    return sympy.Mul(*(x.args[0] ** sympy.factor(_coefficient(logarithm, x)) for x in logs))


def _coefficient(linear: Expr, term: Expr) -> Expr:
    stand_in = sympy.Dummy()
    return linear.xreplace({term: stand_in}).diff(stand_in)


def sigmoid_rests() -> pd.DataFrame:
    """The equilibria along L of a prey-dependent chain of four levels, with one sigmoid link."""
    D, P, Q, R, L = sympy.symbols("D P Q R L")
    g = 4 * P**2 / (1 + P**2)
    rates = {"D": L - D * P, "P": D * P / 2 - g * Q, "Q": g * Q / 2 - Q * R, "R": (Q - 1) * R / 2}
    chain = Model.from_rates(rates, {"L": 1.0})
    rests = {x: equilibria(chain.replace(L=x), boundary=False) for x in (0.5, 1, 2, 3)}
    return pd.concat(rests, names=["L"]).droplevel(1)
