"""The branches of equilibria in a diagram.

Keep a queue of equilibria. Follow the branch through each, unless it lies on one already followed,
and add to the queue a start on every branch that crosses it.
"""

import contextlib
import itertools
from collections.abc import Iterator

import numpy as np

from trophica.core import Array, State
from trophica.core.errors import SolverError
from trophica.solvers.continuation.branch import Branch, tabulate, walk_branch
from trophica.solvers.continuation.branch_events import SAME_EVENT, Event, find_events
from trophica.solvers.continuation.crossings import passes
from trophica.solvers.continuation.equilibrium_curve import Walk
from trophica.solvers.continuation.field import Field
from trophica.solvers.continuation.switching import crossing_starts
from trophica.solvers.equilibria.equilibria import equilibria
from trophica.solvers.equilibria.refine import is_equilibrium, refine
from trophica.solvers.size import MOST_SEARCHED

# A branch that stops this close to an event, in units of the scales, has ended on it.
ENDS_ON_EVENT = 1e-4
# An end of the range is often special, so the search sets out this far inside it, in units of the
# parameter's scale. The number is not round, because thresholds often are.
INSIDE = 0.013
# It then tries the end itself, for a branch that barely enters the range; or, where that is zero
# and a model may have no value, this far inside it.
BESIDE_ZERO = 1.3e-4
ALSO_RESTS = "A simulation also comes to rest at"


class BranchSearch:
    """What has been found so far."""

    def __init__(self, field: Field, max_branches: int, max_points: int) -> None:
        self.field, self.span = field, field.spans[0]
        self.max_branches, self.max_points = max_branches, max_points
        self.branches: list[Branch] = []
        self.walks: list[Walk] = []
        self.events: list[Event] = []
        self.stopped: list[str] = []
        self.notes: list[str] = []

    def run(self, start: State | None) -> None:
        """Find the branches through `start`, or through all the equilibria at a few values."""
        m, span = self.field.m, self.span
        own = m.parameters[span.name]
        if start is not None and not self.field.closed:
            self.explore([np.append(refine(m, m.vector(start)), own)])
            return
        if len(m.states) > MOST_SEARCHED:
            raise ValueError(
                f"{m.name} has too many states to search for all its equilibria. "
                + ("Use `branch`." if self.field.closed else "Give a `start`.")
            )
        ends = {span.low: span.scale(span.low), span.high: -span.scale(span.high)}
        values = [own] if span.low < own < span.high else []
        starts = []
        for value in values + [end + INSIDE * inward for end, inward in ends.items()]:
            try:
                starts += self.equilibria(value, start)
            except SolverError as error:
                self.stopped.append(f"At {span.name} = {value:g}: {error}")
        self.explore(starts)
        # `equilibria` leaves out a start that is one of a continuum, as before an epidemic.
        if start is not None and is_equilibrium(m, m.vector(start)):
            self.explore([np.append(m.vector(start), own)])
        for end, inward in ends.items():
            with contextlib.suppress(SolverError):  # as the end itself may be special
                self.explore(self.equilibria(end or BESIDE_ZERO * inward, start), quietly=True)

    def equilibria(self, value: float, start: State | None) -> list[Array]:
        m = self.field.given.replace(**{self.span.name: value})
        table = equilibria(m, start=start, negative=self.field.negative)
        if table.attrs["continua"] and value not in (self.span.low, self.span.high):
            self.notes.append("Some equilibria are not isolated, and not all of those are shown.")
        return [np.append(x, value) for x in table[list(m.states)].to_numpy()]

    def explore(self, starts: list[Array], quietly: bool = False) -> None:
        """Follow the branch through each start, and every branch that crosses one of those."""
        queue = [(u, np.zeros_like(u)) for u in starts]
        while queue:
            u, scale = queue.pop(0)
            if any(_lies_on(walk, u) for walk in self.walks):
                continue
            if len(self.branches) >= self.max_branches:
                self.stopped.append(f"More branches remain: max_branches = {self.max_branches}.")
                return
            try:
                walk = walk_branch(self.field, u, self.max_points, scale)
            except SolverError as error:
                self.stopped += [] if quietly else [str(error)]
                continue
            # Events among negative populations stay on their branch, which shows those too. Not so
            # an event that would lead to them from a state that has none.
            possible, can_happen = self.field.possible, self.field.can_happen
            events = [
                e for e in find_events(walk) if can_happen(e.u, e.eigenvalue) or not possible(e.u)
            ]
            self.walks.append(walk)
            self.branches.append(tabulate(walk, events))
            for point, end in walk.ends():
                on_event = any(point.norm(point.u - event.u) < ENDS_ON_EVENT for event in events)
                if end.early and possible(point.u) and not on_event:
                    self.stopped.append(str(walk.stopped()))
            for event in events:
                queue += self._record(event, walk)

    def add(self, u: Array, follow: bool) -> None:
        """Take in a state of rest that a run has found, unless it is known."""
        if any(_lies_on(walk, u) for walk in self.walks):
            return
        if follow and is_equilibrium(self.field.model_at(u), self.field.states(u)):
            self.explore([u])
        elif not any(note.startswith(ALSO_RESTS) for note in self.notes):
            self.notes.append(
                f"{ALSO_RESTS} {self.field.in_words(u)}, which is on no branch shown."
            )

    def _record(self, event: Event, walk: Walk) -> list[tuple[Array, Array]]:
        """Keep the event if it is new, and return starts on the branches that cross there."""
        u = event.u
        near = min(walk.points, key=lambda point: point.norm(point.u - u))
        alike = (seen.u for seen in self.events if seen.kind == event.kind)
        if not self.field.possible(u) or any(near.norm(u - seen) < SAME_EVENT for seen in alike):
            return []
        self.events.append(event)
        return crossing_starts(self.field, u, near) if event.kind == "branch point" else []

    def stable(self) -> Iterator[tuple[float, float]]:
        """The steps along which no disturbance of an equilibrium grows."""
        for walk in self.walks:
            for a, b in itertools.pairwise(walk.points):
                if any((p.watched <= 0).all() and self.field.possible(p.u) for p in (a, b)):
                    yield a.parameter, b.parameter


def _lies_on(walk: Walk, u: Array) -> bool:
    if any(point.norm(point.u - u) < SAME_EVENT for point, _ in walk.ends()):
        return True
    return any(passes(walk.curve, a, b, u) for a, b in itertools.pairwise(walk.points))
