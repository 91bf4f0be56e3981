"""The continuations that both the claims and the replication's figures need, each made once."""

import functools

import pandas as pd

from trophica.papers.brown.models import FIGURES
from trophica.papers.brown.starts import with_predators, without_predators
from trophica.solvers.continuation.branch import Branch, branch
from trophica.solvers.continuation.diagram import Diagram, diagram
from trophica.solvers.continuation.locus import locus
from trophica.sources import once_a_run

SUPPLIES = (1, 1e5)
# Few enough predators that the chain is well short of cycling.
FEW = 0.05


@functools.cache
def enriched() -> Branch:
    """The equilibria with predators as the supply rises, with no feedback (Fig. 1)."""
    return branch(*with_predators(FIGURES["1"], FEW), "rho", (1, 1000))


def first_hopf() -> pd.Series:
    """Where cycles begin with no feedback."""
    return enriched().events.query("kind == 'hopf'").iloc[0]


@functools.cache
def onset(feedback: str, kappa: float) -> Branch:
    """That Hopf point, followed as "gamma1" or "gamma2" rises to 100 (Fig. 6)."""
    m = FIGURES["6"].replace(kappa=kappa)
    return once_a_run(
        f"brown-{feedback}-{kappa:g}",
        lambda: locus(m, first_hopf(), "rho", SUPPLIES, feedback, (0, 100)),
    )


@functools.cache
def predators_added(figure: str) -> Diagram:
    """The diagram of Fig. "4a" or "4b", as the fixed predators rise from none."""
    m = FIGURES[figure].replace(P_f=0)
    return once_a_run(
        f"brown-{figure}", lambda: diagram(m, "P_f", (0, 5), start=without_predators(m))
    )
