"""What the captions and the text say of Fig. 2 and of the four cases.

Rough words need a meaning to be checked. We take "roughly" as within 30%, just beyond the 28% that
the paper calls good agreement. A gap between calculation and simulation is a share of the simulated
value, the reading that gives the paper's own figures.
"""

import dataclasses
from collections.abc import Iterator
from fractions import Fraction

import numpy as np
import pandas as pd
from numpy.typing import ArrayLike

from trophica.claims.claim import SOLVER_PRECISION, Claim, agrees, printed_text
from trophica.core import Array
from trophica.core.errors import SolverError
from trophica.papers.herendeen.claims.table4 import settled
from trophica.papers.herendeen.models import CASES, Chain


def _text(name: str) -> str:
    return printed_text("herendeen")[name]


def _roughly(values: ArrayLike, target: ArrayLike) -> bool:
    return bool(np.allclose(values, target, rtol=0.3, atol=0))


def _list(values: ArrayLike, between: str = ", ") -> str:
    return between.join(f"{np.round(value, 9) + 0:.3g}" for value in np.ravel(values))


def flows() -> Iterator[Claim]:
    rates = Chain().model.parameters
    for level in (1, 2, 3):
        printed, mu = _text(f"mu{level}"), rates[f"mu{level}"]
        statement = f"The loss rate μ of level {level} balances its flows at 10% efficiency"
        holds = abs(mu - Fraction(printed)) < SOLVER_PRECISION
        yield Claim(f"mu{level}", "Section 5", statement, float(Fraction(printed)), mu, holds)
    yield Claim.unavailable(
        "fig2",
        "Fig. 2",
        "The stocks and flows of the three-level chain",
        "Our copy has no images. We rebuilt the figure from the rates, the 10% efficiencies and "
        "the cropping of 360 cal/year in the text.",
    )


def _block(case: int, press: str) -> pd.DataFrame:
    return settled().sort_index().loc[case, press]


def _delta(case: int, press: str) -> Array:
    return _block(case, press).simulated_delta.to_numpy()


def _factor(case: int, press: str) -> Array:
    return _block(case, press).simulated_factor.dropna().to_numpy()


def _gap(case: int, press: str) -> float:
    block = _block(case, press)
    return 100 * (block.calculated_factor / block.simulated_factor - 1).abs().max()


def _figure(panel: str, statement: str, printed: str, values: Array, holds: bool) -> Claim:
    return Claim(f"fig{panel}", f"Fig. {panel[0]}", statement, printed, _list(values), holds)


def _stops(case: int) -> Claim:
    change = _delta(case, "up")
    holds = bool(change[0] > 1 and np.abs(change[1:]).max() < SOLVER_PRECISION)
    statement = f"Case {case}: doubled light moves only the producers"
    return _figure(f"{case + 2}a", statement, "δ₂ = δ₃ = 0", change, holds)


def _number(name: str, statement: str, value: float) -> Claim:
    id, statement = name.replace("_", "-"), f"Case {name[4]}: {statement}"
    return Claim.number(id, "Section 5", statement, _text(name), value)


def _within(case: int, press: str) -> Claim:
    name = "fbu" if press == "up" else "ftd"
    statement = f"largest gap (%) between calculated and simulated {name}"
    claim = _number(f"case{case}_{name}_gap_percent", statement, _gap(case, press))
    # An upper bound: any smaller gap bears it out.
    inside = _gap(case, press) <= float(_text(f"case{case}_{name}_gap_percent"))
    note = "" if inside else "Just over the bound, by less than one unit of its last digit."
    return dataclasses.replace(claim, holds=bool(claim.holds or inside), note=note)


def case1() -> Iterator[Claim]:
    stocks = 1 + _delta(1, "up")
    statement = "Case 1: doubled light roughly doubles every stock"
    yield _figure("3a", statement, "about 2", stocks, _roughly(stocks, 2))
    stocks = 1 + Chain(cropping=0).simulated(**CASES[1].up)
    exact = bool(np.abs(stocks - 2).max() < SOLVER_PRECISION)
    statement = "Case 1: without cropping the doubling is exact"
    yield Claim("uncropped", "Section 5", statement, "2", _list(stocks), exact)
    ftd = _factor(1, "down")
    statement = "Case 1: the effect of cropping falls roughly tenfold at each level"
    yield _figure("3b", statement, "ftd about −0.1", ftd, _roughly(ftd, -0.1))
    yield _within(1, "up")
    yield _within(1, "down")
    yield _number("case1_largest_rise_percent", "largest rise (%)", 100 * _delta(1, "up").max())
    yield _number("case1_largest_fall_percent", "largest fall (%)", 100 * _delta(1, "down").min())


def case2() -> Iterator[Claim]:
    yield _stops(2)
    ftd = _factor(1, "down")
    statement = "Case 2: the top-down factors are roughly those of Case 1"
    yield _figure(
        "4b", statement, "as Case 1", _factor(2, "down"), _roughly(_factor(2, "down"), ftd)
    )
    yield _within(2, "down")
    largest = 100 * np.abs(_delta(2, "down")).max()
    yield _number("case2_largest_change_percent", "largest top-down change (%)", largest)


def case3() -> Iterator[Claim]:
    yield _stops(3)
    ftd = _block(3, "down").calculated_factor.dropna().to_numpy()
    statement = "Case 3: cropping passes down undiminished, with calculated ftd roughly −1"
    holds = _roughly(ftd, -1) and bool((_factor(3, "down") < -0.7).all())
    note = f"The simulated factors are larger still: {_list(_factor(3, 'down'))}."
    yield dataclasses.replace(_figure("5b", statement, "about −1", ftd, holds), note=note)
    yield _within(3, "down")
    largest = 100 * np.abs(_delta(3, "down")).max()
    yield _number("case3_largest_change_percent", "largest top-down change (%)", largest)
    statement = (
        "Case 3: the figure cited for the top-down result is the one with that largest change"
    )
    cited, meant = (
        agrees(_text("case3_largest_change_percent"), 100 * np.abs(_delta(case, "down")).max())
        for case in (2, 3)
    )
    note = "By its caption, Fig. 4b is Case 2."
    yield Claim("case3-figure", "Section 5", statement, "Fig. 4b", "Fig. 5b", cited, meant, note)


def case4() -> Iterator[Claim]:
    yield from _alternation(_delta(4, "up"), _delta(4, "down"))
    yield _within(4, "down")
    yield Claim(
        "case4-fbu-poorer",
        "Section 5",
        "Case 4: calculation and simulation agree less well for fbu than for ftd",
        "poorer",
        f"simulated fbu {_list(_factor(4, 'up'))}",
        bool(_gap(4, "up") > _gap(4, "down")),
        note="The calculated factors stand for 0 and infinity, so they give the pattern but not "
        "its size. We do not judge whether that is “satisfactory”.",
    )
    yield _number("case4_fold_change", "the factor by which level 3 grows", 1 + _delta(4, "up")[2])
    yield _crash()
    yield Claim.unavailable(
        "table4-type",
        "Table 4",
        "Bold and italic type mark how far calculation and simulation differ",
        "Our copy has lost the type faces. The gaps that the text quotes are checked.",
    )


def _alternation(up: Array, down: Array) -> Iterator[Claim]:
    """Case 4's ratios, given to the nearest power of ten and so checked to within a factor of 2."""

    def ratio(name: str) -> Array:
        return np.array(_text(name).split(":"), dtype=float)

    def matches(sizes: Array, target: Array) -> bool:
        low, high = target / 2, np.where(target == 0, 0.5, 2 * target)
        return bool(((low <= sizes) & (sizes <= high)).all())

    up, down = up / up[0], np.abs(down / down[0])
    yield Claim(
        "fig6a",
        "Section 5",
        "Case 4: the ratio δ₁:δ₂:δ₃ under more light, to within a factor of 2",
        _text("case4_up_ratio"),
        _list(up, ":"),
        matches(up, ratio("case4_up_ratio")),
        note="We read the 0 as less than half of δ₁. The herbivores do rise. Their calculated δ₂ "
        "vanishes because r = 0.1 happens to cancel the 10% cropping in M₃; without cropping it "
        "vanishes as r goes to 0, which is the classical result that the paper cites.",
    )
    yield Claim(
        "fig6b",
        "Section 5",
        "Case 4: the ratio δ₁:δ₂:δ₃ under more cropping, to within a factor of 2",
        _text("case4_down_ratio"),
        _list(down, ":"),
        matches(down * ratio("case4_down_ratio")[0], ratio("case4_down_ratio")),
        matches(down, ratio("case4_down_ratio")[::-1]),
        "The sentence lists the levels from the top: the cropped level changes most, as Table 4 "
        "has it. We have not seen Fig. 6b.",
    )


def _crash() -> Claim:
    chain, crashes = Chain(c=CASES[4].chain.c, r=0), 0
    for press in (CASES[4].up, CASES[4].down):
        try:
            chain.simulated(**press)
        except SolverError:
            crashes += 1
    computed = f"{'stable' if chain.stable else 'unstable'}; {crashes} of 2 runs crash"
    statement = "Case 4 crashes if r is lowered from 0.1 to 0"
    return Claim(
        "crash", "Table 4", statement, "crashes", computed, crashes == 2 and not chain.stable
    )
