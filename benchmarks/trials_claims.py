"""How often `fit_trials` says that predators interfere: python benchmarks/trials_claims.py

Each experiment has 60 trials: five numbers of prey, four of predators, and three replicates. A
predator eats at a rate that rises with the Hill exponent q, is half of its greatest at 40 prey for
each unit of Pᵐ, and would take 25 prey in a trial if sated. Kills are simulated one by one, so the
counts owe nothing to the fitted equations, and vary as real ones would. "Uneven" arenas also differ
in their rate of feeding, with a CV of 30%. The baseline is the type II interval for m alone.

A second table is for one predator: how often the shape is called sigmoid, and how often the
intervals for a and h hold the truth.
"""

import argparse

import numpy as np
import pandas as pd

from trophica import fit_trials

PREY, HALF_SATURATION, HANDLING = (4, 8, 16, 32, 64), 40.0, 1 / 25
# The prey (depleted or replaced), the arenas, q and m.
DESIGNS = [
    *(("depleted", "even", q, 0) for q in (1, 1.5, 2, 3)),
    *(("depleted", "uneven", q, 0) for q in (1, 2)),
    ("replaced", "even", 1, 0),
    ("depleted", "even", 2, 0.5),
]


def experiment(
    prey: str, arenas: str, q: float, m: float, random: np.random.Generator, predators=(1, 2, 4, 8)
) -> pd.DataFrame:
    """Gillespie's algorithm, in all the arenas at once."""
    N, P = (x.ravel().repeat(12 // len(predators)) for x in np.meshgrid(PREY, predators))
    pace = random.gamma(1 / 0.3**2, 0.3**2, len(N)) if arenas == "uneven" else 1.0
    eaten, clock = np.zeros_like(N), np.zeros(len(N))
    while (clock < 1).any():
        x = ((N - eaten * (prey == "depleted")) / P**m / HALF_SATURATION) ** q
        with np.errstate(divide="ignore"):
            clock += random.exponential(size=len(N)) / (pace * P * x / (1 + x) / HANDLING)
        eaten += clock < 1
    return pd.DataFrame({"prey": N, "predators": P, "eaten": eaten})


def row(design: tuple, outcomes: list[tuple]) -> str:
    shares = (f"{share:.1%}" for share in np.mean(outcomes, axis=0))
    return f"| {' | '.join([*map(str, design), *shares])} |"


def claims(design: tuple, count: int, random: np.random.Generator) -> str:
    fits = (fit_trials(experiment(*design, random), design[0] == "replaced") for _ in range(count))
    return row(design, [(fit.interferes is True, fit.m.low > 0, fit.is_sigmoid) for fit in fits])


def coverage(q: float, count: int, random: np.random.Generator) -> str:
    a, outcomes = 1 / (HANDLING * HALF_SATURATION**q), []
    for _ in range(count):
        fit = fit_trials(experiment("depleted", "even", q, 0, random, [1]), replaced=False)
        holds = fit.a.low <= a <= fit.a.high, fit.h.low <= HANDLING <= fit.h.high
        outcomes.append((fit.is_sigmoid, *holds))
    return row((q,), outcomes)


if __name__ == "__main__":
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--experiments", type=int, default=200, help="for each design")
    count = parser.parse_args().experiments
    print("| Prey | Arenas | q | m | Said to interfere | By type II alone | Called sigmoid |")
    print("|---|---|--:|--:|--:|--:|--:|")
    for seed, design in enumerate(DESIGNS):
        print(claims(design, count, np.random.default_rng(seed)), flush=True)
    print("\n| q | Called sigmoid | a is covered | h is covered |\n|--:|--:|--:|--:|")
    for q in (1, 2):
        print(coverage(q, count, np.random.default_rng(q)), flush=True)
