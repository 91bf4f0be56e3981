"""How long forty variants of all the homework take, and how often a neighbour's answer passes.

    python benchmarks/homework.py

The targets are a minute, and one time in ten for every question.
"""

import csv
import itertools
import statistics
import subprocess
import sys
import tempfile
import time
from pathlib import Path

if __name__ == "__main__":
    with tempfile.TemporaryDirectory() as folder:
        before = time.perf_counter()
        command = [sys.executable, "-m", "trophica", "homework", folder, "--secret", "benchmark"]
        subprocess.run(command, check=True, capture_output=True)
        print(f"Forty variants of everything: {time.perf_counter() - before:.0f} s")
        with Path(folder, "key.csv").open(encoding="utf-8") as file:
            rows = [row for row in csv.DictReader(file) if row["tolerance"]]
    shares = {
        " ".join(name): statistics.mean(
            abs(float(mine["answer"]) - float(theirs["answer"])) <= float(mine["tolerance"])
            for mine, theirs in itertools.permutations(variants, 2)
        )
        for name, variants in itertools.groupby(rows, lambda row: (row["lesson"], row["question"]))
    }
    worst = max(shares, key=shares.__getitem__)
    print(f"A neighbour's answer passes {statistics.mean(shares.values()):.1%} of the time,")
    print(f"and at worst {shares[worst]:.1%}, in {worst}.")
