"""Table 4, entry by entry."""

import functools
import math
from collections.abc import Iterator

import pandas as pd

from trophica.claims.claim import Claim, agrees, printed_table
from trophica.papers.herendeen.models import CASES, factors, table4

# The paper does not say when its runs ended, and Case 3's top-down run oscillates for decades.
_CASE_3_YEARS = 25
_EARLY = (
    "We give the steady state. This run oscillates for decades, and the paper does not say when it "
    f"ended. The entry holds if it is read {_CASE_3_YEARS} years after the press, δ₃ once its "
    "digit is mended. We chose that time to fit, so we do not count these entries as reproduced."
)
_SIGN = (
    "The sign should be negative. These entries come from c being 10⁶ and not infinite, "
    "and stand for 0 and infinity."
)
_THOUSAND = (
    "The printed value is what a stock of producers exactly 1,000 cal lower gives, as if one digit "
    "of it had been miscopied. The printed δ₂ and δ₃ are the steady state's."
)
_DECIMAL = (
    "The printed value is what the stock of producers gives with its decimals dropped, which is "
    "less than 1 cal in 10,000. Other rows keep their decimals, so this cause is a guess."
)
_NOTES = {
    **{
        f"3-down-simulated-{entry}": _EARLY
        for entry in ("delta1", "delta2", "delta3", "factor1", "factor2")
    },
    "3-up-simulated-delta1": "It agrees as 15.7, without the last zero.",
    "4-up-simulated-delta1": _THOUSAND,
    "4-up-simulated-factor2": _THOUSAND,
    "4-up-calculated-delta2": _SIGN,
    "4-up-calculated-factor3": _SIGN,
    "4-up-calculated-factor2": "The sign should be negative, and the size is 1.11E-6 by the "
    "table's own δ₂/δ₁.",
    "4-down-simulated-delta1": _DECIMAL,
    "4-down-simulated-factor1": _DECIMAL,
}


@functools.cache
def settled() -> pd.DataFrame:
    """Table 4 at the steady states, computed once for all the claims."""
    return table4()


def entries() -> Iterator[Claim]:
    printed = printed_table("herendeen", "table4").astype({"case": int, "level": int})
    printed = printed.set_index(["case", "press", "level"]).sort_index()
    computed = settled()
    corrected = _corrections(printed, computed.sort_index())
    for (case, press), block in computed.groupby(["case", "press"], sort=False):
        for column in block:
            method, quantity = column.split("_")
            for (*_, level), value in block[column].dropna().items():
                key = f"{case}-{press}-{method}-{quantity}{level}"
                name = "δ" if quantity == "delta" else {"up": "fbu", "down": "ftd"}[press]
                side = "bottom-up" if press == "up" else "top-down"
                yield Claim.number(
                    f"table4-{key}",
                    "Table 4",
                    f"Case {case}, {side}, {method} {name}{'₁₂₃'[level - 1]}",
                    printed.loc[(case, press, level), column],
                    value,
                    holds_corrected=corrected.get(key, False),
                    note=_NOTES.get(key, ""),
                )
    yield _case3_row(printed.loc[3, "down"])


def _case3_row(theirs: pd.DataFrame) -> Claim:
    """Whenever the run ended, its printed δ₃ must be δ₂/ftd₂."""
    implied = float(theirs.simulated_delta[2]) / float(theirs.simulated_factor[2])
    text = theirs.simulated_delta[3]
    return Claim.number(
        "case3-row",
        "Table 4",
        "Case 3, top-down: the simulated δ₃ is the printed δ₂ over the printed ftd₂",
        text,
        implied,
        holds_corrected=sum(a != b for a, b in zip(text, f"{implied:.4f}", strict=False)) == 1,
        note="One digit has slipped, perhaps in our copy.",
    )


def _corrections(printed: pd.DataFrame, computed: pd.DataFrame) -> dict[str, bool]:
    """Whether each entry holds after the correction that its note states."""
    theirs, ours = printed.loc[3, "up"], computed.loc[3, "up"]
    shorter = theirs.simulated_delta[1].removesuffix("0")
    holds = {"3-up-simulated-delta1": agrees(shorter, ours.simulated_delta[1])}

    theirs = printed.loc[3, "down"]
    early = CASES[3].chain.time_course(_CASE_3_YEARS, **CASES[3].down).to_numpy()[-1] - 1
    mended = [*theirs.simulated_delta.iloc[:2], f"{_case3_row(theirs).computed:.4f}"]
    for name, texts, values in (
        ("delta", mended, early),
        ("factor", theirs.simulated_factor.iloc[:2], factors(early, "down")),
    ):
        for level, (text, value) in enumerate(zip(texts, values, strict=False), start=1):
            holds[f"3-down-simulated-{name}{level}"] = agrees(text, value)

    start = CASES[4].chain.stocks[0]
    for press, level, miscopied in (("up", 2, lambda S: S - 1000), ("down", 1, math.floor)):
        theirs, delta = printed.loc[4, press], computed.loc[4, press].simulated_delta.to_list()
        delta[0] = miscopied(start * (1 + delta[0])) / start - 1
        factor = factors(delta, press)[level - 1]
        holds[f"4-{press}-simulated-delta1"] = agrees(theirs.simulated_delta[1], delta[0])
        holds[f"4-{press}-simulated-factor{level}"] = agrees(theirs.simulated_factor[level], factor)

    theirs, ours = printed.loc[4, "up"], computed.loc[4, "up"]
    implied = float(theirs.calculated_delta[2]) / float(theirs.calculated_delta[1])
    return holds | {
        "4-up-calculated-delta2": agrees(theirs.calculated_delta[2], -ours.calculated_delta[2]),
        "4-up-calculated-factor2": agrees(f"{implied:.2e}", -ours.calculated_factor[2]),
        "4-up-calculated-factor3": agrees(theirs.calculated_factor[3], -ours.calculated_factor[3]),
    }
