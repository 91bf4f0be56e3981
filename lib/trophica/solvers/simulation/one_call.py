"""The quick way over an uneventful segment: one call of LSODA, with no Python between its steps."""

import operator

import numpy as np
from scipy.integrate import odeint

from trophica.core import Array
from trophica.solvers.simulation.coordinates import Coordinates

# A du/dt that would move u this far over the segment is heading for a singularity. Stopping there
# comes before LSODA's own failure, which older SciPy reports by printing.
_FASTEST = 1e11
# Steps allowed between two rows, whatever their share of the run. A stiff start takes hundreds.
_STEPS_A_ROW = 2000


class _Eventful(Exception):
    """Raised through the integrator, to stop it."""


def in_one_call(
    system: Coordinates,
    u: Array,
    times: Array,
    levels: Array | None,
    *,
    rtol: float,
    atol: Array,
    max_step: float,
    steps_left: int,
) -> tuple[Array, int] | None:
    """u at each of the `times`, which begin with 0, and the number of steps taken.

    None if anything happens that needs a closer look: an event is passed, a state falls below
    one of the `levels`, an absent one is fed, or the integrator is in difficulty. Without `levels`,
    neither they nor the events are watched.
    """
    flow, live = system.flow, system.log | system.plain
    lowest = [] if levels is None else np.where(live, levels, -np.inf).tolist()
    has_events, sides = flow.equations.has_events, flow.equations.sides

    fastest = _FASTEST / times[-1]

    def watch(t: float, x: list[float]) -> None:
        if (has_events and sides(t, flow.p, x) != flow.sides) or any(map(operator.lt, x, lowest)):
            raise _Eventful

    def with_limits(t: float, u: Array) -> Array:
        if not np.abs(rates := system.rates(t, u)).sum() < fastest:
            raise _Eventful
        return rates

    watched = levels is not None and (has_events or max(lowest) > -np.inf)
    # Twice an even share of the steps, so that a hopeless run is given up at its first row.
    share = 2 * np.diff(times).max() / times[-1]
    try:
        path, report = odeint(
            system.quick_rates(with_limits, watch if watched else None, fastest),
            u,
            times,
            Dfun=system.jacobian,
            tfirst=True,
            full_output=True,
            rtol=rtol,
            atol=atol,
            # Never past the end, where a change may be waiting or a rate may have no value.
            tcrit=times[-1:],
            hmax=max_step if max_step < np.inf else 0,
            mxstep=int(
                min(max(share * steps_left, _STEPS_A_ROW), steps_left + 1, np.iinfo("i").max)
            ),
        )
    except _Eventful:
        return None
    if report["message"] != "Integration successful." or report["nst"][-1] > steps_left:
        return None
    sound = np.isfinite(path).all() and not path[:, system.absent].any()
    return (path, int(report["nst"][-1])) if sound else None
