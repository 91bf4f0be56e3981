"""The verdicts on record, which `trophica verify --record` rewrites."""

import csv
import sys

from trophica.claims import PAPERS, replication_of
from trophica.claims.replication import Replication, on_record


def departures(replication: Replication) -> list[str]:
    """A line for each claim whose verdict is not the one on record, or that only one side has."""
    recorded = on_record(replication.origin)
    computed = {claim.id: claim.verdict for claim in replication.claims}
    return [
        f"{id}: computed {computed.get(id, 'nothing')}, on record {recorded.get(id, 'nothing')}"
        for id in computed | recorded
        if computed.get(id) != recorded.get(id) and id not in replication.failures
    ]


def rewrite(replication: Replication) -> None:
    """Put the verdicts on record as they now are."""
    with replication.whole().origin.record.open("w", encoding="utf-8", newline="") as file:
        rows = [("id", "verdict"), *((claim.id, claim.verdict) for claim in replication.claims)]
        csv.writer(file, lineterminator="\n").writerows(rows)


if __name__ == "__main__":
    for name in sys.argv[1:] or PAPERS:
        rewrite(replication_of(name))
