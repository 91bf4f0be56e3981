"""Which states die out, under `extinct_below`."""

from collections.abc import Callable, Mapping

import numpy as np

from trophica.core import Array, Model
from trophica.core.boundary import Mask
from trophica.core.checks import positive
from trophica.core.errors import unknown_name


class Thresholds:
    """A level for each state: for those `named`, or else one for all that nothing replenishes."""

    def __init__(self, m: Model, below: float | Mapping[str, float] | None) -> None:
        self.level = np.full(len(m.states), -np.inf)
        self.named, self.given = isinstance(below, Mapping), below is not None
        if isinstance(below, Mapping):
            for name, value in below.items():
                if name not in m.states:
                    raise unknown_name(name, m.states, "state")
                self.level[m.states.index(name)] = positive(value, f"extinct_below for {name}")
        elif below is not None:
            self.level[:] = positive(below, "extinct_below")

    def doomed(self, x: Array, rates: Callable[[Array], Array]) -> Mask:
        """The states below their threshold, less any that would grow again from zero."""
        low = x < self.level
        while not self.named and (low & (x != 0)).any():
            fed = low & (rates(np.where(low, 0.0, x)) > 0)
            if not fed.any():
                break
            low &= ~fed
        return low & (x != 0)
