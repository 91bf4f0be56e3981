"""The continuation solver beside AUTO-07p: do they agree, and which is quicker?

    python benchmarks/continuation.py [--repeats N]

Needs the programs `auto-07p` and `gfortran`. Every timing is of a fresh process, from the model's
source to the result: AUTO's compile and our symbolic set-up count, imports do not.
"""

import argparse
import json
import multiprocessing
import os
import shutil
import statistics
import subprocess
import sys
import tempfile
import time
from pathlib import Path

import numpy as np
from scipy.integrate import solve_ivp

from trophica import Branch, Model, branch, cycles, locus, model

HERE = Path(__file__).parent
# What "equal accuracy" means: the relative error of the period at the end of Fig. 1.
ACCURACY = 1e-7
START = {"R": 5, "C": 2, "P": 0.2}


def soil(R, C, P, *, rho=10, nu=0.1, gamma1=0, kappa=0, gamma2=0, theta1=0.005, theta2=0.01):
    eaten = 6 * P * C / (1 + 6 * theta2 * C)
    feedback = gamma1 * P / (1 + gamma1 * kappa * P) + gamma2 * eaten
    uptake = C * R / (1 + theta1 * R) * (1 + feedback)
    return rho - nu * R - uptake, 0.5 * uptake - C - eaten, 0.22 * eaten - 2.68 * P


def fixed(R, C, *, P_f=0):
    eaten = 6 * P_f * C
    uptake = C * R * (1 + eaten)
    return 10 - R - uptake, 0.5 * uptake - C - eaten


def chain(x, y, z, *, b=2):
    grazed, hunted = 5 * x * y / (1 + b * x), 0.1 * y * z / (1 + 2 * y)
    return x * (1 - x) - grazed, grazed - hunted - 0.4 * y, hunted - 0.01 * z


def auto(task: str, **job: int) -> dict[str, float]:
    """Call a function of continuation_auto.py, in a process and a folder of its own."""
    with tempfile.TemporaryDirectory() as folder:
        shutil.copytree(HERE / "continuation_models", folder, dirs_exist_ok=True)
        Path(folder, "job.json").write_text(json.dumps({"task": task, **job}))
        # AUTO starts the first python3 on the path, which must be the one it was installed for.
        path = f"{Path(shutil.which('auto-07p') or '').parent}{os.pathsep}{os.environ['PATH']}"
        done = subprocess.run(
            ["auto-07p", str(HERE.resolve() / "continuation_auto.py")],
            cwd=folder,
            env=os.environ | {"PATH": path},
            stdin=subprocess.DEVNULL,
            capture_output=True,
            text=True,
            timeout=600,
        )
        if not Path(folder, "result.json").exists():
            sys.exit(f"AUTO failed:\n{done.stdout[-3000:]}{done.stderr[-3000:]}")
        return json.loads(Path(folder, "result.json").read_text())


def ours(with_cycles: bool) -> dict[str, float]:
    wall, cpu = time.perf_counter(), time.process_time()
    m = model(soil)
    hopf = branch(m, START, "rho", (2, 60)).events.iloc[-1]
    result = {"hopf": hopf["rho"]}
    if with_cycles:
        result["period"] = cycles(m, hopf, "rho", (2, 60)).points["period"].iloc[-1]
    return result | {"wall": time.perf_counter() - wall, "cpu": time.process_time() - cpu}


def afresh(with_cycles: bool) -> dict[str, float]:
    with multiprocessing.get_context("spawn").Pool(1) as pool:
        return pool.apply(ours, (with_cycles,))


def true_period() -> float:
    """By neither program: the time between the last two peaks of a long, tight integration."""

    def peak(_: float, x: np.ndarray) -> float:
        return soil(*x, rho=60)[2]

    peak.direction = -1
    options = {"method": "DOP853", "events": peak, "rtol": 1e-13, "atol": 1e-13}
    run = solve_ivp(lambda _, x: soil(*x, rho=60), (0, 80), [20, 2, 2], **options)
    return np.diff(run.t_events[0])[-1]


def events(found: Branch, kind: str) -> list:
    return [row for _, row in found.events.iterrows() if row["kind"] == kind]


def border(m: Model, event: dict, second: str, end: float) -> float:
    found = locus(m, event, "rho", (1, 60), second, (m.parameters[second], end))
    return found.points.set_index(second).loc[end, "rho"]


def our_values() -> dict[str, float]:
    m, found = model(soil), {}
    line = branch(m, START, "rho", (2, 60))
    (hopf,) = events(line, "hopf")
    found["Fig. 1, branch point"] = events(line, "branch point")[0]["rho"]
    found["Fig. 1, Hopf"] = hopf["rho"]
    last = cycles(m, hopf, "rho", (2, 60)).points.iloc[-1]
    found |= {"Fig. 1, period at 60": last["period"], "Fig. 1, largest C at 60": last["C_max"]}
    found["Fig. 6, Hopf at gamma1 = 0.1"] = border(m.replace(kappa=0.1), hopf, "gamma1", 0.1)
    found["Fig. 6, Hopf at gamma2 = 0.05"] = border(m, hopf, "gamma2", 0.05)

    m = m.replace(rho=30, nu=9, gamma1=13, theta1=0, theta2=0)
    line = branch(m, {"R": 1, "C": 2, "P": 1}, "rho", (15, 40))
    found |= {f"Fig. 2, {row['kind']}": row["rho"] for _, row in line.events.iterrows()}
    found["Fig. 2, fold at gamma1 = 20"] = border(m, events(line, "fold")[0], "gamma1", 20)

    m = model(fixed)
    line = branch(m, {"R": 2, "C": 4}, "P_f", (0, 2))
    family = cycles(m, events(line, "hopf")[0], "P_f", (0, 2))
    for _, row in [*line.events.iterrows(), *family.events.iterrows()]:
        found[f"Fig. 4b, {row['kind'].replace('hopf', 'Hopf')}"] = row["P_f"]

    m = model(chain)
    line = branch(m, {"x": 0.75, "y": 0.125, "z": 13}, "b", (2, 3))
    family = cycles(m, events(line, "hopf")[0], "b", (1, 3))
    for kind, name in (("period doubling", "period doubling"), ("fold", "fold of cycles")):
        found |= {f"Chain, {name} {i + 1}": events(family, kind)[i]["b"] for i in range(2)}
    return found


def compare_values() -> bool:
    theirs, mine = {}, our_values()
    for task in ("enrichment", "bistability", "homoclinic", "doubling"):
        theirs |= auto(task)
    print("| Quantity | trophica | AUTO-07p | Relative gap |\n|---|---|---|---|")
    gaps = {name: abs(mine[name] / value - 1) for name, value in theirs.items()}
    for name, gap in gaps.items():
        print(f"| {name} | {mine[name]:.9g} | {theirs[name]:.9g} | {gap:.0e} |")
    return max(gaps.values()) < 1e-6


def compare_speed(repeats: int) -> bool:
    truth = true_period()

    def error(result: dict[str, float]) -> float:
        return abs(result["period"] / truth - 1)

    intervals = next(n for n in range(10, 200, 5) if error(auto("speed", intervals=n)) < ACCURACY)
    print(f"\nAUTO needs NTST = {intervals} for a period within {ACCURACY:g} of {truth:.11f}.")
    print(f"Medians of {repeats} alternating runs, in seconds of CPU (and of the clock).\n")
    print("| Task | trophica | AUTO-07p | Ratio | Target |\n|---|---|---|---|---|")
    met = True
    for task, n, target in (("Equilibria", 0, 1), ("Equilibria, then cycles", intervals, 1)):
        runs = list(
            zip(*[(afresh(n > 0), auto("speed", intervals=n)) for _ in range(repeats)], strict=True)
        )
        a, b = ([statistics.median(r[k] for r in side) for k in ("cpu", "wall")] for side in runs)
        times = f"{a[0]:.2f} ({a[1]:.2f}) | {b[0]:.2f} ({b[1]:.2f})"
        print(f"| {task} | {times} | {a[0] / b[0]:.2f} ({a[1] / b[1]:.2f}) | {target} |")
        met &= a[0] <= target * b[0]
    print(f"\nError of the period: trophica {error(runs[0][0]):.0e}, AUTO {error(runs[1][0]):.0e}.")
    return met and error(runs[0][0]) < ACCURACY


if __name__ == "__main__":
    parser = argparse.ArgumentParser(description=__doc__.splitlines()[0])
    parser.add_argument("--repeats", type=int, default=11)
    repeats = parser.parse_args().repeats
    if not (shutil.which("auto-07p") and shutil.which("gfortran")):
        parser.error("install the programs auto-07p and gfortran first")
    os.environ |= {"OMP_NUM_THREADS": "1", "OPENBLAS_NUM_THREADS": "1"}
    sys.exit(0 if compare_values() & compare_speed(repeats) else 1)
