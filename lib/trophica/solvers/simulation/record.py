"""What a run has to report: its rows, who died out or turned negative, and what it cannot know."""

import functools

import numpy as np
import pandas as pd

from trophica.core import Array
from trophica.solvers.notes import noted

# Times that differ by this share are one time: 0.3 and 3 × 0.1, say.
_SAME_TIME = 1e-13
# A state matters again if it grows this many times above what the tolerance resolves.
_RECOVERED = 1e6


class Record:
    """Rows at the times of `grid`, filled in order."""

    def __init__(self, states: tuple[str, ...], grid: Array) -> None:
        self.states, self.grid = states, grid
        self.rows = np.zeros((len(grid), len(states)))
        self.extinct: dict[str, float] = {}
        self.negative: dict[str, float] = {}
        self.notes: list[str] = []

    def between(self, start: float, end: float) -> slice:
        """The rows after `start`, up to and including `end`."""
        return slice(*self.grid.searchsorted([start, end], side="right").tolist())

    def at(self, t: float) -> slice:
        """The row at the time `t`, if there is one."""
        slack = _SAME_TIME * abs(t)
        return self.between(np.nextafter(t - slack, -np.inf), t + slack)

    def crossings(self) -> list[str]:
        """A sentence for each state that turned negative."""
        return [f"{name} turned negative at t = {t:.6g}." for name, t in self.negative.items()]

    def note_if_unresolved(self, i: int, since: float, resolution: float) -> None:
        """Say so if a state lingered too near zero to be followed, and then came back."""
        size = np.where(self.grid >= since, np.abs(self.rows[:, i]), np.inf)
        lingers = (size[:-1] < resolution) & (size[1:] < resolution) & (size[:-1] != size[1:])
        if lingers.any() and size[(first := lingers.argmax()) :].max() > _RECOVERED * resolution:
            self.notes.append(
                f"Near t = {self.grid[first]:.6g}, {self.states[i]} was within {resolution:.0e} of "
                "zero, which is closer than the solver can follow it. If it then grew from what "
                "was left, the timing is unreliable."
            )

    def table(self) -> pd.DataFrame:
        """The result of `simulate`."""
        index = pd.Index(self.grid, name="t")
        table = pd.DataFrame(
            self.rows, index=index, columns=_columns(self.states).copy(), copy=False
        )
        table.attrs = {"extinct": self.extinct, "negative": self.negative}
        return noted(table, self.crossings() + self.notes)


@functools.lru_cache(maxsize=256)
def _columns(states: tuple[str, ...]) -> pd.Index:
    # Making an index of text takes as long as a hundred steps of a small model.
    return pd.Index(list(states))
