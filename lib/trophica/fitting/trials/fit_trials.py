"""Functional responses ranked on a user's feeding trials, with the outcome in plain words."""

from __future__ import annotations

import os
from collections.abc import Mapping
from dataclasses import dataclass
from functools import cached_property
from typing import Any

import numpy as np
import pandas as pd
from scipy.special import chdtrc, chdtri

from trophica.fitting.datafiles import Codes, Conditions, Reading, read_trials
from trophica.fitting.ranking import (
    BAD_FIT,
    TIED,
    Interference,
    Telling,
    p_in_words,
    rank,
    tie_in_words,
)
from trophica.fitting.trials.response import ResponseFit, fit_responses

# Counts that vary this many times more than chance allows point to a poor model, not only to
# arenas that differ a little.
_BADLY_DISPERSED = 4.0
# With fewer trials than this, ten to a parameter, the small-sample bias is worth a warning.
_FEW_TRIALS = 30
_MEANINGS = {
    "prey-dependent": "(Holling II). It says that a predator eats as much in a crowd as alone.",
    "ratio-dependent": "(Arditi–Ginzburg). It says that predators share the prey: what each "
    "eats depends on the prey per predator.",
    "hassell-varley": "(in Arditi and Akçakaya's form). It says that predators get in each "
    "other's way: the attack rate falls as a power m of their number.",
    "beddington-deangelis": "(with a cost c for each rival). It says that predators lose time "
    "to each other.",
}
_UPSHOTS = (
    "so they do not rule out some interference",
    "so they do not rule out that there is no interference",
    "but these agree that the predators interfere",
)


@dataclass(frozen=True, eq=False, repr=False)
class TrialRanking:
    """Functional responses fitted to one set of trials. Show or print it for the answer in words.

    `treatments` has a row for each combination of `prey`, `predators` and `time`, with the number
    `n` of its trials, the mean `eaten` and its `variance`. Given to `fit_trials`, it gives the
    same fit. `fits` holds each model by name, with its `estimates` and `predict(prey, predators,
    time)`. `notes` says what was assumed.
    """

    treatments: pd.DataFrame
    replaced: bool
    fits: Mapping[str, ResponseFit]
    notes: tuple[str, ...]
    _doubts: tuple[str, ...] = ()

    @property
    def table(self) -> pd.DataFrame:
        """A row a model: the admissible ones first, each group by rising AICc."""
        return rank(self.fits, "aicc")

    @property
    def best(self) -> str:
        """The admissible model with the lowest AICc."""
        return self.table.index[0]

    @property
    def dispersion(self) -> float:
        """How many times more the counts vary than chance allows, about the curves that give m."""
        return self.fits.get("hassell-varley", self.fits["prey-dependent"]).dispersion

    @property
    def _widening(self) -> float:
        """Overdispersion divides every difference in ℓ. Counts that vary less earn no credit."""
        return max(self.dispersion, 1.0)

    @cached_property
    def m(self) -> Interference:
        """The interference: its `estimate`, and the `low` and `high` ends of a 95% interval."""
        if (power := self.fits.get("hassell-varley")) is None:
            return Interference()
        low, high = power.profile_m(self._widening * chdtri(1, 0.05))
        is_lost = "m" in power.runaway or (np.isinf(low) and np.isinf(high))
        return Interference(np.nan if is_lost else power.estimates["m"], low, high)

    @cached_property
    def meaning(self) -> tuple[str, ...]:
        """What the ranking says about the predators, a paragraph each."""
        if len(self.fits) == 1:
            return (
                "Every trial has the same number of predators, so m cannot be estimated. The "
                "attack rate a and the handling time h hold for that number alone.",
            )
        table = self.table[self.table["admissible"]]
        # Quasi-AICc, in which ℓ is divided by the dispersion.
        quasi = table["aicc"] - 2 * table["nll"] * (1 - 1 / self._widening)
        rivals = list(table.index[quasi - quasi.iloc[0] < TIED][1:])
        gap = "ΔAICc" if self._widening == 1 else "ΔAICc, with overdispersion allowed for,"
        return (
            f"Best model: {self.best} {_MEANINGS[self.best]}",
            *tie_in_words(self.best, rivals, gap, _UPSHOTS),
            self._about_m(),
        )

    def _about_m(self) -> str:
        m, power = self.m, self.fits["hassell-varley"]
        if np.isnan(m.estimate):
            return "These trials give the interference m no finite best value."
        tests = []
        for value, name in enumerate(["prey-dependent", "ratio-dependent"]):
            chi2 = max(2 * (self.fits[name].nll - power.nll), 0) / self._widening
            tests.append(f"m = {value} ({name}) has {p_in_words(chdtrc(1, chi2))}")
        if m.low > 1:
            verdict = "These predators interfere so much that, while prey are scarce, more of "
            verdict += "them eat less in all."
        elif m.low > 0:
            verdict = "These predators interfere."
        elif m.high < 0:
            verdict = "These predators do not interfere."
        elif m.high < 1:
            verdict = "The trials show no interference, and rule out ratio dependence."
        else:
            verdict = "The trials cannot say whether these predators interfere."
        return f"{m.in_words()} By likelihood ratio, {' and '.join(tests)}. {verdict}"

    @cached_property
    def warnings(self) -> tuple[str, ...]:
        """Reasons not to trust the ranking."""
        found, trials = list(self._doubts), self.treatments["n"].sum()
        if self.m.high < 0:
            found.append(
                "Each predator eats more in a crowd (m's interval lies below 0), which none of "
                "the four models allows. The best of them is only the least wrong."
            )
        if self.dispersion > _BADLY_DISPERSED:
            found.append(
                f"The counts vary {self.dispersion:.1f} times as much as chance allows. The arenas "
                "differ in ways that the models leave out, or the response has another shape. "
                "AICc overstates the gaps between the models."
            )
        elif (p := self.fits[self.best].shape_p) < BAD_FIT:
            found.append(
                "Even the best model misses the treatments' means by more than their replicates "
                f"allow ({p_in_words(p)}). The response has another shape, of which m is only a "
                "summary: look at the plot."
            )
        if self.treatments["prey"].nunique() == 1:
            found.append(
                "Every trial has the same number of prey, so little but the shape of the model "
                "tells handling from searching. Trust neither a nor h, and m only roughly."
            )
        if trials < _FEW_TRIALS and len(self.fits) > 1:
            found.append(
                f"There are only {trials} trials. Small samples bias both m and the ranking."
            )
        return tuple(found)

    @property
    def telling(self) -> Telling:
        """All that is told, ready to be laid out."""
        notes, best = list(self.notes), self.fits[self.best]
        if best.estimates["h"] == 0:
            notes.append(
                "The handling time h is at its bound of 0: feeding shows no saturation at these "
                "numbers of prey."
            )
        if best.runaway == ("a",):
            notes.append(
                "The attack rate a has no finite best value: these predators found prey as fast "
                "as they could eat them. Trials with scarcer prey, or shorter ones, would show it."
            )
        if self._widening > 1 and len(self.fits) > 1:
            notes.append(
                f"The interval and the tests allow for a variance {self.dispersion:.2f} times "
                f"that of {'Poisson' if self.replaced else 'binomial'} counts."
            )
        prey = "replaced" if self.replaced else "depleted"
        title = f"{self.treatments['n'].sum():,} trials, prey {prey}"
        shown = ("a", "h", "m", "c")
        return Telling(title, "AICc", self.fits, shown, self.m, self.meaning, self.warnings, notes)

    def to_dict(self) -> dict[str, Any]:
        """What `trophica trials --json` prints. None stands for what has no finite value."""
        return self.telling.to_dict() | {"dispersion": self.dispersion}

    def __repr__(self) -> str:
        return self.telling.text()

    def _repr_html_(self) -> str:
        return self.telling.html()


def fit_trials(
    source: str | os.PathLike[str] | pd.DataFrame,
    replaced: bool = True,
    *,
    columns: Mapping[str, str] | None = None,
    where: Conditions = (),
    missing: Codes = (),
    sheet: str | None = None,
    decimal: str | None = None,
    encoding: str | None = None,
) -> TrialRanking:
    """Do these predators interfere?

    Fits four functional responses to feeding trials by maximum likelihood, ranks them by AICc,
    and estimates the interference m in aN / (Pᵐ + ahN). The result has `best`, `table`, `fits`,
    `treatments`, `warnings`, and `m` with its `estimate`, `low` and `high`. That 95% interval
    follows the likelihood, and is widened where the counts vary more than chance allows.

    - `source`: a DataFrame, or the path of a CSV, TSV or xlsx file. It has a row a trial, with the
      `prey` at the start, the `predators`, the number `eaten` by them all and, if it varies, the
      `time`. Or it has a row a treatment, with the mean as `eaten`, the number `n` of trials, and
      their sample `variance` or `sd`. That gives the same estimates, ΔAICc and interval.
    - `replaced`: whether eaten prey were replaced. If so, counts are Poisson, as are a parasitoid's
      eggs if it cannot tell used hosts from fresh ones. If not, they are binomial about Rogers's
      depletion curve.
    - `columns`: other names for the columns, as in `{"eaten": "killed"}`.
    - `where`: the rows to use, as in `"instar=4"` or `["tank!=B", "prey<100"]`.
    - `missing`: codes for a missing value, as in `[9999, "nd"]`.
    - `sheet`: the worksheet that holds the table, if several could.
    - `decimal`: the decimal mark, "." or ",", if the file leaves it open.
    - `encoding`: the code page of a file that is not Unicode, such as "cp1250".

    >>> trials = pd.DataFrame({"prey": [10, 20, 40, 80] * 3, "predators": np.repeat([1, 2, 4], 4),
    ...                        "eaten": [8, 15, 21, 32, 9, 16, 30, 43, 10, 18, 32, 58]})
    >>> ranking = fit_trials(trials, replaced=True)
    >>> ranking.best, round(ranking.m.estimate, 1)
    ('ratio-dependent', 1.0)
    """
    if not isinstance(replaced, bool | np.bool_):
        raise ValueError(f"replaced must be True or False, not {replaced!r}")
    reading = Reading(columns or {}, where, missing, sheet, decimal, encoding)
    trials = read_trials(source, bool(replaced), reading)
    fits = fit_responses(trials.treatments, trials.rows, bool(replaced))
    notes = list(trials.notes)
    if len(fits) > 1 and (trials.treatments["predators"] % 1).any():
        notes.append(
            "The predators are not whole numbers, so they were taken as densities: "
            "beddington-deangelis has cP in place of c(P - 1)."
        )
    return TrialRanking(trials.treatments, bool(replaced), fits, tuple(notes), trials.warnings)
