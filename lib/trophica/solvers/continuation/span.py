"""The range over which a parameter is varied, and the size of a step in it."""

import dataclasses
from collections.abc import Sequence

import numpy as np

from trophica.core import Model
from trophica.core.checks import finite
from trophica.core.errors import unknown_name

# Two values of a parameter that differ by this share are one value, typed or computed twice.
SAME_VALUE = 1e-9
# Steps in proportion to the parameter would never get across zero. So near zero its scale stops
# shrinking, at this share of the range.
FLOOR = 0.03
# A start nearer to zero than that floor lowers it, unless it is below this share: zero, in effect.
NEARLY_ZERO = 1e-8
# A look beyond an end of the range goes to this many times its value, or to that fraction of it.
REACH = 30


@dataclasses.dataclass(frozen=True)
class Span:
    """A parameter's range. `floor` is the least that its scale may be."""

    name: str
    low: float
    high: float
    floor: float

    @classmethod
    def of(cls, m: Model, name: str, ends: Sequence[float], anywhere: bool = False) -> "Span":
        """Check a caller's range, which must hold the model's own value unless `anywhere`."""
        if not isinstance(name, str) or name not in m.parameters:
            raise unknown_name(name, m.parameters, "parameter")
        if np.shape(ends) != (2,):
            raise ValueError(f"Give the range of {name} as (low, high), not {ends!r}.")
        low, high = sorted(finite(end, f"Each end of the range of {name}") for end in ends)
        start, width = m.parameters[name], high - low
        if width <= SAME_VALUE * max(-low, high):
            raise ValueError(f"The range of {name} is empty: it runs from {low:g} to {high:g}.")
        if not (anywhere or low - SAME_VALUE * width <= start <= high + SAME_VALUE * width):
            raise ValueError(
                f"The start has {name} = {start:g}, outside the range ({low:g}, {high:g}). "
                "Widen the range, or move the start."
            )
        floor = abs(start) if NEARLY_ZERO * width < abs(start) < FLOOR * width else FLOOR * width
        return cls(name, low, high, floor if low <= 0 <= high else 0.0)

    def holds(self, value: float) -> bool:
        return self.low <= value <= self.high

    def nearest_end(self, value: float) -> float:
        return self.low if value - self.low < self.high - value else self.high

    def beyond(self, end: float) -> "Span | None":
        """The range next to this one at `end`. None at zero, where most parameters lose sense."""
        if end == 0:
            return None
        away_from_zero = (end == self.high) == (end > 0)
        low, high = sorted([end, end * REACH if away_from_zero else end / REACH])
        return Span(self.name, low, high, 0.0)

    def scale(self, value: float) -> float:
        """The parameter's own size, so that a range of many decades is searched evenly."""
        return min(self.high - self.low, max(abs(value), self.floor))
