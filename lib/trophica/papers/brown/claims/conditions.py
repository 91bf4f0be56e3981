"""Sections 3.1, 3.2 and 3.4: the conditions on the full model with linear responses, proved.

The predators' death rate μ is written as β₂αC*, so that C is C* throughout.
"""

import functools
from collections.abc import Iterator
from typing import Any

import sympy

from trophica.claims.claim import Claim, vanishes
from trophica.papers.brown.claims.proofs import positive, proved
from trophica.papers.brown.models import coexistence, linear_chain
from trophica.papers.brown.starts import with_predators
from trophica.solvers.continuation.branch import branch

R, C, P, rho, nu, alpha, beta1, beta2, gamma1, kappa, gamma2 = (
    linear_chain.symbols[name]
    for name in (*"RCP", "rho", "nu", "alpha", "beta1", "beta2", "gamma1", "kappa", "gamma2")
)
mu, C0, rho_c = beta2 * alpha * C, beta1 * rho - nu, (nu + C) / beta1
_PINNED = {linear_chain.symbols["mu"]: mu}
_OFF = {"predator": {gamma2: 0}, "encounter": {gamma1: 0}}
# Each printed condition for bistability, and what it needs to be positive.
_BISTABLE = {
    "predator": (r"$(\gamma_1 - \alpha)\nu > \mu/\beta_2$", (gamma1 - alpha) * nu - mu / beta2),
    "encounter": (
        r"$(\gamma_2\mu - \alpha\beta_2)\nu > \mu$",
        (gamma2 * mu - alpha * beta2) * nu - mu,
    ),
}
# Our counterexamples: the upper equilibrium is unstable all the way from the fold to beyond ρ_c.
UNSTABLE_PAIRS = {
    "predator": linear_chain.replace(alpha=10, beta2=0.9, mu=5, nu=0.5, gamma1=54, kappa=0.001),
    "encounter": linear_chain.replace(nu=9.3, gamma2=0.72),
}


def _jacobian(at: dict[Any, Any]) -> sympy.Matrix:
    slopes = sympy.Matrix(linear_chain.rates).jacobian([R, C, P])
    return slopes.xreplace(at).xreplace(_PINNED)


@functools.cache
def _curve(kind: str) -> tuple[sympy.Expr, sympy.Expr]:
    """R and ρ along the equilibria with predators, in terms of P."""
    curve = coexistence(linear_chain)
    R_of_P, rho_of_P = (curve[k].xreplace(_OFF[kind] | _PINNED) for k in ("R", "rho"))
    return sympy.cancel(R_of_P), sympy.cancel(rho_of_P)


def invasion() -> Iterator[Claim]:
    where, alone = "Section 3.1", {R: 1 / beta1, C: C0, P: 0}
    J, spare = _jacobian(alone), sympy.Symbol("spare")
    block = J[:2, :2].xreplace({rho: (nu + spare) / beta1})
    holds = all(vanishes(rate.xreplace(alone)) for rate in linear_chain.rates)
    statement = r"Without predators, $R_0 = 1/\beta_1$, $C_0 = \beta_1\rho - \nu$ is stable"
    yield proved("no-predator", where, statement, holds and positive(-block.trace(), block.det()))
    holds = positive(_jacobian({R: rho / nu, C: 0, P: 0})[1, 1] / C0)
    yield proved("consumer-survives", where, "The consumer survives if β₁ρ > ν", holds)
    growth = J[2, 2]
    holds = positive(growth / (beta2 * alpha * C0 - mu))
    yield proved("invasion", where, "Rare predators increase if and only if β₂αC₀ > μ", holds)
    statement = "They do so if and only if ρ > ρ_c, whatever the feedback"
    yield proved("eq7", "Eq. 7", statement, positive(growth / (rho - rho_c)))
    pinned = coexistence(linear_chain)["C"].xreplace(_PINNED)
    holds = vanishes(pinned - mu / (beta2 * alpha)) and vanishes(pinned - beta1 * rho_c + nu)
    statement = r"$C^* = \mu/(\beta_2\alpha) = \beta_1\rho_c - \nu$, whatever the feedback"
    yield proved("eq8", "Eq. 8", statement, holds)
    holds = vanishes(C0 - pinned - beta1 * (rho - rho_c)) and positive((C0 - pinned) / growth)
    statement = r"$C_0 - C^* = \beta_1(\rho - \rho_c)$: an invasion lowers C"
    yield proved("invasion-lowers", where, statement, holds)
    plain = {R: rho / (beta1 * rho_c), P: (rho / rho_c - 1) / alpha, gamma1: 0, gamma2: 0}
    holds = all(vanishes(rate.xreplace(plain | _PINNED)) for rate in linear_chain.rates)
    statement = r"Without feedback, $R = \rho/(\beta_1\rho_c)$ and $P = (\rho/\rho_c - 1)/\alpha$"
    yield proved("no-feedback", where, statement, holds)


def _hurwitz(J: sympy.Matrix) -> tuple[Any, Any, Any]:
    """Routh and Hurwitz's three tests. Three states are stable if and only if all are positive."""
    J = J.applyfunc(sympy.cancel)
    a1, a3 = -J.trace(), -J.det(method="laplace")
    a2 = sum(J[i, i] * J[j, j] - J[i, j] * J[j, i] for i, j in ((0, 1), (0, 2), (1, 2)))
    return a1, a3, a1 * a2 - a3


def no_paradox() -> Iterator[Claim]:
    J = _jacobian({R: _curve("predator")[0]}).xreplace({gamma1: 0, gamma2: 0})
    m, start = with_predators(linear_chain.replace(gamma2=0.1), 0.05)
    onsets = branch(m, start, "rho", (1, 1000)).events.query("kind == 'hopf'")["rho"]
    yield proved(
        "no-paradox",
        "Section 2",
        "Without feedback or saturating responses, no supply destabilizes the equilibrium",
        positive(*_hurwitz(J)),
        "The sentence is about Rosenzweig's paradox in the classical chain, since the authors "
        "themselves report cycles from encounter feedback with linear responses (Fig. 4b). With "
        f"that feedback, enrichment can bring cycles too: from ρ = {onsets.min():.4f}, with "
        "γ₂ = 0.1 and the defaults of Table 1.",
    )


def two_equilibria() -> Iterator[Claim]:
    """ρ − ρ_c is P times a rising line over a positive one, so each supply gives a quadratic."""
    for kind, (text, margin) in _BISTABLE.items():
        line, below = sympy.fraction(sympy.cancel((_curve(kind)[1] - rho_c) / P))
        linear = line.diff(P, 2) == below.diff(P, 2) == 0
        rising = linear and positive(line.diff(P) / below)
        where, words = "Section 3.2", f"with {kind}-dependent feedback"
        statement = f"There can be two equilibria with predators if and only if {text}"
        holds = rising and positive(-line.subs(P, 0) / below / margin)
        yield proved(f"bistability-{kind}", where, statement, holds)
        statement = f"From the fold to ρ_c, {words}, predators mean more consumers"
        pinned = coexistence(linear_chain)["C"].xreplace(_OFF[kind] | _PINNED)
        yield proved(
            f"more-consumers-{kind}", where, statement, positive((pinned - C0) / (rho_c - rho))
        )
        statement = f"Above ρ_c just one equilibrium has predators, {words}"
        yield proved(f"single-{kind}", where, statement, rising)


def _stable_if_inefficient() -> bool:
    """Whether αβ₂ ≤ 4 makes the upper equilibrium stable, with predator-dependent feedback.

    The feedback is G, and its slope G′ is G/(P(1 + x)) for some x ≥ 0, since it only levels off.
    """
    G, x = sympy.symbols("G x")
    feedback = gamma1 * P / (1 + gamma1 * kappa * P)
    R_of_P, rho_of_P = _curve("predator")
    a1, a3, last = _hurwitz(_jacobian({R: R_of_P}).xreplace(_OFF["predator"]))
    margin = nu + C * (1 + feedback) - mu * P * feedback.diff(P) / (1 + feedback)
    general = (nu + C * (1 + G) - mu * G / ((1 + x) * (1 + G))).subs(beta2, 4 / alpha)
    return (
        positive(a1, a3 / rho_of_P.diff(P), last / margin)
        and vanishes(P * feedback.diff(P) - feedback / (1 + gamma1 * kappa * P))
        and positive(general - C * (1 - G) ** 2 / (1 + G))
    )


def _upper_is_stable(kind: str) -> tuple[bool, bool]:
    """In our counterexample: whether it is so at any supply below ρ_c, and at all above it."""
    m = UNSTABLE_PAIRS[kind]
    threshold = with_predators(m, 0)[0].parameters["rho"]
    rich, start = with_predators(m, 2)
    points = branch(rich, start, "rho", (0, rich.parameters["rho"])).points.query("P > 0")
    upper = points[points["P"] > points["P"][points["rho"].idxmin()]]
    below = upper["rho"] < threshold
    if not below.any():
        raise ValueError("The example does not have two equilibria with predators.")
    return bool(upper["stable"][below].any()), bool(upper["stable"][~below].all())


def stability() -> Iterator[Claim]:
    p, safe = linear_chain.parameters, _stable_if_inefficient()
    safe = safe and p["alpha"] * p["beta2"] <= 4
    some, above = _upper_is_stable("predator")
    note = (
        r"With the linear responses of Section 3.2, proved for $\alpha\beta_2 \le 4$. Table 1 has "
        f"{p['alpha'] * p['beta2']:.2f}. Beyond that it can fail, as it does with α = 10, "
        "β₂ = 0.9, μ = 5, ν = 0.5, γ₁ = 54 and κ = 0.001."
    )
    statement = "If {}, some supplies have two stable equilibria".format
    where = "Section 3.2"
    yield proved("pair-predator", where, statement(_BISTABLE["predator"][0]), some, note, safe)
    words = "With predator-dependent feedback, the equilibrium with predators is stable above ρ_c"
    yield proved("stable-above", where, words, above, note, safe)
    yield proved(
        "pair-encounter",
        where,
        statement(_BISTABLE["encounter"][0]),
        _upper_is_stable("encounter")[0],
        "The condition does give a second equilibrium with predators. But the upper one can be "
        "unstable at every supply from the fold to ρ_c, with the defaults of Table 1 too: try "
        "ν = 9.3, γ₂ = 0.72. We counted stable equilibria only, and not cycles.",
    )


def priming() -> Iterator[Claim]:
    """On the upper branch ρ rises with P, so dR*/dρ has the sign of dR*/dP."""
    where, (pool, supply) = "Section 3.4", _curve("predator")
    g, a, k, excess = gamma1, alpha, kappa, beta1 * supply - nu - C
    bracket = (
        g**2 * (1 + k) ** 2 * excess**2
        + nu**2 * (g - a) ** 2
        - (2 * nu + C) * (g - a) * a * C
        + 2 * g * (nu * (g - a) + a * C) * (1 + k) * excess
        + 4 * a * g * k * nu * excess
    )
    ratio = (a * C**2 * (g - a) - k * bracket) / -pool.diff(P)
    rise = k * nu * (beta1 * (1 + g * (1 + k) * P)) ** 2 * supply.diff(P)
    statement = "The long inequality for priming with predator-dependent feedback"
    yield proved("priming-predator", where, statement, positive(ratio - rise))
    holds = positive(pool.diff(P).subs(k, 0) / (a - g))
    yield proved("priming-unsaturated", where, "With κ = 0 there is priming if γ₁ > α", holds)

    pool, supply = _curve("encounter")
    holds = positive(pool.diff(P) / (beta2 * a / mu - gamma2))
    statement = r"Encounter feedback gives priming if and only if $\gamma_2 > \beta_2\alpha/\mu$"
    yield proved("priming-encounter", where, statement, holds)
    yield proved(
        "priming-slope",
        where,
        r"With encounter-dependent feedback, $dR^*/d\rho$ is not a function of ρ",
        vanishes((pool.diff(P) / supply.diff(P)).diff(P)),
        "Its size depends on ρ. Its sign does not, which is all that the argument needs.",
        corrected=holds,
    )
