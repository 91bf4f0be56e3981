"""A diagram checks itself against simulations, at a few values of its parameter.

Continuation finds only what is connected to where it starts. A run needs no connection, so whatever
it ends on, and the diagram lacks, is a new start. See "Which call, and what it can miss" in the
appendix on continuation.
"""

import contextlib
import itertools
from collections.abc import Iterator, Sequence

import numpy as np

from trophica.core import Array
from trophica.core.errors import SolverError
from trophica.solvers.attractors.census import Census
from trophica.solvers.attractors.starts import survey
from trophica.solvers.continuation.equilibrium_curve import Walk
from trophica.solvers.continuation.field import Field
from trophica.solvers.continuation.span import Span
from trophica.solvers.equilibria.refine import refine

# Where in the range to look. The shares are not round, because thresholds often are.
SHARES = (0.59, 0.97, 0.31, 0.79, 0.07)
# In a range whose ends differ by more than this factor, these shares of its decades are added.
WIDE, SHARES_OF_DECADES = 30, (0.21, 0.53)
# Stretches where something is known to be missing are looked at first, up to this many.
MOST_SUSPECTS = 3
# A look stays this far from any event, in units of the parameter's scale: runs are slow there.
CLEAR = 0.02
# The starts that are scattered at each value. Each run first gets a few steps. Those that need more
# then share what is left of the steps of the whole check, up to so many at each value.
SCATTERED, FIRST_STEPS, STEPS_A_VALUE, ALL_STEPS = 6, 1500, 70_000, 200_000
# A diagram that has taken longer can afford a longer check: this many more steps for each cycle.
STEPS_A_CYCLE = 1500
# Those steps are for up to this many states. A larger model's take longer, so it gets fewer.
SMALL = 4


def values_to_check(
    span: Span, suspects: Sequence[tuple[float, float]], events: Sequence[float]
) -> list[float]:
    """The middles of the widest `suspects` among the stretches, then a spread over the range."""
    widest = sorted(suspects, key=lambda ends: ends[0] - ends[1])[:MOST_SUSPECTS]
    spread = [span.low + share * (span.high - span.low) for share in SHARES]
    if 0 < WIDE * span.low < span.high:
        spread += [span.low * (span.high / span.low) ** share for share in SHARES_OF_DECADES]
    values = [(low + high) / 2 for low, high in widest]
    for value in spread:
        step = 2 * CLEAR * span.scale(value)
        for moved in (value, value - step, value + step):
            if span.holds(moved) and all(abs(moved - at) > step / 2 for at in (*events, *values)):
                values.append(moved)
                break
    return values


def censuses(
    field: Field, walks: Sequence[Walk], values: Sequence[float], cycles: int
) -> dict[float, Census]:
    """The fates of runs at each of the `values`, from around the equilibria of the `walks`.

    The diagram has so far computed that many `cycles`.
    """
    left, found = (ALL_STEPS + STEPS_A_CYCLE * cycles) * min(SMALL / field.n, 1) ** 2, {}
    for value in values:
        if left > 0:
            rests = list(_equilibria_at(field, walks, value))
            at = {field.spans[0].name: value}
            m, like = field.m.replace(**at), rests[0] if field.closed and rests else None
            found[value] = survey(
                m, rests, field.signed, SCATTERED, field.given.replace(**at), like
            )
            left -= found[value].advance(FIRST_STEPS, left)
    for census in found.values():
        left -= census.advance(STEPS_A_VALUE, min(STEPS_A_VALUE, left))
    return found


def _equilibria_at(field: Field, walks: Sequence[Walk], value: float) -> Iterator[Array]:
    steps = itertools.chain.from_iterable(itertools.pairwise(walk.points) for walk in walks)
    for a, b in steps:
        if (a.parameter < value) != (b.parameter < value):
            u = a.u + (b.u - a.u) * (value - a.parameter) / (b.parameter - a.parameter)
            if field.possible(u):
                with contextlib.suppress(SolverError):
                    yield refine(field.model_at(np.append(u[:-1], value)), field.states(u))
