"""Herendeen's chain: producers x1, herbivores x2 and carnivores x3, each 1 at the start."""

from pathlib import Path
from typing import Any

from trophica import Model, model, simulate
from trophica.claims import printed_values

PRINTED = printed_values(Path(__file__).with_name("printed.csv"))
EFFICIENCY = PRINTED["efficiency"]


def intake(food: Any, own: Any, c: Any = 1, q: Any = 1, r: Any = 1) -> Any:
    """What one individual eats, as a share of what it ate at the start."""
    return (c + 1) * food**q / (c * own**r + food**q)


@model
def chain(
    x1: Any,
    x2: Any,
    x3: Any,
    *,
    light: Any = 1,
    catch: Any = PRINTED["catch"],
    c1: Any = 1,
    q2: Any = 1,
    r1: Any = 1,
    r2: Any = 1,
) -> Any:
    """Each level's input, less what is taken from it and its other losses, times its turnover."""
    grown = x1 * intake(light, x1, c=c1, r=r1)
    grazed = x2 * intake(x1, x2, q=q2, r=r2)
    hunted = x3 * intake(x2, x3)
    fished = catch / PRINTED["catch"]
    return (
        100 / 3 * (grown - EFFICIENCY * grazed - (1 - EFFICIENCY) * x1),
        5 * (grazed - EFFICIENCY * hunted - (1 - EFFICIENCY) * x2),
        10 / 7 * (hunted - EFFICIENCY * fished - (1 - EFFICIENCY) * x3),
    )


def changes(m: Model) -> list[float]:
    """Each level's relative change in the long run, from the producers up."""
    return list(simulate(m, {"x1": 1, "x2": 1, "x3": 1}, t_end=200).iloc[-1] - 1)
