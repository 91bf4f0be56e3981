"""The integrator's current time and state, and the change of variable that each state is under.

A state is either log-transformed, which keeps it positive and controls its relative error, or left
on a linear scale, which lets it pass through zero. No formula says in general whether a state can
reach zero. So every state that is not zero begins as a logarithm, and goes over to the linear scale
only when the run shows that the logarithm is singular or ill-conditioned:

    what happens                                          found by
    the state crosses zero, or dies out in finite time    unlog_at_zero
    an inflow is vastly larger than the state             unlog_for_inflow, rescale_to_inflow
    rounding error in its rate exceeds the tolerance      unlog_for_rounding
"""

import numpy as np

from trophica.core import Array
from trophica.core.boundary import TINY, Mask
from trophica.solvers.simulation.coordinates import Coordinates, Kind
from trophica.solvers.simulation.flow import Flow

# A logarithm whose rate, times the time elapsed, is below minus this is about to reach zero...
_NEARING_ZERO = 1e6
# ...and at this it is there, to the precision of the time.
_AT_ZERO = 1e9
# A logarithm is too steep to follow if an inflow would supply the state this many times over within
# the run.
_VAST_INFLOW = 1e9
# A state that would add this many times itself within the run has only just left zero, where its
# logarithm is too steep to be worth taking.
_LEAVING_ZERO = 1e5
# Rounding in a rate starts to cut the steps short when it is this share of the tolerance.
_ROUNDING_SHARE = 1e-2
# Tolerances finer than this are near rounding for every state, and say nothing about any one.
_FINEST = 1e-12


class Position:
    """The time `t`, and for each state its `u`, its `size` and its kind."""

    def __init__(self, x: Array, t: float, duration: float, rtol: float) -> None:
        self.t, self.duration, self.rtol = t, duration, rtol
        self.kinds = [Kind.LOG if value else Kind.ABSENT for value in x.tolist()]
        self.u = np.zeros(len(x))
        self.since = np.full(len(x), t)  # When each state took its kind.
        # A state that starts from nothing is measured against the smallest scale in sight.
        self.size = np.where(x != 0, x, np.abs(x[x != 0]).min() if x.any() else 1.0)

    def coordinates(self, flow: Flow) -> Coordinates:
        """The equations for `u`, from now on."""
        return Coordinates(flow, self.kinds, self.size, self.t)

    def are(self, kind: Kind) -> Mask:
        """The states of this kind."""
        return np.array([own is kind for own in self.kinds])

    def put(self, i: int, value: float) -> None:
        """Give a state a new value, as at the start."""
        self.kinds[i], self.u[i] = Kind.LOG if value else Kind.ABSENT, 0.0
        self.size[i] = value or abs(self.size[i])

    def become(self, kind: Kind, which: Mask) -> bool:
        """Change the kind of these states. False if there are none."""
        for i in np.flatnonzero(which).tolist():
            if kind in (Kind.ABSENT, Kind.EXTINCT):
                self.u[i], self.size[i] = 0.0, abs(self.size[i])
            elif kind is Kind.LOG:
                self.u[i] = np.log(self.u[i])
            elif self.kinds[i] is Kind.LOG:
                self.u[i] = np.exp(self.u[i])
            self.kinds[i], self.since[i] = kind, self.t
        return bool(which.any())

    def admit_inflows(self, system: Coordinates, rates: Array) -> bool:
        """Let the absent states rise if their `rates`, which are du/dt, are not zero."""
        fed = system.absent & (rates != 0)
        # A trickle needs a finer absolute tolerance than the other states would suggest.
        self.size[fed] *= np.clip(np.abs(rates[fed]) * self.duration, TINY, 1)
        return self.become(Kind.RISING, fed)

    def rescale_to_inflow(self, rates: Array) -> bool:
        """Take a state's scale from its inflow, if its starting value is negligible beside that."""
        negligible = self.are(Kind.LOG) & (self.u == 0) & (rates > 1 / TINY / self.duration)
        for i in np.flatnonzero(negligible):
            self.u[i] = -np.log(rates[i]) - np.log(self.duration)
            self.size[i] = self.size[i] * rates[i] * self.duration
        return self.become(Kind.RISING, negligible)

    def take_logs(self, slope: Array) -> bool:
        """Take the logarithm of each rising state that is now clear of the absolute tolerance."""
        ready = (self.u > self.rtol) & (slope * self.duration < _LEAVING_ZERO * self.u)
        return self.become(Kind.LOG, self.are(Kind.RISING) & ready)

    def unlog_for_inflow(self, system: Coordinates, ahead: float) -> bool:
        """Put a tiny state on the linear scale if its inflow, now or a little `ahead`, is vast."""
        tiny = system.log & (self.u < np.log(self.rtol))
        if not tiny.any():
            return False
        x, flow = system.point(self.t - system.origin, self.u), system.flow
        later = x + ahead * flow.rates(self.t, x) if ahead else x
        inflow = flow.rates(self.t + ahead, np.where(tiny, 0.0, later))
        fed = tiny & (np.abs(inflow) * self.duration > _VAST_INFLOW * np.abs(x))
        return self.become(Kind.RISING, fed)

    def unlog_at_zero(self, system: Coordinates) -> Mask | None:
        """Deal with logarithms that reach −∞ in a finite time.

        A state that crosses zero goes on the linear scale. Returns the states that die out instead,
        or None if there is nothing to do.
        """
        elapsed = self.t - system.origin
        fall = np.where(system.log, -system.rates(elapsed, self.u) * elapsed, 0)
        nearing = fall > _NEARING_ZERO
        if not nearing.any():
            return None
        x = system.point(elapsed, self.u)
        at_zero = system.flow.rates(self.t, np.where(nearing, 0.0, x)) / self.size
        # A loss that goes on at zero, as a fixed catch does, carries the state through it.
        if self.become(Kind.SIGNED, nearing & (at_zero < 0)):
            return np.zeros_like(nearing)
        # With a rate like −√x, extinction comes at a finite time. Its per-capita loss grows as it
        # nears zero, which that of a merely fast decay does not.
        nearer = np.where(nearing, x / _NEARING_ZERO, x)
        quickens = -system.flow.rates(self.t, nearer) / nearer * elapsed > 2 * fall
        lost = (fall > _AT_ZERO) & (at_zero == 0) & quickens
        return lost if lost.any() else None

    def unlog_for_rounding(self, system: Coordinates, step: float) -> bool:
        """Put a state on the linear scale if its rate loses its digits to cancellation.

        As z′ = 1 − y − z comes to rest at z = 0, the rounding error in y outgrows z itself.
        """
        elapsed = self.t - system.origin
        J = np.abs(system.jacobian(elapsed, self.u))
        # An error builds up over a step, unless the state's own dynamics forget it sooner.
        rounding = np.finfo(float).eps * J.sum(axis=1) / np.maximum(1 / step, J.diagonal())
        inexact = system.log & (rounding > _ROUNDING_SHARE * max(self.rtol, _FINEST))
        x = system.point(elapsed, self.u)
        # A state whose rate vanishes with it has no such terms, and must keep its sign.
        for i in np.flatnonzero(inexact):
            without = np.where(np.arange(len(x)) == i, 0.0, x)
            inexact[i] = system.flow.rates(self.t, without)[i] != 0
        return self.become(Kind.SIGNED, inexact)
