"""Figs. 1 to 3, against their captions and the text."""

import functools
from collections.abc import Iterator

import numpy as np
import pandas as pd

from trophica.claims.claim import Claim, says
from trophica.core import Model
from trophica.papers.abrams_vos.claims.evidence import resting
from trophica.papers.abrams_vos.models import FIGURE_3, FoodChain, caption
from trophica.solvers.continuation.branch import branch
from trophica.solvers.equilibria.equilibria import equilibria
from trophica.solvers.equilibria.refine import refine
from trophica.solvers.press import press

# Predator mortalities at which the two species of Fig. 3 coexist, up to the line's corner.
_COEXISTING = np.linspace(0.05, 0.59, 10)
# The mean gap between two curves, as a share, below which we call them "quite similar".
_SIMILAR = 0.1
# The worst gap below which we call the difference "minimal".
_MINIMAL = 0.01


def figure1() -> Iterator[Claim]:
    m = FoodChain().adaptive()
    p = m.parameters
    path = branch(m, resting(m), "d2", (0, 1)).points.query("N > 1e-4")
    s = p["S0"] + p["S1"] * (path.C - p["C0"])
    note = "The paper gives no form for s. We take S₀ + S₁(C − C₀), and find no use for its B₂."
    statement = "With the caption's parameters Cs′ > s"
    yield says("fig1-T", "Fig. 1", statement, (path.C * p["S1"] > s).all(), note=note)
    rising = (path[["R", "P", "C"]].diff().dropna() > 0).all()
    statement = "Consumer mortality raises the predator, the resource and the effort"
    yield says("fig1-rise", "Fig. 1", statement, rising.all() and path.stable.all())
    last = path.iloc[-1]
    statement = "The predator keeps rising until its prey is gone"
    found = f"P nears {last.P:.2f} as N vanishes at d₂ = {last.d2:.3f}"
    yield says("fig1-end", "Fig. 1", statement, last.N < 1e-3 and rising.P, found)
    statement = "Vulnerability rises at an accelerating rate"
    yield says(
        "fig1-accelerates", "Fig. 1", statement, (np.diff(np.diff(s) / np.diff(path.d2)) > 0).all()
    )


def minimum_capture() -> Iterator[Claim]:
    found_without = len(equilibria(FoodChain().adaptive(C0=0), boundary=False))
    statement = "An equilibrium can need a minimum capture rate at the lowest vulnerability"
    found = f"Fig. 1's chain has {found_without or 'none'} if C₀ = 0"
    yield says("minimum-capture", "Results", statement, not found_without, found)


def figure2() -> Iterator[Claim]:
    yield Claim.unavailable(
        "fig2",
        "Fig. 2",
        "The responses to predator mortality in the model of Abrams (1995)",
        "The caption gives parameter values, but the equations are in another paper, which we do "
        "not have. We show the same effect in an example of our own.",
    )
    m = FoodChain(b=lambda x: x / (1 + 2 * x), s=lambda C: C).adaptive(K=50, G=0.25, d2=0)
    low, high = (press(at, resting(at)).d3 for at in (m.replace(d3=0.2), m.replace(d3=0.8)))
    yield says(
        "fig2-effect",
        "Results",
        "With b′ + CRb″ < 0, mortality that is already high can raise P and lower N",
        low.P < 0 < low.N and high.N < 0 < high.P,
        f"∂P/∂d₃ = {high.P:+.3f}, ∂N/∂d₃ = {high.N:+.3f}",
        "In our own example of Eqs. 1, and not in the model of Fig. 2.",
    )


def _totals(m: Model) -> pd.Series:
    """All consumers at each of the `_COEXISTING` mortalities."""
    path = branch(
        m, {"R": 1, "N1": 0.4, "N2": 1.2, "P": 1}, "d3", list(_COEXISTING[[0, -1]])
    ).points
    rows = (path.loc[(path.d3 - d3).abs().idxmin()] for d3 in _COEXISTING)
    pairs = zip(_COEXISTING, rows, strict=True)
    exact = [refine(m.replace(d3=d3), m.vector(row)) for d3, row in pairs]
    return pd.DataFrame(exact, columns=m.states).eval("N1 + N2")


def _is_straight(totals: pd.Series) -> bool:
    return bool(np.abs(np.diff(totals, 2)).max() < 1e-9)


@functools.cache
def _line() -> pd.Series:
    return _totals(FoodChain().species(**FIGURE_3))


def _gap(totals: pd.Series) -> pd.Series:
    return (totals / _line() - 1).abs()


def figure3_line() -> Iterator[Claim]:
    two = FoodChain().species(**FIGURE_3)
    yield says("fig3-straight", "Fig. 3", "Two species give a straight line", _is_straight(_line()))

    lost = branch(two, resting(two), "d3", (0.1, 0.7)).events.iloc[0]
    beyond = two.replace(d3=lost.d3 + 0.02)
    before, after = (
        press(m, resting(m, boundary=True)).d3[["N1", "N2"]].sum() for m in (two, beyond)
    )
    statement = "The line turns upward where the better defended species is lost"
    turned = lost.N2 == 0 and resting(beyond, boundary=True).N2 == 0 and after > 0
    yield says("fig3-turn", "Fig. 3", statement, turned, f"N₂ is lost at d₃ = {lost.d3:.4f}")
    statement = "A response can turn round once adaptation reaches its limit"
    found = f"∂N/∂d₃ goes from {before:+.2f} to {after:+.2f}"
    yield says("limit-reversal", "Discussion", statement, before * after < 0, found)


def figure3_curves() -> Iterator[Claim]:
    rates = [caption(3)[name] for name in ("M_solid", "M_dashed")]
    curves = [_totals(FoodChain().induced(M=M, **FIGURE_3)) for M in rates]
    statement = "Induced defence gives curved lines"
    yield says("fig3-curved", "Fig. 3", statement, not any(map(_is_straight, curves)))

    solid, dashed = map(_gap, curves)
    bare = [_gap(_totals(FoodChain().induced(M=M, **FIGURE_3 | {"G": 0}))) for M in rates]
    yield says(
        "fig3-similar",
        "Fig. 3",
        "Both induced-defence curves are quite similar to the two-species line",
        solid.mean() < dashed.mean() < _SIMILAR,
        f"the gaps average {solid.mean():.0%} and {dashed.mean():.0%}; "
        f"at worst {solid.max():.0%} and {dashed.max():.0%}",
        "A weak check, since “quite similar” has no number. With the caption's G, at ten values "
        f"of d₃, we ask for mean gaps below {_SIMILAR:.0%}, the smaller for the smaller M. The "
        "worst gaps are at the corner where the line loses a species. Without G, no gap is below "
        f"{min(gap.min() for gap in bare):.0%}.",
    )


def sharp_switching() -> Iterator[Claim]:
    worst = _gap(_totals(FoodChain().induced(M=0.0005, V=500, **FIGURE_3))).max()
    yield says(
        "small-M",
        "Results",
        "Small M and large V make the difference from two species minimal",
        worst < _MINIMAL,
        f"the worst gap is {worst:.1%}",
        "At M = 0.0005 and V = 500, our choice, and ten values of d₃ up to the line's corner. We "
        f"ask for every gap to be below {_MINIMAL:.0%}.",
    )


def figure3_growth() -> Iterator[Claim]:
    chain = FoodChain(f=lambda R, *, r=1, K=1: r * R * (1 - R / K))
    literal = chain.species(r=caption(3)["r"], K=caption(3)["K"], **FIGURE_3)
    tried = _COEXISTING[::2]
    rests = pd.concat(equilibria(literal.replace(d3=d3), boundary=False) for d3 in tried)
    holds = len(rests) == len(tried) and _is_straight(rests.N1 + rests.N2)
    yield Claim(
        "fig3-growth",
        "Fig. 3",
        "The resource's growth per head, under which two species give a straight line",
        "$rR(1 - R/K)$",
        "$rR(1 - R/K)$" if holds else "$r(1 - R/K)$",
        holds,
        _is_straight(_line()),
        "Eq. 3d multiplies $f$ by $R$ already.",
    )
