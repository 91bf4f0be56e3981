"""Section 3.3: the resource and the consumer under a fixed number of predators."""

from collections.abc import Iterator

import numpy as np
import sympy

from trophica.claims.claim import Claim
from trophica.core import Array
from trophica.papers.brown.claims.draws import Draws, always, real_root, same_side
from trophica.papers.brown.continued import predators_added
from trophica.papers.brown.models import FIGURES, caption, fixed_predator
from trophica.papers.brown.starts import without_predators
from trophica.solvers.continuation.branch import branch
from trophica.solvers.equilibria.equilibria import equilibria

_WHERE, _S = "Section 3.3", fixed_predator.symbols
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
    C, C0 = d.evaluate(formula), supply - nu
    R = (1 + a * P) * (1 + g * k * P) / (1 + g * (1 + k) * P) / d.beta1
    yield always("eq13", "Eq. 13", "R* with predator-dependent feedback", d.balanced(R, C))
    printed, mended = (
        supply / (1 + a * P) - nu * numerator / (1 + g * (1 + k) * P)
        for numerator in ((1 + g * k) * P, 1 + g * k * P)
    )
    note = r"A bracket is misplaced: the second numerator should be $\nu(1 + \gamma_1 \kappa P_f)$."
    statement = "C* with predator-dependent feedback"
    yield always("eq14", "Eq. 14", statement, np.isclose(printed, C), np.isclose(mended, C), note)
    statement = "That equilibrium is the only one with consumers, and is stable"
    yield always("fixed-stable", _WHERE, statement, (d.growth(R, C) < 0)[C > 0])
    statement = "Enough predators leave no consumers"
    yield always("fixed-limit", _WHERE, statement, d.evaluate(formula, P_f=1e6) < 0)
    statement = "Without feedback, deaths from predation never raise the consumers"
    harm = d.evaluate(formula.diff(_S["P_f"]), gamma1=0.0)
    yield always("mortality-lowers", "Section 3.1", statement, harm < 0)
    rising = d.evaluate(formula.diff(_S["P_f"]), P_f=0.0) > 0
    statement = (
        r"The first few predators raise C* if and only if $\gamma_1 > \beta_1\rho\alpha/\nu$"
    )
    yield always("rise-first", _WHERE, statement, same_side(g > supply * a / nu, rising))
    statement = "The inequality for C* > C₀ with predator-dependent feedback"
    yield Claim.unavailable("rise-predator", _WHERE, statement, _GARBLED)
    yield always(
        "rise-predator-words",
        _WHERE,
        "Predators raise C* if feedback is strong, decay is quick, and P_f and κ are small",
        same_side(g * (nu - a * P * (supply * (1 + k) - nu)) > a * supply, C > C0),
        note=r"We derive $\gamma_1[\nu - \alpha P_f(\beta_1\rho(1 + \kappa) - \nu)] > "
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


def _roots(d: Draws, P: Array) -> tuple[Array, Array]:
    """The model's own two values of C* with encounter-dependent feedback, the larger first."""
    a, b, c = (d.evaluate(coefficient, P_f=P) for coefficient in _consumers(gamma1=0))
    middle, reach = -b / (2 * a), real_root(b**2 - 4 * a * c) / np.abs(2 * a)
    return middle + reach, middle - reach


def encounter_dependent() -> Iterator[Claim]:
    d = Draws(fixed_predator, gamma1=0)
    g, nu, supply, load = d.gamma2, d.nu, d.beta1 * d.rho, d.alpha * d.P_f
    C0, (high, low) = supply - nu, _roots(d, d.P_f)
    R = (d.rho - high / d.beta1 * (1 + load)) / nu
    yield always("eq15", "Eq. 15", "R* with encounter feedback", d.balanced(R, high)[high > 0])
    delta, a = supply * g * load - (load + 1), g * load * (load + 1)
    root = real_root(delta**2 + 4 * a * (supply - nu * (load + 1)))
    holds = np.isclose([delta + root, delta - root] / (2 * a), [high, low], 1e-6, equal_nan=True)
    yield always("eq16", "Eq. 16", "Both values of C* with encounter feedback", holds.all(axis=0))

    limit = C0 / (d.alpha * nu)
    holds = same_side(d.P_f < limit, d.growth(d.rho / nu, 0) > 0)
    statement = (
        r"The state without consumers turns stable at $P_f = (\beta_1\rho - \nu)/(\alpha\nu)$"
    )
    yield always("fixed-transcritical", _WHERE, statement, holds)
    beyond = limit * (1 + np.geomspace(1e-7, 1e4, 200)[:, None])
    twice = np.asarray((_roots(d, beyond)[1] > 0).any(axis=0))
    statement = r"If $\gamma_2 > 1/(\beta_1\rho - \nu)$, some P_f has two equilibria with consumers"
    yield always("bistability-fixed", _WHERE, statement, twice[g > 1 / C0])
    yield always(
        "single-fixed",
        _WHERE,
        r"If $\gamma_2 < 1/(\beta_1\rho - \nu)$, there is never more than one",
        ~twice[g < 1 / C0],
        ~twice[(g < 1 / C0) & (supply > 9 / 8 * nu)],
        r"True provided that $\beta_1\rho > 9\nu/8$. For a consumer that can barely live alone, a "
        "separate "
        "loop of equilibria can appear at higher P_f.",
    )
    mended = g * C0 * (nu * (load + 1) - supply * load) > supply
    statement = "The inequality for C* > C₀ with encounter-dependent feedback"
    yield Claim.unavailable("rise-encounter", _WHERE, statement, _GARBLED)
    yield always(
        "rise-encounter-words",
        _WHERE,
        "Predators raise C* if encounter feedback is strong, decay is quick and P_f is small",
        same_side(mended, high > C0) | (~mended & (supply < 1.5 * nu)),
        note=r"We derive $\gamma_2(\beta_1\rho - \nu)[\nu(\alpha P_f + 1) - \beta_1\rho\alpha P_f] "
        r"> \beta_1\rho$, which is our copy's text without its doubled fragment. It is always "
        r"enough, and is also necessary if $\beta_1\rho > 3\nu/2$.",
    )
    statement = "Predators raise C* only where more of them would bring multiple equilibria"
    yield always(
        "rise-needs-pair", _WHERE, statement, (twice & (~mended | (g > 1 / C0)))[high > C0]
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
