"""The constants of the assembly algorithm and of its integrator."""

from collections.abc import Iterable
from dataclasses import dataclass, fields
from functools import cached_property
from typing import Any

from trophica.assembly._advance import Settings
from trophica.core.checks import whole, within
from trophica.core.errors import unknown_name


@dataclass(frozen=True)
class Rules:
    """What `assemble` and `sweep` take as further keywords. Defaults are those of Section 4.

    - `Q`: the nutrient in the system, all of it in the soil at first.
    - `e`: the share of what an animal eats that it keeps.
    - `X_init`: the abundance of a colonist, which is taken from the soil.
    - `extinct_below`: a species is removed at the moment it falls below this.
    - `P`: the chance of a colonist after each time unit. The first comes at time 0.
    - `t_invasions`: the last time at which a random colonist can come.
    - `t_max`: the time at which a run ends if it has not settled.
    - `at_equilibrium`: if not 0, this many colonists come instead, each when the web has settled or
      has had t_max to do so (Fig. 2).
    - `settled_below`: the web has settled when no species changes by this fraction in a time unit.
      The paper states no test.
    - `rtol`: the relative error allowed in a step.
    - `max_steps`: the budget of a whole run, rejected steps included.

    >>> from trophica.assembly import Pool, Rules, assemble
    >>> assemble(Pool.random(S=8, seed=1), seed=1, Q=500).rules == Rules(Q=500)
    True
    """

    Q: float = 1000.0
    e: float = 0.3
    X_init: float = 0.01
    extinct_below: float = 0.005
    P: float = 0.1
    t_invasions: int = 200
    t_max: float = 5000.0
    at_equilibrium: int = 0
    settled_below: float = 1e-8
    rtol: float = 1e-6
    max_steps: int = 5_000_000

    def __post_init__(self) -> None:
        checked = {
            "Q": within(self.Q, "Q", 0, above=True),
            "e": within(self.e, "e", 0, 1, above=True),
            "X_init": within(self.X_init, "X_init", 0, above=True),
            "extinct_below": within(self.extinct_below, "extinct_below", 0, above=True),
            "P": within(self.P, "P", 0, 1),
            "t_invasions": whole(self.t_invasions, "t_invasions", 0, 10**7),
            "t_max": within(self.t_max, "t_max", 0, above=True),
            "at_equilibrium": whole(self.at_equilibrium, "at_equilibrium", 0, 10**7),
            "settled_below": within(self.settled_below, "settled_below", 0),
            "rtol": within(self.rtol, "rtol", 1e-12, 1e-2),
            "max_steps": whole(self.max_steps, "max_steps", 1),
        }
        for name, value in checked.items():
            object.__setattr__(self, name, value)
        if not self.extinct_below < self.X_init <= self.Q:
            raise ValueError(
                f"X_init ({self.X_init:g}) must be above extinct_below ({self.extinct_below:g}) "
                f"and at most Q ({self.Q:g}), or no colonist could land"
            )

    @cached_property
    def _settings(self) -> Settings:
        return Settings(*(getattr(self, name) for name in Settings._fields))


RULE_NAMES = tuple(field.name for field in fields(Rules))


def refuse_unknown(names: Iterable[Any], known: tuple[str, ...] = RULE_NAMES) -> None:
    for name in names:
        if name not in known:
            raise unknown_name(name, known, "parameter")


def check_timetable(rules: Rules) -> Rules:
    """For random arrivals only: given ones take no notice of t_invasions."""
    if rules.t_max < rules.t_invasions and not rules.at_equilibrium:
        raise ValueError(
            f"t_max ({rules.t_max:g}) must be at least t_invasions ({rules.t_invasions})"
        )
    return rules
