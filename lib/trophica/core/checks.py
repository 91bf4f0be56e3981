"""Checks of the numbers and names that a caller gives. Each error names the argument."""

import math
from collections.abc import Collection, Iterable, Mapping
from numbers import Real
from typing import Any

from trophica.core.errors import unknown_name


def finite(value: Any, what: str) -> float:
    """`value` as a float, or a ValueError that says `what` was wrong."""
    if not math.isfinite(number := _as_float(value)):
        raise ValueError(f"{what} must be a finite number, not {_shown(value)}.")
    return number


def positive(value: Any, what: str) -> float:
    """`value` as a float above zero."""
    if (number := finite(value, what)) <= 0:
        raise ValueError(f"{what} must be above zero, not {_shown(value)}.")
    return number


def within(
    value: Any, what: str, low: float, high: float = math.inf, *, above: bool = False
) -> float:
    """`value` as a finite float from `low` (or, with `above`, from beyond it) to `high`."""
    number = math.nan if isinstance(value, bool) else _as_float(value)
    if not (math.isfinite(number) and low <= number <= high) or (above and number == low):
        lower = f"above {low:g}" if above else f"at least {low:g}"
        upper = f" and at most {high:g}" if high < math.inf else ""
        raise ValueError(f"{what} must be a number {lower}{upper}, not {_shown(value)}")
    return number + 0.0  # turns -0.0, which would seed a sweep differently, into 0.0


def whole(value: Any, what: str, low: int, high: int = 2**63 - 1) -> int:
    """`value` as an int from `low` to `high`. 100.0 will do for 100, as in a row of a table."""
    real = isinstance(value, Real) and not isinstance(value, bool)
    if not real or not low <= value <= high or value != int(value):
        bounds = f"from {low} to {high}" if real and value > high else f"of at least {low}"
        raise ValueError(f"{what} must be a whole number {bounds}, not {_shown(value)}")
    return int(value)


def span(given: Any, what: str) -> list[float]:
    """`given` as [low, high]."""
    listed = isinstance(given, Collection) and not isinstance(given, str | Mapping | set)
    if not listed or len(given) != 2:
        raise ValueError(f"Give {what} as (low, high), not {given!r}.")
    low, high = (finite(end, f"An end of {what}") for end in given)
    if low >= high:
        raise ValueError(f"Give {what} from low to high, not from {low:g} to {high:g}.")
    return [low, high]


def known(names: Any, among: Collection[str], what: str) -> list[str]:
    """One name or several as a list, if all are `among` those given."""
    if not isinstance(names, Iterable):
        raise ValueError(f"Give a list of names, not {names!r}. Choose from: {', '.join(among)}.")
    names = [names] if isinstance(names, str) else list(names)
    if unknown := [name for name in names if name not in among]:
        raise unknown_name(unknown[0], among, what)
    return names


def _as_float(value: Any) -> float:
    """NaN for whatever is no real number. Text is none, though `float` would read it."""
    try:
        return math.nan if isinstance(value, str | bytes | complex) else float(value)
    except (TypeError, ValueError, OverflowError):
        return math.nan


def _shown(value: Any) -> str:
    return str(value) if isinstance(value, Real) else repr(value)
