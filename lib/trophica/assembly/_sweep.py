"""Many runs over a grid of parameters."""

import os
import warnings
from contextlib import ExitStack, closing
from pathlib import Path
from typing import Any

import pandas as pd
from tqdm import tqdm

from trophica.assembly import folder
from trophica.assembly.plan import RESULTS, Grid, Plan, blocks, columns, make_plan
from trophica.assembly.workers import cluster, local
from trophica.core.checks import whole


class StepLimitWarning(UserWarning):
    """Some runs of a sweep spent their step budget."""


def sweep(
    grid: Grid,
    out: str | os.PathLike | None = None,
    *,
    runs: int = 25,
    pools: int = 1,
    seed: int = 0,
    workers: int | None = None,
    scheduler: str | None = None,
    progress: bool = True,
    **fixed: Any,
) -> pd.DataFrame:
    """Assemble `runs` communities from each of `pools` random pools in every cell of `grid`.

    - `grid`: a mapping from names to values, of which every combination is a cell; or a list of the
      cells, as mappings or as the rows of a DataFrame. The names are those of `Pool.random` and
      `Rules`.
    - `out`: a folder. Runs are written there as they finish, and the table ends up in its runs.csv.
      Repeating the call resumes an unfinished sweep.
    - `runs`: how many communities to assemble from each pool.
    - `pools`: how many pools to draw in each cell.
    - `seed`: decides every pool and every run.
    - `workers`: how many threads to use, by default one for each core. On a cluster, it limits our
      share of the workers.
    - `scheduler`: the address of a Dask cluster to run on.
    - `progress`: show a progress bar.
    - `fixed`: further keywords, each of which sets one name of the grid's kind for the whole sweep.

    The result has a row a run, in the order of the grid. It does not depend on where the runs were
    made.

    >>> from trophica.assembly import sweep
    >>> runs = sweep({"c": [0, 1]}, runs=2, S=8, progress=False)
    >>> runs[["c", "run"]].to_numpy().tolist()
    [[0.0, 0.0], [0.0, 1.0], [1.0, 0.0], [1.0, 1.0]]
    """
    plan = make_plan(grid, runs, pools, seed, fixed)
    if out is not None:
        out = _folder(out)
    if workers is not None:
        workers = whole(workers, "workers", 1, 4096)

    with ExitStack() as stack:
        where = local(workers) if scheduler is None else cluster(scheduler, workers)
        compute = stack.enter_context(where)
        done: folder.Lines = {}
        if out is not None:
            folder.claim(out, plan)
            done = folder.read_journal(out, plan)
            if len(done) < _total(plan):  # a finished sweep may lie in a read-only folder
                journal = stack.enter_context(closing(folder.Journal(out, plan)))
        bar = tqdm(total=_total(plan), initial=len(done), unit="run", disable=not progress)
        with bar:
            for lines in compute(blocks(plan, done)):
                if out is not None:
                    journal.add(lines)
                done |= folder.by_run(lines)
                bar.update(len(lines))

    if out is not None:
        folder.write_table(out, plan, done)
    return _table(plan, done)


def read_sweep(out: str | os.PathLike, *, partial: bool = False) -> pd.DataFrame:
    """The runs stored in the folder `out`, with the sweep's settings in `.attrs["settings"]`.

    - `out`: the folder that `sweep` wrote.
    - `partial`: give the runs that an unfinished sweep has so far. Otherwise it is an error.

    >>> from trophica.assembly import read_sweep, sweep
    >>> runs = sweep({"c": [0, 1]}, "two_cells", runs=2, S=8, seed=7, progress=False)
    >>> stored = read_sweep("two_cells")
    >>> stored.equals(runs), stored.attrs["settings"]["seed"]
    (True, 7)
    """
    out = _folder(out)
    plan = folder.read_plan(out)
    finished = (out / folder.TABLE).exists()
    if not (out / folder.JOURNAL).exists() and (finished or not partial):
        other = f" Or read {folder.TABLE}, unchecked, with pandas.read_csv." if finished else ""
        raise ValueError(
            f"{out / folder.JOURNAL} is missing, and only it has the runs with their checksums. "
            f"Restore it, or repeat the sweep to make them again.{other}"
        )
    done = folder.read_journal(out, plan)
    if len(done) < _total(plan) and not partial:
        raise ValueError(
            f"{out / folder.JOURNAL} holds {len(done)} sound runs of {_total(plan)}: the "
            f"sweep is unfinished, or that file or {folder.SETTINGS} has been altered. "
            "Repeat the sweep to finish it, or pass partial=True."
        )
    table = _table(plan, done)
    table.attrs["settings"] = plan
    return table


def _folder(out: Any) -> Path:
    if not isinstance(out, str | os.PathLike) or out == "":
        raise ValueError(f"out must be the path of a folder, not {out!r}")
    return Path(out)


def _total(plan: Plan) -> int:
    return len(plan["cells"]) * plan["pools"] * plan["runs"]


def _table(plan: Plan, done: folder.Lines) -> pd.DataFrame:
    kinds = [int, int, int, *map(type, plan["cells"][0]), *RESULTS.values()]
    readers: dict[type, Any] = {bool: "True".__eq__, float: lambda text: float(text or "nan")}
    rows = [done[key].split(",") for key in sorted(done)]
    table = pd.DataFrame(
        {
            name: pd.Series([readers.get(kind, kind)(row[i]) for row in rows], dtype=kind)
            for i, (name, kind) in enumerate(zip(columns(plan), kinds, strict=True))
        }
    )
    if spent := (table["status"] == "step limit").sum():
        warnings.warn(
            f"{spent} of {len(table)} runs spent their step budget, and have the status "
            "'step limit'. Raise max_steps to finish them.",
            StepLimitWarning,
            stacklevel=3,
        )
    return table
