"""The key, tried on chains that it was not built from: each paper's own, at random settings."""

from collections.abc import Iterator, Mapping, Sequence
from typing import Any

import numpy as np
import pandas as pd
import sympy

from trophica.core import Array, Model, model
from trophica.core.errors import unknown_name
from trophica.papers.abrams_vos import survey as abrams_vos
from trophica.papers.arditi.models import PARAMETERS
from trophica.papers.brown.claims.draws import RANGES
from trophica.papers.brown.models import coexistence, soil_chain
from trophica.papers.herendeen.models import Chain
from trophica.papers.ponsard.alternatives import three_levels
from trophica.papers.synthesis.key import SIGNS, TRIALS, ZERO, responses, spelled, suspects
from trophica.sources import DATA

STORED = DATA / "synthesis" / "other_chains.csv"
# At an equilibrium no level changes faster than this, per head.
_AT_REST = 1e-7
# A slope below this share of its row's largest is a zero that rounding has missed.
_ROUNDING = 1e-12
# What the two `TRIALS` show, read off the feeding terms of each chain's equations. Help by
# encounter grows with the herbivores too, so each of them eats more in a crowd.
_FEEDING = {
    "three levels, interference": "0-",
    "three levels, strong interference": "0-",
    "not cropped": "0-",
    "a fixed catch": "0-",
    "crowding": "00",
    "adaptation": "--",
    "both": "--",
    "slow adaptation": "00",
    "both, with slow adaptation": "00",
    "help by density": "+0",
    "help by encounter": "++",
    "no rheagogy": "00",
    "plants modify the hunting": "00",
}
# Abrams and Vos's adaptation may be evolution, species replacement or a slowly induced defence.
# The presses then give the same signs, but nothing adapts within a trial.
_SLOW = {"adaptation": "slow adaptation", "both": "both, with slow adaptation"}

# The paper, its chain, the true mechanisms joined by " + ", and the stable ones' patterns.
Trial = tuple[str, str, str, list[str]]


@model
def closed_chain(
    R: Any,
    N: Any,
    P: Any,
    *,
    Q: float = 1000,
    a1: float = 0.01,
    a2: float = 0.01,
    a3: float = 0.01,
    b1: float = 4.5,
    b2: float = 0.4,
    b3: float = 0.04,
    e: float = PARAMETERS["e"][0],
    c: float = 0,
) -> tuple[Any, ...]:
    """Arditi et al.'s Eqs. 2 and 6 for one chain, whose plants modify the hunting by c.

    The soil holds whatever of the nutrient Q the three levels do not.
    """
    hunting = a3 * (1 + c * R)
    return (
        R * (a1 * (Q - R - N - P) - b1 - a2 * N),
        N * (e * a2 * R - b2 - hunting * P),
        P * (e * hunting * N - b3),
    )


def _patterns(m: Model, at: Any, values: Mapping[str, Any], enrich: str) -> list[str]:
    """The pattern of each stable chain. The kills are extra deaths per head, as in `chain`."""
    both = np.array(np.broadcast_arrays(*at, *{**m.parameters, **values}.values()), dtype=float)
    x, p = np.split(both[:, (both[: len(at)] > 0).all(axis=0)], [len(at)])
    if np.abs(m.rhs(x, p) / x).max() > _AT_REST:
        raise ValueError(f"The chains drawn for {m.name} are not at rest.")
    J = m.jacobian(x, p).transpose(2, 0, 1)
    J[np.abs(J) < _ROUNDING * np.abs(J).max(axis=2, keepdims=True)] = 0
    push = np.zeros((len(J), len(x), 3))
    push[..., 0] = m.sensitivity(x, p)[:, list(m.parameters).index(enrich)].T
    push[:, 1, 1], push[:, 2, 2] = -x[1], -x[2]
    change, instability = responses(J, push)
    # A response that is neither plainly zero nor plainly not has no sign that we can trust.
    doubtful = ((np.abs(change) > ZERO / 1000) & (np.abs(change) < ZERO * 100)).any(axis=1)
    return spelled(change[(instability < 0) & ~doubtful])


def _ponsard(u: Array) -> Iterator[Trial]:
    D, P, Q, a1 = 10 ** (2 * u[:4] - 1)
    e1, e2 = 0.05 + 0.45 * u[4:6]
    for name, m1, m2 in (
        ("interference", u[6], u[7]),
        ("strong interference", 1 + 1.5 * u[6], 2.5 * u[7]),
    ):
        eaten = a1 * D * P ** (1 - m1)
        values = {"L": eaten, "a1": a1, "e1": e1, "e2": e2, "m1": m1, "m2": m2}
        values |= {"a2": e1 * eaten / (P * Q ** (1 - m2)), "mu": e2 * e1 * eaten / Q}
        found = _patterns(three_levels, (D, P, Q), values, "L")
        yield "Ponsard", f"three levels, {name}", name, found


def _herendeen(u: Array) -> Iterator[Trial]:
    dials = zip("cqr", (10 ** (2 * u[:3] - 1), u[3:6], u[6:9]), strict=True)
    values = {f"{dial}{i + 1}": row for dial, rows in dials for i, row in enumerate(rows)}
    for name, chain in (("not cropped", Chain(cropping=0)), ("a fixed catch", Chain())):
        yield "Herendeen", name, "interference", _patterns(chain.model, (1, 1, 1), values, "R")


def _abrams_vos(u: Array) -> Iterator[Trial]:
    drawn = abrams_vos.random_portraits(u.shape[1], seed=1)
    fixed, adaptive = abrams_vos.FLEXIBLE.fixed(C=1), abrams_vos.FLEXIBLE.adaptive()
    for name, truth, m, portraits in (
        ("crowding", "self-limitation", fixed, drawn),
        ("adaptation", "adaptive foraging", adaptive, drawn.assign(crowding=0, interference=0)),
        ("both", "self-limitation + adaptive foraging", adaptive, drawn),
    ):
        values = {k: x for k, x in abrams_vos.parameters_of(portraits).items() if k in m.parameters}
        yield "Abrams & Vos", name, truth, _patterns(m, np.ones(len(m.states)), values, "K")


def _brown(u: Array) -> Iterator[Trial]:
    drawn = {k: a * (b / a) ** row for (k, (a, b)), row in zip(RANGES.items(), u, strict=False)}
    P = drawn["P_f"]
    curve = sympy.lambdify(
        [soil_chain.symbols[name] for name in ("P", *soil_chain.parameters)],
        [coexistence(soil_chain)[name] for name in ("R", "C", "rho")],
    )
    for name, off in (("help by density", "gamma2"), ("help by encounter", "gamma1")):
        values = {k: drawn.get(k, x) for k, x in soil_chain.parameters.items()} | {off: 0}
        R, C, rho = curve(P, *values.values())
        found = _patterns(soil_chain, (R, C, P), values | {"rho": rho}, "rho")
        yield "Brown", name, "positive feedback", found


def _arditi(u: Array) -> Iterator[Trial]:
    a1, a2, a3 = np.interp(u[:3], (0, 1), PARAMETERS["a"])
    b1, b2, b3 = np.interp(u[3:6], (0, 1), PARAMETERS["b_plant"]) / [[1], [11], [11**2]]
    R, e = PARAMETERS["Q"][0] * u[6], closed_chain.parameters["e"]
    for name, truth, c in (
        ("no rheagogy", "classical", 0),
        ("plants modify the hunting", "third party", (3 * u[7] - 1) / R),
    ):
        N, P = np.array([b3 / e, e * a2 * R - b2]) / (a3 * (1 + c * R))
        values = {"a1": a1, "a2": a2, "a3": a3, "b1": b1, "b2": b2, "b3": b3, "c": c}
        values["Q"] = R + N + P + (b1 + a2 * N) / a1
        yield "Arditi", name, truth, _patterns(closed_chain, (R, N, P), values, "Q")


def sample(count: int = 20_000, seed: int = 0) -> pd.DataFrame:
    """Draw this many of each paper's chains, and count the stable ones that give each pattern."""
    u = np.random.default_rng(seed).random((10, count))
    rows = [
        (*names, pattern, chains)
        for paper in (_ponsard, _herendeen, _abrams_vos, _brown, _arditi)
        for *names, found in paper(u)
        for pattern, chains in pd.Series(found).value_counts().sort_index().items()
    ]
    return pd.DataFrame(rows, columns=["paper", "chain", "mechanism", "pattern", "chains"])


def diagnoses(
    counts: pd.DataFrame | None = None, measurements: Sequence[str] = SIGNS
) -> pd.DataFrame:
    """For each paper's chains, how many were stable, and what share the key diagnoses how.

    It is "right" if a true mechanism is among the suspects, "wrong" if there are only others, and
    "no suspect" if no mechanism gives what was measured.

    - `counts`: a `sample`. The default is the stored one.
    - `measurements`: those of the `SIGNS` and `TRIALS` that the key is given. With a trial among
      them, the chains that adapt are listed again, as if they did so too slowly for it to show.

    >>> float(diagnoses().loc[("Abrams & Vos", "crowding"), "right"])
    1.0
    """
    if counts is None:
        counts = pd.read_csv(STORED, comment="#", dtype={"pattern": str})
    if set(measurements) & set(TRIALS):
        slow = counts.assign(chain=counts["chain"].map(_SLOW)).dropna(subset="chain")
        counts = pd.concat([counts, slow], ignore_index=True)
        counts = counts.iloc[np.argsort(pd.factorize(counts["paper"])[0], kind="stable")]
    names, outcomes = (*SIGNS, *TRIALS), counts["pattern"] + counts["chain"].map(_FEEDING)
    for name in set(measurements) - set(names):
        raise unknown_name(name, names, "measurement")
    seen = {each: {name: each[names.index(name)] for name in measurements} for each in outcomes}
    left = outcomes.map({each: set(suspects(signs)) for each, signs in seen.items()})
    right = np.array(
        [bool(s & set(t.split(" + "))) for s, t in zip(left, counts["mechanism"], strict=True)]
    )
    some = left.map(bool)
    kinds = pd.DataFrame({"right": right, "wrong": some & ~right, "no suspect": ~some})
    sums = kinds.mul(counts["chains"], axis=0).groupby([counts.paper, counts.chain], sort=False)
    total = sums.sum().sum(axis=1)
    return sums.sum().div(total, axis=0).assign(chains=total)
