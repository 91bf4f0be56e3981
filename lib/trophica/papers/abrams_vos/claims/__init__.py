"""The claims of Abrams & Vos (2003)."""

from collections.abc import Iterator

from trophica.claims.claim import Claim, Failure, in_section
from trophica.papers.abrams_vos.claims import figures, mechanisms, surprises, tables, theory
from trophica.papers.abrams_vos.claims.findings import CONCLUSIONS, FINDINGS

__all__ = ["CONCLUSIONS", "FINDINGS", "claims"]


def claims() -> Iterator[Claim | Failure]:
    yield from in_section("abrams-vos-table-one", tables.formulas(), tables.derivation())
    yield from in_section("abrams-vos-signs", tables.signs(), tables.counts())
    yield from in_section(
        "abrams-vos-crowding", theory.without_adaptation(), tables.standard_cascade()
    )
    yield from in_section(
        "abrams-vos-quantities", theory.key_quantities(), theory.prediction(), theory.sufficiency()
    )
    yield from in_section("abrams-vos-signs", surprises.adaptation_alone())
    yield from in_section("abrams-vos-surprises", surprises.counterintuitive())
    yield from in_section("abrams-vos-cycles", surprises.cycling())
    yield from in_section("abrams-vos-trait", figures.figure1(), figures.minimum_capture())
    yield from in_section("abrams-vos-figure-two", figures.figure2())
    yield from in_section(
        "abrams-vos-species",
        mechanisms.equations(),
        mechanisms.two_species(),
        mechanisms.appendix(),
        mechanisms.trajectories(),
    )
    yield from in_section(
        "abrams-vos-many", mechanisms.species_sorting(), mechanisms.many_species()
    )
    yield from in_section(
        "abrams-vos-induced",
        mechanisms.induced_defence(),
        figures.figure3_line(),
        figures.figure3_curves(),
        figures.sharp_switching(),
        figures.figure3_growth(),
    )
    yield from in_section("abrams-vos-surprises", theory.discussion())
    yield from in_section("abrams-vos-held", theory.holding())
