"""What a sweep is to compute: its cells, the seed of each run, and the row that a run becomes."""

import hashlib
import itertools
import math
from collections.abc import Iterable, Mapping
from dataclasses import asdict
from typing import Any, NamedTuple, TypeAlias

import pandas as pd

from trophica.assembly._assemble import run_at_random
from trophica.assembly._draws import LEVELS
from trophica.assembly._engine import STATUSES
from trophica.assembly.pool import Pool
from trophica.assembly.rules import RULE_NAMES, Rules, check_timetable, refuse_unknown
from trophica.core.checks import whole

# Raise this with any change that alters what a seed gives. Folders of an older engine still open,
# but are not added to.
ENGINE = 1

SUPER_EFFICIENT = 0.9  # of the nutrient in biomass (Section 5)
POOL_NAMES = ("S", "C_t", "c", "C_r", "C_soil")
RESULTS = {
    "pool_seed": int,
    "seed": int,
    "status": str,
    "time": float,
    "steps": int,
    "arrivals": int,
    "richness": int,
    "levels": int,
    "biomass": float,
    "soil": float,
    "super_efficient": bool,
    "mean_c": float,
    "species": str,
}

Grid: TypeAlias = Mapping[str, Any] | Iterable[Mapping[str, Any]] | pd.DataFrame
Plan = dict[str, Any]  # as stored in sweep.json


def make_plan(grid: Grid, runs: int, pools: int, seed: int, fixed: Mapping[str, Any]) -> Plan:
    """Check everything that a sweep was given, and write out what it left to defaults."""
    cells = _cells(grid)
    refuse_unknown([*cells[0], *fixed], POOL_NAMES + RULE_NAMES)
    if twice := sorted(set(cells[0]) & set(fixed)):
        raise ValueError(f"{twice[0]} is given both in the grid and as a keyword")
    complete = [_complete({**cell, **fixed}) for cell in cells]
    varied = [
        name
        for name in POOL_NAMES + RULE_NAMES
        if name in POOL_NAMES[:4] or name in cells[0]  # the paper's four are always shown
    ]
    rows = [[cell[name] for name in varied] for cell in complete]
    if len(set(map(tuple, rows))) < len(rows):
        raise ValueError("The grid repeats a cell. For several pools in each cell, pass pools=")
    return {
        "engine": ENGINE,
        "seed": whole(seed, "seed", 0),
        "runs": whole(runs, "runs", 1, 10**9),
        "pools": whole(pools, "pools", 1, 10**9),
        "fixed": {name: value for name, value in complete[0].items() if name not in varied},
        "varied": varied,
        "cells": rows,
    }


def _cells(grid: Grid) -> list[Mapping[str, Any]]:
    if isinstance(grid, pd.DataFrame):
        cells = grid.to_dict("records")
    elif isinstance(grid, Mapping):
        axes = {
            name: list(values) if pd.api.types.is_list_like(values) else [values]
            for name, values in grid.items()
        }
        for name, values in axes.items():
            if not values:
                raise ValueError(f"The grid has no values for {name}")
        cells = [dict(zip(axes, cell, strict=True)) for cell in itertools.product(*axes.values())]
    else:
        cells = list(grid) if isinstance(grid, Iterable) else []
    if not cells or not all(isinstance(cell, Mapping) for cell in cells):
        raise ValueError("grid must map parameter names to values, or list at least one cell")
    if any(set(cell) != set(cells[0]) for cell in cells):
        raise ValueError("Every cell of the grid must set the same parameters")
    return cells


def _split(cell: Mapping[str, Any], seed: int) -> tuple[Pool, Rules]:
    pool = Pool.random(**{k: v for k, v in cell.items() if k in POOL_NAMES}, seed=seed)
    return pool, check_timetable(Rules(**{k: v for k, v in cell.items() if k in RULE_NAMES}))


def _complete(cell: Mapping[str, Any]) -> dict[str, Any]:
    pool, rules = _split(cell, 0)
    p = pool._source
    recipe = (p.S, p.C_t, p.c_max, p.C_r, p.C_soil)
    return dict(zip(POOL_NAMES, recipe, strict=True)) | asdict(rules)


def columns(plan: Plan) -> list[str]:
    return ["cell", "pool", "run", *plan["varied"], *RESULTS]


def _derive(*address: Any) -> int:
    """A seed that depends on nothing but `address`, short enough to survive a spreadsheet."""
    return int.from_bytes(hashlib.sha256(repr(address).encode()).digest()[:6])


class Block(NamedTuple):
    """Some runs on one pool: the unit of work, which holds all that a worker needs."""

    engine: int
    seed: int
    cell: int
    pool: int
    runs: list[int]
    varied: dict[str, Any]
    fixed: dict[str, Any]

    def setup(self) -> tuple[Pool, Rules, list[int]]:
        """The pool, the rules and the seed of each run.

        Seeds follow from the pool's parameters, not from the cell's place, so a cell gives the
        same runs in any grid, and cells that differ only in their rules share their pools.
        """
        cell = self.varied | self.fixed
        pool_seed = _derive(self.seed, *(cell[name] for name in POOL_NAMES), self.pool)
        return *_split(cell, pool_seed), [_derive(pool_seed, run) for run in self.runs]


def blocks(plan: Plan, done: Any = (), size: int = 25) -> Iterable[Block]:
    """The work that is left, given the (cell, pool, run) of each run that is `done`."""
    for (cell, values), pool in itertools.product(enumerate(plan["cells"]), range(plan["pools"])):
        varied = dict(zip(plan["varied"], values, strict=True))
        left = (run for run in range(plan["runs"]) if (cell, pool, run) not in done)
        while runs := list(itertools.islice(left, size)):
            yield Block(plan["engine"], plan["seed"], cell, pool, runs, varied, plan["fixed"])


def compute(block: Block) -> list[str]:
    """Make a block's runs, and return their lines of runs.csv."""
    pool, rules, seeds = block.setup()
    lines = []
    for run, seed in zip(block.runs, seeds, strict=True):
        end = run_at_random(pool, rules, seed)
        soil, *X = end.X.tolist()
        species = sorted(end.species[1:].tolist())
        biomass = math.fsum(X)
        row = [
            *(block.cell, block.pool, run, *block.varied.values(), pool._source.key, seed),
            *(STATUSES[end.status], end.time, end.steps, end.events[:, 2].tolist().count(0)),
            *(len(species), -(-max(species, default=0) * LEVELS // pool.S), biomass, soil),
            biomass >= SUPER_EFFICIENT * rules.Q,
            "" if math.isnan(end.mean_c) else end.mean_c,
            " ".join(map(str, species)),
        ]
        lines.append(",".join(map(str, row)))
    return lines
