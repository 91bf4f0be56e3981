"""The cycles of a diagram, among them those that come into its range from outside.

A range of K from 4 to 10 holds a stable cycle that was born at K = 3.7. And an unstable cycle may
leave the range, fold, and come back as a stable one. So the search looks some way beyond each end.
It keeps only what lies inside.
"""

import contextlib
import itertools
from collections.abc import Iterator

import numpy as np

from trophica.core import Array
from trophica.core.errors import SolverError
from trophica.solvers.attractors.census import Attractor
from trophica.solvers.continuation.arclength import EDGE, follow
from trophica.solvers.continuation.branch_events import SAME_EVENT, Event, find_events
from trophica.solvers.continuation.cycle_curve import Cycle, CycleCurve, lies_between
from trophica.solvers.continuation.cycle_events import Family, Outline
from trophica.solvers.continuation.cycle_starts import from_hopf, from_lap
from trophica.solvers.continuation.cycles import (
    MAX_POINTS,
    RTOL,
    Cycles,
    both_ways,
    one_way,
    tabulate,
)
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
        self._walks: list[list[Cycle]] = []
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
        curve, cycle = from_hopf(field, u, RTOL, MAX_POINTS)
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

    def add(self, lap: Attractor, p: float) -> None:
        """Follow a stable cycle that a run has found at the parameter `p`, unless it is known."""
        steps = (step for points in self._walks for step in itertools.pairwise(points))
        if any(lies_between(*step, p, np.log(lap.period), lap.x.max(axis=0)) for step in steps):
            return
        try:
            self._keep(both_ways(*from_lap(self.field, lap, p, RTOL, MAX_POINTS), MAX_POINTS))
        except SolverError as error:
            self.stopped.append(f"A simulation ends on a cycle that is not shown. {error}")

    def _inside(self, curve: CycleCurve, first: Cycle) -> Cycle:
        """Follow a family in the range, keep it, and return its last cycle."""
        family = one_way(*curve.over(self.span, first), MAX_POINTS)
        self._keep(family)
        return family.points[-1]

    def _keep(self, family: Family) -> None:
        table, points = tabulate(family), family.points
        self.families.append(table)
        self._walks.append(points)
        self.stopped += [table.stopped] if table.stopped else []
        self.stable += [
            (a.parameter, b.parameter) for a, b in itertools.pairwise(points) if a.stable
        ]
        for row in table.events[table.events["kind"] == "hopf"].to_dict("records"):
            p, centre = row[self.span.name], [row[f"{name}_min"] for name in self.field.m.states]
            self._hopf_points.append(np.append(centre, p))
            beside = min(points[0], points[-1], key=lambda point: abs(point.parameter - p))
            self.stable += [(beside.parameter, p)] if beside.stable else []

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
