"""A cycle from a run that nearly repeats itself.

Cut the run with a plane through its last point, a Poincaré section. If it crossed that plane close
by a time T earlier, it may be near a cycle. Newton's method on z(T) − z(0) = 0, which is called
shooting, then finds the cycle without waiting for the run to get there. Its matrix holds the
Floquet multipliers, the factors by which disturbances grow in a lap.
"""

from typing import NamedTuple

import numpy as np

from trophica.core import Array
from trophica.core.boundary import Mask
from trophica.solvers.attractors.trajectory import FINE, Trajectory

# Distances, in units of the swing. A return this close is worth shooting from; a lap that ends this
# close to its start is closed; and a closed lap that comes this close on its way is several laps.
_NEARLY, _CLOSED, _REPEATED = 3e-2, 1e-7, 1e-4
# A longer lap is tried only if it returns this many times closer than every shorter one.
_CLOSER = 3
# The step in z for the differences that give Newton's matrix.
_STEP = 1e-5
# A multiplier within this of 1 cannot be told from 1 by those differences.
_NEUTRAL = 1e-4
# A multiplier beyond this will not come below 1 as Newton's method closes in.
_HOPELESS = 2.0
_NEWTON_TURNS = 8
# Newton's method may move the start by this share of the swing, and the period by this share.
_FURTHEST = 0.3
# Only this many of the latest close returns are looked at.
_MOST_RETURNS = 16
# A swing in z below this is the integrator's own noise, not an oscillation.
_NO_SWING = 1e-5
# The rows in a finished lap, and how often they are moved to where it changes fast.
_ROWS, _REGRIDS = 3000, 2
# The further rows around each peak and trough.
_AROUND_A_PEAK = 20


class Lap(NamedTuple):
    """One period of a cycle. If it is `neutral`, it neither attracts nor repels."""

    times: Array
    z: Array
    neutral: bool


def swings(z: Array) -> Array:
    """A unit for each column's distances: its range, unless it hardly moves beside the others."""
    ranges = np.ptp(z, axis=0)
    return np.maximum(ranges, _NEARLY * min(ranges.max(), 1.0))


def find_cycle(flow: Trajectory, times: Array, z: Array, live: Mask) -> Lap | None:
    """The cycle of the `live` states that this stretch ends near, unless it repels."""
    if np.ptp(z[:, live], axis=0).max(initial=0) < _NO_SWING:
        return None
    closest, near = _NEARLY * _CLOSER, returns(times, z[:, live])
    for period, distance, swing in near:
        # Chaos returns by chance, but seldom twice at the same interval.
        twice = any(abs(other / period - 2) < _NEARLY for other, *_ in near)
        if twice and distance * _CLOSER < closest:
            closest = distance
            if lap := _shoot(flow, z[-1], period, live, swing):
                laps = returns(lap.times, lap.z[:, live])
                shortest = next((each for each, gap, _ in laps if gap < _REPEATED), None)
                if shortest is None or shortest > 0.75 * lap.times[-1]:  # half a lap, or less
                    return lap
                return _shoot(flow, lap.z[0], shortest, live, swing)
    return None


def returns(times: Array, z: Array) -> list[tuple[float, float, Array]]:
    """How long ago the run crossed the section, how far from its end, and its swing since."""
    unit = swings(z[len(z) // 2 :])
    ahead = (z - z[-1]) @ ((z[-1] - z[-2]) / unit**2)
    before = np.flatnonzero((ahead[:-2] < 0) & (ahead[1:-1] >= 0))[::-1]
    share = ahead[before] / (ahead[before] - ahead[before + 1])
    ago = times[-1] - times[before] - share * (times[before + 1] - times[before])
    gaps = np.abs(z[before] + share[:, None] * (z[before + 1] - z[before]) - z[-1])
    near = (gaps / swings(z)).max(axis=1, initial=0) < 2 * _NEARLY
    found = []
    for i, period, gap in zip(before[near][:_MOST_RETURNS], ago[near], gaps[near], strict=False):
        swing = swings(z[i:])
        found.append((period, (gap / swing).max(), swing))
    return found


def _shoot(flow: Trajectory, start: Array, period: float, live: Mask, swing: Array) -> Lap | None:
    z, count = start.copy(), int(live.sum())
    for _ in range(_NEWTON_TURNS):
        # A few rows on the way, since the integrator is allowed only so many steps for each.
        times = np.linspace(0, period, 9)
        end = flow.path(z, times, FINE)[-1]
        moved = [flow.path(z + _STEP * one, times, FINE)[-1] for one in np.eye(len(z))[live]]
        monodromy = ((moved - end) / _STEP).T[live] * swing / swing[:, None]
        along, miss = flow.velocity(end)[live] * period / swing, (end - z)[live] / swing
        across = np.eye(count) - np.outer(along, along) / (along @ along)
        if not np.isfinite(across @ monodromy).all():
            return None
        largest = np.abs(np.linalg.eigvals(across @ monodromy)).max()
        if largest > _HOPELESS:
            return None
        if np.abs(miss).max() < _CLOSED:
            # A population that was left out for being rare must go on falling.
            if largest > 1 + _NEUTRAL or (end > z)[~live].any():
                return None
            return Lap(*_one_lap(flow, z, period, live), neutral=largest > 1 - _NEUTRAL)
        # The last row keeps the start on its section.
        matrix = np.block([[monodromy - np.eye(count), along[:, None]], [along, 0]])
        matrix[-1] /= np.linalg.norm(along)
        change = np.linalg.lstsq(matrix, np.append(-miss, 0), rcond=_NEUTRAL**2)[0]
        z[live] += change[:-1] * swing
        period *= 1 + change[-1]
        # Any further, and it is heading for the equilibrium inside the cycle.
        if max(np.abs((z - start)[live] / swing).max(), abs(change[-1])) > _FURTHEST:
            return None
    return None


def _one_lap(flow: Trajectory, start: Array, period: float, live: Mask) -> tuple[Array, Array]:
    """The times crowd where the states change fast, so that no brief peak falls between two."""
    times = np.linspace(0, period, _ROWS)
    z = flow.path(start, times, FINE)
    for _ in range(_REGRIDS):
        both = np.hstack([z[:, live], flow.states(z)[:, live], times[:, None]])
        both /= np.maximum(np.ptp(both, axis=0), _NO_SWING * np.abs(both).max(axis=0))
        length = np.append(0, np.linalg.norm(np.nan_to_num(np.diff(both, axis=0)), axis=1).cumsum())
        times = np.interp(np.linspace(0, length[-1], _ROWS), length, times)
        z = flow.path(start, times, FINE)
    # A state stands still at its peak and its trough, so the rows are sparse just there.
    extremes = np.append(z[:, live].argmin(axis=0), z[:, live].argmax(axis=0))
    around = np.add.outer(extremes, np.linspace(-1, 1, _AROUND_A_PEAK))
    times = np.union1d(times, np.interp(around, np.arange(_ROWS), times))
    return times, flow.path(start, times, FINE)
