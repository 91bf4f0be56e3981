"""What `fit_gradient` and `fit_trials` share: how models are ranked, and how the answer is put."""

from __future__ import annotations

import math
import re
import textwrap
from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from typing import Any, NamedTuple, Protocol

import pandas as pd

from trophica.fitting.markup import as_table, as_text

# Models closer than this in AIC are a tie.
TIED = 2.0
# A p below this says that a model misses the data by more than their errors allow.
BAD_FIT = 0.01
# Beyond this many sites, the numbers of replicates are left to the result's `sites`.
_MOST_SITES = 200
_WARNING = "border-left: 4px solid #c43c1c; padding-left: 0.7em"


class Candidate(Protocol):
    """What a ranking needs to know of a fitted model."""

    @property
    def estimates(self) -> dict[str, float]: ...
    @property
    def nll(self) -> float: ...
    @property
    def aic(self) -> float: ...
    @property
    def admissible(self) -> bool: ...
    @property
    def inadmissible(self) -> tuple[str, ...]: ...
    @property
    def runaway(self) -> tuple[str, ...]: ...
    def quote(self, name: str) -> str: ...


class Estimate(NamedTuple):
    """A value and its 95% interval. An open end is infinite, and what cannot be had is NaN."""

    estimate: float = math.nan
    low: float = math.nan
    high: float = math.nan

    def in_words(self, name: str = "Interference m", digits: str = ".2f") -> str:
        value, low, high = (f"{x:z{digits}}".replace("inf", "infinity") for x in self)
        return f"{name} = {value}, with a 95% interval from {low} to {high}."

    def to_dict(self) -> dict[str, float | None]:
        """For JSON, in which None stands for what is not finite."""
        return {key: _finite(value) for key, value in self._asdict().items()}


def rank(fits: Mapping[str, Candidate], criterion: str) -> pd.DataFrame:
    """A row a model: the admissible ones first, each group by rising `criterion`."""
    rows = {name: (fit.nll, getattr(fit, criterion), fit.admissible) for name, fit in fits.items()}
    table = pd.DataFrame.from_dict(rows, "index", columns=["nll", criterion, "admissible"])
    table = table.sort_values(["admissible", criterion], ascending=[False, True], kind="stable")
    table.insert(2, f"delta_{criterion}", table[criterion] - table[criterion].iloc[0])
    return table.rename_axis("model")


def tie_in_words(best: str, rivals: Sequence[str], gap: str, upshots: Sequence[str]) -> list[str]:
    """A sentence on the models that tie with the best, if any do.

    `upshots` end it where the best model, a rival, or none of them is the prey-dependent one.
    """
    if not rivals:
        return []
    upshot = upshots[0 if best == "prey-dependent" else 1 if "prey-dependent" in rivals else 2]
    return [f"The data barely prefer it to {' or '.join(rivals)} ({gap} below {TIED:g}), {upshot}."]


def p_in_words(p: float) -> str:
    return "p < 0.001" if p < 0.001 else f"p = {p:.2g}"


@dataclass(frozen=True)
class Telling:
    """A ranking as it is told, whether in a terminal, in Jupyter or as JSON."""

    title: str
    criterion: str
    fits: Mapping[str, Candidate]
    # The parameters that are worth showing.
    shown: Sequence[str]
    m: Estimate
    meaning: Sequence[str]
    warnings: Sequence[str]
    notes: Sequence[str]
    # How many replicates of L, D and P lie behind each site's means.
    replicates: pd.DataFrame | None = None

    def table(self) -> pd.DataFrame:
        """The ranking with a place, and the estimates as text, for each model."""
        table = rank(self.fits, self.criterion.lower())
        table.columns = pd.Index(["ℓ", self.criterion, f"Δ{self.criterion}", "admissible"])
        places = [str(i) if ok else "-" for i, ok in enumerate(table.pop("admissible"), 1)]
        fits = [self.fits[name] for name in table.index]
        return table.assign(
            place=places, estimates=[*map(self._estimates, fits)], flaws=[*map(_flaws, fits)]
        )

    def _estimates(self, fit: Candidate) -> str:
        names = (name for name in fit.estimates if name in self.shown)
        return ", ".join(fit.quote(n) for n in names if fit.admissible or n not in fit.runaway)

    def to_dict(self) -> dict[str, Any]:
        """Plain data for JSON, which has no infinity: None stands for it."""
        return {
            "best": self.table().index[0],
            "models": {
                name: as_data(fit, self.criterion.lower()) for name, fit in self.fits.items()
            },
            "m": self.m.to_dict(),
            "warnings": list(self.warnings),
            "notes": list(self.notes),
        }

    def cautions(self) -> list[str]:
        """The warnings, the notes and the numbers of replicates, a paragraph each."""
        warnings = [f"Warning: {each}" for each in self.warnings]
        found = [_wrap(each) for each in warnings + [f"Note: {each}" for each in self.notes]]
        if self.replicates is None:
            return found
        lines = [f"Replicates of{'L':>3}{'D':>6}{'P':>6}  at site"]
        for name, L, D, P in self.replicates.itertuples():
            lines.append(f"{L:16}{D:6}{P:6}  {name if name.isprintable() else repr(name)}")
        return [*found, "\n".join(lines)]

    def text(self) -> str:
        """For a terminal. Warnings come first, so that nobody stops reading before them."""
        table = self.table()
        lines = [f"{self.title:<30}" + "".join(f"{name:>11}" for name in table.columns[:3])]
        for name, *numbers, place, estimates, flaws in table.itertuples():
            lines.append(f"{place}  {name:<27}" + "".join(f"{x:z11.2f}" for x in numbers))
            lines += [f"     {each}" for each in (estimates, flaws) if each]
        cautions, first = self.cautions(), len(self.warnings)
        body = ["\n".join(lines), *map(_wrap, self.meaning)]
        return "\n\n".join([*cautions[:first], *body, *cautions[first:]])

    def html(self) -> str:
        """What `text` says, in the same order."""
        table, rows = self.table(), []
        for name, *numbers, place, estimates, flaws in table.itertuples():
            shown = [f"{x:z.2f}".replace("-", "−") for x in numbers]
            rows.append([place, name, *shown, "; ".join(filter(None, [estimates, flaws]))])
        parts = [f'<p style="{_WARNING}"><b>Warning.</b> {as_text(x)}</p>' for x in self.warnings]
        parts.append(f'<p class="table-caption">{as_text(self.title)}</p>')
        parts.append(as_table(["", "Model", *table.columns[:3], "Estimates"], rows, {1, 5}))
        parts += [f"<p>{as_text(each)}</p>" for each in self.meaning]
        parts += [f"<p><small><b>Note.</b> {as_text(each)}</small></p>" for each in self.notes]
        if self.replicates is not None and len(self.replicates) <= _MOST_SITES:
            counts = [list(map(str, row)) for row in self.replicates.itertuples()]
            inner = as_table(["Site", *self.replicates.columns], counts, {0})
            parts.append(f"<details><summary>Replicates at each site</summary>{inner}</details>")
        return f'<div class="ranking tex2jax_ignore mathjax_ignore">{"".join(parts)}</div>'


def as_data(fit: Candidate, criterion: str) -> dict[str, Any]:
    """One model, for JSON."""
    return {
        "nll": fit.nll,
        "aic": fit.aic,
        criterion: _finite(getattr(fit, criterion)),
        "admissible": fit.admissible,
        "parameters": {
            key: None if key in fit.runaway else _finite(value)
            for key, value in fit.estimates.items()
        },
    }


def _flaws(fit: Candidate) -> str:
    flags = [f"{name} ≤ 0" for name in fit.inadmissible]
    flags += [fit.quote(name) for name in fit.runaway]
    return "" if fit.admissible else f"inadmissible: {', '.join(flags)}"


def _finite(value: float) -> float | None:
    return float(value) if math.isfinite(value) else None


def _wrap(text: str) -> str:
    """Fill to 80 columns without parting "p = 0.1" or "p < 0.001"."""
    glued = re.sub(r" ([=<]) ", "\u00a0\\1\u00a0", text)
    return textwrap.fill(glued, 80, break_on_hyphens=False).replace("\u00a0", " ")
