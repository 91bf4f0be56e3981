"""Tell motion that stays irregular from a run that is merely slow to settle.

Either must keep to the same range of states. It is chaos if a twin run that starts a hair away ends
up far away. Otherwise it may mix two periods, on a torus, and since so does a slow approach to a
cycle, its range must then be far steadier.
"""

import numpy as np

from trophica.core import Array
from trophica.core.boundary import Mask
from trophica.solvers.attractors.periodic import returns, swings
from trophica.solvers.attractors.trajectory import Trajectory

# Fewer peaks than this are too short a record to judge.
_FEWEST_PEAKS = 40
# A run repeats itself if it comes back to this share of its swing, in time for this many laps.
_REPEATS, _FEWEST_LAPS = 1e-2, 10
# The ranges in the two halves of a record agree to these shares of the swing.
_CHAOS_STEADY, _TORUS_STEADY = 0.3, 3e-3
# A twin starts this far away in z, and has parted company at this share of the swing.
_HAIR, _PARTED = 1e-5, 0.1


def is_irregular(flow: Trajectory, times: Array, z: Array, live: Mask) -> bool:
    """Whether the `live` states move in a way that neither repeats nor is on its way elsewhere."""
    # A path in a plane cannot cross itself, so it can only end at rest or on a loop.
    if live.sum() < 3:
        return False
    y = z[:, live] / swings(z[:, live])
    is_peak = (y[1:-1] > y[:-2]) & (y[1:-1] >= y[2:])
    if is_peak.sum(axis=0).max() < _FEWEST_PEAKS:
        return False
    first, second = np.array_split(y, 2)
    drift = np.abs([first.max(0) - second.max(0), first.min(0) - second.min(0)]).max()
    if drift > _CHAOS_STEADY:
        return False
    twin = flow.path(z[0] + _HAIR * np.cos(np.arange(len(live))) * live, times)
    if (np.abs(twin - z)[:, live] / swings(z[:, live])).max() > _PARTED:
        return True
    # A run that all but repeats itself is beside a cycle, even if shooting could not close it.
    laps = returns(times, z[:, live])
    repeats = any(gap < _REPEATS and period * _FEWEST_LAPS < times[-1] for period, gap, _ in laps)
    return bool(drift < _TORUS_STEADY and not repeats)
