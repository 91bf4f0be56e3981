"""The bifurcations on a branch of cycles, and the event that ends it.

A cycle's stability changes where a Floquet multiplier crosses the unit circle:

    through −1          period doubling
    as a complex pair   torus
    through +1          fold if the branch turns back there, and otherwise branch point

See "A cycle is one more curve to follow" in the appendix on continuation.
"""

from collections.abc import Iterator
from typing import NamedTuple

import numpy as np

from trophica.core import Array
from trophica.solvers.continuation.arclength import End
from trophica.solvers.continuation.crossings import crossings
from trophica.solvers.continuation.cycle_curve import (
    DROPS_OUT,
    HOMOCLINIC,
    SHRUNK,
    Cycle,
    CycleCurve,
)
from trophica.solvers.continuation.hopf import nearest_hopf

# A fold turns back in the parameter, so the branch's tangent has less than this share of it.
# At a branch point the branch goes straight on.
TURNING_BACK = 1e-2
# A multiplier whose angle is within this of π is real and negative.
HALF_TURN = 1e-9


class Outline(NamedTuple):
    """What a table tells of one cycle."""

    parameter: float
    period: float
    troughs: Array
    peaks: Array

    @classmethod
    def of(cls, cycle: Cycle) -> "Outline":
        return cls(cycle.parameter, np.exp(cycle.log_period), cycle.troughs, cycle.peaks)

    def towards(self, other: "Outline", share: float) -> "Outline":
        """That share of the way to `other`. A negative share leads away from it."""
        return Outline(
            self.parameter + share * (other.parameter - self.parameter),
            self.period + share * (other.period - self.period),
            self.troughs + share * (other.troughs - self.troughs),
            self.peaks + share * (other.peaks - self.peaks),
        )

    def row(self) -> Array:
        return np.append([self.parameter, self.period], np.transpose([self.troughs, self.peaks]))


def find_events(curve: CycleCurve, points: list[Cycle], end: End) -> Iterator[tuple[str, Outline]]:
    """The kind of each event and the cycle there, in order along the branch."""
    for step, shares in crossings(points, range(curve.n - 1)).items():
        a, b = points[step : step + 2]
        for k, share in shares.items():
            angle = a.exponents[k].imag
            if abs(angle) > np.pi - HALF_TURN:
                kind = "period doubling"
            elif angle:
                kind = "torus"
            else:
                kind = "fold" if a.parameter_share < TURNING_BACK else "branch point"
            if kind != "torus" or angle > 0:  # one event for the pair
                yield kind, Outline.of(a).towards(Outline.of(b), share)
    if end is HOMOCLINIC:
        yield "homoclinic", Outline.of(points[-1])
    elif end is DROPS_OUT:
        yield "branch point", _dropped_out(curve, *map(Outline.of, points[-2:]))
    elif end is SHRUNK:
        yield "hopf", _shrunk(curve, *map(Outline.of, points[-2:]))


def _dropped_out(curve: CycleCurve, before: Outline, last: Outline) -> Outline:
    """Carry the last step on, to where the peak that is falling fastest reaches zero."""
    falls = np.where(curve.logged, np.log(before.peaks / last.peaks), 0)
    fastest = falls.argmax()
    end = last.towards(before, last.peaks[fastest] / (last.peaks - before.peaks)[fastest])
    lost = falls > falls[fastest] / 2  # a population's stages and patches all go together
    end.troughs[lost] = end.peaks[lost] = 0
    return end


def _shrunk(curve: CycleCurve, before: Outline, last: Outline) -> Outline:
    """Near a Hopf point all else changes in proportion to the square of the amplitude."""
    was, now = ((((c.peaks - c.troughs) / curve.unit) ** 2).sum() for c in (before, last))
    end = last.towards(before, now / (now - was))
    rough = np.append((end.troughs + end.peaks) / 2, end.parameter)
    hopf = nearest_hopf(curve.field, rough)
    u = rough if hopf is None else hopf
    centre = curve.field.states(u)
    return Outline(u[curve.n], end.period, centre, centre)
