"""Run the grid of Arditi et al.'s Fig. 5 into a folder, or resume it."""

import argparse
import logging
import sys
import warnings
from pathlib import Path


def add_arguments(parser: argparse.ArgumentParser) -> None:
    parser.add_argument(
        "out", metavar="OUT", type=Path, help="the folder; OUT/runs.csv is the result"
    )
    parser.add_argument(
        "--runs", type=int, default=25, metavar="N", help="runs in each of the 660 cells (25)"
    )
    parser.add_argument(
        "--seed", type=int, default=0, metavar="N", help="the seed of the sweep (0)"
    )
    parser.add_argument(
        "--workers", type=int, metavar="N", help="how many to use at once (all cores or workers)"
    )
    parser.add_argument(
        "--scheduler", metavar="ADDRESS", help="run on the Dask cluster at tcp://HOST:PORT"
    )
    parser.add_argument("--quiet", action="store_true", help="show no progress bar")


def run(args: argparse.Namespace) -> int:
    from trophica.assembly import sweep
    from trophica.assembly._sweep import StepLimitWarning
    from trophica.papers.arditi import FIG_5

    options = {name: getattr(args, name) for name in ("runs", "seed", "workers", "scheduler")}
    # Dask logs a traceback for a lost connection, which the sweep reports in one line.
    logging.disable(logging.ERROR)
    try:
        with warnings.catch_warnings(action="ignore", category=StepLimitWarning):
            runs = sweep(FIG_5, args.out, progress=not args.quiet, **options)
    except KeyboardInterrupt:
        print("Interrupted. Repeat the command to resume.", file=sys.stderr)
        raise
    finally:
        logging.disable(logging.NOTSET)
    ends = runs["status"].value_counts()
    print(f"{len(runs):,} runs in {args.out / 'runs.csv'}")
    print(f"  settled: {ends.get('settled', 0):,}")
    print(f"  still changing at the time limit: {ends.get('time limit', 0):,}")
    print(f"  unfinished at the step limit: {ends.get('step limit', 0):,}")
    print(f"Super-efficient: {runs['super_efficient'].mean():.1%}")
    return 0
