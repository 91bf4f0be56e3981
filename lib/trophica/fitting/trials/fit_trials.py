"""Functional responses ranked on a user's feeding trials, with the outcome in plain words."""

from __future__ import annotations

import os
from collections.abc import Mapping
from dataclasses import dataclass
from functools import cached_property
from typing import Any

import numpy as np
import pandas as pd

from trophica.fitting.datafiles import Codes, Conditions, Reading, read_trials
from trophica.fitting.datafiles.eaten import SUMS
from trophica.fitting.ranking import Estimate, Telling, as_data, rank
from trophica.fitting.trials import words
from trophica.fitting.trials.counts import Counts
from trophica.fitting.trials.response_fit import (
    ResponseFit,
    are_survivors,
    fit_responses,
    fit_sigmoid,
)

# The level of the test that names a response sigmoid. Below it, q's 95% interval excludes 1.
_SIGNIFICANT = 0.05


def _estimate(fit: ResponseFit, name: str) -> Estimate:
    if name not in fit.estimates:
        return Estimate()
    low, high = fit.interval(name)
    if name == "m" and (name in fit.runaway or (np.isinf(low) and np.isinf(high))):
        return Estimate(np.nan, low, high)
    return Estimate(np.inf if name in fit.runaway else fit.estimates[name], low, high)


@dataclass(frozen=True, eq=False, repr=False)
class TrialRanking:
    """Functional responses fitted to one set of trials. Show or print it for the answer in words.

    `treatments` has a row for each combination of `prey`, `predators` and `time`, with the number
    `n` of its trials, the mean `eaten` and its `variance`. Given to `fit_trials`, it gives the
    same fit. `fits` holds each type II model by name, with its `estimates`, `interval(name)` and
    `predict(prey, predators, time)`. `sigmoid` is the like with a Hill exponent. `notes` says what
    was assumed.
    """

    treatments: pd.DataFrame
    replaced: bool
    fits: Mapping[str, ResponseFit]
    sigmoid: ResponseFit
    notes: tuple[str, ...]
    # Whether a column that was not used may give the trials different lengths.
    is_time_in_doubt: bool = False
    _doubts: tuple[str, ...] = ()

    @property
    def table(self) -> pd.DataFrame:
        """A row a type II model: the admissible ones first, each group by rising AICc."""
        return rank(self.fits, "aicc")

    @cached_property
    def best(self) -> str:
        """The admissible type II model with the lowest AICc."""
        return self.table.index[0]

    @property
    def has_rivals(self) -> bool:
        """Whether the number of predators varies, without which there is no m."""
        return len(self.fits) > 1

    @property
    def dispersion(self) -> float:
        """How many times more the counts vary than chance allows, about the curves that give m."""
        return _with_m(self.fits).dispersion

    @property
    def sigmoid_p(self) -> float:
        """The p of type II against the sigmoid response, by likelihood ratio."""
        return self.sigmoid.p_against(_with_m(self.fits))

    @cached_property
    def is_sigmoid(self) -> bool:
        """Whether the trials rule out a Hill exponent of 1."""
        return self.sigmoid_p < _SIGNIFICANT

    @property
    def favoured_name(self) -> str:
        return "sigmoid" if self.is_sigmoid else self.best

    @property
    def favoured(self) -> ResponseFit:
        """The sigmoid response if the trials call for it, and otherwise the best of `fits`."""
        return self.sigmoid if self.is_sigmoid else self.fits[self.best]

    @cached_property
    def a(self) -> Estimate:
        """The attack rate of the `favoured` response."""
        return _estimate(self.favoured, "a")

    @cached_property
    def h(self) -> Estimate:
        """The handling time of the `favoured` response."""
        return _estimate(self.favoured, "h")

    @cached_property
    def m(self) -> Estimate:
        """The interference under type II: its `estimate`, and a 95% interval, `low` to `high`."""
        return _estimate(_with_m(self.fits), "m")

    @cached_property
    def q(self) -> Estimate:
        """The Hill exponent."""
        return _estimate(self.sigmoid, "q")

    @cached_property
    def sigmoid_m(self) -> Estimate:
        """The interference when the Hill exponent is free."""
        return _estimate(self.sigmoid, "m")

    @property
    def evidence(self) -> tuple[Estimate, ...]:
        """The estimates of m that a verdict must satisfy: type II's too, unless it is ruled out."""
        return (self.sigmoid_m,) if self.is_sigmoid else (self.m, self.sigmoid_m)

    @property
    def interferes(self) -> bool | None:
        """The verdict, or None where the trials cannot say.

        True if m lies above 0 even when the response may be sigmoid. False if the trials show no
        interference, and rule out ratio dependence.
        """
        if self.is_time_in_doubt:
            return None
        if all(m.low > 0 for m in self.evidence):
            return True
        return False if all(m.low <= 0 and m.high < 1 for m in self.evidence) else None

    @cached_property
    def meaning(self) -> tuple[str, ...]:
        """What the ranking says about the predators, a paragraph each."""
        return tuple(words.meaning(self))

    @cached_property
    def warnings(self) -> tuple[str, ...]:
        """Reasons not to trust the ranking."""
        return (*self._doubts, *words.warnings(self))

    @property
    def telling(self) -> Telling:
        """All that is told, ready to be laid out."""
        prey = "replaced" if self.replaced else "depleted"
        title = f"{self.treatments['n'].sum():,} trials, prey {prey}"
        told = (self.m, self.meaning, self.warnings, [*self.notes, *words.notes(self)])
        return Telling(title, "AICc", self.fits, ("a", "h", "m", "c"), *told)

    def to_dict(self) -> dict[str, Any]:
        """What `trophica trials --json` prints. None stands for what has no finite value."""
        return self.telling.to_dict() | {
            "dispersion": self.dispersion,
            "interferes": self.interferes,
            "a": self.a.to_dict(),
            "h": self.h.to_dict(),
            "sigmoid": {
                **as_data(self.sigmoid, "aicc"),
                "favoured": self.is_sigmoid,
                "p": self.sigmoid_p,
                "dispersion": self.sigmoid.dispersion,
                "q": self.q.to_dict(),
                "m": self.sigmoid_m.to_dict(),
            },
        }

    def __repr__(self) -> str:
        return self.telling.text()

    def _repr_html_(self) -> str:
        return self.telling.html()


def _with_m(fits: Mapping[str, ResponseFit]) -> ResponseFit:
    """The type II response that estimates m; or the only one, if the predators never vary."""
    return fits.get("hassell-varley", fits["prey-dependent"])


def fit_trials(
    source: str | os.PathLike[str] | pd.DataFrame,
    replaced: bool = True,
    *,
    columns: Mapping[str, str | float] | None = None,
    where: Conditions = (),
    missing: Codes = (),
    sheet: str | None = None,
    decimal: str | None = None,
    encoding: str | None = None,
) -> TrialRanking:
    """Do these predators interfere?

    Fits four type II functional responses to feeding trials by maximum likelihood, ranks them by
    AICc, and estimates the interference m in aN / (Pᵐ + ahN). It also fits a sigmoid response with
    a Hill exponent q, since that shape can pass for interference where prey run down.

    - `source`: a DataFrame, or the path of a CSV, TSV or xlsx file. It has a row a trial, with the
      `prey` at the start, the `predators`, the number `eaten` by them all and, if it varies, the
      `time`. Or it has a row a treatment, with the mean as `eaten`, the number `n` of trials, and
      their sample `variance` or `sd`. That gives the same estimates, ΔAICc and interval.
    - `replaced`: whether eaten prey were replaced. If so, counts are Poisson, as are a parasitoid's
      eggs if it cannot tell used hosts from fresh ones. If not, they are binomial about Rogers's
      depletion curve.
    - `columns`: other names for the columns, as in `{"eaten": "killed"}`. For `predators` and
      `time`, a number that holds in every trial will do too. Each is 1 if the table lacks it.
    - `where`: the rows to use, as in `"instar=4"` or `["tank!=B", "prey<100"]`.
    - `missing`: codes for a missing value, as in `[9999, "nd"]`.
    - `sheet`: the worksheet that holds the table, if several could.
    - `decimal`: the decimal mark, "." or ",", if the file leaves it open.
    - `encoding`: the code page of a file that is not Unicode, such as "cp1250".

    The result's `interferes` is True only if the evidence survives the sigmoid response, and None
    if the trials cannot say. `m`, `q` and `sigmoid_m` each have an `estimate`, and the `low` and
    `high` ends of a 95% profile interval, which is widened where the counts vary more than chance
    allows. So have `a` and `h`: those of the `best` model or, if `is_sigmoid`, of the `sigmoid`
    one. There are also `table`, `fits`, `treatments`, `warnings` and `notes`.

    >>> trials = pd.DataFrame({"prey": [10, 20, 40, 80] * 3, "predators": np.repeat([1, 2, 4], 4),
    ...                        "eaten": [8, 15, 21, 32, 9, 16, 30, 43, 10, 18, 32, 58]})
    >>> ranking = fit_trials(trials, replaced=True)
    >>> ranking.best, round(ranking.m.estimate, 1), ranking.interferes
    ('ratio-dependent', 1.0, True)
    """
    if not isinstance(replaced, bool | np.bool_):
        raise ValueError(f"replaced must be True or False, not {replaced!r}")
    reading = Reading(columns or {}, where, missing, sheet, decimal, encoding)
    trials = read_trials(source, bool(replaced), reading)
    counts = Counts(trials.treatments, bool(replaced))
    fits = fit_responses(counts, counts.least_nll(trials.rows))
    type_ii = _with_m(fits)
    sigmoid = fit_sigmoid(type_ii)
    notes, doubts = list(trials.notes), list(trials.warnings)
    if len(fits) > 1 and not counts.oneself:
        notes.append(
            "The predators are not whole numbers, so they were taken as densities: "
            "beddington-deangelis has cP in place of c(P - 1)."
        )
    if not replaced and are_survivors(trials.treatments, type_ii, sigmoid):
        doubts.append(
            "The numbers eaten do not follow a type II response, but the prey that they leave do. "
            f"Are they the survivors? {SUMS['survivors']}"
        )
    return TrialRanking(
        trials.treatments,
        bool(replaced),
        fits,
        sigmoid,
        tuple(notes),
        trials.is_time_in_doubt,
        tuple(doubts),
    )
