"""Run each start until its fate is known, and keep one of each fate.

A run goes on in stretches, each longer than the last, so that no time scale need be known. After
each it is asked whether it has joined an attractor already found, come to rest, or come near a
cycle. Only a long stretch is asked whether it is irregular.
"""

import contextlib
import dataclasses

import numpy as np
from scipy.spatial import KDTree

from trophica.core import Array, Model
from trophica.core.boundary import Mask, limit
from trophica.core.errors import SolverError
from trophica.core.slopes import jacobian
from trophica.solvers.attractors.irregular import is_irregular
from trophica.solvers.attractors.periodic import find_cycle, swings
from trophica.solvers.attractors.trajectory import GONE, Trajectory
from trophica.solvers.equilibria.refine import refine
from trophica.solvers.equilibria.stability import grows, is_stable

# Every start is moved by this share, off any unstable equilibrium or line of symmetry.
_NUDGE = 1e-5
# The first stretch, in units of the model's shortest time.
_FIRST = 30.0
# A stretch is twice the last, or after one of fewer steps than this, eight times.
_FEW_STEPS = 250
_MOST_STRETCHES = 40
# Rows for each step of the last stretch, and the least and the most in a stretch.
_ROWS_A_STEP, _FEWEST_ROWS, _MOST_ROWS = 2, 200, 60_000
# A stretch is run this many rows at a time, since a run that escapes may need ever more steps.
_ROWS_A_CALL = 2000
# Steps enough for a record in which chaos would show.
_LONG_RECORD = 8_000

# A population is dying out if it stays below this share of its size, and its peak has fallen by
# this much in z from the first half of a stretch to the second.
_RARE, _FALLEN = 1e-3, 0.3
# Such populations are made this much rarer in z while a cycle is sought, and so have no effect.
_RARER = 40.0
# A run that moves less than this in z is near its rest. Only a stable equilibrium is taken on trust
# from there. At any other the run must move less than the second, which is the integrator's noise.
_NEAR, _STILL = 1e-2, 1e-6
# A run has joined an attractor if this many points of its last stretch are this share of the swing
# from it.
_SAMPLE, _JOINED = 64, 2e-2
# A record of chaos has gaps that another run will visit, so this share of the points will do.
_OVERLAP = 0.3
# A population that comes back from below this z is on no cycle that could be measured.
_BOTTOMLESS = -2000.0
DEEPENING = (
    "A population comes back from troughs too deep to measure, as it does on the way to a "
    "heteroclinic cycle."
)


@dataclasses.dataclass(frozen=True)
class Attractor:
    """A row of `x` at each of the `times`: one at rest, a lap of a cycle, or else a long record.

    If it is `neutral`, nearby runs do not close in on it.
    """

    kind: str
    times: Array
    x: Array
    neutral: bool = False

    @classmethod
    def rest(cls, x: Array, neutral: bool = False) -> "Attractor":
        return cls("rest", np.zeros(1), x[None], neutral)

    @property
    def period(self) -> float:
        return self.times[-1] if self.kind == "cycle" else np.nan

    @property
    def mean(self) -> Array:
        if self.kind == "rest":
            return self.x[0]
        return np.diff(self.times) @ (self.x[1:] + self.x[:-1]) / 2 / self.times[-1]


class _Run:
    """A run from `start`, and its latest stretch: a row of `z` for each of the `times`."""

    def __init__(self, m: Model, start: Array, size: Array) -> None:
        x = start * (1 + _NUDGE * np.cos(np.arange(len(start)) ** 2))
        # A state that begins at zero and is fed, as a young stage is, is present from the first.
        while (fed := (x == 0) & (np.abs(rates := limit(m.rhs, x)) > 0)).any():
            x = np.where(fed, _NUDGE * size * np.sign(rates), x)
        self.start, self.flow = start, Trajectory(m, x, size)
        self.times, self.z, self.live = np.zeros(1), self.flow.coordinates(x)[None], x != 0
        slopes = np.nan_to_num(jacobian(m, x), posinf=0, neginf=0)
        fastest = np.abs([*np.linalg.eigvals(slopes), *self.flow.velocity(self.z[0])]).max()
        self.duration = _FIRST / (fastest if 0 < fastest < np.inf else 1)
        self.taken = self.stretches = 0
        self.deepens = False

    def go_on(self, steps: float) -> None:
        """Run the next stretch, or as much of it as brings the run to that many steps."""
        flow, before = self.flow, self.flow.steps
        rows = int(np.clip(2 * _ROWS_A_STEP * self.taken, _FEWEST_ROWS, _MOST_ROWS))
        times, pieces = np.linspace(0, self.duration, rows), [self.z[-1:]]
        for first in range(0, rows - 1, _ROWS_A_CALL):
            count = min(_ROWS_A_CALL + 1, rows - first)
            pieces.append(flow.path(pieces[-1][-1], times[:count])[1:])
            if flow.steps > steps:
                break
        self.z = np.concatenate(pieces)
        self.times = times[: len(self.z)]
        self.live = ~_dying(flow, self.z) & ~flow.absent
        self.deepens = self.z[:, self.live & flow.logged].min(initial=0) < _BOTTOMLESS
        self.taken, self.stretches = flow.steps - before, self.stretches + 1
        self.duration *= 8 if self.taken < _FEW_STEPS else 2


class Census:
    """The attractors `found`, the runs still `unsettled`, and why any runs have `failed`."""

    def __init__(self, size: Array) -> None:
        self.size, self.runs = size, 0
        self.found: list[Attractor] = []
        self.unsettled: list[_Run] = []
        self.failed: list[str] = []
        self._trees: dict[tuple[int, bytes], tuple[KDTree, Array]] = {}

    def add(self, m: Model, start: Array) -> None:
        """Make ready a run from one more start."""
        self.unsettled.append(_Run(m, start, self.size))
        self.runs += 1

    def advance(self, each: float, in_all: float) -> int:
        """Take each run to about `each` steps, unless they take `in_all`. Returns those taken."""
        spent = 0
        for run in list(self.unsettled):
            before = run.flow.steps
            try:
                if not (fate := self._fate(run, min(each, before + in_all - spent))):
                    continue
                if not any(fate is other for other in self.found):
                    self.found.append(fate)
            except SolverError as error:
                self.failed.append(str(error))
            finally:
                spent += run.flow.steps - before
            self.unsettled.remove(run)
        return spent

    def _fate(self, run: _Run, steps: float) -> Attractor | None:
        flow = run.flow
        if run.stretches and (fate := self._joined(flow, run.z, run.live)):
            return fate  # which another run has found in the meantime
        while flow.steps + run.taken < steps and run.stretches < _MOST_STRETCHES:
            if run.deepens:
                break
            run.go_on(steps + _LONG_RECORD)
            times, z, live = run.times, run.z, run.live
            if fate := self._joined(flow, z, live) or self._at_rest(flow, z, live):
                return fate
            with contextlib.suppress(SolverError):  # Newton's method may stray to where runs fail.
                if lap := find_cycle(flow, times, z - _RARER * (flow.logged & ~live), live):
                    new = Attractor("cycle", lap.times, flow.states(lap.z) * live, lap.neutral)
                    return self._joined(flow, lap.z, live) or new
            if run.taken > _LONG_RECORD and is_irregular(flow, times, z, live):
                return Attractor("irregular", times, flow.states(z) * live)
        return None

    def _joined(self, flow: Trajectory, z: Array, live: Mask) -> Attractor | None:
        """The cycle or irregular attractor already found, if any, on which this stretch ends."""
        last = z[np.linspace(len(z) // 2, len(z) - 1, _SAMPLE).astype(int)]
        last = np.where(flow.logged, np.maximum(last, GONE), last)[:, live]
        for i, known in enumerate(self.found):
            if known.kind != "rest" and (known.x.any(axis=0) == live).all():
                if (key := (i, flow.logged.tobytes())) not in self._trees:
                    points = flow.coordinates(known.x)[:, live]
                    self._trees[key] = KDTree(points / swings(points)), swings(points)
                tree, unit = self._trees[key]
                apart, _ = tree.query(last / unit, p=np.inf, distance_upper_bound=_JOINED)
                if np.isfinite(apart).mean() >= (1 if known.kind == "cycle" else _OVERLAP):
                    return known
        return None

    def _at_rest(self, flow: Trajectory, z: Array, live: Mask) -> Attractor | None:
        def apart(x: Array, y: Array) -> float:
            return np.abs(flow.coordinates(x) - flow.coordinates(y)).max()

        moved = np.ptp(z[len(z) // 2 :, live], axis=0).max(initial=0)
        if moved > _NEAR:
            return None
        m, end = flow.m, flow.states(z[-1]) * live
        rests = [known for known in self.found if known.kind == "rest"]
        for known in rests:
            if apart(end, known.x[0]) < (_NUDGE if known.neutral else _NEAR):
                return known
        try:
            x = refine(m, end)
        except SolverError:
            x = None
        if x is None or apart(x, end) > _NEAR:
            # No rate is zero where a state is held against a switch.
            return Attractor.rest(end) if moved < _STILL and flow.jumps else None
        if not (stable := is_stable(m, x)):
            # It may be pausing beside a saddle, which a rare population is about to invade.
            invaded = (flow.velocity(z[-1])[~live] > 0).any()
            if moved > _STILL or invaded or (live.all() and grows(m, x)):
                return None
        new = Attractor.rest(x, neutral=not stable and not grows(m, x))
        return next((known for known in rests if apart(x, known.x[0]) < _NUDGE), new)


def _dying(flow: Trajectory, z: Array) -> Mask:
    """The populations that are rare and getting rarer, and that nothing would replenish."""
    first, second = (half.max(axis=0) for half in np.array_split(z, 2))
    falling = (second < first - _FALLEN) | ((z[-1] == GONE) & (second == GONE))
    dying = flow.logged & (second < np.log(_RARE)) & falling
    end = flow.states(z[-1])
    while dying.any() and (fed := dying & (limit(flow.m.rhs, end * ~dying) > 0)).any():
        dying &= ~fed
    return dying
