"""The rates that are in force, in a model whose rates may jump.

A rate that jumps is held on one side of its switch, so that the integrator sees a smooth problem.
The run stops where the switch is reached, and starts afresh on the other side.

If both sides push towards the switch, as when a harvest starts above a quota, the state can leave
by neither. It slides along the switch g = 0, spending the share α of its time above (Filippov):

    dx/dt = f₋ + α (f₊ − f₋),    with α such that dg/dt = 0.

Sliding ends when α reaches 0 or 1.
"""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from trophica.core import Array, Model
from trophica.core.boundary import limit
from trophica.solvers.simulation.equations import equations_of

# Switches act separately if their joint effect is the sum of their own, to this share of it.
_ADDITIVE = 1e-9


class Slide(NamedTuple):
    """The values of a jump on the two sides of the switch that the state slides along."""

    below: float
    above: float


class Flow:
    """The rates of one model, and which side of each event the run is on."""

    def __init__(self, m: Model) -> None:
        self.m, self.p = m, tuple(m.parameters.values())
        self.equations = equations_of(m.states, tuple(m.parameters), m.rates)
        self.sides: list[float] = []
        self.sliding: dict[int, Slide] = {}

    def rates(self, t: float, x: Array) -> Array:
        """dx/dt, as a limit where the formula has no value at zero. NaN if there is none."""
        if not self.sliding:
            return self._held(t, x, self.sides)
        below, gains, shares = self._mixture(t, x)
        return below + shares @ gains

    def free_rates(self, t: float, x: Array) -> Array:
        """dx/dt as the model has it, with nothing held."""
        return limit(lambda x: self.m.rhs(x, t=t), x)

    def locate(self, t: float, x: Array) -> None:
        """Take the side of every event that `x` is on, and end any slide that is over."""
        if self.equations.has_events:
            self.sides = self.equations.sides(t, self.p, x.tolist())
        while ended := self._ended_slides(t, x):
            del self.sliding[ended[0]]

    def passed(self, t: float, x: Array) -> list[int]:
        """The event functions that change sides between the point last located and this one."""
        if not self.equations.has_events:
            return []
        sides = self.equations.sides(t, self.p, x.tolist())
        changed = [i for i, side in enumerate(sides) if side != self.sides[i]]
        jumps = self.equations.jumps
        # To touch a switch is not yet to cross it.
        touching = [i for i, jump in enumerate(jumps) if jump.kind == "sign" and sides[i] == 0]
        crossed = [i for i in changed if i not in self.sliding and i not in touching]
        return crossed + self._ended_slides(t, x)

    def cross(self, t: float, x: Array, jumps: Sequence[int]) -> bool:
        """Go over these `jumps`, or begin to slide. False if the slide has no single meaning."""
        before, reached = self.sides, [i for i in jumps if i not in self.sliding]
        self.locate(t, x)
        for i in reached:
            is_sign = self.equations.jumps[i].kind == "sign"
            slide = Slide(-1, 1) if is_sign else Slide(*sorted([before[i], self.sides[i]]))
            normal = self.equations.normals(t, self.p, x)[i]
            below, above = (normal @ [*self._held(t, x, self._with({i: s})), 1] for s in slide)
            # These are dg/dt on each side. Both lead back to the switch if their signs are + and −.
            if below > 0 > above:
                self.sliding[i] = slide
        if len(self.sliding) < 2:
            return True
        # With two switches, the time spent above both is unknown, and must not matter.
        below, gains, shares = self._mixture(t, x)
        joint = self._held(t, x, self._with({i: s.above for i, s in self.sliding.items()}))
        mismatch = np.abs(joint - below - gains.sum(axis=0))
        scale = np.abs(gains).sum(axis=0) + np.abs(below)
        return bool((mismatch <= _ADDITIVE * scale).all() and np.isfinite(shares).all())

    def switch_in_words(self, i: int) -> str:
        """The i-th jump's switch, for a message."""
        kind, argument = self.equations.jumps[i]
        return f"the switch where {argument} is {'0' if kind == 'sign' else 'a whole number'}"

    def _with(self, sides: dict[int, float]) -> list[float]:
        return [sides.get(i, side) for i, side in enumerate(self.sides)]

    def _held(self, t: float, x: Array, held: Sequence[float]) -> Array:
        def rates(x: Array) -> Array:
            found = self.equations.on_arrays(np.float64(t), held, np.array(self.p), *x)
            return np.array(found, dtype=float)

        found = limit(rates, x)
        # A piece such as √(N − 1) may have no value beyond its own side of the switch.
        return (
            found if np.isfinite(found).all() or not self.equations.jumps else self.free_rates(t, x)
        )

    def _mixture(self, t: float, x: Array) -> tuple[Array, Array, Array]:
        """f₋, and for each switch that the state slides along, f₊ − f₋ and α."""
        lows = {i: slide.below for i, slide in self.sliding.items()}
        below = self._held(t, x, self._with(lows))
        highs = [self._with(lows | {i: slide.above}) for i, slide in self.sliding.items()]
        gains = np.array([self._held(t, x, held) - below for held in highs])
        normals = self.equations.normals(t, self.p, x)[list(self.sliding)]
        try:
            shares = np.linalg.solve(normals[:, :-1] @ gains.T, -normals @ [*below, 1])
        except np.linalg.LinAlgError:
            shares = np.full(len(gains), np.nan)
        return below, gains, shares

    def _ended_slides(self, t: float, x: Array) -> list[int]:
        if not self.sliding:
            return []
        *_, shares = self._mixture(t, x)
        return [i for i, share in zip(self.sliding, shares, strict=True) if not 0 <= share <= 1]
