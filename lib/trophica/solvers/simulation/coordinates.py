"""What the integrator sees in place of the states.

A population is integrated as u = log(x/size), with du/dt = (dx/dt)/x. It then cannot change sign,
and its deepest troughs, which decide when the next outbreak comes, are as accurate as its peaks.
A state that is passing through zero is integrated as u = x/size. Either way u has no units.
"""

import enum
import functools
import math
from collections.abc import Callable, Sequence
from typing import Any

import numpy as np
from scipy.sparse.csgraph import connected_components

from trophica.core import Array
from trophica.core.boundary import TINY, limit
from trophica.solvers.simulation.equations import UNDEFINED
from trophica.solvers.simulation.flow import Flow

# A per-capita rate is a quotient, so its divisor must stay above this, clear of underflow.
_SMALLEST = 1e-300
# Among rare states that feed one another, one may be this small a share of its size.
_DEEPEST = 1e-200

Rates = Callable[[float, Array], Array]


class Kind(enum.IntEnum):
    """How a state is integrated."""

    LOG = enum.auto()
    RISING = enum.auto()  # as x/size, until it is far enough from zero to take its logarithm
    SIGNED = enum.auto()  # as x/size for good, since it can cross zero
    ABSENT = enum.auto()  # exactly 0, while u adds up any inflow, which would end that
    EXTINCT = enum.auto()  # exactly 0, whatever flows in


class Coordinates:
    """The equations for u. Their time counts from `origin`, so that a first step can be tiny."""

    def __init__(self, flow: Flow, kinds: Sequence[Kind], size: Array, origin: float) -> None:
        self.flow, self.kinds, self.size, self.origin = flow, tuple(kinds), size.copy(), origin
        self.log = np.array([kind is Kind.LOG for kind in kinds])
        self.plain = np.array([kind in (Kind.RISING, Kind.SIGNED) for kind in kinds])
        self.absent = np.array([kind is Kind.ABSENT for kind in kinds])
        self.extinct = ~(self.log | self.plain | self.absent)
        self.floor, self._deepest = self._depth(TINY), self._depth(_DEEPEST)
        self._groups: dict[tuple[int, ...], list[list[int]]] = {}

    def states(self, u: Array) -> Array:
        """x, for one u or for a row of u at each of several times."""
        return np.where(self.log, np.exp(u), np.where(self.plain, u, 0.0)) * self.size + 0.0

    def point(self, t: float, u: Array) -> Array:
        """The x at which the rates are taken, which never underflows."""
        return self.states(np.array(self.lifted(t, u.tolist())) if (u < self.floor).any() else u)

    def lifted(self, t: float, u: list[float]) -> list[float]:
        """`u`, with the states that are below the floor raised to it.

        A per-capita rate no longer depends on how rare a very rare population is. It does depend
        on how that population is divided among patches or stages, so these are raised together.
        """
        # Halfway down, so that a group is known whole before its first member reaches the floor.
        rare = tuple(i for i, floor in enumerate(self.floor) if u[i] < floor / 2)
        if rare not in self._groups:
            self._groups[rare] = self._feeding_groups(t, u, rare)
        for group in self._groups[rare]:
            # From differences, since adding a rise to a huge logarithm would lose its digits.
            top = max(group, key=lambda i: u[i] - self.floor[i])
            if (highest := u[top]) < self.floor[top]:
                for i in group:
                    u[i] = max(u[i] - highest + self.floor[top], self._deepest[i])
            else:
                for i in group:
                    u[i] = max(u[i], self._deepest[i])
        return u

    def rates(self, t: float, u: Array) -> Array:
        """du/dt, with limits taken where they are needed. NaN where it has no value."""
        x = self.point(t, u)
        change = self.flow.rates(self.origin + t, x) / np.where(self.log, x, self.size)
        return np.where(self.extinct, 0.0, change)

    def quick_rates(
        self,
        otherwise: Rates,
        watch: Callable[[float, list[float]], None] | None = None,
        fastest: float = math.inf,
    ) -> Rates:
        """`rates` on plain floats, which is many times quicker, into an array that it reuses.

        `otherwise` takes over where floats fail, or the rates reach `fastest`.
        `watch` is shown each time and x.
        """
        if self.flow.sliding:
            return otherwise
        flow, bind = self.flow, _straight_line(self.kinds, watch is not None)
        model = flow.equations.on_floats, flow.sides, flow.p
        frame = self.origin, self.size.tolist(), self.floor, self.lifted
        return bind(*model, *frame, otherwise, watch, fastest)

    def jacobian(self, t: float, u: Array) -> Array:
        """d(du/dt)/du. Only the integrator's convergence depends on it, not its accuracy."""
        x, m, now = self.point(t, u), self.flow.m, self.origin + t
        unit = np.where(self.log, x, self.size)
        J = limit(lambda x: m.jacobian(x, t=now), x) * unit / unit[:, None]
        # The quotient rule, for the x that divides a per-capita rate.
        J -= np.diag(self.log * self.flow.rates(now, x) / unit)
        # A vertical tangent is left out, as is any effect of a state that is held at zero.
        live = self.log | self.plain
        return np.where(np.isfinite(J) & live & live[:, None], J, 0.0)

    def _depth(self, share: float) -> list[float]:
        """The u of each logarithm at this share of its size, or where it would underflow."""
        return [
            min(math.log(max(share, _SMALLEST / abs(size))), 0) if log else -math.inf
            for size, log in zip(self.size.tolist(), self.log.tolist(), strict=True)
        ]

    def _feeding_groups(self, t: float, u: list[float], rare: tuple[int, ...]) -> list[list[int]]:
        if len(rare) < 2:
            return [list(rare)] if rare else []
        x = self.states(np.array(u))
        x[list(rare)] = 0
        # With all of them absent, a slope that is not zero is an inflow from one to another.
        # One with no value, as in NP/(N + P), means that their ratio matters too.
        linked = self.flow.m.jacobian(x, t=self.origin + t)[np.ix_(rare, rare)] != 0
        count, labels = connected_components(linked, directed=False)
        return [np.array(rare)[labels == label].tolist() for label in range(count)]


# The code for a state's x, and for its du/dt from its rate r.
_CODE = {
    Kind.LOG: ("size{i}*exp(u{i})", "r{i}/x{i}"),
    Kind.RISING: ("size{i}*u{i}", "r{i}/size{i}"),
    Kind.SIGNED: ("size{i}*u{i}", "r{i}/size{i}"),
    Kind.ABSENT: ("0.0", "r{i}/size{i}"),
    Kind.EXTINCT: ("0.0", "0.0"),
}


@functools.lru_cache(maxsize=256)
def _straight_line(kinds: tuple[Kind, ...], watched: bool) -> Callable[..., Rates]:
    """`Coordinates.rates` written out state by state. For a few states, arrays are the slow way."""

    def each(code: str, joint: str = ", ") -> str:
        return joint.join(code.format(i=i) for i in range(len(kinds)))

    u, x = each("u{i}"), each("x{i}")
    x_from_u, du_from_r = (
        ", ".join(_CODE[kind][part].format(i=i) for i, kind in enumerate(kinds)) for part in (0, 1)
    )
    code = f"""
def bind(rates, held, p, origin, size, floor, lifted, otherwise, watch, fastest):
    [{each("size{i}")}], [{each("floor{i}")}] = size, floor
    result = empty(len(size))
    out = memoryview(result)
    def quick_rates(t, u):
        [{u}] = u.tolist()
        if {each("u{i} < floor{i}", " or ")}:
            [{u}] = lifted(t, [{u}])
        try:
            {x} = {x_from_u}
            {f"watch(origin + t, [{x}])" if watched else ""}
            [{each("r{i}")}] = rates(origin + t, held, p, {x})
            {each("du{i}")} = {du_from_r}
        except UNDEFINED:
            return otherwise(t, u)
        if {each("abs(du{i})", " + ")} < fastest:
            {each("out[{i}] = du{i}", "; ")}
            return result
        return otherwise(t, u)
    return quick_rates
"""
    namespace: dict[str, Any] = {"exp": math.exp, "empty": np.empty, "UNDEFINED": UNDEFINED}
    exec(code, namespace)
    return namespace["bind"]
