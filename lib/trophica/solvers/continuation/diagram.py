"""A whole bifurcation diagram: every branch that can be reached, and the cycles born on them.

Follow the equilibria (branch_search.py), the cycles from each Hopf point (cycle_search.py), and
then whatever else simulations end on (self_check.py). See "Which call, and what it can miss" in the
appendix on continuation.
"""

import dataclasses
import itertools
from collections.abc import Iterator, Sequence

import numpy as np
import pandas as pd

from trophica.core import Model, State, refuse_time
from trophica.core.checks import whole
from trophica.core.errors import SolverError
from trophica.solvers.attractors.census import DEEPENING
from trophica.solvers.continuation.branch import Branch, event_table, summary
from trophica.solvers.continuation.branch_events import Event
from trophica.solvers.continuation.branch_search import BranchSearch
from trophica.solvers.continuation.cycle_search import CycleSearch
from trophica.solvers.continuation.cycles import Cycles
from trophica.solvers.continuation.field import Field
from trophica.solvers.continuation.self_check import censuses, values_to_check
from trophica.solvers.continuation.span import Span
from trophica.solvers.simulation.run import quietly
from trophica.solvers.size import warn_if_large

# A stretch with no attractor is reported if it is wider than this share of the parameter's scale.
# Narrower ones are the seams between branches.
SEAM = 2e-3
# The events at which another branch leads off from a family of cycles, and what that branch is.
LEADS_OFF = {
    "period doubling": "the cycles of twice the period that branch off",
    "torus": "the motion with two periods that branches off",
    "branch point": "the other cycles that meet these",
}
# Two families that report such an event this close, in units of the parameter's scale, meet there.
MEETING = 2e-4


@dataclasses.dataclass(frozen=True, repr=False, eq=False)
class Diagram:
    """`branches` of equilibria, branches of `cycles`, and all their `events`, each listed once.

    `stopped` is None, or says what was left unfinished and why. `notes` says what was assumed.
    """

    model: Model
    parameter: str
    branches: tuple[Branch, ...]
    cycles: tuple[Cycles, ...]
    events: pd.DataFrame
    stopped: str | None
    notes: tuple[str, ...] = ()

    def __repr__(self) -> str:
        title = f"Diagram of {self.model.name} in {self.parameter}"
        return summary(title, self.model, self.events, self.stopped, *self.notes)


def diagram(
    m: Model,
    parameter: str,
    span: Sequence[float],
    *,
    start: State | None = None,
    negative: Sequence[str] = (),
    cycles: bool = True,
    max_branches: int = 40,
    max_points: int = 5000,
) -> Diagram:
    """All the equilibria and limit cycles that can be reached as `parameter` moves over `span`.

    - `m`: the model.
    - `parameter`, `span`: the name of the parameter to vary, and its range as (low, high).
    - `start`: a state near the one equilibrium to set out from. Without it, the search sets out
      from every row of `equilibria` at the model's own value of the parameter and at each end of
      the range. A model that conserves totals needs one, and gets all that share its totals.
    - `negative`: the names of states, such as traits, that may have either sign.
    - `cycles`: if false, follow only equilibria, and run no simulations.
    - `max_branches`, `max_points`: the most branches of equilibria, and points each way on one.

    The search switches branches at each branch point of equilibria, and follows the cycles from
    each Hopf point, in the range or up to thirty times beyond an end. It then checks itself against
    simulations at five to ten values of the parameter, as `attractors` does, and follows any stable
    cycle or equilibrium that it had missed. `notes` says where those runs found irregular motion,
    and where a branch leads off that was not followed. An attractor can still be missed if it has a
    small basin, or lives between those values. Where none at all is found, `stopped` says so.

    Where a branch has a negative population it gives no events, and no branch is followed from it.
    Events on cycles are named as in `cycles`, with "fold of cycles" and "branch point of cycles" in
    full; their rows have no states.

    >>> diagram(grazing, "K", (0.5, 5)).events[["kind", "K"]].round(3)
               kind      K
    0  branch point  0.857
    1          hopf  3.714
    """
    refuse_time(m, "diagram")
    warn_if_large(m, "diagram")
    # Without a start, the model's own value of the parameter need not lie in the range.
    along = Span.of(m, parameter, span, anywhere=start is None)
    field = Field(m, [along], None if start is None else m.vector(start), negative)
    search = BranchSearch(field, max_branches, whole(max_points, "max_points", 2))
    orbits = CycleSearch(field)
    with quietly():
        search.run(start)
        if not search.branches:
            advice = "If a state may be negative, name it in `negative`, or give a `start`."
            reason = search.stopped[0] if search.stopped else advice
            raise SolverError(f"Found no branch of {m.name} to follow. {reason}")
        if cycles:
            orbits.run(search.events, search.walks)
            _check(search, orbits, all_rests=start is None or field.closed)
    events = _all_events(field, search.events, orbits.families)
    gaps = _gaps_in_words(along, _gaps(search, orbits)) if cycles else None
    stopped = " ".join(dict.fromkeys(filter(None, [*search.stopped, *orbits.stopped, gaps])))
    branches, families = tuple(search.branches), tuple(orbits.families)
    notes = [note for curve in (*branches, *families) for note in curve.notes]
    notes += [*_unfollowed(along, families), *search.notes]
    return Diagram(
        m, parameter, branches, families, events, stopped or None, tuple(dict.fromkeys(notes))
    )


def _check(search: BranchSearch, orbits: CycleSearch, all_rests: bool) -> None:
    """Simulate at a few values, and follow or name what the runs end on and the diagram lacks."""
    field, span = search.field, search.span
    events = _all_events(field, search.events, orbits.families)
    # What takes over from a cycle that doubles, or gains a second period, lies beside that event.
    cuts = [span.low, *events[span.name], span.high]
    beside = [
        ends
        for i in np.flatnonzero(events["kind"].isin(["period doubling", "torus"]))
        for ends in itertools.pairwise(cuts[i : i + 3])
    ]
    gaps = _gaps(search, orbits)
    values = values_to_check(span, gaps or beside, events[span.name].tolist())
    irregular, deepening, known = [], [], len(search.walks)
    computed = sum(len(family.points) for family in orbits.families)
    for value, census in sorted(censuses(field, search.walks, values, computed).items()):
        for fate in census.found:
            u = np.append(fate.x.min(axis=0), value)
            if fate.neutral or not field.possible(u):
                continue
            if fate.kind == "cycle":
                orbits.add(fate, value)
            elif fate.kind == "irregular":
                irregular.append(f"{value:.4g}")
            else:
                search.add(u, follow=all_rests)
        deepening += [f"{value:.4g}"] * any(run.deepens for run in census.unsettled)
    if len(search.walks) > known:
        orbits.run(search.events, search.walks[known:])
    if irregular:
        search.notes.append(
            f"Simulations at {span.name} = {', '.join(dict.fromkeys(irregular))} end in irregular "
            "motion, such as chaos, which is not shown. `attractors` gives its range."
        )
    if deepening:
        search.notes.append(
            f"Simulations at {span.name} = {', '.join(deepening)} do not settle. {DEEPENING}"
        )


def _gaps(search: BranchSearch, orbits: CycleSearch) -> list[tuple[float, float]]:
    """The parts of the range where no equilibrium or cycle found so far is stable."""
    gaps, span, reached = [], search.span, search.span.low
    stable = sorted(map(sorted, [*search.stable(), *orbits.stable]))
    for low, high in [*stable, (span.high, span.high)]:
        if low - reached > SEAM * span.scale(low):
            gaps.append((reached, low))
        reached = max(reached, high)
    return gaps


def _gaps_in_words(span: Span, gaps: list[tuple[float, float]]) -> str | None:
    if not gaps:
        return None
    where = " or ".join(f"from {low:.4g} to {high:.4g}" for low, high in gaps)
    return (
        f"No stable equilibrium or cycle was found for {span.name} {where}. "
        "If an attractor is missing there, `attractors` may show it."
    )


def _meetings(span: Span, families: Sequence[Cycles]) -> dict[tuple[str, float], int]:
    """The kind and place of each event on the cycles, and how many families meet there."""
    counts: dict[tuple[str, float], int] = {}
    for family in families:
        others = list(counts)
        for kind, value in family.events[["kind", span.name]].itertuples(index=False):
            near = (at for at in others if abs(at[1] - value) < MEETING * span.scale(value))
            key = next((at for at in near if at[0] == kind in LEADS_OFF), (kind, value))
            counts[key] = counts.get(key, 0) + 1
    return counts


def _unfollowed(span: Span, families: Sequence[Cycles]) -> Iterator[str]:
    """A note on each kind of branch that leads off from the cycles and is not in the diagram."""
    alone = sorted(event for event, count in _meetings(span, families).items() if count == 1)
    for kind, what in LEADS_OFF.items():
        if values := [f"{value:.6g}" for each, value in alone if each == kind]:
            yield f"Not followed: {what} at {span.name} = {', '.join(values)}."


def _all_events(field: Field, events: list[Event], families: list[Cycles]) -> pd.DataFrame:
    """One table of the events of equilibria and of cycles, by the value of the parameter."""
    (span,), events, no_states = field.spans, list(events), np.full(field.n, np.nan)
    for kind, value in _meetings(span, families):
        name = f"{kind} of cycles" if kind in ("fold", "branch point") else kind
        if kind != "hopf":  # which its branch of equilibria has listed
            events.append(Event(np.nan, np.append(no_states, value), name))
    return event_table(field, events).sort_values(span.name).reset_index(drop=True)
