"""Time `attractors`, and the check that `diagram` makes with it: python benchmarks/attractors.py

Times are CPU seconds of one run. The check's is that of its simulations, within the same call of
`diagram` as the rest, which includes following whatever they found. It exits with 1 if a check
takes longer than both the rest and a second.
"""

import sys
import time
from pathlib import Path
from unittest import mock

from trophica import attractors, diagram
from trophica.solvers.continuation.self_check import censuses

sys.path.insert(0, str(Path(__file__).parents[1] / "tests"))
import hard_models as hard  # noqa: E402

grazing = hard.written({"K": 5}, N="N*(1 - N/K) - N*P/(1 + N/2)", P="P*(N/(2 + N) - 0.3)")
ROWS = {
    "A predator that saturates": (grazing, "K", (0.5, 12)),
    "A type I response": (hard.filter_feeder, "K", (0.2, 60)),
    "Two consumers of one resource": (hard.two_consumers, "K", (1, 6)),
    "May and Leonard's three competitors": (hard.may_leonard.replace(b=1.4), "b", (0.9, 1.6)),
    "Hastings and Powell's chain": (hard.hastings_powell, "b", (2, 3.2)),
    "A rotifer chemostat": (hard.rotifers, "delta", (1.6, 1.75)),
}


def timed(function, *arguments):
    began = time.process_time()
    return function(*arguments), time.process_time() - began


def main() -> int:
    print("| Model | States | Found | `attractors` | The check | The rest of `diagram` |")
    print("|---|--:|---|--:|--:|--:|")
    checks, missed = [], False

    def timed_censuses(*arguments):
        found, seconds = timed(censuses, *arguments)
        checks.append(seconds)
        return found

    for name, (m, parameter, span) in ROWS.items():
        found, search = timed(attractors, m)
        with mock.patch("trophica.solvers.continuation.diagram.censuses", timed_censuses):
            rest = timed(diagram, m, parameter, span)[1] - checks[-1]
        missed |= checks[-1] > max(rest, 1)
        times = " | ".join(f"{seconds:.2f} s" for seconds in (search, checks[-1], rest))
        kinds = ", ".join(found["kind"]) or "no run settles"
        print(f"| {name} | {len(m.states)} | {kinds} | {times} |", flush=True)
    return missed


if __name__ == "__main__":
    sys.exit(main())
