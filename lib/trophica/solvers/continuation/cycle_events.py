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
from trophica.solvers.continuation.arclength import EDGE, End
from trophica.solvers.continuation.crossings import crossings
from trophica.solvers.continuation.cycle_curve import (
    DROPS_OUT,
    HALVED,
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
# A change in the parameter below this share of it may be only the error of the collocation.
RESOLVED = 3e-8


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


class Family(NamedTuple):
    """The cycles of a branch in order, and why it ends before the `first` and after the `last`.

    A family that sets out from a Hopf point, or from an end of the range, has no reason before it.
    """

    curve: CycleCurve
    points: list[Cycle]
    first: End | None
    last: End

    def ends(self) -> list[tuple[End, list[Cycle]]]:
        """Each reason, with the last two cycles on the way to it."""
        both = (self.first, self.points[1::-1]), (self.last, self.points[-2:])
        return [(end, cycles) for end, cycles in both if end]


def find_events(family: Family) -> Iterator[tuple[str | None, Outline]]:
    """The kind of each event and the cycle there, in order along the branch.

    The kind is None if the event cannot be confirmed, because the parameter stands still on one
    side of it. In a canard explosion, and in a centre's family, the multipliers are then noise.
    """
    curve, points = family.curve, family.points
    ends = [list(_at_an_end(curve, end, cycles)) for end, cycles in family.ends()]
    yield from ends[0] if family.first else ()
    steps = crossings(points, range(curve.n - 1))
    bounds, values = [-1, *steps, len(points) - 1], np.array([p.parameter for p in points])
    for before, (step, shares), after in zip(bounds, steps.items(), bounds[2:], strict=False):
        a, b = points[step : step + 2]
        resolved = RESOLVED * max(abs(a.parameter), a.parameter_scale)
        sides = values[before + 1 : step + 2], values[step : after + 1]
        cut_off = before < 0 and family.first is EDGE, after == bounds[-1] and family.last is EDGE
        confirmed = all(
            cut or np.ptp(side) > resolved for side, cut in zip(sides, cut_off, strict=True)
        )
        for k, share in shares.items():
            angle = a.exponents[k].imag
            if abs(angle) > np.pi - HALF_TURN:
                kind = "period doubling"
            elif angle:
                kind = "torus"
            else:
                kind = "fold" if a.parameter_share < TURNING_BACK else "branch point"
            if kind != "torus" or angle > 0:  # one event for the pair
                yield kind if confirmed else None, Outline.of(a).towards(Outline.of(b), share)
    yield from ends[-1]


def _at_an_end(curve: CycleCurve, end: End, cycles: list[Cycle]) -> Iterator[tuple[str, Outline]]:
    outlines = [Outline.of(cycle) for cycle in cycles]
    if end is HOMOCLINIC:
        yield "homoclinic", outlines[-1]
    elif end is DROPS_OUT:
        yield "branch point", _dropped_out(curve, *outlines)
    elif end is SHRUNK:
        yield "hopf", _shrunk(curve, *outlines)
    elif end is HALVED:
        # The parameter changes in proportion to the square of the difference between the laps.
        was, now = (curve.amplitude(cycle, halves=True)[0] ** 2 for cycle in cycles)
        yield "period doubling", outlines[1].towards(outlines[0], now / (now - was))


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
