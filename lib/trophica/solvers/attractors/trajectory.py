"""A model's flow in coordinates z that have no units, so that distances in them mean something.

A population is z = log(x/size), which tells a deep trough from extinction however deep it is. Any
other state is z = x/size.
"""

import numpy as np

from trophica.core import Array, Model
from trophica.core.boundary import Mask, can_turn_negative
from trophica.solvers.populations import populations
from trophica.solvers.simulation.coordinates import Coordinates, Kind
from trophica.solvers.simulation.flow import Flow
from trophica.solvers.simulation.one_call import in_one_call
from trophica.solvers.simulation.run import Run
from trophica.solvers.simulation.thresholds import Thresholds

# The relative tolerances for finding a run's fate, and for measuring a cycle.
ROUGH, FINE = 1e-8, 1e-11
# The z that stands for a population that has reached zero: about the least that a float holds.
GONE = -700.0
# The most steps in one stretch, in one call of the integrator and step by step.
_MOST_STEPS, _MOST_SINGLE_STEPS = 200_000, 20_000
# Work is counted in plain steps, so that a search goes as far on every machine. These are the costs
# of a step that is checked for events, of one in a trough that would underflow, and of a call.
_SINGLE_STEP, _DEEP_STEP, _A_CALL = 15, 5, 100
# A second try at a stretch takes at least this many steps.
_SHORT_STEPS = 300


class Trajectory:
    """Integrates `m` among states like `start`, and counts the work of all its runs as `steps`."""

    def __init__(self, m: Model, start: Array, size: Array) -> None:
        self.m, self.size, self.steps = m, size, 0
        stays_positive = populations(m) if can_turn_negative(m).any() else True
        self.logged: Mask = (start > 0) & stays_positive
        self.absent: Mask = (start == 0) & populations(m)
        kinds = [
            Kind.LOG if logged else Kind.EXTINCT if absent else Kind.SIGNED
            for logged, absent in zip(self.logged, self.absent, strict=True)
        ]
        self._system = Coordinates(Flow(m), kinds, size, 0.0)
        self.jumps = bool(self._system.flow.equations.jumps)

    def states(self, z: Array) -> Array:
        """x, for one z or for a row of z at each of several times."""
        return self._system.states(z)

    def coordinates(self, x: Array) -> Array:
        """The inverse of `states`."""
        return np.where(self.logged, np.fmax(np.log(x / self.size), GONE), x / self.size)

    def velocity(self, z: Array) -> Array:
        """dz/dt."""
        x = self._system.point(0.0, z)
        return self._system.flow.free_rates(0.0, x) / np.where(self.logged, x, self.size)

    def path(self, z: Array, times: Array, rtol: float = ROUGH) -> Array:
        """A row of z for each of the `times`, which begin with 0. Raises SolverError."""
        # Where no rate jumps or depends on time, the integrator needs no help to find events.
        # But a logarithm climbs out of a deep trough in a straight line, and a long step then
        # overshoots the top. So the second try takes short ones.
        for max_step in () if self.jumps else (np.inf, times[-1] / _SHORT_STEPS):
            found = in_one_call(
                self._system,
                z,
                times,
                None,
                rtol=rtol,
                atol=np.full(len(z), rtol),
                max_step=max_step,
                steps_left=_MOST_STEPS,
            )
            if found is not None and np.isfinite(self.states(found[0])).all():
                deep = (found[0] < self._system.floor).any()
                self.steps += _A_CALL + found[1] * (_DEEP_STEP if deep else 1)
                return found[0]
            self.steps += _A_CALL * _DEEP_STEP
        x = np.where(self.logged & (z <= GONE), 0.0, self.states(z))
        run = Run(self.m, x, 0.0, times, Thresholds(self.m, None), rtol, _MOST_SINGLE_STEPS)
        try:
            return self.coordinates(run.finish([]).rows)
        finally:
            self.steps += _SINGLE_STEP * run.steps
