"""The range of chains that each mechanism stands for."""

from collections.abc import Iterable

import numpy as np

from trophica.core import Array
from trophica.core.errors import unknown_name

MECHANISMS = (
    "classical",
    "interference",
    "strong interference",
    "self-limitation",
    "adaptive foraging",
    "positive feedback",
    "third party",
)
# How many numbers between 0 and 1 pick a chain: six for its background, four for its mechanism.
DIMENSION = 10
# The largest m times f of strong interference, and the largest exponent of a third party.
_STRONGEST, _RHO = 2.5, 3


def settings(mechanism: str, point: Array, decades: float = 1) -> dict[str, Array]:
    """The parameters of `chain` at points of the unit cube, which has a row for each dimension.

    Rates run over this many `decades` on either side of the herbivores' birth rate b = 1, and
    shares of time spent searching from 1 down over as many.
    """
    if mechanism not in MECHANISMS:
        raise unknown_name(mechanism, MECHANISMS, "mechanism")
    rate, least = 10 ** (decades * (2 * point - 1)), 10**-decades
    v = least / 2 + (1 - least) * point[3]
    f2, f3 = least + (1 - least) * point[4:6]
    background = {"s": rate[0] / 3, "u": rate[1], "w": rate[2], "v": v, "f2": f2, "f3": f3}
    first, second, who, side = point[6:]
    # Crowding affects the herbivores, the carnivores or both, a third of the time each.
    low, top = who < 2 / 3, who > 1 / 3
    strong, other = 1 + (_STRONGEST - 1) * first, _STRONGEST * second * (low & top)
    own: dict[str, dict[str, Array]] = {
        "classical": {},
        "interference": {"m2": first * low / f2, "m3": second * top / f3},
        "strong interference": {
            "m2": np.where(side < 0.5, strong, other) / f2,
            "m3": np.where(side < 0.5, other, strong) / f3,
        },
        "self-limitation": {"gamma": rate[6] * low, "alpha": rate[7] * top},
        "adaptive foraging": {
            "flex": rate[6],
            "h": rate[7],
            "nu": rate[8] ** 2,
            # Risk is the share `side` of what extra effort costs, so the other costs are positive.
            "z": side * f2 / ((1 + rate[7]) * v),
        },
        "positive feedback": {"phi": first / f2},
        "third party": {"rho": _RHO * (2 * first - 1)},
    }
    return background | own[mechanism]


def draw(mechanisms: str | Iterable[str], count: int = 20_000, seed: int = 0) -> dict[str, Array]:
    """Random parameters of `chain`, with one mechanism or several switched on.

    - `mechanisms`: one of `MECHANISMS`, or a list of them.
    - `count`: how many chains. Each parameter is an array of this length.
    - `seed`: of the random numbers.

    >>> sorted(draw("positive feedback", 5))
    ['f2', 'f3', 'phi', 's', 'u', 'v', 'w']
    """
    rng, drawn = np.random.default_rng(seed), dict[str, Array]()
    background = rng.random((6, count))
    for name in [mechanisms] if isinstance(mechanisms, str) else mechanisms:
        drawn |= settings(name, np.vstack([background, rng.random((DIMENSION - 6, count))]))
    return drawn
