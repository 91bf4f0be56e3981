"""What the paper prints, beside what we compute. `trophica verify` reads the three names below."""

from collections.abc import Iterator

from models import PRINTED, chain, changes

from trophica.claims import Claim, Conclusion, Finding, says


def claims() -> Iterator[Claim]:
    # Each claim has an id, its place in the paper, and what it states.
    lit = changes(chain.replace(light=PRINTED["light"]))
    fished = changes(chain.replace(catch=PRINTED["heavy_catch"]))
    for press, computed in (("light", lit), ("catch", fished)):
        for level, value in enumerate(computed, start=1):
            id = f"case1-{press}-{level}"
            statement = f"Case 1, more {press}: the change in level {level}"
            yield Claim.number(id, "Table 4", statement, PRINTED[id], value)

    # A statement in words needs a test of our own choosing, which its note gives.
    steps = [abs(fished[1] / fished[0]), abs(fished[2] / fished[1])]
    yield says(
        "fades",
        "Section 5",
        "A cascade shrinks roughly tenfold at each step",
        all(5 < step < 20 for step in steps),
        note="We take roughly tenfold as within a factor of two of that.",
    )

    # One that falls short.
    case3 = {name: PRINTED[f"case3_{name}"] for name in ("c1", "q2", "r1", "r2")}
    producers = changes(chain.replace(light=PRINTED["light"], **case3))[0]
    yield Claim.number(
        "case3-light-1",
        "Table 4",
        "Case 3, more light: the change in level 1",
        PRINTED["case3-light-1"],
        producers,
        holds_corrected=round(producers, 1) == PRINTED["case3-light-1"],
        note="It agrees as 15.7, without the last zero.",
    )


# What the paper concludes, and the ids of the claims under each. A * stands for any text.
CONCLUSIONS = [
    Conclusion("Under ratio dependence, enrichment climbs the chain whole.", ["case1-light-*"]),
    Conclusion("Under ratio dependence, a cascade fades.", ["case1-catch-*", "fades"]),
]

# One for each cause of a shortfall. Its weight is "conclusion" if a conclusion rests on it, and
# otherwise "slip", "our copy" or "not given".
FINDINGS = [
    Finding(
        "last-zero",
        "slip",
        title="15.70 is right to three digits",
        said="In Case 3, twice the light changes the producers by 15.70 times their stock.",
        found="The model differs in the fourth digit, so the last zero may be padding.",
        claims=["case3-light-1"],
    ),
]
