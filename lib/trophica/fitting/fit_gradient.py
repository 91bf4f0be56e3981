"""Ponsard's model selection on a user's own gradient, with its outcome in plain words."""

from __future__ import annotations

import os
from collections.abc import Mapping
from dataclasses import dataclass, replace
from functools import cached_property
from typing import Any

import numpy as np
import pandas as pd

from trophica.core.errors import SolverError
from trophica.fitting.datafiles import Codes, Conditions, Reading, read_gradient
from trophica.fitting.eiv import Fit, errors_in_variables, likelihood_ratio
from trophica.fitting.fit_response import RESPONSES, fit_response, proportional
from trophica.fitting.homogeneity import homogeneity
from trophica.fitting.progress import progress
from trophica.fitting.ranking import (
    BAD_FIT,
    TIED,
    Estimate,
    Telling,
    p_in_words,
    rank,
    tie_in_words,
)
from trophica.fitting.site_errors import site_errors

# A special case whose ℓ is lower than the general model's by this much shows a failed search.
_NOT_NESTED = 1e-3
# From this many sites the fits take seconds, and show their progress. Scatter is far slower.
_MANY_SITES, _MANY_WITH_SCATTER = 20_000, 300
_MEANINGS = {
    "prey-dependent": "from the top. As L rises D stays level: the predators P take all the gain.",
    "ratio-dependent": "from the bottom. D and P both rise in proportion to L, as they would if "
    "predators shared the prey among themselves.",
    "hassell-varley": "at least partly from the bottom. D rises with L, as it would if predators "
    "got in each other's way.",
    "beddington-deangelis": "from both ends. Predators hold D to a floor, but it rises above that "
    "with L, as it would if predators lost time to each other.",
}
_UPSHOTS = (
    "so they do not rule out control from the bottom",
    "so they do not rule out control from the top alone",
    "but these agree that D rises with L",
)


@dataclass(frozen=True, eq=False, repr=False)
class Ranking:
    """The four responses fitted to one gradient. Show or print it for the answer in words.

    `sites` is the table as it was fitted, `fits` holds each model's `Fit` by name, and `notes`
    says what was assumed in reading the file and about its errors.
    """

    sites: pd.DataFrame
    fits: Mapping[str, Fit]
    notes: tuple[str, ...]
    _doubts: tuple[str, ...] = ()

    @property
    def table(self) -> pd.DataFrame:
        """A row a model: the admissible ones first, each group by rising AIC."""
        table = rank(self.fits, "aic")
        goodness = pd.DataFrame([self.fits[name].goodness for name in table.index], table.index)
        return table.drop(columns="admissible").join([goodness, table["admissible"]])

    @property
    def best(self) -> str:
        """The admissible model with the lowest AIC."""
        return rank(self.fits, "aic").index[0]

    @property
    def _has_scatter(self) -> bool:
        return "scatter" in self.fits[self.best].estimates

    @cached_property
    def _interference(self) -> tuple[Estimate, str]:
        """m, and a sentence that gives it or says why there is none."""
        power = self.fits["hassell-varley"]
        if power.runaway:
            return Estimate(), "These sites set no limit to the interference m."
        m = power.estimates["m"]
        try:
            found = Estimate(m, *power.interval("m"))
        except SolverError as error:
            return Estimate(m), f"Interference m = {m:.2f}, with no interval: {error}"
        return found, found.in_words()

    @property
    def m(self) -> Estimate:
        """The interference: its `estimate`, and the `low` and `high` ends of a 95% interval."""
        return self._interference[0]

    @cached_property
    def meaning(self) -> tuple[str, ...]:
        """What the ranking says about the food chain, a paragraph each."""
        table, power = self.table, self.fits["hassell-varley"]
        best = f"Best model: {self.best}. It says that control is {_MEANINGS[self.best]}"
        if self.m.high < 0:
            best = f"Least bad model: {self.best}. Since D falls, it says nothing about control."
        rivals = list(table.index[table["admissible"] & (table["delta_aic"] < TIED)][1:])
        m, about_m = self._interference
        if not np.isnan(m.low) and not self._has_scatter:
            tests = [
                f"m = {value} ({name}) has {p_in_words(likelihood_ratio(self.fits[name], power).p)}"
                for value, name in enumerate(["prey-dependent", "ratio-dependent"])
                if self.fits[name].nll > power.nll - _NOT_NESTED
            ]
            about_m += f" By likelihood ratio, {' and '.join(tests)}." if tests else ""
        if m.low > 1:
            about_m += " With m above 1, more predators would eat less in all: rarely credible."
        return (best, *tie_in_words(self.best, rivals, "ΔAIC", _UPSHOTS), about_m)

    @cached_property
    def warnings(self) -> tuple[str, ...]:
        """Reasons not to trust the ranking."""
        found, best = list(self._doubts), self.fits[self.best]
        if self.m.high < 0:
            found.append(
                "D falls as L rises (m's interval lies below 0), which none of the four models "
                "allows. The ranking cannot say what controls this chain."
            )
        elif self.m.low < 0 and self.best != "prey-dependent":
            found.append(
                f"Though {self.best} ranks first, m's interval includes 0. These sites do not "
                "rule out control from the top alone."
            )
        chi2, dof, p = best.goodness
        if p < BAD_FIT:
            found.append(
                f"Even the best model fits badly (χ² = {chi2:.1f} on {dof} degrees of freedom, "
                f"{p_in_words(p)}). The sites differ in ways that the models leave out, or the "
                "standard errors are too small. The ranking and m may be artefacts, and the "
                "intervals are too narrow."
                + ("" if self._has_scatter else " Try --scatter (in Python, scatter=True).")
            )
        ratio = errors_in_variables(proportional, self.sites, start={"k0": best.estimates["k0"]})
        if replace(ratio, error_dof=best.error_dof).goodness.p < BAD_FIT:
            found.append("P is not proportional to L, though all four models need it to be.")
        if homogeneity(self.sites["L"], self.sites["L_se"]).p > 0.05:
            found.append(
                "L differs among the sites by no more than its errors, so there may be no "
                "gradient. Any other cause of differences in D will then inflate m."
            )
        return tuple(found)

    @property
    def telling(self) -> Telling:
        """All that is told, ready to be laid out."""
        title = f"{len(self.sites):,} sites" + (", with scatter in D" if self._has_scatter else "")
        shown = [name for fit in self.fits.values() for name in fit.relation.parameters]
        told = (self.m, self.meaning, self.warnings, self.notes)
        return Telling(title, "AIC", self.fits, [*shown, "scatter"], *told, self._replicates())

    def _replicates(self) -> pd.DataFrame | None:
        counts = {v: self.sites.get(f"{v}_n", 1) for v in "LDP"}
        return pd.DataFrame(counts) if any(f"{v}_n" in self.sites for v in "LDP") else None

    def to_dict(self) -> dict[str, Any]:
        """What `trophica fit --json` prints. None stands for what has no finite value."""
        return self.telling.to_dict()

    def __repr__(self) -> str:
        return self.telling.text()

    def _repr_html_(self) -> str:
        return self.telling.html()


def fit_gradient(
    source: str | os.PathLike[str] | pd.DataFrame,
    *,
    columns: Mapping[str, str] | None = None,
    scatter: bool = False,
    exact_L: bool = False,
    where: Conditions = (),
    missing: Codes = (),
    sheet: str | None = None,
    decimal: str | None = None,
    encoding: str | None = None,
) -> Ranking:
    """Is this food chain controlled from the top or from the bottom?

    Fits the equilibria of four functional responses to sites along a gradient of resource input
    L, with consumers D and their predators P, and ranks them by AIC (Ponsard et al. 2000). The
    result has `best`, `table`, `fits`, `sites`, `warnings`, `notes`, and `m` with its `estimate`,
    `low` and `high`.

    - `source`: a DataFrame, or the path of a CSV, TSV or xlsx file of up to 50 MB and 100,000
      sites. Its columns are site, L, D and P, with a row for each replicate or for each site. A
      site's row may add standard errors (L_se, …), or standard deviations (L_sd, …) with their n.
      In a long table, one column names the three levels and another holds the `value`.
    - `columns`: other names for any of these, as in `{"L": "litterfall"}`.
    - `scatter`: let the true D vary from site to site beyond its measurement error.
    - `exact_L`: L was set, or has no error.
    - `where`: the rows to use, as in `"year=2019"` or `["site!=B", "depth<5"]`.
    - `missing`: codes for a missing value, as in `[9999, "nd"]`.
    - `sheet`: the worksheet that holds the table, if several could.
    - `decimal`: the decimal mark, "." or ",", if the file leaves it open.
    - `encoding`: the code page of a file that is not Unicode, such as "cp1250".

    Variances from a known number of replicates are pooled across sites. With no errors at all,
    they are estimated from the scatter.

    >>> sites = pd.DataFrame({"L": [1, 2, 4, 8], "D": [11, 19, 42, 79], "P": [2, 4.2, 7.9, 16]})
    >>> ranking = fit_gradient(sites.assign(L_se=0.1, D_se=2, P_se=0.3))
    >>> ranking.best, round(ranking.m.estimate, 1)
    ('ratio-dependent', 1.0)
    """
    reading = Reading(columns or {}, where, missing, sheet, decimal, encoding)
    survey = read_gradient(source, reading, exact_L)
    for name in "LDP":
        if not (survey.sites[name] > 0).any():
            raise ValueError(f"column {(columns or {}).get(name, name)} is above zero at no site")
    errors = site_errors(survey.sites, exact_L)
    notes = [*survey.notes, *errors.notes]
    if scatter and "D" in errors.from_scatter:
        scatter = False
        notes.append("No further scatter was estimated, since the errors of D already hold it all.")

    is_long = len(errors.sites) >= (_MANY_WITH_SCATTER if scatter else _MANY_SITES)
    fits = {}
    with progress(len(RESPONSES) + 1, "Fitting", is_long) as bar:
        for name in RESPONSES:
            fit = fit_response(name, errors.sites, scatter=scatter)
            fits[name] = replace(fit, error_dof=errors.dof)
            bar.update()
        if not any(fit.admissible for fit in fits.values()):
            raise SolverError(
                "none of the four models has finite, positive estimates for these sites"
            )
        ranking = Ranking(errors.sites, fits, tuple(notes), survey.warnings)
        if is_long:
            # The interval takes as long as a fit, so it is found while the bar still shows.
            _ = ranking.m
    return ranking
