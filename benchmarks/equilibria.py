"""Time `equilibria` and `press` beside NumPy's linear solves: python benchmarks/equilibria.py

Each row runs in a fresh process, so the time includes writing the model's code and nothing is
cached. Times are CPU seconds. With --baseline PATH/lib, five saturating species are run on that
release too, and must give the same equilibria.
"""

import argparse
import itertools
import json
import os
import resource
import subprocess
import sys
import time
import warnings

import numpy as np
import sympy

from trophica import Model, equilibria, press

ROWS = [
    *(("linear", "all", n) for n in (8, 10, 12)),
    *(("linear", "interior", n) for n in (10, 30, 50, 100)),
    ("saturating", "all", 5),
    *(("saturating", "interior", n) for n in (10, 30)),
]
BASELINE_ROWS = [("saturating", "all", 5)]


def competitors(n: int, kind: str) -> tuple[Model, np.ndarray, np.ndarray]:
    """Weak competitors that all affect each other, with every coefficient a parameter.

    Competition is either "linear", or "saturating" in the competitors' total effect.
    """
    random = np.random.default_rng(n)
    r, A = random.uniform(0.9, 1.1, n), np.eye(n) + random.uniform(0, 1 / n, (n, n))
    x = sympy.symbols(f"x:{n}")
    rates, values = {}, {}
    for i in range(n):
        own, a = sympy.Symbol(f"r{i}"), sympy.symbols(f"a{i}_:{n}")
        values |= {own.name: r[i]} | {a[j].name: A[i, j] for j in range(n)}
        others = sympy.Add(*(a[j] * x[j] for j in range(n) if j != i))
        harm = others if kind == "linear" else others / (1 + others)
        rates[x[i].name] = x[i] * (own - a[i] * x[i] - harm)
    return Model.from_rates(rates, values), r, A


def linear_solves(r: np.ndarray, A: np.ndarray) -> int:
    """The number of feasible equilibria, by one solve for each set of species."""
    sets = (s for k in range(1, len(r) + 1) for s in itertools.combinations(range(len(r)), k))
    return 1 + sum((np.linalg.solve(A[np.ix_(s, s)], r[list(s)]) > 0).all() for s in sets)


def measure(kind: str, which: str, n: int) -> dict:
    m, r, A = competitors(n, kind)
    began = time.process_time()
    table = equilibria(m, boundary=which == "all")
    result = {"found": len(table), "equilibria": time.process_time() - began}
    result["rows"] = table.to_numpy(dtype=float).tolist()
    result["peak"] = resource.getrusage(resource.RUSAGE_SELF).ru_maxrss / 2**10
    if kind == "linear" and which == "all":
        began = time.process_time()
        counts = {linear_solves(r, A) for _ in range(10)}
        result["numpy"] = (time.process_time() - began) / 10
        assert counts == {len(table)}
    if which == "interior":
        began = time.process_time()
        press(m, table.iloc[0])
        result["press"] = time.process_time() - began
        result["peak"] = resource.getrusage(resource.RUSAGE_SELF).ru_maxrss / 2**10
    return result


def in_fresh_process(row: tuple[str, str, int], lib: str | None = None) -> dict:
    env = os.environ | ({"PYTHONPATH": lib} if lib else {})
    command = [sys.executable, __file__, "--one", *map(str, row)]
    return json.loads(subprocess.run(command, env=env, stdout=subprocess.PIPE, check=True).stdout)


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__.splitlines()[0])
    parser.add_argument("--baseline", help="the lib folder of another release")
    parser.add_argument("--one", nargs=3, help=argparse.SUPPRESS)
    args = parser.parse_args()
    if args.one:
        warnings.filterwarnings("ignore", ".*(may take|species|states)")
        print(json.dumps(measure(*args.one[:2], int(args.one[2]))))
        return
    print("| Competition | Sought | Species | Found | `equilibria` | `press` | Peak | Beside |")
    print("|---|---|--:|--:|--:|--:|--:|---|")
    for row in ROWS:
        now, beside = in_fresh_process(row), []
        if "numpy" in now:
            beside.append(f"{now['equilibria'] / now['numpy']:.0f} times NumPy")
        if args.baseline and row in BASELINE_ROWS:
            before = in_fresh_process(row, args.baseline)
            np.testing.assert_allclose(now["rows"], before["rows"], rtol=1e-9)
            beside.append(f"baseline {before['equilibria']:.1f} s")
        pressed = f"{now['press']:.2f} s" if "press" in now else ""
        cells = [*row, now["found"], f"{now['equilibria']:.2f} s", pressed, f"{now['peak']:.0f} MB"]
        print(f"| {' | '.join(map(str, cells))} | {'; '.join(beside)} |", flush=True)


if __name__ == "__main__":
    main()
