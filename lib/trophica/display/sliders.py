"""What a slider offers, whether Jupyter or the static site draws it."""

import dataclasses
import inspect
import math
import numbers
from collections.abc import Callable, Iterable, Mapping
from typing import Any

import numpy as np

from trophica.core.checks import finite, positive, span
from trophica.core.errors import unknown_name
from trophica.display.text import num


@dataclasses.dataclass(frozen=True)
class Slider:
    """A `label` in words, the `values` to choose from, and a `symbol` in plain Unicode.

    - `label`: what the slider sets, in words.
    - `values`: numbers, or words, which show as a row of buttons. The slider starts at the default
      of the drawing function's argument. For `live` it is continuous, from least to greatest.
    - `symbol`: the argument's name unless given. "" shows none.

    >>> capacity = Slider("Carrying capacity", (0.5, 12))
    """

    label: str
    values: Iterable[Any]
    symbol: str | None = None


@dataclasses.dataclass(frozen=True)
class Control:
    """A slider matched with its argument."""

    name: str
    label: str
    values: tuple[Any, ...]
    start: int

    @property
    def is_choice(self) -> bool:
        """Words are categories, with nothing between them, so they get buttons."""
        return any(isinstance(value, str) for value in self.values)

    @property
    def texts(self) -> list[str]:
        return [value if isinstance(value, str) else num(value, ".4g") for value in self.values]


def controls(draw: Callable[..., Any], sliders: Mapping[str, Any]) -> list[Control]:
    """Check the sliders against the arguments of `draw`, and find where each one starts."""
    if not sliders:
        raise ValueError("Give explore at least one slider, such as K=(0.5, 12).")
    signature = inspect.signature(draw)
    arguments = signature.parameters
    takes_any = any(a.kind is a.VAR_KEYWORD for a in arguments.values())
    for name in sliders:
        if name not in arguments and not takes_any:
            raise unknown_name(name, arguments, "argument of the drawing function")
    try:
        signature.bind(**sliders)
    except TypeError as error:
        raise ValueError(f"The drawing function needs another slider: {error}.") from None
    defaults = {name: a.default for name, a in arguments.items() if a.default is not a.empty}
    return [_control(name, given, defaults.get(name)) for name, given in sliders.items()]


def _control(name: str, given: Any, default: Any) -> Control:
    slider = given if isinstance(given, Slider) else Slider("", _expand(name, given))
    if isinstance(slider.values, str) or not isinstance(slider.values, Iterable):
        raise ValueError(f"Give the slider {name} as (low, high), a list of values or a Slider.")
    values = list(dict.fromkeys(_plain(name, value) for value in slider.values))
    if len(values) < 2:
        raise ValueError(f"The slider {name} needs at least two values.")
    start = values[0] if default is None else _plain(name, default)
    if start not in values:
        if any(isinstance(v, str) for v in [start, *values]) or not min(values) < start < max(
            values
        ):
            raise ValueError(f"The slider {name} must include its starting value, {start!r}.")
        values = sorted([start, *values])
    symbol = name if slider.symbol is None else slider.symbol
    label = ", ".join(part for part in (slider.label, symbol) if part)
    return Control(name, label, tuple(values), values.index(start))


def _plain(name: str, value: Any) -> Any:
    """A Python number without the dust of a range: 0.3, not 0.30000000000000004."""
    if isinstance(value, str):
        return str(value)
    if isinstance(value, numbers.Integral):
        return int(value)
    return float(f"{finite(value, f'A value of the slider {name}'):.12g}")


def _expand(name: str, given: Any) -> Any:
    """The values of (low, high) or (low, high, step)."""
    if not isinstance(given, tuple) or len(given) not in (2, 3) or isinstance(given[0], str):
        return given
    low, high = span(given[:2], f"the slider {name}")
    if len(given) == 2:
        return np.linspace(low, high, 11)
    steps = math.floor((high - low) / positive(given[2], f"The step of the slider {name}") + 1e-9)
    if steps > 10_000:
        raise ValueError(f"The slider {name} would have {steps:,} steps; 10,000 is the most.")
    return [given[0] + i * given[2] for i in range(steps + 1)]
