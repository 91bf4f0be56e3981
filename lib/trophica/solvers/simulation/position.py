"""Where a run has got to, and how each state is integrated from there.

No formula says in general whether a state can reach zero. So every state that is not zero begins as
a logarithm, and gives that up only when the run shows that it must: when it heads through zero,
when it arrives there, or when an inflow swamps it.
"""

import numpy as np

from trophica.core import Array
from trophica.core.boundary import TINY, Mask
from trophica.solvers.simulation.coordinates import Coordinates, Kind
from trophica.solvers.simulation.flow import Flow

# A logarithm whose rate, times the time elapsed, is below minus this is about to reach zero...
_PLUNGING = 1e6
# ...and at this it is there, to the precision of the time.
_ARRIVED = 1e9
# An inflow swamps a state if it would supply it this many times over within the run.
_SWAMPING = 1e9
# A state that would add this many times itself within the run has only just left zero, where its
# logarithm is too steep to be worth taking.
_LEAVING_ZERO = 1e5
# Rounding in a rate starts to cut the steps short when it is this share of the tolerance.
_NOISY = 1e-2
# Tolerances finer than this are near rounding for every state, and say nothing about any one.
_FINEST = 1e-12


class Position:
    """The time `t`, and for each state its `u`, its `size` and its kind."""

    def __init__(self, x: Array, duration: float, rtol: float) -> None:
        self.t, self.duration, self.rtol = 0.0, duration, rtol
        self.kinds = [Kind.LOG if value else Kind.ABSENT for value in x.tolist()]
        self.u = np.zeros(len(x))
        self.since = np.zeros(len(x))  # When each state took its kind.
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

    def resize_dwarfed(self, rates: Array) -> bool:
        """Measure a state against its inflow, if its own size is nothing beside that."""
        dwarfed = self.are(Kind.LOG) & (self.u == 0) & (rates > 1 / TINY / self.duration)
        for i in np.flatnonzero(dwarfed):
            self.u[i] = -np.log(rates[i]) - np.log(self.duration)
            self.size[i] = self.size[i] * rates[i] * self.duration
        return self.become(Kind.RISING, dwarfed)

    def promote(self, slope: Array) -> bool:
        """Take the logarithm of each rising state that is now clear of the absolute tolerance."""
        ready = (self.u > self.rtol) & (slope * self.duration < _LEAVING_ZERO * self.u)
        return self.become(Kind.LOG, self.are(Kind.RISING) & ready)

    def release_swamped(self, system: Coordinates, ahead: float) -> bool:
        """Give up the logarithm of a tiny state that a flow will swamp, now or a little `ahead`."""
        tiny = system.log & (self.u < np.log(self.rtol))
        if not tiny.any():
            return False
        x, flow = system.point(self.t - system.origin, self.u), system.flow
        later = x + ahead * flow.rates(self.t, x) if ahead else x
        inflow = flow.rates(self.t + ahead, np.where(tiny, 0.0, later))
        swamped = tiny & (np.abs(inflow) * self.duration > _SWAMPING * np.abs(x))
        return self.become(Kind.RISING, swamped)

    def release_plunging(self, system: Coordinates) -> Mask | None:
        """Deal with logarithms that are heading for −∞. Returns those that died out, or None."""
        elapsed = self.t - system.origin
        fall = np.where(system.log, -system.rates(elapsed, self.u) * elapsed, 0)
        plunging = fall > _PLUNGING
        if not plunging.any():
            return None
        x = system.point(elapsed, self.u)
        at_zero = system.flow.rates(self.t, np.where(plunging, 0.0, x)) / self.size
        # A loss that goes on at zero, as a fixed catch does, carries the state through it.
        if self.become(Kind.SIGNED, plunging & (at_zero < 0)):
            return np.zeros_like(plunging)
        # With a rate like −√x, extinction comes at a finite time. Its per-capita loss grows as it
        # nears zero, which that of a merely fast decay does not.
        nearer = np.where(plunging, x / _PLUNGING, x)
        quickens = -system.flow.rates(self.t, nearer) / nearer * elapsed > 2 * fall
        lost = (fall > _ARRIVED) & (at_zero == 0) & quickens
        return lost if lost.any() else None

    def release_noisy(self, system: Coordinates, step: float) -> bool:
        """Give up the logarithm of a state that is a small difference of large terms.

        As z′ = 1 − y − z comes to rest at z = 0, the rounding error in y outgrows z itself.
        """
        elapsed = self.t - system.origin
        J = np.abs(system.jacobian(elapsed, self.u))
        # An error builds up over a step, unless the state's own dynamics forget it sooner.
        noise = np.finfo(float).eps * J.sum(axis=1) / np.maximum(1 / step, J.diagonal())
        noisy = system.log & (noise > _NOISY * max(self.rtol, _FINEST))
        x = system.point(elapsed, self.u)
        # A state whose rate vanishes with it has no such terms, and must keep its sign.
        for i in np.flatnonzero(noisy):
            without = np.where(np.arange(len(x)) == i, 0.0, x)
            noisy[i] = system.flow.rates(self.t, without)[i] != 0
        return self.become(Kind.SIGNED, noisy)
