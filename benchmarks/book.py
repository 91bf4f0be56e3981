"""The cost of the book: a cold build beside an earlier release's, and each lesson by itself.

    python benchmarks/book.py [--baseline 9278460] [--revision COMMIT] [--keep FOLDER] [--tests]

The targets are 1.5 times the baseline's build, 0.7 of its `make test`, and for a lesson 15 s on one
core and 1 GB. `--keep` leaves the two sites in FOLDER/baseline and FOLDER/now, for pages.py.
"""

import argparse
import contextlib
import os
import shutil
import subprocess
import sys
import tempfile
import time
from pathlib import Path

import psutil

from trophica.course.notebooks.classroom import has_code
from trophica.machine import cores
from trophica.sources import ROOT

_RUN = "import sys, jupytext, nbclient; nbclient.execute(jupytext.read(sys.argv[1]))"


def clone(revision: str, folder: Path) -> Path:
    subprocess.run(["git", "clone", "--quiet", ROOT, folder], check=True)
    subprocess.run(["git", "-C", folder, "checkout", "--quiet", revision], check=True)
    return folder


def timed(command: list[str], folder: Path, **env: str) -> tuple[float, float]:
    """Wall and CPU seconds. The second leaves out any process that outlives its parent."""
    before = os.times()
    subprocess.run(command, cwd=folder, env=os.environ | env, check=True, capture_output=True)
    _, _, user, system, wall = (b - a for a, b in zip(before, os.times(), strict=True))
    return wall, user + system


def own_library(folder: Path) -> dict[str, str]:
    return {"NUMBA_CACHE_DIR": str(folder / "_build/numba"), "PYTHONPATH": str(folder / "lib")}


def cold_build(folder: Path) -> tuple[float, float]:
    """To build the site with nothing compiled by Numba beforehand."""
    return timed([sys.executable, "-m", "trophica", "build"], folder, **own_library(folder))


def make_test(folder: Path) -> tuple[float, float]:
    """To run `make test`, once its tools are installed."""
    timed(["make", "lint"], folder)
    return timed(["make", "test"], folder, CI="true")


def live_run(page: Path, folder: Path) -> tuple[float, float]:
    """Seconds, and the peak MB of the kernel and its workers together, as a notebook runs alone
    on one core."""
    start, peak = time.perf_counter(), 0
    env = os.environ | own_library(folder)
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
    parser.add_argument("--baseline", default="9278460", metavar="COMMIT")
    parser.add_argument("--revision", default="HEAD", metavar="COMMIT")
    parser.add_argument("--keep", type=Path, metavar="FOLDER")
    parser.add_argument("--tests", action="store_true", help="time `make test` too")
    parser.add_argument("--all-pages", action="store_true")
    args = parser.parse_args()
    with tempfile.TemporaryDirectory() as scratch:
        old, new = (
            clone(args.baseline, Path(scratch, "baseline")),
            clone(args.revision, Path(scratch, "now")),
        )
        for measure in [cold_build, make_test][: 1 + args.tests]:
            times = [measure(old), measure(new)]
            for name, (wall, cpu) in zip((args.baseline, args.revision), times, strict=True):
                print(
                    f"{measure.__name__}, {name}: {wall:.0f} s on {cores()} cores, CPU {cpu:.0f} s"
                )
            print(f"Ratio: {times[1][0] / times[0][0]:.2f}\n", flush=True)
        for folder in (old, new) if args.keep else ():
            shutil.copytree(folder / "_build/html", args.keep / folder.name, dirs_exist_ok=True)
        print("| Page | Run in Jupyter | Peak memory |\n|---|--:|--:|")
        for page in filter(has_code, sorted(new.glob("chapters/*.md"))):
            if args.all_pages or "## To remember" in page.read_text(encoding="utf-8"):
                seconds, peak = live_run(page, new)
                print(f"| {page.stem} | {seconds:.0f} s | {peak:.0f} MB |", flush=True)
