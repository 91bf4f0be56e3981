"""What a paper's claims add up to: findings, one for each cause, and its conclusions' standing."""

import dataclasses
import fnmatch
from collections.abc import Iterable, Sequence
from typing import Literal

from trophica.claims.claim import WEIGHTS, Claim, Weight
from trophica.core.errors import unknown_name

Standing = Literal[
    "holds",
    "holds as far as it can be checked",
    "holds once corrected",
    "holds in part",
    "does not hold",
    "cannot be checked",
]
HEADINGS: dict[Weight, str] = {
    "conclusion": "Findings that bear on a conclusion",
    "slip": "Slips on which nothing rests",
    "our copy": "Missing or unclear in our copy",
    "not given": "Not given in the paper",
}


def _check_listed(claims: Sequence[str]) -> None:
    if isinstance(claims, str) or not claims:
        raise ValueError(f"Give the claims as a list of their ids, not as {claims!r}.")


def named(patterns: Sequence[str], claims: Iterable[Claim]) -> list[Claim]:
    """The claims whose id, without its paper, fits one of the patterns. `*` stands for any text."""
    return [
        claim
        for claim in claims
        if any(fnmatch.fnmatchcase(claim.id, f"{claim.paper}.{p}") for p in patterns)
    ]


@dataclasses.dataclass(frozen=True)
class Finding:
    """One cause, for which one or more claims are not reproduced.

    - `id`, `title`: a short name, and one line.
    - `weight`: "conclusion" if it bears on one, "slip" if nothing rests on it, "our copy" if it may
      be damage in the transcription, or "not given" if the paper lacks what is needed.
    - `said`: in your words, enough of the authors' meaning for them to find and check the passage.
    - `found`: the cause, and what follows from it.
    - `claims`: ids, in which `*` stands for any text. It takes those that are not reproduced.
    - `section`: the label of the part of the paper's pages that shows the evidence, if that is not
      the section of those claims.

    >>> slip = Finding("digit", "slip", "One digit", "It prints 1.72.", "It is 1.27.", ["peak"])
    """

    id: str
    weight: Weight
    title: str
    said: str
    found: str
    claims: Sequence[str]
    section: str = ""

    def __post_init__(self) -> None:
        _check_listed(self.claims)
        if self.weight not in WEIGHTS:
            raise unknown_name(self.weight, WEIGHTS, "weight")


@dataclasses.dataclass(frozen=True)
class Conclusion:
    """One of a paper's few conclusions, in the terms of its abstract, and the claims under it.

    - `statement`: the conclusion.
    - `claims`: the ids of those that it rests on, in which `*` stands for any text.

    >>> first = Conclusion("Prey peak before their predators.", ["peak", "fig2-*"])
    """

    statement: str
    claims: Sequence[str]

    def __post_init__(self) -> None:
        _check_listed(self.claims)

    def standing(self, claims: Iterable[Claim]) -> Standing:
        """What follows from the verdicts of the claims that it names. A slip counts as holding."""
        basis = named(self.claims, claims)
        checked = [claim for claim in basis if claim.verdict != "unavailable"]
        against = [c for c in checked if not c.holds and c.weight not in ("slip", "our copy")]
        if not checked:
            return "cannot be checked"
        if not against:
            return "holds" if len(checked) == len(basis) else "holds as far as it can be checked"
        if len(against) < len(checked):
            return "holds in part"
        mended = all(claim.verdict == "corrected" for claim in against)
        return "holds once corrected" if mended else "does not hold"
