"""The distinct fates of runs from a spread of starts."""

from collections.abc import Iterable, Iterator

import numpy as np
import pandas as pd

from trophica.core import Array, Model, State, refuse_time
from trophica.core.boundary import in_words, sizes
from trophica.core.checks import known
from trophica.core.errors import SolverError
from trophica.solvers.attractors.census import DEEPENING, Attractor, Census
from trophica.solvers.attractors.starts import ranges, survey
from trophica.solvers.equilibria.equilibria import quick_equilibria
from trophica.solvers.equilibria.totals import conserved, held
from trophica.solvers.notes import noted
from trophica.solvers.simulation.caveats import invariant_plane, repelling_sum
from trophica.solvers.simulation.run import quietly
from trophica.solvers.size import warn_if_large

# The starts that are scattered.
_SCATTERED = 16
# Each run first gets a few of the integrator's steps. Those that need more then share a larger
# number, so that the first of them can find an attractor for the others to join.
_FIRST_STEPS, _STEPS_A_RUN, _ALL_STEPS = 2_000, 120_000, 330_000
# Beyond this many states, to find all the equilibria would take longer than the runs.
_MOST_SOLVED = 4
# An attractor is off a start's plane if it is this share of the states away from it.
_OFF_THE_PLANE = 1e-2
_SLOW = "They may be slow, as near a bifurcation, or may be escaping."
_KINDS = ("rest", "cycle", "irregular")


def attractors(
    m: Model,
    starts: State | Iterable[State] | None = None,
    *,
    negative: Iterable[str] = (),
) -> pd.DataFrame:
    """A row for each distinct fate of runs from a spread of starts: where the model can end up.

    - `m`: the model.
    - `starts`: a state, a list of states or a table of them, to run from these alone. A population
      that is absent from a start stays absent. By default there are about 20, with every state
      present, beside the equilibria and scattered around them. They are the same on every call. A
      model that conserves totals needs `starts`, and each run keeps its own totals.
    - `negative`: the names of states, such as traits, that the default starts give either sign.

    `kind` is "rest", "cycle" or "irregular" (chaos, or two periods that never fall into step), and
    a cycle has its `period`. Then come a state on the attractor, so that a row can be given to
    `simulate` or `cycles`, and `N_min`, `N_mean` and `N_max` for each state N. A population that
    dies out is exactly 0. For irregular motion these are estimates from one run, and chaos that
    lasts for a hundred swings may yet end.

    This is a search, which can miss an attractor that has a small basin. `attrs["notes"]`, which
    are printed beneath the table, say so. They also count the runs that had not settled or could
    not go on. Those have no row, and `attrs["unsettled"]` holds the starts of the former.

    >>> found = attractors(grazing.replace(K=5))
    >>> found[["kind", "period", "N_min", "N_max"]].round(2)
        kind  period  N_min  N_max
    0  cycle   18.52   0.07   3.32
    Note: Found by a search from 20 start(s), so an attractor may be missing.
    """
    refuse_time(m, "attractors")
    warn_if_large(m, "attractors")
    signed = np.isin(m.states, known(negative, m.states, "state"))
    columns = _columns(m)
    given = None if starts is None else _vectors(m, starts)
    if given is None and conserved(m):
        raise SolverError(
            f"{m.name} conserves {conserved(m).in_words(m)}, and each total has its own attractors."
            f" Say which with a start, as in attractors({m.name}, {dict.fromkeys(m.states, 1.0)})."
        )
    with quietly():
        if given is None:
            rests = quick_equilibria(m, signed) if len(m.states) <= _MOST_SOLVED else []
            census = survey(m, rests, signed, _SCATTERED)
        else:
            census = Census(ranges(m, given)[1])
            for x in given:
                census.add(held(m, x), x)
        census.advance(_FIRST_STEPS, np.inf)
        census.advance(_STEPS_A_RUN, _ALL_STEPS * max(census.runs / (2 * _SCATTERED), 1))
    rows = [
        [one.kind, one.period, *one.x[-1], *np.ravel([one.x.min(0), one.mean, one.x.max(0)], "F")]
        for one in sorted(census.found, key=_order)
    ]
    table = pd.DataFrame(rows, columns=columns).astype(dict.fromkeys(columns[1:], float))
    table.attrs["unsettled"] = [
        dict(zip(m.states, run.start.tolist(), strict=True)) for run in census.unsettled
    ]
    with quietly():
        return noted(table, [*_notes(m, census), *_left_behind(m, given or [], census)])


def _columns(m: Model) -> list[str]:
    summaries = [f"{name}_{what}" for name in m.states for what in ("min", "mean", "max")]
    if taken := sorted({"kind", "period", *summaries}.intersection(m.states)):
        raise ValueError(
            f"The result has a column of its own called {taken[0]!r}: rename the model's."
        )
    return ["kind", "period", *m.states, *summaries]


def _vectors(m: Model, starts: State | Iterable[State]) -> list[Array]:
    if isinstance(starts, pd.DataFrame):
        starts = starts.to_dict("records")
    several = isinstance(starts, Iterable) and not hasattr(starts, "keys")
    if not (given := [m.vector(start) for start in (starts if several else [starts])]):
        raise ValueError("`starts` is empty. Leave it out, to have a spread of starts chosen.")
    return given


def _order(one: Attractor) -> tuple[float, ...]:
    return _KINDS.index(one.kind), int(one.x.any(axis=0).sum()), *one.mean


def _left_behind(m: Model, starts: list[Array], census: Census) -> Iterator[str]:
    """A note on a start that the equations would keep on a plane, where no run has stayed."""
    for x in starts if census.found else ():
        for normal in invariant_plane(m, x, 0.0):
            off = [np.abs((one.x - x) / sizes(x) @ normal).max() for one in census.found]
            if min(off) > _OFF_THE_PLANE and not census.unsettled:
                yield repelling_sum(m, x, normal)
                return


def _notes(m: Model, census: Census) -> Iterator[str]:
    yield f"Found by a search from {census.runs} start(s), so an attractor may be missing."
    if census.unsettled:
        run = max(census.unsettled, key=lambda run: run.deepens)
        why = DEEPENING if run.deepens else _SLOW
        yield (
            f"{len(census.unsettled)} run(s) had not settled, and have no row. {why} Simulate from "
            f"{in_words(m, run.start)} to see."
        )
    if census.failed:
        yield f"{len(census.failed)} run(s) could not go on, and have no row. {census.failed[0]}"
    if neutral := sum(one.neutral for one in census.found):
        yield (
            f"{neutral} row(s) are neutral: nearby runs close in on them too slowly to measure, or "
            "not at all. Each start may then have a fate of its own."
        )
