"""The claims of Herendeen (2004), in the paper's order."""

from collections.abc import Iterator

from trophica.claims.claim import Claim, Failure, in_section
from trophica.papers.herendeen.claims import cases, table4, tendencies, theory
from trophica.papers.herendeen.claims.findings import CONCLUSIONS, FINDINGS

__all__ = ["CONCLUSIONS", "FINDINGS", "claims"]


def claims() -> Iterator[Claim | Failure]:
    yield from in_section("herendeen-linear", theory.framework(), theory.small_press())
    yield from in_section("herendeen-factors", theory.three_levels(), theory.signs())
    yield from in_section("herendeen-factors", theory.dependence(), theory.consequences())
    yield from in_section("herendeen-response", theory.response(), theory.table2())
    yield from in_section("herendeen-sensitivity", tendencies.sensitivity(), tendencies.leverage())
    yield from in_section("herendeen-sensitivity", tendencies.conclusions())
    yield from in_section("herendeen-question", cases.flows())
    yield from in_section("herendeen-cases", cases.case1(), cases.case2())
    yield from in_section("herendeen-cases", cases.case3(), cases.case4())
    yield from in_section("herendeen-table4", table4.entries())
    yield from in_section("herendeen-long", tendencies.long_chains())
    yield from in_section("herendeen-conjecture", tendencies.conjecture())
