"""Every printed result of the papers, recomputed, with a verdict.

The book, the command line and the tests all read `replication_of`, or its claims by `claims_of`.
"""

import functools
from os import PathLike
from pathlib import Path

from trophica.claims.claim import VERDICTS, Claim, says
from trophica.claims.finding import Conclusion, Finding
from trophica.claims.origin import Origin, folder_origin
from trophica.claims.replication import Replication, replicate
from trophica.claims.tables import printed_values
from trophica.core.errors import unknown_name
from trophica.sources import DATA, once_a_run

__all__ = [
    "PAPERS",
    "VERDICTS",
    "Claim",
    "Conclusion",
    "Finding",
    "claims_of",
    "printed_values",
    "says",
]

# In the book's order.
PAPERS = {
    "ponsard": "Ponsard et al. 2000",
    "herendeen": "Herendeen 2004",
    "abrams_vos": "Abrams & Vos 2003",
    "brown": "Brown et al. 2004",
    "arditi": "Arditi et al. 2005",
}


def origin_of(paper: str | PathLike[str]) -> Origin:
    """One of the `PAPERS`, or else a folder. A paper's name wins."""
    if isinstance(paper, str) and paper in PAPERS:
        return Origin(paper, PAPERS[paper], DATA / paper / "verdicts.csv")
    if Path(paper).is_dir():
        return folder_origin(Path(paper))
    raise ValueError(f"{unknown_name(str(paper), PAPERS, 'paper')} Nor is it a folder.")


def replication_of(paper: str | PathLike[str]) -> Replication:
    """Recompute a replication. For one of the `PAPERS`, a process or a build does so only once."""
    origin = origin_of(paper)
    return replicate(origin) if origin.folder else _once(origin)


@functools.cache
def _once(origin: Origin) -> Replication:
    return once_a_run(origin.name, lambda: replicate(origin))


def claims_of(paper: str | PathLike[str]) -> tuple[Claim, ...]:
    """Recompute a paper's claims. Raises SolverError, naming the claim, if one cannot be computed.

    - `paper`: one of the `PAPERS`, which a process computes only once, or a folder that
      `trophica new` began.

    >>> claims_of("herendeen")[0].paper
    'herendeen'
    """
    return replication_of(paper).whole().claims
