"""One checkable statement of a paper, and the verdict that follows from checking it."""

from __future__ import annotations

import dataclasses
import math
import traceback
import warnings
from collections.abc import Iterable, Iterator
from decimal import Decimal
from numbers import Integral
from pathlib import Path
from typing import Any, Literal

import pandas as pd
import sympy

from trophica.notation import plain
from trophica.sources import DATA

Verdict = Literal["reproduced", "corrected", "differs", "unavailable"]
VERDICTS: tuple[Verdict, ...] = ("reproduced", "corrected", "differs", "unavailable")
# What a shortfall means, gravest first: it bears on what the paper concludes; nothing rests on it;
# it may be damage in our transcription; the paper does not print what is needed.
Weight = Literal["conclusion", "slip", "our copy", "not given"]
WEIGHTS: tuple[Weight, ...] = ("conclusion", "slip", "our copy", "not given")

JSON_KEYS = (
    *("id", "paper", "source", "statement", "printed", "computed", "verdict", "note"),
    *("finding", "weight"),
)

# How close to zero a result must be when the theory makes it exactly zero.
SOLVER_PRECISION = 1e-9
# Lets 1.21 be within 0.01 of 1.20, which in binary it is not.
_ROUNDING = 1e-9


@dataclasses.dataclass(frozen=True)
class Claim:
    """What a paper says, what we computed, and whether they agree.

    A claim has an `id`, its `source` in the paper, a `statement`, and what is `printed` and
    `computed`.

    `holds` is the outcome of the comparison as printed, or None if the paper does not give enough
    to make one. `holds_corrected` is its outcome after the correction that the `note` states.
    Texts are Unicode, with formulas as LaTeX between dollar signs. `paper`, and the `finding` and
    `weight` of a claim that is not reproduced, are filled in when a paper's claims are gathered.
    """

    id: str
    source: str
    statement: str
    printed: float | str | None
    computed: float | str | None
    holds: bool | None
    holds_corrected: bool = False
    note: str = ""
    section: str = ""
    paper: str = ""
    finding: str | None = None
    weight: Weight | None = None

    @property
    def verdict(self) -> Verdict:
        """It is "reproduced" if it holds as printed, "corrected" if it holds once a stated slip is
        mended, "differs" if it does not hold, and "unavailable" if it cannot be checked."""
        if self.holds is None:
            return "unavailable"
        if self.holds:
            return "reproduced"
        return "corrected" if self.holds_corrected else "differs"

    @classmethod
    def number(
        cls,
        id: str,
        source: str,
        statement: str,
        printed: str | Printed,
        computed: float,
        *,
        tolerance: float | None = None,
        holds_corrected: bool = False,
        note: str = "",
    ) -> Claim:
        """A claim about one number, given as printed. Explain any `tolerance` in the note."""
        printed = _with_digits(printed, tolerance)
        holds = agrees(printed, computed, tolerance)
        return cls(
            id, source, statement, Printed(printed), float(computed), holds, holds_corrected, note
        )

    @classmethod
    def unavailable(
        cls, id: str, source: str, statement: str, note: str, printed: float | str | None = None
    ) -> Claim:
        """A claim that cannot be checked. The note says what is missing."""
        return cls(id, source, statement, printed, None, None, note=note)

    def texts(self) -> tuple[str, str]:
        """The printed value with its own digits, and the computed one with one digit more."""
        digits = 4
        if isinstance(self.printed, Printed):
            digits = max(3, len(Decimal(self.printed.text).as_tuple().digits) + 1)
        return _text(self.printed, digits), _text(self.computed, digits)

    def as_dict(self) -> dict[str, float | str | None]:
        """The claim as `trophica verify --json` prints it."""
        values = {key: getattr(self, key) for key in JSON_KEYS}
        return {key: plain(v) if isinstance(v, str) else v for key, v in values.items()}


@dataclasses.dataclass(frozen=True)
class Failure:
    """What stands in place of the claims whose computation raised."""

    reason: str

    @classmethod
    def of(cls, error: Exception, folder: Path | None = None) -> Failure:
        """It names the last line that ran in the `folder`, or else in one of our papers."""
        frames = [(Path(f.filename), f.lineno) for f in traceback.extract_tb(error.__traceback__)]
        if isinstance(error, SyntaxError) and error.filename:
            frames.append((Path(error.filename), error.lineno))
        own = [f for f in frames if (folder in f[0].parents if folder else "papers" in f[0].parts)]
        place = "".join(f" ({path.name}, line {line})" for path, line in (own or frames)[-1:])
        message = error.msg if isinstance(error, SyntaxError) else error
        return cls(f"{type(error).__name__}: {message}{place}")


class Printed(float):
    """A number that remembers its printed digits."""

    def __init__(self, text: str) -> None:
        self.text = str(text)


def _text(value: float | str | None, digits: int) -> str:
    if value is None or isinstance(value, str):
        return value or ""
    if isinstance(value, Printed):
        return value.text
    if float(value).is_integer() and abs(value) < 1e6:
        return str(int(value))
    return "0" if abs(value) < 1e-12 else f"{value:#.{digits}g}".removesuffix(".")


def last_digit(printed: str) -> float:
    """One unit of the last digit of `printed`. A bare 0 has none."""
    return 0.0 if printed == "0" else 10.0 ** int(Decimal(printed).as_tuple().exponent)


def _with_digits(printed: Any, tolerance: float | None) -> str:
    """A printed value as text. A float cannot tell 0.500 from 0.5, so it gets a warning."""
    if isinstance(printed, Printed):
        return printed.text
    if tolerance is None and not isinstance(printed, str | Integral | Decimal):
        warnings.warn(
            f"The printed value {printed} was given as a float, which has lost any trailing zeros, "
            "and so the precision to check it to. Give it as text, as in "
            f'"{printed}" or "{printed}00", whichever was printed.',
            stacklevel=3,
        )
    return str(printed)


def agrees(printed: str, computed: float, tolerance: float | None = None) -> bool:
    """Whether `computed` is within one unit of the last digit of `printed`.

    A bare 0 is taken to be exact, and is held to solver precision.
    """
    printed = _with_digits(printed, tolerance)
    if not math.isfinite(computed):
        raise ValueError(f"The value computed for the printed {printed} is {computed}.")
    if tolerance is None:
        tolerance = last_digit(printed) * (1 + _ROUNDING) or SOLVER_PRECISION
    return bool(abs(computed - float(printed)) <= tolerance)


def vanishes(gap: Any) -> bool:
    """Whether a rational expression, such as a printed formula less ours, is identically zero."""
    return bool(sympy.cancel(gap) == 0)


def says(
    id: str, source: str, statement: str, holds: Any, found: str = "", note: str = ""
) -> Claim:
    """A claim that a paper makes in words.

    - `id`, `source`, `statement`, `note`: as for a `Claim`.
    - `holds`: whether the computation bears it out.
    - `found`: what was computed, if yes or no is not enough.

    >>> says("calm", "Fig. 2", "The prey settle", equilibria(grazing).stable.iloc[-1]).verdict
    'reproduced'
    """
    computed = found or ("yes" if holds else "no")
    return Claim(id, source, statement, "yes", computed, bool(holds), note=note)


def printed_table(paper: str, name: str, index: str | list[str] | None = None) -> pd.DataFrame:
    """`data/PAPER/NAME.csv` as text, so that the printed digits are kept. Blanks are ''."""
    path = DATA / paper / f"{name}.csv"
    table = pd.read_csv(path, dtype=str, comment="#", keep_default_na=False, encoding="utf-8")
    return table.set_index(index) if index else table


def printed_text(paper: str) -> pd.Series:
    """The numbers that a paper gives in its running text, by name."""
    return printed_table(paper, "text", "name")["value"]


def in_section(label: str, *groups: Iterable[Claim]) -> Iterator[Claim | Failure]:
    """The claims, each linked to the section of its paper's pages that has this MyST label.

    A group is a generator. One that raises gives a `Failure` for the claims it had left, and the
    other groups still run. So claims should share a group only if they share a computation.
    """
    for group in groups:
        try:
            for claim in group:
                yield dataclasses.replace(claim, section=label)
        except Exception as error:
            yield Failure.of(error)
