"""Section 3.3: the resource and the consumer under a fixed number of predators."""

from collections.abc import Iterator
from typing import Any

import numpy as np
import sympy

from trophica.claims.claim import Claim, vanishes
from trophica.claims.search import counterexample
from trophica.core import Array
from trophica.papers.brown.claims.draws import Draws, identity, real_root
from trophica.papers.brown.claims.proofs import positive, proved
from trophica.papers.brown.continued import predators_added
from trophica.papers.brown.models import FIGURES, caption, fixed_predator
from trophica.papers.brown.starts import without_predators
from trophica.solvers.continuation.branch import branch
from trophica.solvers.equilibria.equilibria import equilibria

_WHERE, _S = "Section 3.3", fixed_predator.symbols
# The paper's β₁ρ, C₀, and the deaths αP_f that predators cause.
_SUPPLY, _LOAD = _S["beta1"] * _S["rho"], _S["alpha"] * _S["P_f"]
_C0 = _SUPPLY - _S["nu"]
# Our consumer that can barely live alone, and that predators raise far above C₀.
FRAIL = fixed_predator.replace(alpha=2, nu=3, rho=6.2, gamma2=5, P_f=0.25)
_GARBLED = "In our copy this inequality has unbalanced brackets and doubled fragments."


def _consumers(**off: int) -> list[sympy.Expr]:
    """The coefficients of the polynomial whose roots are the equilibrium values of C."""
    supply, growth = (
        rate.subs({_S[k]: v for k, v in off.items()}) for rate in fixed_predator.rates
    )
    R = -supply.subs(_S["R"], 0) / supply.diff(_S["R"])
    per_head = sympy.expand_mul(growth / _S["C"], deep=False).subs(_S["R"], R)
    return sympy.Poly(sympy.cancel(per_head).as_numer_denom()[0], _S["C"]).all_coeffs()


def predator_dependent() -> Iterator[Claim]:
    d = Draws(fixed_predator, gamma2=0)
    a, g, k, P, nu, supply = d.alpha, d.gamma1, d.kappa, d.P_f, d.nu, d.beta1 * d.rho
    slope, offset = _consumers(gamma2=0)
    formula = -offset / slope
    C = d.evaluate(formula)
    R = (1 + a * P) * (1 + g * k * P) / (1 + g * (1 + k) * P) / d.beta1
    yield identity("eq13", "Eq. 13", "R* with predator-dependent feedback", d.balanced(R, C))
    printed, mended = (
        supply / (1 + a * P) - nu * numerator / (1 + g * (1 + k) * P)
        for numerator in ((1 + g * k) * P, 1 + g * k * P)
    )
    note = r"A bracket is misplaced: the second numerator should be $\nu(1 + \gamma_1 \kappa P_f)$."
    statement = "C* with predator-dependent feedback"
    yield identity("eq14", "Eq. 14", statement, np.isclose(printed, C), np.isclose(mended, C), note)


def _jacobian(at: dict[Any, Any]) -> sympy.Matrix:
    return sympy.Matrix(fixed_predator.rates).jacobian([_S["R"], _S["C"]]).xreplace(at)


def predator_conditions() -> Iterator[Claim]:
    a, g, k, P, nu = (_S[name] for name in ("alpha", "gamma1", "kappa", "P_f", "nu"))
    slope, offset = _consumers(gamma2=0)
    C = -offset / slope
    R = (1 + a * P) * (1 + g * k * P) / (1 + g * (1 + k) * P) / _S["beta1"]
    J = _jacobian({_S["R"]: R, _S["gamma2"]: 0})
    statement = "That equilibrium is the only one with consumers, and is stable"
    yield proved("fixed-stable", _WHERE, statement, positive(-J.trace(), J.det(method="laplace")))
    above, below = (sympy.Poly(part, P) for part in sympy.fraction(sympy.cancel(C)))
    yield proved(
        "fixed-limit",
        _WHERE,
        "With feedback that saturates (κ > 0), enough predators leave no consumers",
        positive(-above.LC() / below.LC()),
        "The paper's feedback saturates. With κ = 0 a strong one leaves a few, fewer than C₀.",
    )
    statement = "Without feedback, deaths from predation never raise the consumers"
    yield proved("mortality-lowers", "Section 3.1", statement, positive(-C.diff(P).subs(g, 0)))
    statement = (
        r"The first few predators raise C* if and only if $\gamma_1 > \beta_1\rho\alpha/\nu$"
    )
    holds = positive(C.diff(P).subs(P, 0) / (g - _SUPPLY * a / nu))
    yield proved("rise-first", _WHERE, statement, holds)
    statement = "The inequality for C* > C₀ with predator-dependent feedback"
    yield Claim.unavailable("rise-predator", _WHERE, statement, _GARBLED)
    yield proved(
        "rise-predator-words",
        _WHERE,
        "Predators raise C* if feedback is strong, decay is quick, and P_f and κ are small",
        positive((C - _C0) / (g * (nu - a * P * (_SUPPLY * (1 + k) - nu)) - a * _SUPPLY)),
        r"We derive $\gamma_1[\nu - \alpha P_f(\beta_1\rho(1 + \kappa) - \nu)] > "
        r"\alpha\beta_1\rho$, which is our copy's text without its doubled fragments.",
    )


def figure3() -> Iterator[Claim]:
    m = FIGURES["3"]
    start = without_predators(m)
    strong, weak = (
        branch(m.replace(gamma1=value, P_f=0), start, "P_f", (0, 2)).points["C"]
        for value in (m.parameters["gamma1"], 1)
    )
    yield Claim(
        "fig3",
        "Fig. 3",
        "A few predators with strong feedback raise the consumers; many lower them",
        caption("3"),
        f"C* goes from {strong.iloc[0]:.0f} to {strong.max():.1f}, then {strong.iloc[-1]:.1f}",
        bool(
            strong.max() / 1.01 > strong.iloc[0] > strong.iloc[-1] and weak.is_monotonic_decreasing
        ),
        note="The caption gives no γ₁. We take 10 for strong and 1 for weak.",
    )


def _roots(d: Draws) -> tuple[Array, Array]:
    """The model's own two values of C* with encounter-dependent feedback, the larger first."""
    a, b, c = map(d.evaluate, _consumers(gamma1=0))
    middle, reach = -b / (2 * a), real_root(b**2 - 4 * a * c) / np.abs(2 * a)
    return middle + reach, middle - reach


def encounter_dependent() -> Iterator[Claim]:
    d = Draws(fixed_predator, gamma1=0)
    g, nu, supply, load = d.gamma2, d.nu, d.beta1 * d.rho, d.alpha * d.P_f
    high, low = _roots(d)
    R = (d.rho - high / d.beta1 * (1 + load)) / nu
    yield identity("eq15", "Eq. 15", "R* with encounter feedback", d.balanced(R, high)[high > 0])
    delta, a = supply * g * load - (load + 1), g * load * (load + 1)
    root = real_root(delta**2 + 4 * a * (supply - nu * (load + 1)))
    holds = np.isclose([delta + root, delta - root] / (2 * a), [high, low], 1e-6, equal_nan=True)
    yield identity("eq16", "Eq. 16", "Both values of C* with encounter feedback", holds.all(axis=0))


def island(least: float) -> Array | None:
    """A search for two equilibria with consumers, though γ₂C₀ < 1 and β₁ρ/ν is above `least`."""
    a, b, c = _consumers(gamma1=0)
    names = [_S[name] for name in ("rho", "gamma2", "P_f", "alpha", "beta1", "nu")]
    total, product = sympy.lambdify(names, -b / a), sympy.lambdify(names, c / a)

    def margin(u: Array) -> Array:
        # The equilibria depend on β₁ρ/ν, γ₂ν and αP_f alone, so α, β₁ and ν can be 1.
        supply = least + 10 ** (8 * u[0] - 5)
        values = supply, u[1] / (supply - 1), 10 ** (6 * u[2] - 3), 1, 1, 1
        s, p = total(*values), product(*values)
        # Both roots are real and positive if their product is, and their sum is large enough.
        return np.where(p > 0, 2 - s / np.sqrt(p), np.nan)

    return counterexample(margin, 3)


def encounter_conditions() -> Iterator[Claim]:
    """The equilibria are the roots of C² − (their sum)C + (their product)."""
    g, nu, P = _S["gamma2"], _S["nu"], _S["P_f"]
    x, y = sympy.symbols("x y")
    a, b, c = _consumers(gamma1=0)
    total, product, limit = -b / a, c / a, _C0 / (_S["alpha"] * nu)
    holds = positive(
        _jacobian({_S["R"]: _S["rho"] / nu, _S["C"]: 0, _S["gamma1"]: 0})[1, 1] / (limit - P)
    )
    statement = (
        r"The state without consumers turns stable at $P_f = (\beta_1\rho - \nu)/(\alpha\nu)$"
    )
    yield proved("fixed-transcritical", _WHERE, statement, holds)
    # At that limit one root is zero, and just beyond it both have the sign of their sum.
    alive = {_S["rho"]: (nu + x) / _S["beta1"]}
    twice = positive(product / (P - limit), (total.subs(P, limit) / (g - 1 / _C0)).subs(alive))
    statement = r"If $\gamma_2 > 1/(\beta_1\rho - \nu)$, some P_f has two equilibria with consumers"
    yield proved("bistability-fixed", _WHERE, statement, twice)

    frail = {_S[name]: value for name, value in FRAIL.parameters.items()}
    found = equilibria(FRAIL, boundary=False)["C"]
    weak, raised = (g * _C0).subs(frail) < 1, found.max() > _C0.subs(frail)
    single = island(9 / 8) is None
    note = (
        r"True provided that $\beta_1\rho > 9\nu/8$, where an optimiser finds no exception. For a "
        "consumer that can barely live alone, a separate loop of equilibria can appear at higher "
        "P_f, as with α = 2, ν = 3, ρ = 6.2, γ₂ = 5 and P_f = 0.25."
    )
    statement = r"If $\gamma_2 < 1/(\beta_1\rho - \nu)$, there is never more than one"
    yield proved("single-fixed", _WHERE, statement, not (weak and len(found) > 1), note, single)

    # The condition puts C₀ between the roots. C* also exceeds it if both roots do.
    condition = g * _C0 * (nu * (_LOAD + 1) - _SUPPLY * _LOAD) - _SUPPLY
    between = positive((_C0**2 - total * _C0 + product) / -condition)
    statement = "Predators raise C* only where more of them, or as many, give multiple equilibria"
    bound = between and vanishes(condition - nu * (g * _C0 - 1) + _C0 * (1 + g * _C0 * _LOAD))
    yield proved("rise-needs-pair", _WHERE, statement, twice and bound)
    statement = r"Predators raise C* only if $\gamma_2 > 1/(\beta_1\rho - \nu)$"
    holds = not (weak and raised)
    yield proved("rise-needs-bound", _WHERE, statement, holds, note, bound and single)

    statement = "The inequality for C* > C₀ with encounter-dependent feedback"
    yield Claim.unavailable("rise-encounter", _WHERE, statement, _GARBLED)
    ample = (2 * _C0 - total).subs(P, limit + x).subs(_S["rho"], (3 * nu / 2 + y) / _S["beta1"])
    yield proved(
        "rise-encounter-words",
        _WHERE,
        "Predators raise C* only if encounter feedback is strong, decay is quick and P_f is small",
        bool(condition.subs(frail) > 0 or not raised),
        r"We derive $\gamma_2(\beta_1\rho - \nu)[\nu(\alpha P_f + 1) - \beta_1\rho\alpha P_f] "
        r"> \beta_1\rho$, which is our copy's text without its doubled fragment. We prove that it "
        r"is enough, and that it is also necessary if $\beta_1\rho > 3\nu/2$. In the example of "
        "the separate loop it is not met, and C* exceeds C₀.",
        between and positive(ample),
    )


def figure4a() -> Iterator[Claim]:
    whole = predators_added("4a")
    kinds, at = list(whole.events["kind"]), whole.events["P_f"]
    stable = equilibria(FIGURES["4a"].replace(P_f=at.mean()))["stable"].sum()
    yield Claim(
        "fig4a",
        "Fig. 4a",
        "Bistability, with no oscillation",
        caption("4a"),
        f"from P_f = {at.min():.4f} to {at.max():.4f}",
        bool(kinds == ["branch point", "fold"] and stable == 2),
    )


def figure4b() -> Iterator[Claim]:
    whole = predators_added("4b")
    found = whole.events[["kind", "P_f"]].itertuples(index=False)
    yield Claim(
        "fig4b",
        "Fig. 4b",
        "A Hopf bifurcation gives a cycle, which a homoclinic bifurcation destroys",
        caption("4b"),
        ", ".join(f"{kind.replace('hopf', 'Hopf')} {value:.4f}" for kind, value in found),
        list(whole.events["kind"]) == ["branch point", "hopf", "homoclinic", "fold"]
        and bool(whole.cycles[0].points["stable"].all()),
    )
