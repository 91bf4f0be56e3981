"""Time `fit_trials` beside a plain SciPy script: python benchmarks/trials_speed.py

Ours reads a CSV file, fits five responses, and finds five intervals and the answer in words. The
script fits one response by Nelder–Mead, with no interval. Every simulated trial has its own number
of prey, so that few can be joined into treatments. Times are CPU time, the best of three.
"""

import tempfile
from pathlib import Path

import numpy as np
import pandas as pd
from fit_speed import milliseconds
from scipy import optimize, special, stats

from trophica import fit_trials


def mean_eaten(trials: pd.DataFrame, a: float, h: float, m: float, replaced: bool) -> np.ndarray:
    N, P = trials["prey"].to_numpy(), trials["predators"].to_numpy()
    A = a / P**m
    if replaced:
        return A * N * P / (1 + A * h * N)
    return N - special.lambertw(A * h * N * np.exp(-A * (P - h * N))).real / (A * h)


def compare(count: int, replaced: bool, path: Path) -> str:
    random = np.random.default_rng(0)
    trials = pd.DataFrame(
        {"prey": random.integers(10, 2000, count), "predators": random.integers(1, 21, count)}
    )
    N, mean = trials["prey"].to_numpy(), mean_eaten(trials, 0.2, 0.01, 0.7, replaced)
    eaten = random.poisson(mean) if replaced else random.binomial(N, mean / N)
    trials.assign(eaten=eaten).to_csv(path)

    def ours() -> float:
        return fit_trials(path, replaced).to_dict()["m"]["estimate"]

    def nll(x: np.ndarray) -> float:
        mean = mean_eaten(trials, *np.exp(x[:2]), x[2], replaced)
        if replaced:
            return -stats.poisson.logpmf(eaten, mean).sum()
        return -stats.binom.logpmf(eaten, N, mean / N).sum()

    def theirs() -> float:
        return optimize.minimize(nll, [-2.0, -4.0, 1.0], method="Nelder-Mead").x[2]

    a, b = milliseconds(ours, theirs, repeats=3)
    design = "replaced" if replaced else "depleted"
    return f"| {count:,} | {design} | {a:.0f} ms | {b:.0f} ms | {abs(ours() - theirs()):.0e} |"


if __name__ == "__main__":
    print("| Trials | Prey | trophica, all of it | SciPy, one fit | m differs by |")
    print("|--:|---|--:|--:|--:|")
    with tempfile.TemporaryDirectory() as folder:
        for count in (400, 4_000):
            for replaced in (True, False):
                print(compare(count, replaced, Path(folder) / "trials.csv"), flush=True)
