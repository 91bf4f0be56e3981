"""Figs. 1 and 6: enrichment and the onset of cycles, with type II responses."""

from collections.abc import Iterator

import numpy as np
import sympy

from trophica.claims.claim import SOLVER_PRECISION, Claim
from trophica.claims.search import counterexample
from trophica.core import Array, Model
from trophica.papers.brown.continued import FEW, SUPPLIES, enriched, first_hopf, onset
from trophica.papers.brown.models import FIGURES, coexistence
from trophica.papers.brown.starts import with_predators
from trophica.solvers.continuation.branch import branch
from trophica.solvers.continuation.cycles import cycles

# The predators at equilibrium, over which a search runs.
_PREDATORS = (1e-3, 1e4)


def paradox() -> Iterator[Claim]:
    hopf, points = first_hopf(), enriched().points
    family = cycles(FIGURES["1"], hopf, "rho", (1, 1.5 * hopf["rho"])).points
    swing = family["C_max"] - family["C_min"]
    yield Claim(
        "fig1",
        "Fig. 1",
        "Enrichment turns the equilibrium into stable cycles that grow with ρ",
        "a Hopf bifurcation",
        f"{hopf['criticality']}, at ρ = {hopf['rho']:.3f}",
        bool(
            family["stable"].all()
            and family["rho"].is_monotonic_increasing
            and swing.is_monotonic_increasing
            and not points["stable"][points["rho"] > hopf["rho"]].any()
        ),
        note="The caption gives no ν. We take that of Fig. 6.",
    )


def return_time() -> Iterator[Claim]:
    hopf, points = first_hopf(), enriched().points
    stable = points[points["stable"]]
    rates = np.array(
        [
            np.linalg.eigvals(FIGURES["1"].replace(rho=rho).jacobian(x)).real.max()
            for rho, *x in stable[["rho", "R", "C", "P"]].itertuples(index=False)
        ]
    )
    quickest, slowing = stable["rho"].iloc[rates.argmin()], np.diff(rates) > 0
    yield Claim(
        "return-time",
        "Section 3.1",
        "On the way to the Hopf point, a larger ρ makes the return to equilibrium slower",
        "as ρ increases",
        f"from ρ ≈ {quickest:.0f} to {hopf['rho']:.0f}",
        bool(slowing[rates.argmin() :].all() and quickest < hopf["rho"] / 2),
        note="The sentence describes the approach to the cycles. Just above the invasion "
        "threshold, scarce predators recover slowly, and enrichment speeds them up.",
    )


def cycling(m: Model, spans: dict[str, tuple[float, float]], below: float) -> Array | None:
    """A search for an unstable upper equilibrium at a supply `below` this.

    The parameters in `spans`, and the predators, run over those ranges on a log scale.
    """
    curve, names = coexistence(m), ["P", *m.parameters]
    formulas = [curve["R"], curve["C"], curve["rho"], curve["rho"].diff(m.symbols["P"])]
    at_rest = sympy.lambdify([m.symbols[name] for name in names], formulas, cse=True)

    def margin(u: Array) -> Array:
        ranges = zip((spans | {"P": _PREDATORS}).items(), u, strict=True)
        values = {**m.parameters} | {k: a * (b / a) ** row for (k, (a, b)), row in ranges}
        R, C, values["rho"], rise = at_rest(*(values[name] for name in names))
        every = np.array(np.broadcast_arrays(R, C, *(values[name] for name in names)))
        rates = np.linalg.eigvals(m.jacobian(every[:3], every[3:]).transpose(2, 0, 1))
        # Only a complex pair makes cycles. Its damping is measured against its frequency.
        damping = np.where(rates.imag > 0, -rates.real / np.abs(rates), 1).min(axis=1)
        return np.where((R > 0) & (rise > 0) & (values["rho"] < below), damping, np.nan)

    return counterexample(margin, len(spans) + 1, generations=40)


def stability() -> Iterator[Claim]:
    where, plain = "Section 3.5", first_hopf()["rho"]
    curves = {kappa: onset("gamma1", kappa).points for kappa in (0, 0.01, 0.1, 1)}
    yield Claim(
        "fig6-predator",
        "Fig. 6",
        "Predator-dependent feedback is always stabilizing",
        "ρ_H rises with γ₁",
        f"from {plain:.1f} to {curves[0.1]['rho'].max():.0f} (κ = 0.1, γ₁ up to 100)",
        all(
            c["rho"].is_monotonic_increasing and c["gamma1"].iloc[0] < SOLVER_PRECISION
            for c in curves.values()
        )
        and cycling(FIGURES["6"], {"gamma1": (1e-3, 1e4), "kappa": (1e-4, 100)}, plain) is None,
        note="The sentence describes Fig. 6, so we keep its ν and Table 1. The caption gives no κ. "
        "We follow 0, 0.01, 0.1 and 1, and an optimiser finds no γ₁ and κ that bring the cycles "
        "forward. With other values they can, even for Table 1's predator if decay is fast: try "
        "ν = 50, κ = 0.1 and γ₁ = 1. So can a keener predator: try α = 25 and γ₁ = 25.",
    )
    ceilings = [curve["rho"].iloc[-1] for curve in curves.values()]
    yield Claim(
        "saturation-weakens",
        where,
        "Saturation weakens that effect",
        "ρ_H falls with κ",
        ", ".join(f"{rho:.0f}" for rho in ceilings[1:]) + " (κ = 0.01, 0.1, 1; γ₁ = 100)",
        bool((np.diff(ceilings) < 0).all()),
    )
    enough = curves[0]["gamma1"].max()
    strong = with_predators(FIGURES["6"].replace(gamma1=2 * enough), FEW)
    beyond = branch(*strong, "rho", SUPPLIES).points.query(f"P >= {FEW}")
    yield Claim(
        "no-cycles",
        where,
        "It appears that under strong enough feedback no supply brings cycles",
        "for strong feedback",
        f"for γ₁ > {enough:.3f}, with κ = 0",
        bool(beyond["stable"].all() and np.isclose(beyond["rho"].max(), SUPPLIES[1]))
        and cycling(FIGURES["6"], {"gamma1": (1.001 * enough, 1e4)}, SUPPLIES[1]) is None,
        note="At the values of Fig. 6, an optimiser finds no exception as far as ρ = 10⁵. The "
        "authors' next sentence says that saturation weakens the effect, and with each κ > 0 that "
        "we tried the onset only moves out.",
    )


def by_encounter() -> Iterator[Claim]:
    where, plain = "Section 3.5", first_hopf()["rho"]
    encounter = onset("gamma2", 0)
    lowest, last = encounter.events.iloc[0], encounter.points.iloc[-1]
    yield Claim(
        "fig6-encounter",
        "Fig. 6",
        "Weak encounter-dependent feedback is destabilizing",
        "ρ_H falls at first",
        f"from {plain:.1f} to {lowest['rho']:.1f}, at γ₂ = {lowest['gamma2']:.3f}",
        bool(lowest["kind"] == "turn in rho" and lowest["rho"] < plain),
    )
    yield Claim(
        "encounter-stabilizes",
        where,
        "Strong encounter-dependent feedback is strongly stabilizing",
        "ρ_H then rises",
        f"past 10⁵ at γ₂ = {last['gamma2']:.4f}",
        bool(np.isclose(last["rho"], SUPPLIES[1])),
    )
