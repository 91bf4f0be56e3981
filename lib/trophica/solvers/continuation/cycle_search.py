"""The cycles of a diagram, among them those that come into its range from outside.

A range of K from 4 to 10 holds a stable cycle that was born at K = 3.7. And an unstable cycle may
leave the range, fold, and come back as a stable one. So the search looks some way beyond each end.
It keeps only what lies inside.
"""

import contextlib
from collections.abc import Iterator

import numpy as np

from trophica.core import Array
from trophica.core.errors import SolverError
from trophica.solvers.continuation.arclength import EDGE, follow
from trophica.solvers.continuation.branch_events import SAME_EVENT, Event, find_events
from trophica.solvers.continuation.cycle_curve import Cycle, CycleCurve
from trophica.solvers.continuation.cycle_events import Outline
from trophica.solvers.continuation.cycles import MAX_POINTS, RTOL, Cycles, set_out, tabulate
from trophica.solvers.continuation.equilibrium_curve import Equilibrium, EquilibriumCurve, Walk
from trophica.solvers.continuation.field import Field
from trophica.solvers.continuation.scales import scales

# Outside the range nothing is drawn, so the steps are long, and a walk gives up soon.
STEPS_OUTSIDE, POINTS_OUTSIDE = 20, 300
# A family is followed into the range and out of it at most this many times.
MOST_PASSAGES = 6
# Two cycles on an end of the range whose periods and peaks agree to this share are one.
SAME_CYCLE = 1e-4


class CycleSearch:
    """The `families` found so far, the stretches of the range where one is `stable`, and what has
    `stopped` short.
    """

    def __init__(self, field: Field) -> None:
        self.field, self.span = field, field.spans[0]
        self.families: list[Cycles] = []
        self.stable: list[tuple[float, float]] = []
        self.stopped: list[str] = []
        self._hopf_points: list[Array] = []  # those that a family has started or ended on
        self._on_edges: list[Outline] = []

    def run(self, events: list[Event], walks: list[Walk]) -> None:
        """Follow the cycles from each Hopf point, and from those just beyond the range."""
        for event in events:
            if event.kind == "hopf":
                try:
                    self._from_hopf(self.field, event.u)
                except SolverError as error:
                    self.stopped.append(str(error))
        for walk in walks:
            for point, end in walk.ends():
                for outside, u in self._hopf_beyond(point) if end is EDGE else ():
                    # A failure out there matters only if it leaves the range with no attractor,
                    # which `diagram` reports in any case.
                    with contextlib.suppress(SolverError):
                        self._from_hopf(outside, u)

    def _hopf_beyond(self, end: Equilibrium) -> Iterator[tuple[Field, Array]]:
        """The Hopf points on a branch after it leaves the range at `end`."""
        # A Hopf point nearby leaves its mark: a complex pair, or two eigenvalues that grow.
        marked = end.eigenvalues.imag.any() or (end.watched > 0).sum() > 1
        beyond = self.span.beyond(end.parameter)
        if beyond is None or not marked or not self.field.possible(end.u):
            return
        field = self.field.over(beyond)
        curve = EquilibriumCurve(field, end.u, end.scale)
        curve.fewest_steps = STEPS_OUTSIDE
        start = curve.point(end.u, end.tangent, curve.origin)
        points, last = follow(curve, start, POINTS_OUTSIDE)
        for event in find_events(Walk(curve, points, EDGE, last)) if len(points) > 1 else ():
            if event.kind == "hopf" and field.can_happen(event.u, event.eigenvalue):
                yield field, event.u

    def _from_hopf(self, field: Field, u: Array) -> None:
        near = SAME_EVENT * scales(self.field, u)
        if any((np.abs(seen - u) < near).all() for seen in self._hopf_points):
            return
        self._hopf_points.append(u)
        curve, cycle = set_out(field, u, RTOL, MAX_POINTS)
        inside = self.span.holds(cycle.parameter)
        if inside and cycle.stable:
            self.stable.append((curve.birth, cycle.parameter))
        for _ in range(MOST_PASSAGES):
            last = self._inside(curve, cycle) if inside else self._outside(curve, cycle)
            if last is None or last.parameter not in (self.span.low, self.span.high):
                return
            if any(_same(Outline.of(last), seen) for seen in self._on_edges):
                return
            self._on_edges.append(Outline.of(last))
            cycle, inside = last, not inside

    def _inside(self, curve: CycleCurve, first: Cycle) -> Cycle:
        """Follow a family in the range, keep it, and return its last cycle."""
        curve, first = curve.over(self.span, first)
        points, end = follow(curve, first, MAX_POINTS)
        family = tabulate(curve, points, end)
        self.families.append(family)
        self.stopped += [family.stopped] if family.stopped else []
        reached = [point.parameter for point in points]
        for row in family.events[family.events["kind"] == "hopf"].to_dict("records"):
            reached.append(row[self.span.name])
            centre = [row[f"{name}_min"] for name in self.field.m.states]
            self._hopf_points.append(np.append(centre, reached[-1]))
        steps = zip(points, reached, reached[1:], strict=False)
        self.stable += [(a, b) for point, a, b in steps if point.stable]
        return points[-1]

    def _outside(self, curve: CycleCurve, first: Cycle) -> Cycle | None:
        """Follow a family outside the range, if it may come in, and return its last cycle."""
        edge = self.span.nearest_end(first.parameter)
        outward = first.tangent[-1] * (1 if edge == self.span.high else -1) > 0
        # A stable cycle on its way out would have to fold twice to come back as an attractor.
        if (beyond := self.span.beyond(edge)) is None or (outward and first.stable):
            return None
        curve, first = curve.over(beyond, first)
        curve.fewest_steps = STEPS_OUTSIDE
        points, end = follow(curve, first, POINTS_OUTSIDE)
        return points[-1] if end is EDGE else None


def _same(a: Outline, b: Outline) -> bool:
    swings = np.abs(a.peaks - b.peaks) <= SAME_CYCLE * np.maximum(a.peaks - a.troughs, abs(a.peaks))
    return a.parameter == b.parameter and abs(a.period / b.period - 1) < SAME_CYCLE and all(swings)
