"""What lies between the points of a walk: the curve itself, and the places where tests cross zero.

See "The eigenvalues announce each event" in the appendix on continuation.
"""

from collections.abc import Sequence
from typing import NamedTuple, TypeVar

import numpy as np

from trophica.core import Array
from trophica.solvers.continuation.arclength import BESIDE, Curve, P, Point, correct

Name = TypeVar("Name")

# Shares of a step. Neighbouring steps overlap, so that no point slips between them at a bend;
# and a point further than WIDE from the cubic is not worth a turn of Newton's method.
OVERLAP, WIDE = 0.02, 0.1


def between(a: Point, b: Point, share: float) -> Array:
    """The cubic from `a` (share 0) to `b` (share 1) that has the curve's tangents at both."""
    chord = b.u - a.u
    leave, arrive = (p.tangent * a.norm(chord) / a.norm(p.tangent) - chord for p in (a, b))
    return a.u + share * chord + share * (1 - share) * ((1 - share) * leave - share * arrive)


def passes(curve: Curve[P], a: P, b: P, u: Array) -> bool:
    """Whether the curve goes through `u` on its way from `a` to `b`."""
    chord = b.u - a.u
    normal = a.normal(chord)
    share = float(normal @ (u - a.u) / (normal @ chord))
    if not -OVERLAP <= share <= 1 + OVERLAP:
        return False
    miss = u - between(a, b, share)
    if a.norm(miss) > WIDE * a.norm(chord):
        return False
    # Start from the cubic, level with u. Started from u, Newton's method would stay on u's branch.
    level = u - miss + chord * (normal @ miss) / (normal @ chord)
    found = correct(curve, a, level, normal)
    return a.norm((found.u if found else level) - u) < BESIDE


class _Window(NamedTuple):
    """A test has opposite signs at the points `first` and `last`, and is zero at any between."""

    test: int
    first: int
    last: int


def crossings(points: Sequence[Point], names: Sequence[Name]) -> dict[int, dict[Name, float]]:
    """For each step i in which tests change sign: the share of the way to point i + 1 of each.

    `names` has a name for each test. A test that is exactly zero has no sign, so rounding error
    alone makes no event. If it stays at zero for several steps, it is taken to cross together with
    any sharper test among them.
    """
    # Going once more over a loop's first step finds an event that lies exactly on its start.
    again = points[1:2] if points[0] is points[-1] else []
    tests = np.array([point.tests for point in (*points, *again)])
    windows = []
    for test, values in enumerate(tests.T):
        signed = np.flatnonzero(values)
        for k in np.flatnonzero(np.diff(np.sign(values[signed]))):
            windows.append(_Window(test, signed[k], signed[k + 1]))

    steps: dict[int, dict[Name, float]] = {}
    for window in windows:
        within = (w for w in windows if window.first <= w.first and w.last <= window.last)
        sharpest = min(within, key=lambda w: (w.last - w.first, w.test != window.test))
        if sharpest.last == sharpest.first + 1:
            before, after = tests[[sharpest.first, sharpest.last], sharpest.test]
            step, share = sharpest.first, before / (before - after)
        else:
            step, share = (sharpest.first + sharpest.last) // 2, 0.0
        steps.setdefault(step % (len(points) - 1), {})[names[window.test]] = share
    return dict(sorted(steps.items()))
