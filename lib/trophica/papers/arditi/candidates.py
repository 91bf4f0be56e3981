"""Our study of what could have given the paper's rich communities. It bears on no verdict.

Every candidate is screened on Section 5. The leading ones then face the very claims by which the
algorithm as described is judged, on Figs. 2 to 6 and Section 5 at full size. That takes some
minutes, so the results are stored: `python -m trophica.papers.arditi.candidates` rewrites them.
"""

import functools
from typing import Any, NamedTuple

import pandas as pd

from trophica.assembly import sweep
from trophica.core.errors import unknown_name
from trophica.papers.arditi.claims import simulations
from trophica.papers.arditi.claims.sampling import WEAK
from trophica.papers.arditi.models import (
    FIG_5,
    RULES,
    SECTION_5,
    as_shares,
    cell_means,
    run_design,
    two_classes,
)
from trophica.papers.arditi.readings import explicitly, solve
from trophica.sources import DATA


class Candidate(NamedTuple):
    kind: str  # a "reading" is solved accurately; a "fault" or a "variant" is not
    changes: dict[str, Any]
    second_reading: bool = False
    pools: int = 4  # runs in each of the 110 cells when screened; fewer where runs are dear

    def solve(self, grid: dict[str, Any], runs: int, pools: int) -> pd.DataFrame:
        grid = (as_shares(grid) if self.second_reading else grid) | self.changes
        return (solve if self.kind == "reading" else explicitly)(grid, runs, pools)


# So that the test of equilibrium is the only fault, the budget is one that no run spends.
_ONE_STEP = {"still_below": 0.001, "budget": 10**9}

CANDIDATES = {
    "As described": Candidate("reading", {}),
    "Second reading": Candidate("reading", {}, second_reading=True),
    "Some plants lack the soil link": Candidate("reading", {"C_soil": "C_t"}),
    "X in Eq. 6 as a share of Q": Candidate("reading", {"c": 0.001}),
    "Extinct only below 10⁻¹²": Candidate("reading", {"extinct_below": 1e-12}),
    "Ten times as long to invade": Candidate("reading", {"t_invasions": 2000}, pools=1),
    "Ten times as many colonists": Candidate("reading", {"P": 1}, pools=1),
    "Counted at time 200": Candidate("reading", {"t_max": 200}),
    "The last two together": Candidate("reading", {"P": 1, "t_max": 200}, pools=1),
    "One-step test": Candidate("fault", _ONE_STEP),
    "30 steps between arrivals": Candidate("fault", {"budget": 30}),
    "1,000 steps between arrivals": Candidate("fault", {"budget": 1000}),
    "No step under 0.001": Candidate("fault", {"min_step": 0.001}),
    "100 steps a time unit": Candidate("fault", {"budget": 100, "each_unit": True}, pools=1),
    "300 steps a time unit, or undone": Candidate(
        "fault", {"budget": 300, "each_unit": True, "undo": True}, pools=2
    ),
    "Frozen once soil < 100": Candidate("fault", {"each_unit": True, "min_soil": 100}),
    "Threshold 0.01": Candidate("variant", _ONE_STEP | {"still_below": 0.01}),
    "Threshold 0.0001": Candidate("variant", _ONE_STEP | {"still_below": 1e-4}),
    "Threshold 0.00001": Candidate("variant", _ONE_STEP | {"still_below": 1e-5}, pools=2),
    "Threshold 1% of each species": Candidate(
        "variant", _ONE_STEP | {"still_below": 0.01, "relative": True}
    ),
    "Tolerance 10⁻⁶, not 10⁻³": Candidate("variant", _ONE_STEP | {"rtol": 1e-6}),
    "First step 0.01, not 1": Candidate("variant", _ONE_STEP | {"first_step": 0.01}),
    "Tested only after time 200": Candidate("variant", _ONE_STEP | {"still_from": 200}, pools=1),
    "With the second reading": Candidate("variant", _ONE_STEP, second_reading=True),
    "With plants that lack the soil link": Candidate("variant", _ONE_STEP | {"C_soil": "C_t"}),
}
LEADING = (
    "As described",
    "Second reading",
    "One-step test",
    "30 steps between arrivals",
    "No step under 0.001",
    "Frozen once soil < 100",
)


def screening_runs(name: str) -> pd.DataFrame:
    """The design of Section 5, with a new pool for every run."""
    return CANDIDATES[name].solve(RULES | SECTION_5, 1, CANDIDATES[name].pools)


@functools.cache
def runs_of(name: str, study: str) -> pd.DataFrame:
    """What `models.study` would give, had the paper's program been this candidate."""
    return run_design(study, CANDIDATES[name].solve)


def screened(name: str) -> dict[str, Any]:
    """A candidate's row of candidates_screened.csv."""
    runs = screening_runs(name)
    found = two_classes(runs.fillna({"mean_c": 0})).round(4)
    return {"candidate": name, "kind": CANDIDATES[name].kind, "runs": len(runs), **found}


def judged(name: str, *groups: Any) -> pd.DataFrame:
    """A candidate's rows of candidates_judged.csv, for some groups of claims."""
    claims = [claim for group in groups for claim in group(functools.partial(runs_of, name))]
    rows = [(name, c.id, c.source, *c.texts(), bool(c.holds), WEAK in c.note) for c in claims]
    columns = ["candidate", "id", "source", "printed", "computed", "holds", "weak"]
    return pd.DataFrame(rows, columns=columns)


def stalled_runs() -> pd.DataFrame:
    """The first pool of Fig. 6 under the one-step test."""
    runs = runs_of("One-step test", "Fig. 6").query("pool == 0")
    return runs[["richness", "biomass", "super_efficient"]].round(2)


def fig5_correlations(seed: int) -> dict[str, float]:
    """Fig. 5, solved accurately, from other pools and arrivals."""
    cells = cell_means(
        sweep(FIG_5, seed=seed, progress=False) if seed else runs_of(LEADING[0], "Fig. 5")
    )
    return {"seed": seed, **cells[["S", "C_t", "C_r"]].corrwith(cells["share"]).round(4)}


_ABOUT = {
    "candidates_screened": "Section 5's statistics under each candidate, with a new pool a run.",
    "candidates_judged": "The claims on Figs. 2 to 6 and Section 5 under the leading candidates.",
    "fig6_stalled": "One pool of Fig. 6 under the one-step test of equilibrium.",
    "fig5_seeds": "Fig. 5's correlations, solved accurately, from five seeds.",
}


def stored(name: str) -> pd.DataFrame:
    """One of the study's tables: `data/arditi/NAME.csv`."""
    if name not in _ABOUT:
        raise unknown_name(name, _ABOUT, "table")
    path = DATA / "arditi" / f"{name}.csv"
    return pd.read_csv(path, comment="#", dtype={"printed": str, "computed": str})


def _rewrite() -> None:
    s = simulations
    groups = s.waiting, s.classes, s.intensity, s.grid, s.contrasts, s.one_pool
    tables = {
        "candidates_screened": pd.DataFrame(map(screened, CANDIDATES)),
        "candidates_judged": pd.concat(judged(name, *groups) for name in LEADING),
        "fig6_stalled": stalled_runs(),
        "fig5_seeds": pd.DataFrame(map(fig5_correlations, range(5))),
    }
    for name, table in tables.items():
        head = f"# {_ABOUT[name]}\n# Ours, from python -m trophica.papers.arditi.candidates\n"
        text = head + table.to_csv(index=False, lineterminator="\n")
        (DATA / "arditi" / f"{name}.csv").write_text(text, encoding="utf-8", newline="\n")


if __name__ == "__main__":
    _rewrite()
