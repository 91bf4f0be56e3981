"""One simulation, segment by segment.

Within a segment the equations are smooth, and each state keeps its kind (coordinates.py). A segment
ends at a change, an extinction, a jump in a rate (flow.py), or when a state needs another kind
(position.py). Most runs are one segment, done in one call (one_call.py). Any other is taken step by
step, and each step is checked for events. The appendix chapters/stiffness.md teaches how an
integrator chooses its steps.
"""

import contextlib
import warnings
from collections.abc import Callable, Iterator, Sequence
from typing import NamedTuple

import numpy as np
from scipy.integrate import LSODA, DenseOutput, ODEintWarning, OdeSolver, Radau

from trophica.core import Array, Model
from trophica.core.boundary import Mask, in_words
from trophica.core.errors import SolverError
from trophica.solvers.simulation import diagnosis
from trophica.solvers.simulation.changes import Change
from trophica.solvers.simulation.coordinates import Kind
from trophica.solvers.simulation.flow import Flow
from trophica.solvers.simulation.one_call import in_one_call
from trophica.solvers.simulation.position import Position
from trophica.solvers.simulation.record import Record
from trophica.solvers.simulation.thresholds import Thresholds

# The absolute tolerance of x/size, as a share of rtol. That of a logarithm is rtol itself.
_NEAR_ZERO = 1e-3
# Within this many absolute tolerances of zero, a dip is the integrator's and not the model's.
_DIP = 10
# A state has turned negative when it is this many times rtol below zero, clear of any error.
_BELOW_ZERO = 10
# The longest step where rates depend on time, as a share of the run, in case a pulse has a form
# that gives no event function.
_LONGEST_STEP = 1 / 200
# Steps below this share of the segment so far are closing in on a singularity.
_VANISHING_STEP = 1e-9
# How far to look past such a place, as a share of the segment, for an inflow about to begin.
_LOOK_AHEAD = 1e-6
# A step has missed something if the rate at an event would move it by this many tolerances.
_MISSED = 100
# The share of a step over which the slope of its interpolant is measured.
_SLOPE_OVER = 1e-4
# Halvings that bring a step down to the precision of a float.
_HALVINGS = 52
# How often to ask whether rounding errors, or a switch, are what keeps the steps short.
_STEPS_BETWEEN_CHECKS, _JUMPS_BETWEEN_CHECKS = 500, 100


@contextlib.contextmanager
def quietly() -> Iterator[None]:
    """The setting for a run, where an integrator's failure is mended or becomes a SolverError."""
    with np.errstate(all="ignore"), warnings.catch_warnings():
        warnings.filterwarnings("ignore", message="lsoda")
        warnings.filterwarnings("ignore", category=ODEintWarning)
        yield


class Mark(NamedTuple):
    """How far a run had come, and at what cost."""

    t: float
    steps: int


class Run:
    """Fills a `Record`, from the state `x` at the time `start`."""

    def __init__(
        self,
        m: Model,
        x: Array,
        start: float,
        grid: Array,
        thresholds: Thresholds,
        rtol: float,
        max_steps: int,
    ) -> None:
        self.thresholds, self.rtol, self.max_steps = thresholds, rtol, max_steps
        self.flow, self.record, self.end = Flow(m), Record(m.states, grid), float(grid[-1])
        self.m, self.start, self.at = m, start, Position(x, start, self.end - start, rtol)
        self.changed_at: dict[float, Model] = {}  # The model after each change.
        self.system = self.at.coordinates(self.flow)
        driven = m.uses_time or self.flow.equations.has_clock
        self.max_step = _LONGEST_STEP * self.at.duration if driven else np.inf
        self.steps, self.jumps, self.checked = 0, 0, Mark(start, 0)
        self.event_time = np.inf  # A time that the next segment must not step over.
        self.dipped: dict[int, float] = {}  # When each state last went below zero.

    def finish(self, changes: Sequence[Change]) -> Record:
        """Integrate to the end, making the `changes` on the way."""
        for change in changes:
            if change.time > self.end:
                self.record.notes.append(
                    f"The run ended at t = {self.end:g}, before the change at t = {change.time:g}."
                )
                break
            self._advance_to(change.time)
            self._apply(change)
        self._advance_to(self.end)
        # An empty segment, so that the last row shows a change or an extinction at the very end.
        self._begin_segment()
        for i in np.flatnonzero(self.at.are(Kind.SIGNED)).tolist():
            self.record.note_if_unresolved(i, self.at.since[i], self.rtol * abs(self.at.size[i]))
        return self.record

    @property
    def x(self) -> Array:
        """The states now."""
        return self.system.states(self.at.u)

    @property
    def atol(self) -> Array:
        """The absolute tolerance of each u."""
        return np.where(self.system.log, self.rtol, _NEAR_ZERO * self.rtol)

    def _advance_to(self, until: float) -> None:
        while self.at.t < until:
            self._begin_segment()
            self._admit_inflows()
            stop, self.event_time = min(self.event_time, until), np.inf
            # LSODA is quick and detects stiffness. Radau can back off from an undefined rate.
            if not (self._at_once(stop) or self._step(LSODA, stop) or self._step(Radau, stop)):
                t = self.at.t
                raise self._stopped(diagnosis.of_failure(self.flow, t, self.x, t - self.start))

    def _begin_segment(self) -> None:
        self.system = self.at.coordinates(self.flow)
        self.flow.locate(self.at.t, self.system.point(0, self.at.u))
        # One loss can doom another: the stage that it fed, say.
        while self.thresholds.given and (lost := self._doomed(0, self.at.u)).any():
            # Where rates change with time, an inflow that begins later can bring a state back.
            for_good = self.thresholds.named or not self.flow.m.uses_time
            self._remove(lost, Kind.EXTINCT if for_good else Kind.ABSENT)
            self.system = self.at.coordinates(self.flow)
            self.flow.locate(self.at.t, self.system.point(0, self.at.u))
        self.record.rows[self.record.at(self.at.t)] = self._rows(self.at.u)

    def _admit_inflows(self) -> None:
        rates = self.system.quick_rates(self.system.rates)(0.0, self.at.u)
        if not np.isfinite(rates).all() and (
            term := diagnosis.undefined(self.flow, self.at.t, self.x)
        ):
            raise self._stopped(term)
        at, system = self.at, self.system
        changed = at.unlog_for_inflow(system, 0)
        if changed | at.rescale_to_inflow(rates) | at.admit_inflows(system, rates):
            self.system = at.coordinates(self.flow)

    def _apply(self, change: Change) -> None:
        self.system = self.at.coordinates(self.flow)
        m, states = change.applied(self.flow.m, self.x)
        if not self.thresholds.named:
            # The new conditions may feed a state that had died out.
            self.at.become(Kind.ABSENT, self.system.extinct)
        for name, value in states.items():
            if value < 0 <= self.x[m.states.index(name)]:
                self.record.negative.setdefault(name, change.time)
        for name, value in states.items():
            self.at.put(m.states.index(name), value)
        self.flow, self.changed_at[change.time] = Flow(m), m

    def _remove(self, lost: Mask, kind: Kind) -> None:
        self.at.become(kind, lost)
        self.flow.sliding.clear()
        self.record.extinct |= {self.record.states[i]: self.at.t for i in np.flatnonzero(lost)}

    def _doomed(self, t: float, u: Array) -> Mask:
        now = self.system.origin + t
        return self.thresholds.doomed(self.system.states(u), lambda x: self.flow.rates(now, x))

    def _rows(self, u: Array) -> Array:
        dips = self.system.plain & (u < 0) & (u > -_DIP * _NEAR_ZERO * self.rtol)
        return self.system.states(np.where(dips, 0.0, u))

    def _undecided(self) -> list[int]:
        """The states that might yet turn negative for the first time."""
        plain = np.flatnonzero(self.system.plain & (self.at.size > 0)).tolist()
        return [i for i in plain if self.record.states[i] not in self.record.negative]

    def _at_once(self, stop: float) -> bool:
        # The end of a slide, and a first crossing of zero, are seen only between steps.
        if self.flow.sliding or self._undecided():
            return False
        rows = self.record.between(self.at.t, stop)
        times = np.concatenate([[self.at.t], self.record.grid[rows], [stop]]) - self.at.t
        found = in_one_call(
            self.system,
            self.at.u,
            times[:-1] if times[-1] == times[-2] else times,
            self.thresholds.level,
            rtol=self.rtol,
            atol=self.atol,
            max_step=self.max_step,
            steps_left=self.max_steps - self.steps,
        )
        if found is None or not np.isfinite(x := self._rows(found[0])).all():
            return False
        path, steps = found
        self.record.rows[rows] = x[1 : 1 + rows.stop - rows.start]
        self.at.t, self.at.u, self.steps = stop, path[-1].copy(), self.steps + steps
        return True

    def _step(self, method: type[OdeSolver], stop: float) -> bool:
        """Integrate step by step to the segment's end. False if the integrator gives up first."""
        system = self.system = self.at.coordinates(self.flow)
        undecided, watched = self._undecided(), self.thresholds.given or self.flow.sides
        rates = system.quick_rates(system.rates)
        solver = method(
            lambda t, u: rates(t, u).copy(),
            0.0,
            self.at.u.copy(),
            stop - system.origin,
            rtol=self.rtol,
            atol=self.atol,
            max_step=self.max_step,
            # The model's Jacobian is not that of a slide, so there it is left to differences.
            jac=None if self.flow.sliding else system.jacobian,
        )
        while solver.status == "running":
            before, u_before = solver.t, self.at.u
            if not self._take_step(solver):
                ahead = max(_LOOK_AHEAD * before, solver.step_size or 0)
                return self._remove_singularity(ahead)
            if system.absent.any() and self.at.become(Kind.RISING, system.absent & (solver.y != 0)):
                return True  # Take the step again, now that those states can answer their inflow.
            if watched and self._meets_event(solver, before):
                return True
            self._accept(solver, solver.t, solver.y, stop if solver.status == "finished" else None)
            step = solver.t - before
            if undecided and self.at.take_logs((solver.y - u_before) / step):
                return True
            if step < _VANISHING_STEP * solver.t and self._remove_singularity(
                _LOOK_AHEAD * solver.t
            ):
                return True
            if self.steps % _STEPS_BETWEEN_CHECKS == 0 and self.at.unlog_for_rounding(system, step):
                return True
        return True

    def _take_step(self, solver: OdeSolver) -> bool:
        self.steps += 1
        if self.steps > self.max_steps:
            raise self._stopped(
                f"it took more than max_steps = {self.max_steps:,} steps. A long run needs more"
            )
        before = solver.t
        try:
            solver.step()
        except ValueError:  # SciPy's linear algebra refuses an overflowed step.
            return False
        advanced = solver.status != "failed" and solver.t > before
        return advanced and bool(np.isfinite(self.system.states(solver.y) + solver.y).all())

    def _accept(self, solver: OdeSolver, t: float, u: Array, stop: float | None = None) -> None:
        """Move to the time `t` of this segment, which lies within the solver's last step."""
        origin = self.system.origin
        # Rounding in origin + t must not leave the run just short of its stop.
        now = origin + t if stop is None else stop
        rows = self.record.between(self.at.t, now)
        if rows.stop > rows.start:
            self.record.rows[rows] = self._rows(
                solver.dense_output()(self.record.grid[rows] - origin).T
            )
        if (u[self.system.plain] < 0).any():
            self._note_crossings(solver, t, u)
        self.at.t, self.at.u = float(now), u.copy()

    def _note_crossings(self, solver: OdeSolver, t: float, u: Array) -> None:
        for i in self._undecided():
            if u[i] < 0 <= self.at.u[i]:
                path = solver.dense_output()
                crossing = _first(lambda s: path(s)[i] < 0, solver.t_old, t)  # noqa: B023
                self.dipped[i] = self.system.origin + crossing if self.at.u[i] else self.at.t
            if u[i] < -_BELOW_ZERO * self.rtol:
                self.record.negative[self.record.states[i]] = self.dipped.get(i, self.at.t)
                self.at.become(Kind.SIGNED, np.arange(len(u)) == i)

    def _meets_event(self, solver: OdeSolver, start: float) -> bool:
        """Look through the last step for an extinction, a jump or a missed pulse, and go to it."""
        system, flow = self.system, self.flow

        def passed(t: float, u: Array) -> list[int]:
            return flow.passed(system.origin + t, system.point(t, u))

        def dies(t: float, u: Array) -> bool:
            return self.thresholds.given and bool(self._doomed(t, u).any())

        while dies(solver.t, solver.y) or passed(solver.t, solver.y):
            path = solver.dense_output()
            t = _first(lambda s: dies(s, u := path(s)) or bool(passed(s, u)), start, solver.t)  # noqa: B023
            u = path(t) if t < solver.t else solver.y
            jumps = [i for i in passed(t, u) if i < len(flow.equations.jumps)]
            if system.origin + t > self.at.t and t < solver.t and self._has_missed(path, t):
                # Drop the step. A segment that ends on the event cannot fail to see it.
                self.event_time = system.origin + t
                return True
            if jumps or dies(t, u):
                self._accept(solver, t, u)
                if jumps:
                    self._jump(t, jumps)
                return True
            # The step allowed for this event. The rest of the step may hold another.
            flow.locate(system.origin + t, system.point(t, u))
            start, self.steps = t, self.steps + 1
        return False

    def _has_missed(self, path: DenseOutput, t: float) -> bool:
        """Whether the rates at `t` belie the step that was taken over it."""
        step = path.t - path.t_old
        before, u, after = path(t + _SLOPE_OVER * step * np.array([-1, 0, 1])).T
        implied = (after - before) / (2 * _SLOPE_OVER)
        error = np.abs(self.system.rates(t, u) * step - implied)
        return bool((error > _MISSED * (self.atol + self.rtol * np.abs(u))).any())

    def _jump(self, t: float, jumps: list[int]) -> None:
        system, at, switch = self.system, self.at, self.flow.switch_in_words
        # A catch that stops when nothing is left leaves exactly nothing.
        spent = system.plain & (np.abs(at.u) < _DIP * self.atol)
        if spent.any():
            spent &= self.flow.free_rates(at.t, np.where(spent, 0.0, self.x)) == 0
            at.become(Kind.ABSENT, spent)
        if not self.flow.cross(at.t, system.point(t, at.u), jumps):
            switches = " and ".join(map(switch, self.flow.sliding))
            raise self._stopped(
                f"it is caught on {switches} at once, where the rates are ambiguous"
            )
        self.jumps += 1
        if self.jumps % _JUMPS_BETWEEN_CHECKS == 0:
            # Switching that quickens without end would take minutes to use up its steps.
            last, self.checked = self.checked, Mark(at.t, self.steps)
            if (self.steps - last.steps) * (self.end - at.t) > self.max_steps * (at.t - last.t):
                raise self._stopped(
                    f"it crosses {switch(jumps[0])} so often that max_steps = {self.max_steps:,} "
                    "would not be enough. Allow more, or smooth the switch, as with sympy.tanh"
                )

    def _remove_singularity(self, ahead: float) -> bool:
        """Give another kind to whichever state is holding up the steps. False if none is."""
        if (lost := self.at.unlog_at_zero(self.system)) is not None:
            if lost.any():
                self._remove(lost, Kind.ABSENT)
            return True
        if self.at.unlog_for_inflow(self.system, ahead):
            return True
        if name := diagnosis.exploding(self.flow, self.at.t, self.x, self.at.t - self.start):
            raise self._stopped(f"{name} grows without bound")
        return False

    def _stopped(self, why: str) -> SolverError:
        m = self.flow.m
        where = f"The simulation of {m.name} stopped at t = {self.at.t:.6g} ({in_words(m, self.x)})"
        return SolverError(" ".join([f"{where}: {why}.", *self.record.crossings()]))


def _first(happened: Callable[[float], bool], start: float, end: float) -> float:
    """The first time at which something has `happened`, given that it has by the `end`."""
    for _ in range(_HALVINGS):
        middle = (start + end) / 2
        if not start < middle < end:
            break
        start, end = (start, middle) if happened(middle) else (middle, end)
    return end
