"""The bifurcations on a branch of cycles, and the event that ends it.

A cycle's stability changes where a Floquet multiplier crosses the unit circle:

    through −1          period doubling
    as a complex pair   torus
    through +1          fold if the branch turns back there, and otherwise branch point

See "A cycle is one more curve to follow" in the appendix on continuation.
"""

import itertools
from collections.abc import Iterator
from typing import NamedTuple

import numpy as np

from trophica.core import Array
from trophica.core.boundary import has_corners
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
# A polynomial fits a corner badly, so the events of a cycle that crosses one may be this far off.
ROUGH = 1e-3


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
    values = np.array([point.parameter for point in points])
    steps = _sign_changes(family, values)
    bounds = [-1, *steps, len(points) - 1]
    for before, (step, shares), after in zip(bounds, steps.items(), bounds[2:], strict=False):
        a, b = points[step : step + 2]
        # How the parameter moves on each side, as far as the next event, in units of its size.
        back, onward = (
            (side - a.parameter) / max(abs(a.parameter), a.parameter_scale)
            for side in (values[before + 1 : step + 2][::-1], values[step : after + 1])
        )
        confirmed = (np.ptp(back) > RESOLVED or (before < 0 and family.first is EDGE)) and (
            np.ptp(onward) > RESOLVED or (after == bounds[-1] and family.last is EDGE)
        )
        turns = a.parameter_share < TURNING_BACK or _heading(back) * _heading(onward) > 0
        for k, share in shares.items():
            angle = a.exponents[k].imag
            if abs(angle) > np.pi - HALF_TURN:
                kind = "period doubling"
            elif angle:
                kind = "torus"
            else:
                kind = "fold" if turns else "branch point"
            if kind != "torus" or angle > 0:  # one event for the pair
                yield kind if confirmed else None, Outline.of(a).towards(Outline.of(b), share)
    yield from ends[-1]


def _sign_changes(family: Family, values: Array) -> dict[int, dict[int, float]]:
    """The `crossings`, less those that a corner's rough multipliers make and at once take back."""
    steps = crossings(family.points, range(family.curve.n - 1))
    if has_corners(family.curve.field.m):
        for a, b in itertools.pairwise(list(steps)):
            close = np.ptp(values[a : b + 2]) < ROUGH * family.points[a].parameter_scale
            if close and a in steps and steps[a].keys() == steps[b].keys():
                del steps[a], steps[b]
    return steps


def _heading(moves: Array) -> float:
    """The first of these moves of the parameter that is clear of any error, or else 0."""
    return next((move for move in moves if abs(move) > ROUGH), 0.0)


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
