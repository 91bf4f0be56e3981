"""That a trait, two species and an induced defence are three ways of doing one thing."""

from collections.abc import Iterator

import numpy as np
import pandas as pd
import sympy

from trophica.claims.claim import SOLVER_PRECISION, Claim, printed_table, says, vanishes
from trophica.core import Model
from trophica.papers.abrams_vos.claims.evidence import resting
from trophica.papers.abrams_vos.models import FIGURE_3, MORTALITIES, FoodChain, caption
from trophica.papers.abrams_vos.signs import SYMBOLS, proved_sign, table1_for
from trophica.papers.abrams_vos.sorting import POND, SATED, sorted_out
from trophica.solvers.equilibria.refine import refine
from trophica.solvers.press import press
from trophica.solvers.simulate import simulate

_BOLD, _TIMID = caption(3)["C1"], caption(3)["C2"]
# Any two species lie on some such pair of straight trade-offs. ν is that of Eq. A5.
_LINEAR = FoodChain(
    delta2=lambda C, *, D0=0.1, D1=0: D0 + D1 * (C - _TIMID),
    nu=lambda C: (C - _TIMID) * (_BOLD - C),
)
# Fig. 3's species, for which Cs′ > s, and a pair for which Cs′ < s.
_PAIRS = [FIGURE_3, {"S0": 0.3, "S1": 0.2, "D0": 0, "D1": 0.9, "G": 0.02, "d2": 0.01, "d3": 0.4}]


def _pooled(m: Model, at: pd.Series) -> pd.DataFrame:
    """The responses of the three levels, with both consumers counted as one."""
    response = press(m, at)[MORTALITIES].rename({"N1": "N", "N2": "N"})
    return response.groupby(level=0).sum().loc[["R", "N", "P"]]


def _is_printed(m: Model, equation: str, *columns: str) -> bool:
    """Whether `m` has the printed rates, with the values of Fig. 3's caption, at random states."""
    printed = printed_table("abrams_vos", "equations", ["equation", "state"]).loc[equation]
    values = caption(3) | {"M": caption(3)["M_solid"]} | {d: m.parameters[d] for d in ("d1", "d3")}
    x = np.random.default_rng(0).uniform(0.1, 2, (len(m.states), 20))
    names = values | dict(zip(m.states, x, strict=True))
    names["f"] = values["r"] * (1 - names["R"] / values["K"])
    rates = [
        pd.eval(" + ".join(printed.loc[state, list(columns)]), local_dict=names, engine="python")
        for state in m.states
    ]
    return np.allclose(m.rhs(x), rates, rtol=1e-9)


def equations() -> Iterator[Claim]:
    """Our models are built from the component functions of Eqs. 1, never from these formulas."""
    statement = "Eq. 2 is Eqs. 1a–c with two consumers and linear functions"
    note = (
        "At the values of Fig. 3, whose two species lie on the trade-off that we take for Fig. 1."
    )
    two = FoodChain().species(d1=0.1, **FIGURE_3)
    yield says("eq2", "Eq. 2", statement, _is_printed(two, "2", "printed"), note=note)
    induced = FoodChain().induced(**FIGURE_3)
    holds = _is_printed(induced, "3", "printed")
    yield Claim(
        "eq3",
        "Eq. 3",
        "Eq. 3 is Eq. 2 with switching between the two forms",
        "no term in $G$",
        "the same" if holds else "each form also loses $G(N_1 + N_2)N_i$",
        holds,
        _is_printed(induced, "3", "printed", "missing"),
        "Eqs. 3b and 3c need the crowding term of Eq. 2.",
    )


def _answer_alike(chain: FoodChain, values: dict[str, float]) -> bool:
    """Whether two species and a trait give the same nine responses."""
    two, one = (_pooled(m, resting(m)) for m in (chain.species(**values), chain.adaptive(**values)))
    return bool((two - one).abs().max(axis=None) < SOLVER_PRECISION)


def two_species() -> Iterator[Claim]:
    holds = all(_answer_alike(_LINEAR, pair) for pair in _PAIRS)
    note = "Checked for a pair with Cs′ > s and a pair with Cs′ < s."
    statement = "Two species answer every mortality exactly as the linear trait model does"
    yield says("species-responses", "Eq. 2", statement, holds, note=note)

    def keeps_its_sign(entry: sympy.Expr) -> bool:
        without = entry.subs(SYMBOLS["alpha'"], 0)
        return entry == without or proved_sign(entry) == proved_sign(without) is not None

    unchanged = table1_for(5).map(keeps_its_sign).all(axis=None)
    damped = _LINEAR.swap(alpha=lambda P: P / 50)
    statement = "Predator density dependence changes none of those signs"
    note = "Proved from Table 1 for the trait model, which two species still match."
    holds = unchanged and _answer_alike(damped, FIGURE_3)
    yield says("species-alpha", "Eq. 2", statement, holds, note=note)

    C2, s2, dC, ds, q = sympy.symbols("C2 s2 dC ds q", positive=True)
    excess = (C2 + q * dC) * ds / dC - (s2 + q * ds)
    ratio = sympy.cancel(excess / ((s2 + ds) / (C2 + dC) - s2 / C2))
    statement = "Cs′ > s just when the more active species has the larger s/C"
    yield says("species-T", "Eq. 2", statement, ratio.is_positive)


def species_sorting() -> Iterator[Claim]:
    curved = FoodChain(delta2=lambda C: C**2 / 5)
    best = resting(curved.adaptive())
    winner = resting(curved.species(0.9 * best.C, best.C, 1.1 * best.C), boundary=True)
    gap = np.abs(winner.to_numpy() - [best.R, 0, best.N, 0, best.P]).max()
    statement = "On a curved trade-off, species sorting reaches the trait model's equilibrium"
    note = "The species with the trait model's effort excludes its neighbours on both sides."
    yield says("species-curved", "Results", statement, gap < 1e-9, note=note)


def many_species() -> Iterator[Claim]:
    """The lesson's pond, before and after each mortality is raised."""
    efforts, gaps = np.geomspace(0.25, 4, 60), []
    for change in ({}, {"d1": 0.1}, {"d2": 0.2}, {"d3": 0.9}):
        many = sorted_out(SATED, efforts, **POND | change)
        trait = refine(SATED.adaptive(**POND | change), many.to_numpy())
        gaps.append(np.abs(many / trait - 1).max())
    step = efforts[1] / efforts[0] - 1
    yield says(
        "species-many",
        "Results",
        "With non-linear fitness, a range of fixed species rests where the trait model does",
        max(gaps) < step,
        f"within {max(gaps):.1%}",
        f"Our example has {len(efforts)} species and saturating births, before and after each "
        f"mortality is raised. Neighbours differ in effort by {step:.1%}, which is the tolerance.",
    )


def appendix() -> Iterator[Claim]:
    """Eq. 2 is rewritten by the chain rule, with every parameter a symbol."""
    m = _LINEAR.swap(delta2=lambda C, *, D0=0, D1=0: D0 + D1 * C).species()
    R, N1, N2, P, C1, C2 = (m.symbols[name] for name in (*m.states, "C1", "C2"))
    B, G, E, r, K, d1, d2, d3 = (m.symbols[name] for name in (*"BGErK", *MORTALITIES))
    S0, S1, D0, D1, C0 = (m.symbols[name] for name in ("S0", "S1", "D0", "D1", "C0"))
    s1, s2 = (S0 + S1 * (C - C0) for C in (C1, C2))
    delta1, delta2 = (D0 + D1 * C for C in (C1, C2))
    N, q = N1 + N2, N1 / (N1 + N2)
    C, s, delta = (a * q + b * (1 - q) for a, b in ((C1, C2), (s1, s2), (delta1, delta2)))

    def rate(quantity: sympy.Expr) -> sympy.Expr:
        return sum(quantity.diff(x) * f for x, f in zip((R, N1, N2, P), m.rates, strict=True))

    def line(a: sympy.Expr, b: sympy.Expr) -> sympy.Expr:
        return (b * C1 - a * C2) / (C1 - C2) + (a - b) * C / (C1 - C2)

    gradient = B * R - (delta1 - delta2) / (C1 - C2) - P * (s1 - s2) / (C1 - C2)
    for number, statement, printed, derived in (
        ("A1", "The mean effort", C, -(rate(R) / R - r * (1 - R / K) + d1) / N),
        ("A2", "The mean vulnerability", s, (rate(P) / P + d3) / (E * N)),
        ("A3a", "Mean vulnerability is linear in mean effort", line(s1, s2), s),
        ("A3b", "So is the mean death rate", line(delta1, delta2), delta),
        ("A4a", "The resource's growth", r * (1 - R / K) - C * N - d1, rate(R) / R),
        ("A4b", "The consumers' growth", B * C * R - d2 - delta - s * P - G * N, rate(N) / N),
        ("A4c", "The predator's growth", E * s * N - d3, rate(P) / P),
        ("A5", "The change in mean effort", (C - C2) * (C1 - C) * gradient, rate(C)),
    ):
        holds = vanishes(sympy.together(printed - derived))
        computed = "the same" if holds else str(sympy.factor(derived))
        yield Claim(f"eq{number}", f"Eq. {number}", statement, "a formula", computed, holds)


def trajectories() -> Iterator[Claim]:
    pair = simulate(_LINEAR.species(**FIGURE_3), {"R": 3, "N1": 0.1, "N2": 0.3, "P": 0.2})
    pair = pair.eval("N = N1 + N2").assign(C=lambda x: (_BOLD * x.N1 + _TIMID * x.N2) / x.N)
    trait = simulate(_LINEAR.adaptive(**FIGURE_3), pair.iloc[0][["R", "N", "P", "C"]])
    same = (pair[trait.columns] - trait).abs().max(axis=None) < 1e-6
    statement = "The two-species model and the linear trait model follow one trajectory"
    note = "To six decimals over 100 units of time, from a start far from equilibrium."
    yield says("trajectories", "Appendix", statement, same, note=note)


def induced_defence() -> Iterator[Claim]:
    M = caption(3)["M_dashed"]
    two, induced = FoodChain().species(**FIGURE_3), FoodChain().induced(M=M, **FIGURE_3)
    start = resting(two)
    slope = press(two, start).d3
    even = two.parameters["d3"] + (start.N2 - start.N1) / (slope.N1 - slope.N2)
    shared = resting(two.replace(d3=even))
    still = np.abs(induced.replace(d3=even).rhs(shared)).max() < 1e-9
    statement = "If the two forms are equally fit, the equilibrium is that of two species"
    yield says("induced-equal", "Eq. 3", statement, still, f"at d₃ = {even:.3f}, where N₁ = N₂")

    rarer_is_less_fit, alike = [], []
    for d3 in (0.1, 0.3, 0.55):
        pair, forms = two.replace(d3=d3), induced.replace(d3=d3)
        near = resting(pair)
        x = pd.Series(press(forms, near).attrs["equilibrium"])
        fitness = pair.rhs(x)[1:3] / x[["N1", "N2"]]
        rarer_is_less_fit.append((x.N1 - x.N2) * (fitness.N1 - fitness.N2) > 0)
        alike.append((_pooled(forms, x) * _pooled(pair, near) > 0).all(axis=None))
    note = f"At Fig. 3's parameters, with M = {M} and d₃ = 0.1, 0.3 and 0.55."
    statement = "Otherwise the rarer form is the less fit"
    yield says("induced-rarer", "Eq. 3", statement, all(rarer_is_less_fit), note=note)
    statement = "Induced defence answers all three mortalities with the signs of two species"
    yield says("induced-responses", "Eq. 3", statement, all(alike), note=note)
    yield Claim.unavailable(
        "polymorphic",
        "Results",
        "A continuous range of induced forms would approximate the non-linear trait model",
        "The paper gives no rule for switching among more than two forms.",
    )
