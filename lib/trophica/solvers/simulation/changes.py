"""Presses and pulses: the parameters and states that a simulation sets on its way."""

from collections.abc import Callable, Mapping
from typing import NamedTuple

from trophica.core import Array, Model
from trophica.core.checks import finite
from trophica.core.errors import unknown_name

# A number, or a function of the values at that moment.
Value = float | Callable[[Mapping[str, float]], float]


class Change(NamedTuple):
    """What is set at one time."""

    time: float
    values: Mapping[str, Value]

    def applied(self, m: Model, x: Array) -> tuple[Model, dict[str, float]]:
        """The model afterwards, and the states that are set. Each function sees what was before."""
        now = {"t": self.time, **m.parameters, **dict(zip(m.states, x.tolist(), strict=True))}
        new = {
            name: self.checked(name, value(dict(now)) if callable(value) else value)
            for name, value in self.values.items()
        }
        states = {name: new.pop(name) for name in m.states if name in new}
        return m.replace(**new), states

    def checked(self, name: str, value: float) -> float:
        """`value`, or a ValueError that says which change is at fault."""
        return finite(value, f"The value of {name} at t = {self.time:g}")


def schedule(
    m: Model, changes: Mapping[float, Mapping[str, Value]] | None, t_start: float
) -> list[Change]:
    """The `changes` in order of time. Whatever can be checked before the run is checked here."""
    if changes is None:
        return []
    if not isinstance(changes, Mapping) or not all(hasattr(v, "keys") for v in changes.values()):
        example = {50: {next(iter(m.parameters), m.states[0]): 2}}
        raise ValueError(f"Give changes as a mapping from times to new values, like {example}.")
    found = [Change(finite(t, "The time of a change"), dict(new)) for t, new in changes.items()]
    for change in found:
        if change.time < t_start:
            raise ValueError(
                f"The run starts at {t_start:g}, so nothing can change at t = {change.time:g}."
            )
        for name, value in change.values.items():
            if name not in m.symbols:
                raise unknown_name(name, m.symbols, "state or parameter")
            if not callable(value):
                change.checked(name, value)
    return sorted(found, key=lambda change: change.time)
