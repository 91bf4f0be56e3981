"""Would `trophica verify` notice a wrong model? Make one change at a time, and run the claims.

python benchmarks/mutations.py [--paper NAME] [--share 1] [--only TEXT] [--list]

The changes are made in a temporary copy. Each runs in a fork, cheapest claims first, and stops at
the first verdict that departs from the record. It needs Linux or macOS.
"""

import argparse
import collections
import importlib
import multiprocessing
import os
import random
import resource
import shutil
import sys
import tempfile
import time
import warnings
from collections.abc import Callable, Iterable
from pathlib import Path
from typing import Any

from mutants import EQUATIONS, Mutant, mutants

OUTCOMES = ("verdict", "crash", "survived")
# A changed model may never settle. It is stopped at this multiple of the true model's time.
PATIENCE = 5


def _groups(paper: str) -> list[Iterable[Any]]:
    """The paper's generators of claims, none of them started."""
    groups: list[Iterable[Any]] = []
    importlib.import_module("trophica.claims.claim").in_section = lambda _, *given: (
        groups.extend(given) or ()
    )
    list(importlib.import_module(f"trophica.papers.{paper}.claims").claims())
    return groups


def _costs(paper: str) -> list[float]:
    """The CPU time of each group on the true model, whose verdicts must be those on record."""
    costs = []
    for group in _groups(paper):
        start = time.process_time()
        if departure := _departure(paper, group):
            raise ValueError(f"{departure} departs from the record before any change.")
        costs.append(time.process_time() - start)
    return costs


def _departure(paper: str, group: Iterable[Any]) -> str | None:
    origin = importlib.import_module("trophica.claims").origin_of(paper)
    recorded = importlib.import_module("trophica.claims.replication").on_record(origin)
    return next((c.id for c in group if c.verdict != recorded.get(f"{paper}.{c.id}")), None)


def _trial(paper: str, costs: list[float]) -> tuple[str, str]:
    limit = int(PATIENCE * sum(costs)) + 60  # A minute is enough to compile Arditi's engine.
    resource.setrlimit(resource.RLIMIT_CPU, (limit, limit))
    warnings.simplefilter("ignore")
    groups = _groups(paper)
    for i in sorted(range(len(costs)), key=costs.__getitem__):
        if departure := _departure(paper, groups[i]):
            return "verdict", departure
    return "survived", ""


def _forked(function: Callable[..., Any], *arguments: Any) -> Any:
    """The function's result from a child process, or ("crash", the reason)."""
    context = multiprocessing.get_context("fork")
    receiver, sender = context.Pipe(duplex=False)

    def child() -> None:
        try:
            sender.send(function(*arguments))
        except Exception as error:
            sender.send(("crash", f"{type(error).__name__}: {error}"[:100]))

    process = context.Process(target=child)
    process.start()
    sender.close()
    try:
        return receiver.recv()
    except EOFError:
        return "crash", "out of time, or killed"
    finally:
        process.join()


def _outcome(paper: str, mutant: Mutant, costs: list[float]) -> tuple[str, str]:
    original = mutant.path.read_bytes()
    mutant.path.write_bytes(mutant.apply(original))
    try:
        return _forked(_trial, paper, costs)
    finally:
        mutant.path.write_bytes(original)


def _load_all_but_the_models(root: Path) -> None:
    """Import, from the copy, what every fork needs and no change touches."""
    sys.dont_write_bytecode = True
    sys.path.insert(0, str(root / "lib"))
    for name in ("scipy.stats", "scipy.optimize", "numba", "trophica.claims.replication"):
        importlib.import_module(name)
    # SymPy imports much of itself on first use.
    sympy = importlib.import_module("sympy")
    x = sympy.Symbol("x")
    sympy.lambdify(x, sympy.simplify(sympy.limit(x / (x + 1), x, sympy.oo) + x))
    for name in [name for name in sys.modules if name.startswith("trophica")]:
        del sys.modules[name]


def main() -> None:
    os.environ.pop("TROPHICA_CACHE", None)  # A mutant must compute everything for itself.
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--paper", action="append", choices=EQUATIONS)
    parser.add_argument("--share", type=float, default=1, help="try this share of the changes")
    parser.add_argument("--seed", type=int, default=0, help="which share is tried")
    parser.add_argument("--only", action="append", help="try only changes whose line has this text")
    parser.add_argument("--list", action="store_true", help="list the changes, and run nothing")
    args = parser.parse_args()
    counts: dict[str, collections.Counter[str]] = collections.defaultdict(collections.Counter)
    with tempfile.TemporaryDirectory() as folder:
        root = Path(folder)
        for part in ("lib", "data"):
            stale = shutil.ignore_patterns("*.pyc")
            shutil.copytree(Path(__file__).parents[1] / part, root / part, ignore=stale)
        _load_all_but_the_models(root)
        for paper in args.paper or EQUATIONS:
            every = mutants(root, paper)
            drawn = random.Random(args.seed).sample(every, round(args.share * len(every)))
            chosen = {m: m.describe(m.path.read_bytes()) for m in every if m in drawn}
            chosen = {m: t for m, t in chosen.items() if any(x in t for x in args.only or [""])}
            print(f"{paper}: {len(chosen)} of {len(every)} possible changes", flush=True)
            if args.list or not chosen:
                print(*chosen.values(), sep="\n")
                continue
            if isinstance(costs := _forked(_costs, paper), tuple):
                sys.exit(f"{paper}: {costs[1]}")
            for mutant, text in chosen.items():
                outcome, detail = _outcome(paper, mutant, costs)
                print(f"{outcome:9}{text}  # {detail}", flush=True)
                for row in (paper, f"all {mutant.kind}s", "all"):
                    counts[row][outcome] += 1
    print(f"\n{'':16}{'changes':>9}", *(f"{outcome:>9}" for outcome in OUTCOMES), "   caught")
    for row in sorted(counts, key=lambda row: (row.startswith("all"), row == "all")):
        total = counts[row].total()
        cells = (f"{counts[row][outcome]:9}" for outcome in OUTCOMES)
        print(f"{row:16}{total:9}", *cells, f"{1 - counts[row]['survived'] / total:9.1%}")


if __name__ == "__main__":
    main()
