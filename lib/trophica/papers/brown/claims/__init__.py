"""The claims of Brown, Ferris, Fu & Plant (2004), in the paper's order."""

from collections.abc import Iterator

from trophica.claims.claim import Claim, Failure, in_section
from trophica.papers.brown.claims import conditions, enrichment, fixed, free, scaling
from trophica.papers.brown.claims.findings import CONCLUSIONS, FINDINGS

__all__ = ["CONCLUSIONS", "FINDINGS", "claims"]


def claims() -> Iterator[Claim | Failure]:
    yield from in_section("brown-model", scaling.rescaling(), scaling.consumer_alone())
    yield from in_section("brown-invasion", conditions.invasion())
    yield from in_section("brown-paradox", enrichment.paradox(), enrichment.return_time())
    yield from in_section("brown-unstable", conditions.no_paradox())
    yield from in_section("brown-bistability", free.formulas(), conditions.two_equilibria())
    yield from in_section("brown-bistability", free.figure2())
    yield from in_section("brown-unstable", conditions.stability())
    yield from in_section("brown-fixed", fixed.predator_dependent(), fixed.predator_conditions())
    yield from in_section("brown-fixed", fixed.figure3(), free.transient())
    yield from in_section("brown-homoclinic", fixed.encounter_dependent())
    yield from in_section("brown-verdict", fixed.encounter_conditions())
    yield from in_section("brown-homoclinic", fixed.figure4a(), fixed.figure4b())
    yield from in_section("brown-priming", conditions.priming(), free.threshold())
    yield from in_section("brown-stability", enrichment.stability(), enrichment.by_encounter())
    yield from in_section("brown-model", scaling.nematodes())
