"""An optimiser that tries to break a statement. Random draws miss small regions."""

from collections.abc import Callable

import numpy as np
from scipy.optimize import OptimizeResult, differential_evolution

from trophica.core import Array

# The trial points in each generation of the search.
_POPULATION = 200


def counterexample(
    margin: Callable[[Array], Array], dimension: int, *, generations: int = 100, seed: int = 0
) -> Array | None:
    """A point of the unit cube at which `margin` is negative, or None if none was found.

    `margin` says how far a statement is from failing. It takes many points at once, a column for
    each, and gives NaN where the statement does not apply. Differential evolution drives it down.
    Raises ValueError if the statement applied nowhere, since nothing was then tested.
    """

    def broken(intermediate_result: OptimizeResult) -> bool:
        return bool(intermediate_result.fun < 0)

    rng = np.random.default_rng(seed)
    with np.errstate(all="ignore"):
        best = differential_evolution(
            lambda points: np.nan_to_num(margin(points), nan=np.inf, posinf=np.inf),
            [(0, 1)] * dimension,
            strategy="rand1bin",
            init=rng.random((_POPULATION, dimension)),
            maxiter=generations,
            tol=0,
            callback=broken,
            polish=False,
            vectorized=True,
            updating="deferred",
            rng=rng,
        )
    if best.fun == np.inf:
        raise ValueError("The statement applied at none of the points that were tried.")
    return best.x if best.fun < 0 else None
