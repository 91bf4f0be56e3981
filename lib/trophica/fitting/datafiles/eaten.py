"""Signs that what is given as the prey eaten is something else, with the sum that would mend it."""

from __future__ import annotations

import re

import numpy as np
import pandas as pd

from trophica.core import Array
from trophica.fitting.datafiles.header import words_of

SUMS = {
    "survivors": "The number eaten is the prey offered minus the prey remaining.",
    "percentages": "The number eaten is the per cent times the prey offered, divided by 100.",
    "proportions": "The number eaten is the proportion times the prey offered.",
    "numbers for each predator": "The number eaten by them all is that times the predators.",
}
_HEADINGS = {
    "survivors": r"remain|surviv|\b(n?alive|n?left|live|living|un(eaten|consumed)|not eaten)\b",
    "percentages": r"%|per ?cent|\b(pct|perc)\b",
    "proportions": r"proportion|fraction|\b(prop|frac|share)\b",
    "numbers for each predator": r"(\bper|/|\beach) ?(pred|cap|head|ind|consumer|paras|fem|p\b)",
}
# A conversion that makes every value whole is no accident if luck would do so less often than this.
_NO_ACCIDENT = 1e-3
# Values with more decimals than this are taken as rounded to so many.
_MOST_DECIMALS = 6


def _make_whole(values: Array, factors: Array) -> bool:
    """Whether every value times its factor is a whole number, to the digits that were typed."""
    values, factors = np.unique(np.c_[values, factors][values > 0], axis=0).T
    decimals = next(
        (d for d in range(_MOST_DECIMALS) if np.allclose(values.round(d), values, 0, 1e-9)),
        _MOST_DECIMALS,
    )
    # How far rounding can have moved each product. Twice that is its chance of passing by luck.
    slack = 0.5 * 10.0**-decimals * factors
    products = values * factors
    is_whole = np.abs(products - products.round()) <= slack * (1 + 1e-6)
    return bool(is_whole.all() and np.minimum(2 * slack, 1).prod() < _NO_ACCIDENT)


def mistaken(heading: str, rows: pd.DataFrame) -> str:
    """A remark if the heading or the values show that `eaten` is no count of kills; else "".

    `rows` has prey, predators and eaten, and includes any controls with no predators.
    """
    controls, trials = rows[rows["predators"] == 0], rows[rows["predators"] > 0].dropna()
    prey, predators, eaten = (trials[role].to_numpy() for role in ("prey", "predators", "eaten"))
    named = {kind: re.search(sign, words_of(heading)) for kind, sign in _HEADINGS.items()}
    are_counts = "n" not in rows  # Means are not whole in any case.
    shown = {
        "survivors": (controls["eaten"] / controls["prey"]).median() > 0.5,
        "percentages": are_counts and (eaten <= 100).all() and _make_whole(eaten, prey / 100),
        "proportions": are_counts and (eaten <= 1).all() and _make_whole(eaten, prey),
        "numbers for each predator": are_counts and _make_whole(eaten, predators),
    }
    if (predators == 1).all():  # A lone predator's share is the whole.
        named["numbers for each predator"] = None
    for signs, source in ((named, "heading"), (shown, "values")):
        for kind in (kind for kind, is_there in signs.items() if is_there):
            return (
                f"By its {source}, the column {heading} seems to hold {kind}, not the prey eaten "
                f"in all. {SUMS[kind]}"
            )
    return ""
