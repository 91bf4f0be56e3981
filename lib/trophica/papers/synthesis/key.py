"""From the signs of a chain's responses back to the mechanisms that can give them.

A pattern is nine characters, each `+`, `0` or `-`, in the order of `SIGNS`.
"""

import functools
import itertools
from collections.abc import Mapping, Sequence

import numpy as np
import pandas as pd
from numpy.typing import ArrayLike

from trophica.core import Array
from trophica.core.errors import unknown_name
from trophica.papers.synthesis.draws import MECHANISMS
from trophica.papers.synthesis.models import chain
from trophica.sources import DATA

PRESSES = {"K": "enrich", "d2": "kill herbivores", "d3": "kill carnivores"}
LEVELS = ("plants", "herbivores", "carnivores")
SIGNS = tuple(f"{press}: {level}" for press in PRESSES.values() for level in LEVELS)
# What each mechanism does in two feeding trials, too short for any stock to change. The first
# adds carnivores. The second crowds the herbivores and the carnivores in turn, and is `-` if
# either eats less per head.
TRIALS = {
    "add carnivores: each herbivore's meal": dict.fromkeys(MECHANISMS, "0")
    | {"adaptive foraging": "-", "positive feedback": "+"},
    "crowd a consumer: its own meal": dict.fromkeys(MECHANISMS, "0")
    | dict.fromkeys(("interference", "strong interference", "adaptive foraging"), "-"),
}
# Rounding error is below this share of the largest response to the same press.
ZERO = 1e-11
STORED = DATA / "synthesis" / "patterns.csv"


def responses(J: Array, push: Array) -> tuple[Array, Array]:
    """Each chain's nine responses, as shares of the largest to each press, and its instability.

    `J` is a stack of Jacobians, and `push` has a column for each of the `PRESSES`. The instability
    is the largest real part of an eigenvalue over the largest modulus: below zero if it is stable.
    """
    change = np.asarray(-np.linalg.solve(J, push)[:, :3], dtype=np.float64)
    change /= np.abs(change).max(axis=1, keepdims=True)
    rates = np.linalg.eigvals(J)
    return change.transpose(0, 2, 1).reshape(-1, 9), rates.real.max(1) / np.abs(rates).max(1)


def pressed(settings: Mapping[str, ArrayLike]) -> tuple[Array, Array]:
    """`responses` of `chain`. One whose effort is the worst, not the best, counts as unstable."""
    for name in settings.keys() - chain.parameters.keys():
        raise unknown_name(name, chain.parameters, "parameter")
    values = {**chain.parameters, **settings}
    p = np.array(np.broadcast_arrays(*map(np.atleast_1d, values.values())), dtype=float)
    at = np.ones((4, p.shape[1]))
    J = chain.jacobian(at, p).transpose(2, 0, 1)
    push = chain.sensitivity(at, p)[:, [list(values).index(name) for name in PRESSES]]
    change, instability = responses(J, push.transpose(2, 0, 1))
    return change, np.where(J[:, 3, 3] < 0, instability, 1)


def spelled(change: Array) -> list[str]:
    """The pattern of each row of responses."""
    signs = np.where(np.abs(change) < ZERO, "0", np.where(change > 0, "+", "-"))
    return ["".join(row) for row in signs.tolist()]


def patterns(settings: Mapping[str, ArrayLike]) -> pd.Series:
    """Each pattern's share of the stable chains among these.

    - `settings`: parameters of `chain`, as numbers or as arrays, such as those of `draw`.

    >>> patterns({"m3": 0.5}).to_dict()
    {'++++---+-': 1.0}
    """
    change, instability = pressed(settings)
    if not (instability < 0).any():
        raise ValueError("None of these chains is stable, so none has a pattern.")
    return pd.Series(spelled(change[instability < 0])).value_counts(normalize=True)


@functools.cache
def stored() -> pd.DataFrame:
    """A row for each mechanism and pattern that `search.py` found, with a chain that gives it."""
    return pd.read_csv(STORED, comment="#", dtype={"pattern": str})


def known() -> pd.DataFrame:
    """The key: a row for each pattern, and each mechanism's share of random stable chains.

    It is NaN where the mechanism cannot give the pattern, and 0 where the random chains missed it.

    >>> known()["classical"].dropna().to_dict()
    {'+0+00--+-': 1.0}
    """
    shares = stored().pivot(index="pattern", columns="mechanism", values="share")
    return shares[list(MECHANISMS)]


def _cases() -> pd.DataFrame:
    """Every measurement, for each mechanism and each of its patterns."""
    found = stored()
    cases = pd.DataFrame(map(list, found["pattern"]), found["mechanism"].to_numpy(), list(SIGNS))
    return cases.assign(**{name: cases.index.map(signs) for name, signs in TRIALS.items()})


def suspects(seen: str | Mapping[str, str]) -> list[str]:
    """The mechanisms that, acting alone, can give what was seen.

    - `seen`: a whole pattern, or some of the `SIGNS` and `TRIALS`, each with `+`, `0` or `-`.

    >>> suspects({"kill herbivores: plants": "0", "enrich: herbivores": "+"})
    ['adaptive foraging', 'third party']
    """
    if isinstance(seen, str):
        if len(seen) != len(SIGNS):
            raise ValueError(f"A pattern has {len(SIGNS)} signs, and {seen!r} has {len(seen)}.")
        seen = dict(zip(SIGNS, seen, strict=True))
    cases = _cases()
    for name, sign in seen.items():
        if name not in cases:
            raise unknown_name(name, cases.columns, "measurement")
        if sign not in ("+", "0", "-"):
            raise ValueError(f"The sign of {name!r} must be '+', '0' or '-', not {sign!r}.")
        cases = cases[cases[name] == sign]
    return [name for name in MECHANISMS if name in cases.index]


def sightings(measurements: Sequence[str]) -> dict[tuple[str, ...], list[str]]:
    """Each way in which these measurements can come out, and the suspects that it leaves."""
    cases, left = _cases(), dict[tuple[str, ...], list[str]]()
    for mechanism, *signs in cases[list(measurements)].itertuples():
        if mechanism not in left.setdefault(tuple(signs), []):
            left[tuple(signs)].append(mechanism)
    return dict(sorted(left.items()))


def fewest(measurements: Sequence[str] = SIGNS) -> list[str]:
    """A smallest set of these measurements that always leaves the same suspects as all of them.

    - `measurements`: some of the `SIGNS` and `TRIALS`.

    >>> fewest(list(TRIALS)) == list(TRIALS)
    True
    """
    whole, places = sightings(measurements), range(len(measurements))

    def is_enough(chosen: tuple[int, ...]) -> bool:
        left: dict[tuple[str, ...], list[str]] = {}
        return all(
            left.setdefault(tuple(signs[i] for i in chosen), names) == names
            for signs, names in whole.items()
        )

    sets = (s for size in places for s in itertools.combinations(places, size + 1))
    return [measurements[i] for i in next(filter(is_enough, sets))]
