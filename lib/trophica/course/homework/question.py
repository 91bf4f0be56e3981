"""What a question is made of, and how it draws its numbers.

A question is a function from a `Draw` to a `Problem`. It raises `Unfit` if its numbers make no
sense, and is then drawn again.
"""

import dataclasses
import hashlib
import json
from collections.abc import Callable, Mapping, Sequence
from types import SimpleNamespace
from typing import Any

import pandas as pd
from scipy.optimize import brentq

from trophica.core import Model, State
from trophica.solvers.simulate import simulate

# An answer is right within this share of itself. Three digits in each step of a pencil's work
# stay inside it, and a neighbour's answer seldom does.
TOLERANCE = 0.02
# A rest must be regained at this rate or faster. Slower ones are stable in name only.
_FIRMLY = 0.01
# By this time a disturbance that fades at that rate is lost in the solver's error.
_LATE = 3000
# A state below this has died out, in the units of any question.
_GONE = 1e-6
# A run has come to rest if its last two rows agree to this share. A cycle's differ far more.
_STILL = 1e-4


class Unfit(Exception):
    """The numbers that were drawn do not make the question that is asked."""


class Given(float):
    """A drawn number, which prints with just its own digits."""

    def __str__(self) -> str:
        return f"{self:g}"


class Draw:
    """Random numbers from a hash, so that no library's generator can change anyone's homework."""

    def __init__(self, *seed: str | int) -> None:
        self._seed, self._count = seed, 0

    def share(self) -> float:
        """A number between 0 and 1, neither included."""
        self._count += 1
        digest = hashlib.sha256(json.dumps([*self._seed, self._count]).encode()).digest()
        return (int.from_bytes(digest[:6]) + 0.5) / 2**48

    def __call__(self, **ranges: tuple[float, float, float]) -> Any:
        """A value for each name, as an attribute. A range is (low, high, step)."""

        def one(low: float, high: float, step: float) -> Given:
            steps = round((high - low) / step) + 1
            return Given(round(low + step * int(steps * self.share()), 9))

        return SimpleNamespace(**{name: one(*span) for name, span in ranges.items()})


@dataclasses.dataclass(frozen=True)
class Figure:
    """A run that a student may open in the sandbox."""

    model: Model
    start: State
    t_end: float
    changes: Mapping[float, Mapping[str, float]] = dataclasses.field(default_factory=dict)


@dataclasses.dataclass(frozen=True)
class Problem:
    """One variant. Blank lines part a text's paragraphs, and LaTeX stands between dollar signs.

    A numerical `answer` is the solvers', and `by_hand` is what the `worked` solution comes to. An
    answer in words is one of the `choices`. With no answer, `worked` is a marking scheme that has a
    paragraph for each mark. The `table` is a list of rows, headings first.
    """

    text: str
    worked: str
    answer: float | str | None = None
    by_hand: float | None = None
    figure: Figure | None = None
    choices: Sequence[str] = ()
    table: Sequence[Sequence[str]] = ()

    @property
    def tolerance(self) -> float | None:
        """How far a number may be from the answer, in its own units."""
        if self.answer is None or isinstance(self.answer, str):
            return None
        return float(f"{TOLERANCE * abs(self.answer):.3g}")

    @property
    def marks(self) -> int:
        return len(self.worked.split("\n\n")) if self.answer is None else 1


Question = Callable[[Draw], Problem]


def scheme(*points: str) -> str:
    """A marking scheme, with a mark for each point."""
    return "\n\n".join(f"1 mark: {point}" for point in points)


def n(value: float) -> str:
    """A step of a worked solution, to four digits."""
    return f"{float(f'{value:.4g}'):g}"


def require(holds: Any) -> None:
    if not holds:
        raise Unfit


def rest(m: Model, start: State) -> pd.Series:
    """Where a run ends, which must be a firmly stable rest with every state present."""
    run = simulate(m, start, times=[_LATE - 1, _LATE], t_start=0, extinct_below=_GONE)
    before, end = run.iloc[0], run.iloc[1]
    require((end > _GONE).all() and (abs(before / end - 1) < _STILL).all())
    require(m.eigenvalues(end)[0].real < -_FIRMLY)
    return end


def root(function: Callable[[float], float], low: float, high: float) -> float:
    """Where the function is zero, which must be between the two ends."""
    require(function(low) * function(high) < 0)
    return brentq(function, low, high, rtol=1e-8)
