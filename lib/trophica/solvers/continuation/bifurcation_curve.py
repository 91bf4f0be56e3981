"""A curve of bifurcations in two parameters, in the form that `arclength.follow` walks.

A second parameter is one more unknown, so there is room for one more equation:

    f(x, p, q) = 0,    g(x, p, q) = 0,

where g is zero at the bifurcation. See "One more equation follows an event in two parameters" in
the appendix on continuation.
"""

import dataclasses
from typing import NamedTuple

import numpy as np

from trophica.core import Array
from trophica.solvers.continuation.arclength import End
from trophica.solvers.continuation.crossings import between
from trophica.solvers.continuation.equilibrium_curve import Equations, Equilibrium, EquilibriumCurve
from trophica.solvers.continuation.field import Field
from trophica.solvers.continuation.hopf import lyapunov

ON_A_FOLD = End("it ends on a fold", early=False)
# The step for central differences of the Jacobian, in units of the scales. It balances their error
# against that of rounding.
DIFFERENCE = 1e-6


class Watched(NamedTuple):
    """What changes sign at each event on such a curve. Zero where it does not apply."""

    bogdanov_takens: float = 0.0  # a fold's next eigenvalue, or a Hopf point's frequency squared
    lyapunov: float = 0.0
    zero_hopf: float = 0.0  # the eigenvalue nearest zero, beside a Hopf point's pair


class BifurcationCurve(EquilibriumCurve):
    """At a fold g is the Jacobian's least singular value. At a Hopf point it is the sum of two
    eigenvalues, for iω and −iω sum to zero. Either way a small change in the Jacobian J changes g
    by Σ weights · dJ, with weights from the singular vectors or the eigenvectors.
    """

    level, fewest_steps = 1e-7, 50  # differences make the tangent less exact than a branch's

    def __init__(self, field: Field, u: Array, kind: str) -> None:
        super().__init__(field, u)
        self.kind = kind
        absent = np.flatnonzero(self.absent)
        # A fold is among the states present, and an invasion among those absent.
        self.block = {"fold": self.present, "branch point": absent}.get(kind, np.arange(self.n))

    def _condition(self, J: Array) -> tuple[float, Array]:
        """g, and its derivative by each entry of J."""
        if self.kind != "hopf":
            left, values, right = np.linalg.svd(J)
            return values[-1], np.outer(left[:, -1], right[-1])
        eigenvalues, vectors = np.linalg.eig(J)
        pair = _opposite_pair(eigenvalues)
        # The left vectors are found anew: with repeated eigenvalues the right have no inverse.
        transposed, duals = np.linalg.eig(J.T)
        right, left = vectors[:, pair], duals[:, _opposite_pair(transposed)].T
        projection = right @ np.linalg.solve(left @ right, left)
        return eigenvalues[pair].sum().real, projection.real.T

    def equations(self, u: Array, scale: Array) -> Equations:
        h, size = DIFFERENCE * scale, scale[: self.n]
        shifts = np.diag(h)[:, self.free]
        around = self.field.jacobian(u[:, None] + np.hstack([0 * h[:, None], shifts, -shifts]))
        around = (around * (size / size[:, None])[..., None])[np.ix_(self.block, self.block)]
        g, weights = self._condition(around[..., 0])
        above, below = np.tensordot(weights, around[..., 1:]).reshape(2, -1)
        gradient = np.zeros_like(u)
        gradient[self.free] = (above - below) / (2 * h[self.free])
        rest = super().equations(u, scale)
        return Equations(np.append(rest.values, g), np.vstack([rest.slopes, gradient]))

    def watch(self, u: Array, scale: Array, eigenvalues: Array) -> Array:
        if self.kind == "branch point":
            return np.array(Watched())
        if self.kind == "fold":
            others = np.delete(eigenvalues, np.abs(eigenvalues).argmin())
            return np.array(Watched(bogdanov_takens=_nearest_zero(others)))
        pair = _opposite_pair(eigenvalues)
        frequency_squared = eigenvalues[pair].prod().real
        coefficient = lyapunov(self.field, u, scale) if frequency_squared > 0 else 0
        others = np.delete(eigenvalues, pair)
        return np.array(Watched(frequency_squared, coefficient, _nearest_zero(others)))

    def end(self, points: list[Equilibrium]) -> End | None:
        a, b = points[-2:]
        before, after = (Watched(*point.watched).bogdanov_takens for point in (a, b))
        if self.kind == "hopf" and after <= 0:
            # Beyond, the two eigenvalues still sum to zero, but are real: a saddle, no Hopf point.
            u = between(a, b, before / (before - after))
            points[-1] = dataclasses.replace(b, u=u, heading=0 * b.heading, watched=0 * b.watched)
            return ON_A_FOLD
        return super().end(points)


def _opposite_pair(eigenvalues: Array) -> np.ndarray:
    """The places of the two eigenvalues whose sum is nearest zero."""
    pairs = np.transpose(np.triu_indices(len(eigenvalues), 1))
    return pairs[np.abs(eigenvalues[pairs].sum(axis=1)).argmin()]


def _nearest_zero(eigenvalues: Array) -> float:
    """A number that changes sign when one real eigenvalue does."""
    if not len(eigenvalues):
        return 0.0
    return float(np.abs(eigenvalues).min() * np.sign(eigenvalues).prod().real)
