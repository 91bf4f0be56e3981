"""Many of Herendeen's three-level chains at once, for questions about what is typical."""

import functools
from collections.abc import Sequence

import numpy as np
import pandas as pd
from numpy.typing import ArrayLike
from scipy.integrate import solve_ivp

from trophica.core.errors import SolverError
from trophica.papers.herendeen.models import LOST, Chain, coefficients, factors, tridiagonal
from trophica.solvers.equilibria.stability import decays
from trophica.sources import once_a_run

SHAPE = [f"{name}{level}" for name in "cqr" for level in (1, 2, 3)]
# How long a pressed chain must keep its levels, to count as surviving.
YEARS = 300


def survey(c: ArrayLike, q: ArrayLike, r: ArrayLike) -> pd.DataFrame:
    """The linear theory for the flows of Fig. 2 and each row of `c`, `q` and `r`.

    The columns are the nine parameters, the four factors of Eq. 9, `stable`, and the size of the
    weaker factor in each direction, `up` and `down`.
    """
    c, q, r = np.broadcast_arrays(*(np.atleast_2d(np.asarray(v, float)) for v in (c, q, r)))
    flows = Chain()
    A = tridiagonal(*coefficients(flows.inputs, flows.metmort, c, q, r))
    inverse = np.linalg.inv(A)
    table = pd.DataFrame(np.hstack([c, q, r]), columns=SHAPE)
    table[["fbu2", "fbu3"]] = factors(inverse[..., 0], "up")[:, 1:]
    table[["ftd1", "ftd2"]] = factors(inverse[..., -1], "down")[:, :-1]
    # A row of A is an energy budget; over its stock it is a row of the Jacobian.
    table["stable"] = decays(A / flows.stocks[:, None])
    table["up"] = table[["fbu2", "fbu3"]].abs().min(axis=1)
    table["down"] = table[["ftd1", "ftd2"]].abs().min(axis=1)
    return table


def random_chains(count: int, seed: int = 0, most: float = 1) -> pd.DataFrame:
    """A `survey` with c log-uniform from 0.1 to 10, and q and r uniform from 0 to `most`."""
    return _random_chains(count, seed, most).copy()


# The replication page and the claims ask for the same chains, perhaps in different processes.
@functools.lru_cache(maxsize=4)
def _random_chains(count: int, seed: int, most: float) -> pd.DataFrame:
    def draw() -> pd.DataFrame:
        c, q, r = np.random.default_rng(seed).uniform(size=(count, 3, 3)).transpose(1, 0, 2)
        return survey(10 ** (2 * c - 1), most * q, most * r)

    return once_a_run(f"herendeen-chains-{count}-{seed}-{most}", draw)


def chain_of(row: pd.Series) -> Chain:
    """The chain in a row of a `survey`."""
    return Chain(*row[SHAPE].to_numpy(dtype=float).reshape(3, 3))


def survivors(chains: pd.DataFrame, name: str, value: float) -> int:
    """How many chains of a `survey` keep all three levels for `YEARS` after a sudden press."""
    return sum(_survives(tuple(row), name, value) for row in chains[SHAPE].to_numpy())


@functools.lru_cache(maxsize=1024)
def _survives(shape: tuple[float, ...], name: str, value: float) -> bool:
    chain = Chain(*np.reshape(shape, (3, 3)))
    pressed = chain.model.replace(**{name: value})

    def margin(t: float, x: np.ndarray) -> float:
        return x.min() - LOST

    # `simulate` would follow the ruined chain on, which costs several times as much as the rest.
    margin.terminal = True  # type: ignore[attr-defined]
    run = solve_ivp(
        # A trial step may pass zero, where a fractional power has no value.
        lambda t, x: pressed.rhs(np.maximum(x, LOST / 10)),
        (0, YEARS),
        np.ones(3),
        "LSODA",
        events=margin,
        rtol=1e-6,
        atol=LOST / 1000,
    )
    if not run.success:
        raise SolverError(f"{chain} could not be followed with {name} = {value}. {run.message}")
    return run.status == 0


def elasticities(of: Sequence[str] = ("fbu2", "ftd2")) -> pd.DataFrame:
    """d log(factor)/d log(parameter), with all c, q and r at 1. Table 3 has the middle level's."""
    nudge = 1e-5 * np.eye(len(SHAPE))
    above, below = (
        survey(*np.split(np.exp(sign * nudge), 3, axis=1))[list(of)] for sign in (1, -1)
    )
    return (np.log(above / below) / 2e-5).set_axis(SHAPE)
