"""Symbolic expressions compiled, with their exact derivatives, for all sites at once."""

from __future__ import annotations

from collections.abc import Callable, Sequence
from typing import NamedTuple

import numpy as np
import sympy

from trophica.core import Array


class Local(NamedTuple):
    """z near one t: its value, ∂z/∂tⱼ as `slope[j]`, and ∂²z/∂tⱼ∂tₖ as `hessian[j, k]`."""

    value: Array
    slope: Array
    hessian: Array


class Surface:
    """Expressions z(t; θ) and their derivatives, evaluated for all sites at once.

    The last axis of every array is the site.
    """

    def __init__(self, t: Sequence[sympy.Symbol], theta: Sequence[sympy.Symbol], z: list) -> None:
        def compiled(rows: list) -> Callable[..., list]:
            # The spike in the second derivative of a kink is of no use to Newton's method.
            rows = [each.replace(sympy.DiracDelta, lambda *_: sympy.S.Zero) for each in rows]
            return sympy.lambdify(
                [*t, *theta], rows, ["scipy", "numpy"], cse=True, dummify=True, docstring_limit=0
            )

        first = [each.diff(u) for u in t for each in z]
        self.free, self.size = len(t), len(z)
        self._values = compiled(z)
        self._by_site = compiled(z + first + [each.diff(u) for u in t for each in first])
        self._by_parameter = compiled([each.diff(u) for u in theta for each in z])

    def _fill(self, function: Callable[..., list], t: Array, theta: Array) -> Array:
        rows = function(*t, *theta)
        out = np.empty((len(rows), *t.shape[1:]))
        for i, row in enumerate(rows):
            out[i] = row
        return out.reshape(-1, self.size, *t.shape[1:])

    def values(self, t: Array, theta: Array) -> Array:
        """z."""
        return self._fill(self._values, t, theta)[0]

    def by_site(self, t: Array, theta: Array) -> Local:
        """z, with its first and second derivatives in t."""
        rows, k = self._fill(self._by_site, t, theta), self.free
        return Local(rows[0], rows[1 : k + 1], rows[k + 1 :].reshape(k, k, *rows.shape[1:]))

    def by_parameter(self, t: Array, theta: Array) -> Array:
        """∂z/∂θ, a parameter to each step along the first axis."""
        return self._fill(self._by_parameter, t, theta)
