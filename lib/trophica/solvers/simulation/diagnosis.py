"""Why a run cannot go on, in the model's own terms."""

import numpy as np

from trophica.core import Array, Model
from trophica.core.boundary import undefined_term
from trophica.solvers.simulation.flow import Flow

# A per-capita growth rate, times the time elapsed, that only a blow-up reaches...
_EXPLODING = 1e12
# ...and one that is explanation enough, once the integrator has given up.
_RUNAWAY = 1e6
# A state this large is on its way to overflow, however slowly it grows.
_HUGE = 1e100
# Shares of the time elapsed, by which to look ahead for a rate that has no value.
_AHEAD = 10.0 ** np.arange(-14, -3)


def undefined(flow: Flow, t: float, x: Array) -> str | None:
    """Name the term that has no value at this time and state, if there is one."""
    m = flow.m
    if m.uses_time:
        m = Model.from_rates(dict(zip(m.states, m.rates, strict=True)), {**m.parameters, "t": t})
    return undefined_term(m, x)


def exploding(flow: Flow, t: float, x: Array, elapsed: float) -> str | None:
    """The state that is about to reach infinity, if any."""
    rates = flow.rates(t, x)
    # A state that has just left zero grows as fast for its size, but its growth slackens.
    quickens = flow.rates(t, 2 * x) / (2 * rates) > 1
    growth = np.where(quickens, np.nan_to_num(rates / x), 0)
    return flow.m.states[growth.argmax()] if growth.max() * elapsed > _EXPLODING else None


def of_failure(flow: Flow, t: float, x: Array, elapsed: float) -> str:
    """Why no integrator could take a step from here."""
    rates = flow.rates(t, x)
    growth = np.where(np.abs(x) > _HUGE, np.inf, np.nan_to_num(rates / x))
    if growth.max() * elapsed > _RUNAWAY:
        return f"{flow.m.states[growth.argmax()]} grows without bound"
    for ahead in _AHEAD * max(elapsed, abs(t), np.finfo(float).tiny):
        if problem := undefined(flow, t + ahead, x + rates * ahead):
            return problem
    return "the rates change too abruptly for any step"
