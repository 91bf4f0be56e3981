"""Every printed result of the papers, recomputed, with a verdict.

The book, the command line and the tests all read `replication_of`, or its claims by `claims_of`.
"""

import functools

from trophica.claims.claim import VERDICTS, Claim
from trophica.claims.replication import Replication, replicate
from trophica.core.errors import SolverError, unknown_name
from trophica.sources import once_a_run

__all__ = ["PAPERS", "VERDICTS", "Claim", "claims_of"]

# In the book's order.
PAPERS = {
    "ponsard": "Ponsard et al. 2000",
    "herendeen": "Herendeen 2004",
    "abrams_vos": "Abrams & Vos 2003",
    "brown": "Brown et al. 2004",
    "arditi": "Arditi et al. 2005",
}


@functools.cache
def replication_of(paper: str) -> Replication:
    """Recompute one of the `PAPERS`. A process does so only once, and so does a whole build."""
    if paper not in PAPERS:
        raise unknown_name(paper, PAPERS, "paper")
    return once_a_run(paper, lambda: replicate(paper))


def claims_of(paper: str) -> tuple[Claim, ...]:
    """Recompute the claims of one of the `PAPERS`. A process does so only once.

    Raises SolverError, naming the claim, if one cannot be computed.
    """
    replication = replication_of(paper)
    for id, reason in replication.failures.items():
        raise SolverError(f"The claim {id} could not be computed. {reason}")
    return replication.claims
