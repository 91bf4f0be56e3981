"""The claims of Ponsard, Arditi & Jost (2000), in the paper's order."""

from collections.abc import Iterator

from trophica.claims.claim import Claim, Failure, in_section
from trophica.papers.ponsard.claims import alternatives, field, method, theory
from trophica.papers.ponsard.claims.findings import CONCLUSIONS, FINDINGS

__all__ = ["CONCLUSIONS", "FINDINGS", "claims"]


def claims() -> Iterator[Claim | Failure]:
    yield from in_section("ponsard-equilibria", theory.equilibria(), theory.interference())
    yield from in_section(
        "ponsard-mortality", theory.mortality(), theory.mortality_and_interference()
    )
    yield from in_section("ponsard-method", method.likelihood())
    yield from in_section(
        "ponsard-selection", method.counts(), method.nesting(), method.aic(), method.statistic()
    )
    yield from in_section("ponsard-table1", field.table1(), field.without_data())
    yield from in_section("ponsard-seasons", field.seasons())
    yield from in_section(
        "ponsard-alternatives",
        alternatives.table2(),
        alternatives.appendix_c(),
        alternatives.equation13(),
        alternatives.discussion(),
        alternatives.explanations(),
    )
    yield from in_section("ponsard-longer", alternatives.any_length(), alternatives.sigmoid_link())
