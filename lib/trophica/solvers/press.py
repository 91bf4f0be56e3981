"""Press perturbations: how an equilibrium moves when a parameter is changed and held.

The rates stay zero as the equilibrium x follows the parameters p, so J dx + (∂f/∂p) dp = 0, where
J is the Jacobian. The appendix chapters/press.md derives this and shows where it fails.
"""

import itertools
from collections.abc import Iterator

import numpy as np
import pandas as pd

from trophica.core import Array, Model, State, refuse_time
from trophica.core.boundary import Mask, can_turn_negative, has_corners, in_words
from trophica.core.errors import SolverError
from trophica.core.slopes import from_above, jacobian, values_around
from trophica.solvers.equilibria.refine import flows, refine
from trophica.solvers.equilibria.stability import grows, has_jacobian, is_singular, rare_states
from trophica.solvers.equilibria.totals import conserved, held
from trophica.solvers.notes import noted
from trophica.solvers.tolerances import BALANCE

# The two sides of a corner agree if their responses differ by less than this share. They are
# taken a little way apart, so even a smooth model's differ by about 1e-9.
_AGREEMENT = 1e-6
# An equilibrium is far from the guess if they differ by this share of the larger in some state: a
# factor of two. Where one of them is zero, it is by the second share of the largest state.
_FAR, _FAR_FROM_ZERO = 0.5, 0.1


def press(m: Model, at: State, *, relative: bool = False) -> pd.DataFrame:
    """d(equilibrium)/d(parameter) = −J⁻¹ ∂f/∂p, a row for each state, a column for each parameter.

    - `m`: the model.
    - `at`: a state at or near an equilibrium. It is first refined, and the equilibrium is kept in
      the result's `attrs["equilibrium"]`. If the model conserves totals, they keep the values that
      they have in `at`, and a parameter that would break one has no column.
    - `relative`: give elasticities, the percentage change of the state for one per cent of the
      parameter. An absent state then has no row.

    Notes beneath the table, which are also in `attrs["notes"]`, name whatever is left out. They
    also say if the equilibrium is unstable, or far from `at`.

    Raises SolverError if there is no equilibrium near `at`, or if it has no derivative, as at a
    fold, a branch point or a corner.

    >>> press(grazing, {"N": 1, "P": 1})["d"].round(2).to_dict()
    {'N': 4.08, 'P': -0.49}
    """
    refuse_time(m, "press")
    guess = m.vector(at)
    closed = held(m, guess)
    x = refine(closed, guess)
    forcing = from_above(m, m.sensitivity, x)
    if _sides_disagree(closed, x, can_turn_negative(m)):
        raise _refusal(
            m,
            x,
            "it lies on a corner, where a rate switches between formulas, and a rise and a fall "
            "have different effects. Move a parameter a little to either side, and press there.",
        )
    response = _response(closed, x, forcing)

    rows, columns = (x != 0) | (not relative), ~_breaks_total(m, x, forcing)
    if relative:
        response[rows] *= np.array(list(m.parameters.values())) / x[rows, None]
    table = pd.DataFrame(response + 0.0, index=list(m.states), columns=list(m.parameters))
    notes = list(_assumed(closed, guess, x))
    if absent := ", ".join(itertools.compress(m.states, ~rows)):
        notes.append(f"Left out: {absent}. A state that is zero has no elasticity.")
    if leaks := ", ".join(itertools.compress(m.parameters, ~columns)):
        notes.append(
            f"Left out: {leaks}. After a change in such a parameter {conserved(m).in_words(m)} "
            "would not be conserved, so no equilibrium would remain nearby."
        )
    table = table.loc[rows, columns] if absent or leaks else table
    table.attrs["equilibrium"] = dict(zip(m.states, x.tolist(), strict=True))
    return noted(table, notes)


def _assumed(m: Model, guess: Array, x: Array) -> Iterator[str]:
    """Notes on an equilibrium `x` that may not be the one that the caller has in mind."""
    larger = np.maximum(np.abs(x), np.abs(guess))
    near = np.where((x == 0) | (guess == 0), _FAR_FROM_ZERO * larger.max(), _FAR * larger)
    if (np.abs(x - guess) > near).any():
        yield (
            f"The state given is far from any equilibrium found. This is the response at "
            f"{in_words(m, x)}."
        )
    if grows(m, x):
        yield (
            "This equilibrium is unstable, so a disturbed system leaves it, and its long-run means "
            "may respond otherwise, even in sign. Compare `attractors` before and after the change."
        )


def _response(m: Model, x: Array, forcing: Array) -> Array:
    """−J⁻¹ `forcing`, or a SolverError that says why there is no such thing."""
    J = jacobian(m, x)
    moving = np.ones(len(x), dtype=bool)
    if not has_jacobian(m, x, J):
        # Absent states that nothing brings in stay absent, so their slopes are not needed.
        moving = ~rare_states(m, x)
        if forcing[~moving].any():
            raise _refusal(m, x, "the absent states have no derivative there.")
    slopes = np.hstack([np.where(moving, J, 0), forcing])
    if len(undefined := np.argwhere(~np.isfinite(slopes) & moving[:, None])):
        rate, by = undefined[0]
        name = [*m.states, *m.parameters][by]
        raise _refusal(
            m, x, f"d{m.states[rate]}/dt has no derivative with respect to {name} there."
        )
    if is_singular(m, x, among=moving):
        raise _refusal(
            m,
            x,
            "the Jacobian is singular, as at a fold, at a branch point, or on a line of "
            "equilibria. The equilibrium has no derivative there.",
        )
    response = np.zeros_like(forcing)
    response[moving] = -np.linalg.solve(J[np.ix_(moving, moving)], forcing[moving])
    return response


def _sides_disagree(m: Model, x: Array, negative: Mask) -> bool:
    """Whether `x` is on a corner, in the states or the parameters, whose sides respond differently.

    They need not. With births Min(F, M), a press that treats the sexes alike keeps to the corner.
    """
    if not has_corners(m):
        return False
    n, p = len(x), np.array(list(m.parameters.values()))

    def slopes(u: Array) -> Array:
        return from_above(
            m, lambda x: np.hstack([m.jacobian(x, u[n:]), m.sensitivity(x, u[n:])]), u[:n]
        )

    around = np.array(values_around(slopes, np.append(x, p), np.append(negative, p == 0)))
    if len(around) == 1:
        return False
    moving = np.ones(n, dtype=bool) if has_jacobian(m, x, jacobian(m, x)) else ~rare_states(m, x)
    J, forcing = around[:, moving, :n][..., moving], around[:, moving, n:]
    try:
        inverse = np.linalg.inv(J)
    except np.linalg.LinAlgError:
        return True
    size = (np.abs(inverse) @ np.abs(forcing)).max(axis=0)
    return not (np.ptp(inverse @ forcing, axis=0) <= _AGREEMENT * size).all()


def _refusal(m: Model, x: Array, reason: str) -> SolverError:
    return SolverError(f"No press response for {m.name} at {in_words(m, x)}: {reason}")


def _breaks_total(m: Model, x: Array, forcing: Array) -> Mask:
    """The parameters that would make a conserved total drift, such as a loss that is now zero."""
    weights = conserved(m).gradients(x)
    drift = np.abs(weights @ forcing)
    # At rest, a parameter that scales a whole rate has a forcing that is only rounding error.
    p = np.abs(list(m.parameters.values()))
    noise = np.abs(forcing) + flows(m, x)[:, None] / np.where(p > 0, p, np.inf)
    return np.asarray((drift > BALANCE * np.abs(weights) @ noise).any(axis=0))
