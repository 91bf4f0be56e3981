"""Sections 3.1, 3.2 and 3.4: the formulas and figures of the full model, linear responses."""

from collections.abc import Iterator

import numpy as np
import pandas as pd

from trophica.claims.claim import SOLVER_PRECISION, Claim
from trophica.core import Array, Model
from trophica.papers.brown.claims.draws import COUNT, Draws, identity, real_root
from trophica.papers.brown.models import FIGURES, SATURATIONS, caption, coexistence, linear_chain
from trophica.papers.brown.starts import with_predators, without_predators
from trophica.solvers.continuation.branch import branch
from trophica.solvers.equilibria.equilibria import equilibria
from trophica.solvers.simulate import simulate

_CURVE, _P = coexistence(linear_chain), linear_chain.symbols["P"]


def _levels(d: Draws) -> tuple[Array, Array]:
    """C₀ and C*, as printed."""
    return d.beta1 * d.rho - d.nu, d.mu / (d.beta2 * d.alpha)


def _eq10(d: Draws) -> tuple[Array, Array]:
    C0, C = _levels(d)
    delta = d.gamma1 * (1 + d.kappa) * (C0 - C) + d.nu * (d.gamma1 - d.alpha) - d.alpha * C
    a = d.alpha * d.gamma1 * (C * (1 + d.kappa) + d.kappa * d.nu)
    root = real_root(delta**2 + 4 * a * (C0 - C))
    return (delta + root) / (2 * a), (delta - root) / (2 * a)


def _eq12(d: Draws) -> tuple[Array, Array]:
    C0, C = _levels(d)
    delta = d.gamma2 * C * (C0 - C + d.nu) - (C + d.nu)
    root = real_root(delta**2 + 4 * d.gamma2 * C**2 * (C0 - C))
    a = d.alpha * d.gamma2 * C**2
    return (delta + root) / (2 * a), (delta - root) / (2 * a)


def _eq9(d: Draws, P: Array) -> tuple[Array, Array, Array]:
    C = _levels(d)[1]
    return (d.rho - C / d.beta1 * (1 + d.alpha * P)) / d.nu, C, P


def formulas() -> Iterator[Claim]:
    for kind, d, formula, n in (
        ("predator", Draws(linear_chain, gamma2=0), _eq10, 9),
        ("encounter", Draws(linear_chain, gamma1=0), _eq12, 11),
    ):
        high, low = formula(d)
        real, words = ~np.isnan(high), f"with {kind}-dependent feedback"
        holds = np.isclose(_eq9(d, high)[0], d.evaluate(_CURVE["R"], P=high), 1e-6)[high > 0]
        yield identity(f"eq{n}", f"Eq. {n}", f"R* {words}", holds)
        holds = (d.balanced(*_eq9(d, high)) & d.balanced(*_eq9(d, low)))[real]
        yield identity(f"eq{n + 1}", f"Eq. {n + 1}", f"Both values of P* {words}", holds)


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
        bool(
            (np.diff(onsets) > 0).all()
            and np.isclose(onsets[0], FIGURES["5"].parameters["alpha"], rtol=0.01)
        ),
        note=f"The caption gives no κ. We take {', '.join(f'{k:g}' for k in SATURATIONS)}.",
    )
