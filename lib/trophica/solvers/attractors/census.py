"""Run each start until its fate is known, and keep one of each fate.

A run goes on in stretches, each longer than the last, so that no time scale need be known. After
each it is asked whether it has joined an attractor already found, come to rest, or come near a
cycle. Only a run that has used up its steps is asked whether it is irregular.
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
_FEW_STEPS = 150
_MOST_STRETCHES = 40
# Rows for each step of the last stretch, and the least and the most in a stretch.
_ROWS_A_STEP, _FEWEST_ROWS, _MOST_ROWS = 2, 200, 60_000
# Steps enough for a record in which chaos would show.
_LONG_RECORD = 12_000

# A population is dying out if it stays below this share of its size, and its peak has fallen by
# this much in z from the first half of a stretch to the second.
_RARE, _FALLEN = 1e-5, 0.3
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


class Census:
    """The attractors `found`, the starts still `unsettled`, and why any runs have `failed`."""

    def __init__(self, size: Array) -> None:
        self.size = size
        self.found: list[Attractor] = []
        self.unsettled: list[Array] = []
        self.failed: list[str] = []
        self.runs = self.steps = 0
        self._trees: dict[tuple[int, bytes], tuple[KDTree, Array]] = {}

    def add(self, m: Model, start: Array, steps: int) -> None:
        """Find the fate of one start, within about that many steps."""
        flow = Trajectory(m, x := self._set_out(m, start), self.size)
        try:
            if (fate := self._follow(flow, flow.coordinates(x), steps)) is None:
                self.unsettled.append(start)
            elif not any(fate is other for other in self.found):
                self.found.append(fate)
        except SolverError as error:
            self.failed.append(str(error))
        self.runs, self.steps = self.runs + 1, self.steps + flow.steps

    def _set_out(self, m: Model, start: Array) -> Array:
        x = start * (1 + _NUDGE * np.cos(np.arange(len(start)) ** 2))
        # A state that begins at zero and is fed, as a young stage is, is present from the first.
        while (fed := (x == 0) & (np.abs(rates := limit(m.rhs, x)) > 0)).any():
            x = np.where(fed, _NUDGE * self.size * np.sign(rates), x)
        return x

    def _follow(self, flow: Trajectory, start: Array, steps: int) -> Attractor | None:
        slopes = np.nan_to_num(jacobian(flow.m, flow.states(start)), posinf=0, neginf=0)
        fastest = max(np.abs(np.linalg.eigvals(slopes)).max(), *np.abs(flow.velocity(start)))
        duration, rows = _FIRST / (fastest if 0 < fastest < np.inf else 1), _FEWEST_ROWS
        for _ in range(_MOST_STRETCHES):
            before, times = flow.steps, np.linspace(0, duration, rows)
            z = flow.path(start, times)
            taken, dying = flow.steps - before, _dying(flow, z)
            live = ~dying & ~flow.absent
            if fate := self._joined(flow, z, live) or self._at_rest(flow, z, live):
                return fate
            if z[:, live & flow.logged].min(initial=0) < _BOTTOMLESS:
                return None
            with contextlib.suppress(SolverError):  # Newton's method may stray to where runs fail.
                if lap := find_cycle(flow, times, z - _RARER * dying, live):
                    new = Attractor("cycle", lap.times, flow.states(lap.z) * live, lap.neutral)
                    return self._joined(flow, lap.z, live) or new
            if flow.steps > min(steps, _LONG_RECORD) and is_irregular(flow, times, z, live):
                return Attractor("irregular", times, flow.states(z) * live)
            if flow.steps > steps:
                break
            start, duration = z[-1], duration * (8 if taken < _FEW_STEPS else 2)
            rows = int(np.clip(2 * _ROWS_A_STEP * taken, _FEWEST_ROWS, _MOST_ROWS))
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
