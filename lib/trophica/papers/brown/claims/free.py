"""Sections 3.1, 3.2 and 3.4: the equilibria of the full model with linear responses."""

from collections.abc import Callable, Iterator

import numpy as np
import pandas as pd

from trophica.claims.claim import SOLVER_PRECISION, Claim
from trophica.core import Array, Model
from trophica.core.boundary import Mask
from trophica.papers.brown.claims.draws import COUNT, Draws, always, real_root, same_side
from trophica.papers.brown.models import FIGURES, SATURATIONS, caption, coexistence, linear_chain
from trophica.papers.brown.starts import with_predators, without_predators
from trophica.solvers.continuation.branch import branch
from trophica.solvers.equilibria.equilibria import equilibria
from trophica.solvers.simulate import simulate

_CURVE, _P = coexistence(linear_chain), linear_chain.symbols["P"]
_DENSITIES = np.geomspace(1e-8, 1e3, 200)[:, None]
_TABLE_1 = {name: linear_chain.parameters[name] for name in ("alpha", "mu", "beta1", "beta2")}
_UNSTABLE_PAIR = (
    "The condition does give a second equilibrium with predators. But the upper one can be "
    "unstable at every supply from the fold to ρ_c, with the defaults of Table 1 too: try ν = 9.3, "
    "γ₂ = 0.72. We counted stable equilibria only, and not cycles."
)


def _levels(d: Draws) -> tuple[Array, Array, Array]:
    """C₀, C* and ρ_c, as printed."""
    pinned = d.mu / (d.beta2 * d.alpha)
    return d.beta1 * d.rho - d.nu, pinned, (d.nu + pinned) / d.beta1


def invasion() -> Iterator[Claim]:
    d, where = Draws(linear_chain), "Section 3.1"
    C0, C, rho_c = _levels(d)
    R0 = 1 / d.beta1
    alone = Draws(linear_chain, beta2=0)
    holds = d.balanced(R0, C0, 0) & (alone.growth(R0, C0, 0) < 0)
    yield always(
        "no-predator",
        where,
        r"Without predators, $R_0 = 1/\beta_1$, $C_0 = \beta_1\rho - \nu$ is stable",
        holds,
    )
    poor = Draws(linear_chain, rho=5)
    holds = same_side(poor.beta1 * poor.rho > poor.nu, poor.growth(poor.rho / poor.nu, 0, 0) > 0)
    yield always("consumer-survives", where, "The consumer survives if β₁ρ > ν", holds)
    invades = d.growth(R0, C0, 0) > 0
    holds = same_side(d.beta2 * d.alpha * C0 > d.mu, invades)
    yield always("invasion", where, "Rare predators increase if and only if β₂αC₀ > μ", holds)
    statement = "They do so if and only if ρ > ρ_c, whatever the feedback"
    yield always("eq7", "Eq. 7", statement, same_side(d.rho > rho_c, invades))
    derived = d.evaluate(_CURVE["C"])
    holds = np.isclose(derived, C) & np.isclose(derived, d.beta1 * rho_c - d.nu)
    statement = r"$C^* = \mu/(\beta_2\alpha) = \beta_1\rho_c - \nu$, whatever the feedback"
    yield always("eq8", "Eq. 8", statement, holds)
    holds = np.isclose(C0 - derived, d.beta1 * (d.rho - rho_c)) & same_side(derived < C0, invades)
    statement = r"$C_0 - C^* = \beta_1(\rho - \rho_c)$: an invasion lowers C"
    yield always("invasion-lowers", where, statement, holds)
    plain = Draws(linear_chain, gamma1=0, gamma2=0)
    x = d.rho / (d.beta1 * rho_c), C, (d.rho / rho_c - 1) / d.alpha
    statement = r"Without feedback, $R = \rho/(\beta_1\rho_c)$ and $P = (\rho/\rho_c - 1)/\alpha$"
    yield always("no-feedback", where, statement, plain.balanced(*x))
    yield _no_paradox(bool((plain.growth(*x) < 0)[invades].all()))


def _no_paradox(without_feedback: bool) -> Claim:
    m, start = with_predators(linear_chain.replace(gamma2=0.1), 0.05)
    onsets = branch(m, start, "rho", (1, 1000)).events.query("kind == 'hopf'")["rho"]
    return Claim(
        "no-paradox",
        "Section 2",
        "Rosenzweig's paradox of enrichment needs saturating responses",
        "no cycles with linear ones",
        "none in any draw without feedback" if without_feedback else "cycles in some draws",
        without_feedback,
        note="The sentence is about the classical chain, since the authors themselves report "
        "cycles from encounter feedback with linear responses (Fig. 4b). With that feedback, "
        f"enrichment can bring cycles too: from ρ = {onsets.min():.4f}, with γ₂ = 0.1 and the "
        "defaults of Table 1.",
    )


def _eq10(d: Draws) -> tuple[Array, Array]:
    C0, C, _ = _levels(d)
    delta = d.gamma1 * (1 + d.kappa) * (C0 - C) + d.nu * (d.gamma1 - d.alpha) - d.alpha * C
    a = d.alpha * d.gamma1 * (C * (1 + d.kappa) + d.kappa * d.nu)
    root = real_root(delta**2 + 4 * a * (C0 - C))
    return (delta + root) / (2 * a), (delta - root) / (2 * a)


def _eq12(d: Draws) -> tuple[Array, Array]:
    C0, C, _ = _levels(d)
    delta = d.gamma2 * C * (C0 - C + d.nu) - (C + d.nu)
    root = real_root(delta**2 + 4 * d.gamma2 * C**2 * (C0 - C))
    a = d.alpha * d.gamma2 * C**2
    return (delta + root) / (2 * a), (delta - root) / (2 * a)


def _eq9(d: Draws, P: Array) -> tuple[Array, Array, Array]:
    C = _levels(d)[1]
    return (d.rho - C / d.beta1 * (1 + d.alpha * P)) / d.nu, C, P


def _pairs(d: Draws, formula: Callable[[Draws], tuple[Array, Array]]) -> tuple[Mask, Mask]:
    """Between the fold and ρ_c: whether some supply is bistable, and whether C* > C₀ at each."""
    rho_c, fold = _levels(d)[2], d.evaluate(_CURVE["rho"], P=_DENSITIES).min(axis=0)
    pinned, bistable, more = d.evaluate(_CURVE["C"]), [], []
    for share in (1e-4, 0.1, 0.5, 0.9, 0.999):
        at = Draws(d.m, **d.values | {"rho": fold + share * (rho_c - fold)})
        C0 = np.maximum(_levels(at)[0], 0)
        upper, lower = (at.growth(*_eq9(at, P)) for P in formula(at))
        without = at.growth(at.rho / (at.nu + C0), C0, 0)
        bistable.append((upper < 0) & (lower > 0) & (without < 0))
        more.append(pinned > C0)
    return np.any(bistable, axis=0)[fold < rho_c], np.all(more, axis=0)[fold < rho_c]


def _stable_above(d: Draws) -> Mask:
    """Above ρ_c: whether the upper root of Eq. 10 is stable."""
    return (d.growth(*_eq9(d, _eq10(d)[0])) < 0)[d.rho > _levels(d)[2]]


def bistability() -> Iterator[Claim]:
    first, second = Draws(linear_chain, gamma2=0), Draws(linear_chain, gamma1=0)
    rho_c = _levels(first)[2]
    conditions = {
        r"$(\gamma_1 - \alpha)\nu > \mu/\beta_2$": (first.gamma1 - first.alpha) * first.nu
        > first.mu / first.beta2,
        r"$(\gamma_2\mu - \alpha\beta_2)\nu > \mu$": (
            second.gamma2 * second.mu - second.alpha * second.beta2
        )
        * second.nu
        > second.mu,
    }
    cases = zip(("predator", "encounter"), (first, second), (_eq10, _eq12), (9, 11), strict=True)
    for (kind, d, formula, n), (text, condition) in zip(cases, conditions.items(), strict=True):
        high, low = formula(d)
        real, words, where = ~np.isnan(high), f"with {kind}-dependent feedback", "Section 3.2"
        holds = np.isclose(_eq9(d, high)[0], d.evaluate(_CURVE["R"], P=high), 1e-6)[high > 0]
        yield always(f"eq{n}", f"Eq. {n}", f"R* {words}", holds)
        holds = (d.balanced(*_eq9(d, high)) & d.balanced(*_eq9(d, low)))[real]
        yield always(f"eq{n + 1}", f"Eq. {n + 1}", f"Both values of P* {words}", holds)

        needed = d.evaluate(_CURVE["rho"], P=_DENSITIES)
        holds = same_side(condition, needed.min(axis=0) < rho_c)
        statement = f"There can be two equilibria with predators if and only if {text}"
        yield always(f"bistability-{kind}", where, statement, holds)
        stable, more = _pairs(d, formula)
        statement = f"If {text}, some supplies have two stable equilibria"
        note = _UNSTABLE_PAIR if kind == "encounter" else ""
        yield always(f"pair-{kind}", where, statement, stable, note=note)
        statement = f"From the fold to ρ_c, {words}, predators mean more consumers"
        yield always(f"more-consumers-{kind}", where, statement, more)
        statement = f"Above ρ_c just one equilibrium has predators, {words}"
        holds = ((high > 0) & (low < 0))[d.rho > rho_c]
        yield always(f"single-{kind}", where, statement, holds)
    elsewhere = _stable_above(first)
    yield always(
        "stable-above",
        "Section 3.2",
        "With predator-dependent feedback, the equilibrium with predators is stable above ρ_c",
        _stable_above(Draws(linear_chain, gamma2=0, **_TABLE_1)),
        note="The sentence describes Fig. 2, so we keep the defaults of Table 1. With those drawn "
        f"at random too, it is unstable in {np.sum(~elsewhere)} of {elsewhere.size:,} draws.",
    )


def figure2() -> Iterator[Claim]:
    m = FIGURES["2"]
    fold, threshold = _fold_and_threshold(m)
    supplies = (0.97 * fold, (fold + threshold) / 2, 1.03 * threshold)
    stable = [equilibria(m.replace(rho=rho))["stable"].sum() for rho in supplies]
    yield Claim(
        "fig2",
        "Fig. 2",
        "Two stable equilibria coexist from a saddle-node up to ρ_c",
        caption("2"),
        f"from ρ = {fold:.3f} to {threshold:.3f}",
        bool(fold < threshold and stable == [1, 2, 1]),
        note="The caption gives no κ. We take 0.",
    )
    later, same = _fold_and_threshold(m.replace(kappa=0.1))
    yield Claim(
        "kappa-range",
        "Section 3.2",
        "κ changes the range of supplies with two stable equilibria",
        "it does",
        f"from {later:.3f} to {same:.3f} with κ = 0.1",
        bool(later > fold + 0.1 and np.isclose(same, threshold)),
    )
    p = m.parameters
    events = _events(m.replace(gamma1=0.95 * (p["alpha"] + p["mu"] / (p["beta2"] * p["nu"]))))
    kinds = list(events["kind"])
    statement = "With too weak a feedback, predators enter through a transcritical bifurcation"
    holds = kinds == ["branch point"] and bool(np.isclose(events["rho"], threshold).any())
    yield Claim("transcritical", "Section 3.2", statement, "at ρ_c", ", ".join(kinds), holds)


def transient() -> Iterator[Claim]:
    supply = 1.35 * with_predators(FIGURES["2"], 0)[0].parameters["rho"]
    m = FIGURES["2"].replace(rho=supply)
    C_t = simulate(m, without_predators(m) | {"P": 0.05}, t_end=20)["C"]
    yield Claim(
        "transient",
        "Section 3.3",
        "Consumers can rise for a while after predators arrive",
        "a transient increase",
        f"from {C_t.iloc[0]:.2f} to {C_t.max():.2f}, then {C_t.iloc[-1]:.2f}",
        bool(C_t.max() > 1.01 * C_t.iloc[0] > C_t.iloc[-1]),
        note=f"Our example is the model of Fig. 2 at ρ = {supply:.1f}, with P = 0.05 added.",
    )


def _events(m: Model) -> pd.DataFrame:
    """What happens along the branch with predators, from a rich soil down to their loss."""
    rich, start = with_predators(m, 2)
    events = branch(rich, start, "rho", (0, rich.parameters["rho"])).events
    return events[events["P"] > -SOLVER_PRECISION]


def _fold_and_threshold(m: Model) -> tuple[float, float]:
    """The supplies at the fold and at ρ_c. They are equal if there is no fold."""
    events = _events(m)
    return events["rho"].min(), events.query("kind == 'branch point'")["rho"].item()


def _slope(d: Draws, P: Array) -> Array:
    """dR*/dρ, by the chain rule along the curve of equilibria."""
    return d.evaluate(_CURVE["R"].diff(_P) / _CURVE["rho"].diff(_P), P=P)


def priming() -> Iterator[Claim]:
    d, where = Draws(linear_chain, gamma2=0), "Section 3.4"
    C0, C, _ = _levels(d)
    g, a, k, nu, P = d.gamma1, d.alpha, d.kappa, d.nu, _eq10(d)[0]
    bracket = (
        g**2 * (1 + k) ** 2 * (C0 - C) ** 2
        + nu**2 * (g - a) ** 2
        - (2 * nu + C) * (g - a) * a * C
        + 2 * g * (nu * (g - a) + a * C) * (1 + k) * (C0 - C)
        + 4 * a * g * k * nu * (C0 - C)
    )
    holds = same_side(a * C**2 * (g - a) > k * bracket, _slope(d, P) < 0)[P > 0]
    statement = "The long inequality for priming with predator-dependent feedback"
    yield always("priming-predator", where, statement, holds)
    d = Draws(linear_chain, gamma2=0, kappa=0)
    P = _eq10(d)[0]
    holds = same_side(d.gamma1 > d.alpha, _slope(d, P) < 0)[P > 0]
    yield always("priming-unsaturated", where, "With κ = 0 there is priming if γ₁ > α", holds)

    d = Draws(linear_chain, gamma1=0)
    P = _eq12(d)[0]
    slope, richer = _slope(d, P), _slope(d, 2 * P)
    holds = same_side(d.gamma2 > d.beta2 * d.alpha / d.mu, slope < 0)[P > 0]
    statement = r"Encounter feedback gives priming if and only if $\gamma_2 > \beta_2\alpha/\mu$"
    yield always("priming-encounter", where, statement, holds)
    yield always(
        "priming-slope",
        where,
        r"With encounter-dependent feedback, $dR^*/d\rho$ is not a function of ρ",
        np.isclose(slope, richer)[P > 0],
        (slope * richer > 0)[P > 0],
        "Its size depends on ρ. Its sign does not, which is all that the argument needs.",
    )


def threshold() -> Iterator[Claim]:
    """Raise γ₁ at one supply, and count how often priming comes or goes."""
    strengths, switches = np.geomspace(1, 1e5, COUNT), []
    for kappa in SATURATIONS:
        d = Draws(linear_chain, **{**FIGURES["5"].parameters, "kappa": kappa, "rho": 7})
        d.values["gamma1"] = strengths
        switches.append(strengths[np.flatnonzero(np.diff(_slope(d, _eq10(d)[0]) < 0))])
    counts = [len(found) for found in switches]
    onsets = [found[0] for found in switches]
    yield Claim(
        "fig5",
        "Section 3.4",
        "Above a threshold of γ₁, which depends on κ, enrichment shrinks the resource pool",
        "above the threshold",
        f"for γ₁ from {onsets[-1]:.1f} to {switches[-1][-1]:.0f} (κ = 0.1, ρ = 7)",
        set(counts) == {1},
        counts == [1, 2, 2, 2] and bool((np.diff(onsets) > 0).all()),
        "It holds just above. With κ > 0 a very strong feedback is saturated already, and priming "
        "stops again, as the paper's own inequality implies. We have not seen Fig. 5, whose "
        "range may well end below that.",
    )
    yield Claim(
        "fig5-curves",
        "Fig. 5",
        "Priming begins at a value of γ₁ that depends on κ",
        caption("5"),
        ", ".join(f"{onset:.1f}" for onset in onsets) + " (ρ = 7)",
        bool((np.diff(onsets) > 0).all() and np.isclose(onsets[0], _TABLE_1["alpha"], rtol=0.01)),
        note=f"The caption gives no κ. We take {', '.join(f'{k:g}' for k in SATURATIONS)}.",
    )
