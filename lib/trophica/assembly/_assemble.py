"""One run of the assembly algorithm, and the community that it leaves."""

import math
from collections.abc import Iterable
from dataclasses import dataclass
from functools import cached_property
from typing import Any, NamedTuple

import numpy as np
import pandas as pd

from trophica.assembly import _engine
from trophica.assembly._draws import Floats, Ints
from trophica.assembly.pool import Pool, seed_or_fresh
from trophica.assembly.rules import Rules, check_timetable, refuse_unknown
from trophica.core.checks import whole, within

_NO_TIMES, _NOBODY, _NO_PATH = np.empty(0), np.empty(0, np.int64), np.empty((0, 3))


class Outcome(NamedTuple):
    """What the engine returns."""

    status: int
    time: float
    steps: int
    species: Ints  # the soil, then the survivors in their order of arrival
    X: Floats
    events: Floats  # rows of (time, species, kind)
    mean_c: float
    path_rows: int


def run_at_random(pool: Pool, rules: Rules, seed: int) -> Outcome:
    """The engine with no checks and no tables, for callers that make many runs."""
    return Outcome(
        *_engine.run(
            pool._source, rules._settings, np.uint64(seed), False, _NO_TIMES, _NOBODY, _NO_PATH
        )
    )


@dataclass(frozen=True, eq=False, repr=False)
class Community:
    """The end of a run, and how it got there. `assemble` makes it."""

    pool: Pool
    rules: Rules
    seed: int | None
    _outcome: Outcome
    _path: Floats | None

    @property
    def status(self) -> str:
        """Why the run ended.

        "settled": at an equilibrium. "time limit": still changing at t_max, as on a cycle.
        "step limit": the integrator spent max_steps, and the community is an unfinished one.
        """
        return _engine.STATUSES[self._outcome.status]

    @property
    def time(self) -> float:
        """When the run ended."""
        return self._outcome.time

    @property
    def steps(self) -> int:
        """The steps that the integrator tried."""
        return self._outcome.steps

    @property
    def abundance(self) -> Floats:
        """The final abundance of every species of the pool. Index 0 is the soil."""
        X = np.zeros(self.pool.S + 1)
        X[self._outcome.species] = self._outcome.X
        return X

    @property
    def species(self) -> list[int]:
        """The survivors, in ascending order."""
        return sorted(self._outcome.species[1:].tolist())

    @property
    def richness(self) -> int:
        return len(self._outcome.species) - 1

    @property
    def biomass(self) -> float:
        """The nutrient that is not in the soil."""
        return math.fsum(self._outcome.X[1:].tolist())

    @property
    def mean_c(self) -> float:
        """The mean of the non-zero rheagogies among the survivors; NaN if they have none."""
        return self._outcome.mean_c

    @cached_property
    def history(self) -> pd.DataFrame:
        """A row an event: `time`, `species` and `event`.

        An event is an "arrival", an "extinction", or a colonist "turned away" because it was
        already present or the soil held less than X_init.
        """
        time, species, kind = self._outcome.events.T
        event = np.array(_engine.EVENTS)[kind.astype(int)]
        return pd.DataFrame({"time": time, "species": species.astype(int), "event": event})

    @property
    def arrivals(self) -> list[tuple[float, int]]:
        """The (time, species) of each colonist that landed, as `assemble` takes them."""
        return [(t, int(i)) for t, i, kind in self._outcome.events.tolist() if kind == 0]

    @cached_property
    def trajectory(self) -> pd.DataFrame:
        """Abundances by time: a row a step, and a column for the soil and each colonist."""
        if self._path is None:
            raise ValueError("This run kept no trajectory; pass trajectory=True to assemble")
        time, species, X = self._path.T
        columns, column = np.unique(species.astype(int), return_inverse=True)
        table = np.zeros((np.count_nonzero(species == 0), len(columns)))
        table[np.cumsum(species == 0) - 1, column] = X
        time = time[species == 0]
        # An event makes several rows at one time. The last is the state from then on. The first
        # is dated an instant earlier, so that a plot shows the jump as a jump.
        first = np.diff(time, prepend=0) > np.spacing(time)
        last = np.diff(time, append=np.inf) > 0
        time = np.where(last, time, np.nextafter(time, 0))
        keep = first | last
        return pd.DataFrame(
            table[keep], pd.Index(time[keep], name="time"), pd.Index(columns, name="species")
        )

    def __repr__(self) -> str:
        return f"<Community of {self.richness} species, biomass {self.biomass:.1f}, {self.status}>"


def assemble(
    pool: Pool,
    seed: int | None = None,
    *,
    arrivals: Iterable[tuple[float, int]] | None = None,
    trajectory: bool = False,
    **rules: Any,
) -> Community:
    """Colonise bare soil from `pool`, by the algorithm of Section 4.1.

    Colonists come at random, from the absent species that would find food.

    - `pool`: the species that can come, as a `Pool`.
    - `seed`: decides who comes, and when. Without it, a fresh one is drawn, and kept in the result.
    - `arrivals`: a sequence of (time, species), in place of random colonists. These land whether or
      not they have food, and `seed` is not used.
    - `trajectory`: keep the state after every step.
    - `rules`: further keywords, which are those of `Rules`.

    Look at the result's `status`: a run that spends its step budget is returned, so marked.

    >>> from trophica.assembly import Pool, assemble
    >>> plant = Pool.from_arrays(b=[0, 0.5], a=[[0, 0.01], [0, 0]])
    >>> community = assemble(plant, arrivals=[(0, 1)])
    >>> community.status, community.abundance.round().tolist()
    ('settled', [50.0, 950.0])
    """
    if not isinstance(pool, Pool):
        raise ValueError(f"pool must be a Pool, not {type(pool).__name__}")
    refuse_unknown(rules)
    checked = Rules(**rules)
    if arrivals is None:
        check_timetable(checked)
        seed = seed_or_fresh(seed)
        plan = (np.uint64(seed), False, _NO_TIMES, _NOBODY)
    elif checked.at_equilibrium:
        raise ValueError("Give arrivals or at_equilibrium, not both: each says when colonists come")
    else:
        seed = None
        plan = (np.uint64(0), True, *check_arrivals(arrivals, pool.S, checked.t_max))

    outcome = Outcome(*_engine.run(pool._source, checked._settings, *plan, _NO_PATH))
    path = None
    if trajectory:
        # The first pass has counted the rows, and the second takes the very same steps.
        path = np.empty((outcome.path_rows, 3))
        _engine.run(pool._source, checked._settings, *plan, path)
    return Community(pool, checked, seed, outcome, path)


def check_arrivals(arrivals: Any, S: int, t_max: float) -> tuple[Floats, Ints]:
    """The times and the species of (time, species) pairs, which must be in order of time."""
    try:
        pairs = [(time, species) for time, species in arrivals]
    except (TypeError, ValueError):
        raise ValueError("arrivals must be a sequence of (time, species) pairs") from None
    times: list[float] = []
    who = []
    for n, (time, species) in enumerate(pairs):
        times.append(within(time, f"The time of arrivals[{n}]", 0))
        who.append(whole(species, f"The species of arrivals[{n}]", 1, S))
        if time > t_max:
            raise ValueError(f"arrivals[{n}] comes at time {time:g}, after t_max ({t_max:g})")
        if n and time < times[n - 1]:
            raise ValueError(f"arrivals must be in order of time, and arrivals[{n}] is not")
    return np.array(times, dtype=float), np.array(who, dtype=np.int64)
