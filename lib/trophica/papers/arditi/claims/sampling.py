"""How far two honest runs of a random study may lie apart."""

import dataclasses
import math
from collections.abc import Callable
from typing import Any

import numpy as np
import pandas as pd

from trophica.claims.claim import Claim, agrees, last_digit

# Some thirty numbers are compared, so two standard errors would fail one or two by chance.
STANDARD_ERRORS = 3
WEAK = "That admits no effect at all, so this is a weak check."


def bootstrap(runs: pd.DataFrame, statistic: Callable[[pd.DataFrame], Any]) -> pd.Series:
    """The standard errors of `statistic`, from 200 resamples of the cells within each C_r.

    Runs on one pool resemble each other, so whole cells are drawn. C_r is fixed by the design.
    """
    rng = np.random.default_rng(0)
    cells = runs.groupby(["C_r", "S", "C_t"]).indices
    members = [cells[key] for key in sorted(cells)]
    strata = runs["C_r"].nunique()
    size = len(members) // strata
    first = np.repeat(np.arange(strata) * size, size)
    draws = (first + (size * rng.random(len(first))).astype(int) for _ in range(200))
    resamples = (runs.iloc[np.concatenate([members[i] for i in draw])] for draw in draws)
    return pd.DataFrame([statistic(sample) for sample in resamples]).std()


def grid_errors(cells: pd.DataFrame, statistic: Callable[[np.ndarray], np.ndarray]) -> np.ndarray:
    """The standard errors of a `statistic` of the shares in Fig. 5's cells, on that fixed grid.

    Resampling cells would unbalance the grid, and pass off the large effect of C_r as chance. Only
    a cell's departure from the effects of (C_t, C_r) and of S is chance. Each is taken away in
    turn, and the changes in the statistic are added in squares.
    """
    share = cells["share"]
    webs, sizes = share.groupby([cells["C_t"], cells["C_r"]]), share.groupby(cells["S"])
    luck = share - webs.transform("mean") - sizes.transform("mean") + share.mean()
    found = statistic(share.to_numpy())
    changes = [statistic(row) - found for row in share.to_numpy() - np.diag(luck)]
    freedom = len(cells) - webs.ngroups - sizes.ngroups + 1
    return np.sqrt(np.square(changes).sum(axis=0) * len(cells) / freedom)


def correlation_errors(r: pd.Series, n: int) -> pd.Series:
    """The standard errors of correlations `r` with the factors of a full grid of n cells.

    They come from `r` alone, so all the variance that it leaves unexplained is taken for chance.
    """
    left = 1 - (r**2).sum()
    return (left * (1 - r**2 * (1 + left / 2)) / n) ** 0.5


def compare(
    id: str,
    source: str,
    statement: str,
    printed: str,
    computed: float,
    errors: tuple[float, float],
    note: str = "",
) -> Claim:
    """A claim about a statistic, given its standard `errors` in our study and in the paper's."""
    tolerance = max(STANDARD_ERRORS * math.hypot(*errors), last_digit(printed))
    by_digit = tolerance == last_digit(printed) > 0
    reason = "its last digit" if by_digit else "both studies' sampling error"
    is_weak = abs(float(printed)) <= tolerance and agrees(printed, computed, tolerance)
    weak = f"{WEAK} " if is_weak else ""
    note = f"Tolerance {tolerance:.2g}, for {reason}. {weak}{note}".strip()
    return Claim.number(id, source, statement, printed, computed, tolerance=tolerance, note=note)


def compare_repeats(
    id: str, source: str, statement: str, printed: str, repeats: pd.Series, note: str = ""
) -> Claim:
    """The paper's one study against the mean of our `repeats` of it, each on new pools."""
    note = f"The mean of {len(repeats)} repeats of the study, on new pools. {note}"
    errors = repeats.sem(), repeats.std()
    return compare(id, source, statement, printed, repeats.mean(), errors, note)


def failure_rate(printed: str, repeats: pd.Series) -> float:
    """How much `compare_repeats` owes to luck: the share of 500 resamples that would fail it."""
    draws = np.random.default_rng(0).choice(repeats, (500, len(repeats)))
    fails = [not compare_repeats("", "", "", printed, pd.Series(x)).holds for x in draws]
    return sum(fails) / len(fails)


def compare_zero(
    id: str, source: str, statement: str, printed: str, repeats: pd.Series, note: str = ""
) -> Claim:
    """A printed count of 0. Standard errors mean little at a floor, so some repeat must give it."""
    holds = bool((repeats == float(printed)).any())
    note = (
        f"The mean of {len(repeats)} repeats of the study, on new pools, which give "
        f"{repeats.min()} to {repeats.max()}. It holds if any gives {printed}. {note}"
    )
    claim = Claim.number(id, source, statement, printed, repeats.mean(), note=note.strip())
    return dataclasses.replace(claim, holds=holds)
