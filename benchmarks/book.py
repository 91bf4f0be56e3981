"""The cost of the book: a cold build beside an earlier release's, and each lesson by itself.

    python benchmarks/book.py [--baseline 90214b6] [--all-pages]

The targets are 0.6 of the baseline's time, 15 s for a lesson on one core, 1.5 MB gzipped and 1 GB.
"""

import argparse
import contextlib
import gzip
import os
import subprocess
import sys
import tempfile
import time
from pathlib import Path

import psutil

from trophica.book.pairs import executable_pages
from trophica.machine import cores
from trophica.sources import ROOT

_RUN = "import sys, jupytext, nbclient; nbclient.execute(jupytext.read(sys.argv[1]))"


def cold_build(source: Path, folder: Path) -> tuple[float, float]:
    """Wall and CPU seconds to build the site with nothing compiled by Numba beforehand."""
    env = {"NUMBA_CACHE_DIR": str(folder / "_build/numba"), "PYTHONPATH": str(source / "lib")}
    command = [sys.executable, "-m", "trophica", "build", str(folder)]
    before = os.times()
    subprocess.run(command, env=os.environ | env, check=True, capture_output=True)
    _, _, user, system, wall = (b - a for a, b in zip(before, os.times(), strict=True))
    return wall, user + system


def live_run(page: Path, folder: Path) -> tuple[float, float]:
    """Seconds, and the peak MB of the kernel and its workers together, as a notebook runs alone
    on one core."""
    start, peak = time.perf_counter(), 0
    env = os.environ | {"NUMBA_CACHE_DIR": str(folder / "_build/numba")}
    runner = psutil.Popen([sys.executable, "-c", _RUN, page], env=env, stderr=subprocess.DEVNULL)
    runner.cpu_affinity(runner.cpu_affinity()[:1])
    while runner.poll() is None:
        with contextlib.suppress(psutil.NoSuchProcess):
            peak = max(peak, sum(p.memory_info().rss for p in runner.children(recursive=True)))
        time.sleep(0.05)
    if runner.returncode:
        sys.exit(f"{page.name} failed.")
    return time.perf_counter() - start, peak / 1e6


if __name__ == "__main__":
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--baseline", default="90214b6", metavar="COMMIT")
    parser.add_argument("--all-pages", action="store_true")
    args = parser.parse_args()
    with tempfile.TemporaryDirectory() as scratch:
        folder, old = Path(scratch, "book"), Path(scratch, "baseline")
        subprocess.run(["git", "clone", "--quiet", ROOT, old], check=True)
        subprocess.run(["git", "-C", old, "checkout", "--quiet", args.baseline], check=True)
        builds = {args.baseline: cold_build(old, old), "now": cold_build(ROOT, folder)}
        for name, (wall, cpu) in builds.items():
            print(f"Cold build, {name}: {wall:.0f} s on {cores()} cores, {cpu:.0f} s of CPU")
        print(f"Ratio: {builds['now'][0] / builds[args.baseline][0]:.2f}\n", flush=True)
        print("| Page | Gzipped | Run in Jupyter | Peak memory |\n|---|---|---|---|")
        for page in executable_pages():
            if not (args.all_pages or "## To remember" in page.read_text(encoding="utf-8")):
                continue
            html = (folder / "_build/html/chapters" / f"{page.stem}.html").read_bytes()
            seconds, peak = live_run(page, folder)
            weight = len(gzip.compress(html)) / 1e6
            print(
                f"| {page.stem} | {weight:.2f} MB | {seconds:.0f} s | {peak:.0f} MB |", flush=True
            )
