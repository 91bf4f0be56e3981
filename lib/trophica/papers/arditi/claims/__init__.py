"""The claims of Arditi, Michalski & Hirzel (2005)."""

import dataclasses
from collections.abc import Callable, Iterator

from trophica.claims.claim import Claim, Failure, in_section, printed_table
from trophica.papers.arditi.claims import algorithm, discussion, simulations, theory
from trophica.papers.arditi.claims.findings import CONCLUSIONS, FINDINGS
from trophica.papers.arditi.models import FIG_2, study

__all__ = ["CONCLUSIONS", "FINDINGS", "claims"]


def _simulated(group: Callable[[simulations.Study], Iterator[Claim]]) -> Iterator[Claim]:
    """A group's claims, whose notes gain what our stored study found. No verdict rests on that."""
    stored = printed_table("arditi", "candidates_judged", ["candidate", "id"])
    second = stored.loc["Second reading", "computed"]
    seeds = printed_table("arditi", "fig5_seeds")["C_t"].astype(float)
    for claim in group(study):
        note = claim.note
        if claim.id == "fig2":
            claim = dataclasses.replace(claim, holds=None)
            note = (
                "The paper does not say how many colonists came. Ours is the mean with "
                f"{FIG_2['at_equilibrium']}, which is our choice, so it gets no verdict. The "
                "caption's $C_i$ is read as $C_t$."
            )
        if claim.id == "fig5b":
            note += (
                f" Ours is consistently stronger: {len(seeds)} stored seeds give "
                f"{seeds.max():.2f} to {seeds.min():.2f}."
            )
        if claim.id in second:
            note += f" With the second reading of $C_t$ (stored): {second[claim.id]}."
        yield dataclasses.replace(claim, note=note.strip())


def claims() -> Iterator[Claim | Failure]:
    yield from in_section("arditi-model", theory.closed_web(), theory.isolation())
    yield from in_section("arditi-plant", theory.logistic(), theory.best_plant())
    yield from in_section("arditi-rheagogy", theory.modified_links(), theory.rheagogies())
    yield from in_section(
        "arditi-assembly",
        algorithm.as_described(),
        algorithm.connectance(),
        algorithm.invasions(),
        simulations.calibration(study),
    )
    yield from in_section("arditi-waiting", theory.grover(), _simulated(simulations.waiting))
    yield from in_section("arditi-classes", _simulated(simulations.classes))
    yield from in_section("arditi-intensity", _simulated(simulations.intensity))
    yield from in_section("arditi-grid", _simulated(simulations.grid))
    plotted = Claim.unavailable(
        "plotted-values",
        "Figs. 2–6",
        "The heights of the bars and the places of the points.",
        "Our copy has no images, so figures are checked only against captions and text.",
    )
    yield from in_section(
        "arditi-richness", _simulated(simulations.contrasts), _simulated(simulations.one_pool)
    )
    yield from in_section("arditi-correlation", discussion.correlation(study))
    yield from in_section("arditi-self-help", discussion.help_needed(study))
    yield from in_section("arditi-verdict", [plotted])
