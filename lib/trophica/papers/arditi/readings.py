"""Beyond the paper: what else could have given the rich communities of its Section 5?

Each candidate is tried on the same design, that of Section 5 with a new pool for every run. None
bears on a verdict. `solve` runs a changed algorithm accurately. `explicitly` keeps the algorithm
and solves it with an explicit method (Dormand and Prince's) that stops early in silence: it
mistakes a short step for equilibrium, or gives up as a library routine does when its caller
ignores the error flag. `candidates.py` holds the study that was made with these two. `reread` and
`misintegrate` call them on Section 5's grid.
"""

import itertools
from concurrent.futures import ThreadPoolExecutor
from typing import Any

import numpy as np
import pandas as pd

from trophica.assembly import _explicit, sweep
from trophica.assembly.plan import SUPER_EFFICIENT, Block, Grid, blocks, make_plan
from trophica.core.checks import whole, within
from trophica.machine import cores
from trophica.papers.arditi.models import SECTION_5

__all__ = ["misintegrate", "reread"]

_BUDGET = 10_000  # steps a call, unless told otherwise


def _cells(grid: dict[str, Any]) -> Grid:
    if grid.get("C_soil") != "C_t":
        return grid
    pairs = itertools.product(np.atleast_1d(grid["C_t"]), np.atleast_1d(grid["C_r"]))
    return [grid | {"C_t": C_t, "C_soil": C_t, "C_r": C_r} for C_t, C_r in pairs]


def reread(pools: int = 4, **changes: Any) -> pd.DataFrame:
    """110 × `pools` runs, with `changes` to the parameters of `Pool.random` or `Rules`.

    With `C_soil="C_t"`, a plant's link to the soil is as likely as any other link.
    """
    return solve(SECTION_5 | {"rtol": 1e-4} | changes, 1, pools)


def solve(grid: dict[str, Any], runs: int, pools: int) -> pd.DataFrame:
    """The runs of a sweep, on the library's own integrator."""
    return sweep(_cells(grid), runs=runs, pools=pools, progress=False)


def misintegrate(
    pools: int = 4,
    *,
    budget: int = _BUDGET,
    each_unit: bool = False,
    undo: bool = False,
    min_step: float = 0.0,
    min_soil: float = 0.0,
    still_below: float = 0.0,
    **changes: Any,
) -> pd.DataFrame:
    """The pools and arrival times of `reread`, on an integrator that may stop early.

    It is called from each arrival to the next, or for `each_unit` of time. A call gives up after
    `budget` steps, or after one shorter than `min_step`, and the clock moves on as if it had not.
    The state is left as far as it got, or with `undo` as it was before the call. `min_soil` is an
    idealised failure: once a call ends with less in the soil, nothing but arrivals ever happens.

    With `still_below`, a call also ends when one step changes no species by more than that: a
    false test of equilibrium, since it takes no account of how short the step was. With
    `relative=True` the threshold is a fraction of each abundance, and with `still_from` the test
    is made only from that time on. Each call first tries a step of `first_step`, by default 1.
    """
    fault = {"budget": budget, "each_unit": each_unit, "undo": undo, "min_step": min_step}
    fault |= {"min_soil": min_soil, "still_below": still_below}
    table = explicitly(SECTION_5 | fault | changes, 1, pools)
    return table.drop(columns=["cell", "pool", "run"])


def _take_fault(options: dict[str, Any]) -> _explicit.Fault:
    """Remove from `options` what is said to the integrator, and check it."""
    return _explicit.Fault(
        whole(options.pop("budget", _BUDGET), "budget", 1),
        bool(options.pop("each_unit", False)),
        bool(options.pop("undo", False)),
        within(options.pop("min_step", 0), "min_step", 0),
        within(options.pop("min_soil", 0), "min_soil", 0),
        within(options.pop("still_below", 0), "still_below", 0),
        bool(options.pop("relative", False)),
        within(options.pop("still_from", 0), "still_from", 0),
        within(options.pop("first_step", 1), "first_step", 0, above=True),
    )


def explicitly(grid: dict[str, Any], runs: int, pools: int) -> pd.DataFrame:
    """The runs of a sweep, on the explicit integrator. `grid` has `misintegrate`'s options too."""
    # An explicit method jitters about a stiff equilibrium, so it needs a looser test of one.
    grid = {"rtol": 1e-3, "settled_below": 1e-5} | grid
    fault = _take_fault(grid)
    plan = make_plan(_cells(grid), runs, pools, 0, {})

    def compute(block: Block) -> list[dict[str, Any]]:
        pool, rules, seeds = block.setup()
        rows = []
        for run, seed in zip(block.runs, seeds, strict=True):
            richness, soil, mean_c = _explicit.run(
                pool._source, rules._settings, np.uint64(seed), fault
            )
            biomass = rules.Q - soil
            rows.append(
                {"cell": block.cell, "pool": block.pool, "run": run, **block.varied}
                | {"richness": richness, "biomass": biomass}
                | {"super_efficient": biomass >= SUPER_EFFICIENT * rules.Q, "mean_c": mean_c}
            )
        return rows

    with ThreadPoolExecutor(cores()) as threads:
        return pd.DataFrame(itertools.chain.from_iterable(threads.map(compute, blocks(plan))))
