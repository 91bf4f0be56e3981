"""A periodic orbit as a ring of polynomials, each of which obeys the equations at a few times.

Time runs from 0 to 1 in one period T, and is cut into intervals. On each, the orbit is a polynomial
z(t) that starts where the last one ended, and satisfies

    dz/dt = T·f(z)

at the interval's Gauss points. No trajectory is integrated, so an unstable cycle is no harder to
find than a stable one. See "A cycle is one more curve to follow" in the appendix on continuation.

An orbit `z` has shape (intervals, DEGREE, states): its values at each interval's nodes but the
last, which is the first of the next interval.
"""

from typing import NamedTuple

import numpy as np
import scipy.sparse
import scipy.sparse.linalg
from numpy.polynomial import legendre, polynomial

from trophica.core import Array

DEGREE = 6
FEWEST_INTERVALS = 8  # however smooth the orbit, since the error is judged from neighbours
DENSE = 120  # up to this many unknowns, a sparse solver takes longer to set up than it saves

# Chebyshev's nodes crowd towards the ends, which keeps a polynomial through them from ringing.
_NODES = (1 - np.cos(np.pi * np.arange(DEGREE + 1) / DEGREE)) / 2
_GAUSS, _GAUSS_WEIGHTS = (legendre.leggauss(DEGREE) + np.array([[1], [0]])) / 2
# From a polynomial's values at the nodes to its coefficients, and then to what the method needs.
_FIT = np.linalg.inv(polynomial.polyvander(_NODES, DEGREE))
_VALUE = polynomial.polyval(_GAUSS, _FIT).T
_SLOPE = polynomial.polyval(_GAUSS, polynomial.polyder(_FIT)).T
_NODE_SLOPE = polynomial.polyval(_NODES[:-1], polynomial.polyder(_FIT)).T
_POWERS = np.arange(DEGREE + 1)
_DERIVATIVE = np.diag(_POWERS[1:], -1)  # from a row of coefficients to those of its derivative
_SAMPLES = np.linspace(0, 1, 25)
# The error on an interval is about this times the change in the leading coefficient across it.
_ERROR = np.abs(polynomial.polyval(_SAMPLES, polynomial.polyint(polynomial.polyfromroots(_GAUSS))))


def _next(values: np.ndarray) -> np.ndarray:
    """For each interval, the next one's values. The first comes after the last."""
    return np.concatenate([values[1:], values[:1]])


def _closed(z: Array) -> Array:
    """The orbit with each interval's last node too."""
    return np.concatenate([z, _next(z[:, :1])], axis=1)


class Response(NamedTuple):
    """The change at some nodes of each interval that Newton's equations ask for:

    by_first @ (change at its first node) + by_further @ (change in the further unknowns) + offset.
    """

    by_first: Array
    by_further: Array
    offset: Array


class Condensed(NamedTuple):
    """The response of each interval's inner nodes, and of its last."""

    inner: Response
    last: Response


class Mesh:
    """The intervals into which one period is cut."""

    def __init__(self, edges: Array) -> None:
        self.edges, self.widths = edges, np.diff(edges)
        self.times = edges[:-1, None] + self.widths[:, None] * _NODES[:-1]
        self.weights = self.widths[:, None] * np.diff(_NODES)

    def __len__(self) -> int:
        return len(self.widths)

    def at_gauss_points(self, z: Array) -> Array:
        return _VALUE @ _closed(z)

    def mean(self, at_gauss_points: Array) -> float:
        return float(self.widths @ at_gauss_points @ _GAUSS_WEIGHTS)

    def velocity(self, z: Array) -> Array:
        return _NODE_SLOPE @ _closed(z) / self.widths[:, None, None]

    def evaluate(self, z: Array, times: Array) -> Array:
        i = np.minimum(np.searchsorted(self.edges, times, "right") - 1, len(z) - 1)
        basis = polynomial.polyvander((times - self.edges[i]) / self.widths[i], DEGREE) @ _FIT
        return np.einsum("...k,...kn->...n", basis, _closed(z)[i])

    def extremes(self, z: Array) -> tuple[Array, Array]:
        """Each state's least and greatest value: the best of a sample, then Newton's method."""
        both = _closed(np.concatenate([-z, z], axis=2))  # a trough of z is a peak of −z
        c = (_FIT @ (both - both[:, :1])).mT  # coefficients, by interval and state
        t = _SAMPLES[(c @ _SAMPLES ** _POWERS[:, None]).argmax(axis=-1)]
        slope = c @ _DERIVATIVE
        bend = slope @ _DERIVATIVE
        for _ in range(2):
            first, second = np.vecdot([slope, bend], t[..., None] ** _POWERS)
            t = np.clip(t - np.where(second < 0, first / second, 0), 0, 1)
        peaks = (both[:, 0] + np.vecdot(c, t[..., None] ** _POWERS)).max(axis=0)
        depths, heights = peaks.reshape(2, -1)
        return -depths, heights

    def errors(self, z: Array) -> Array:
        """An estimate of each interval's error, from the jumps in the highest derivative."""
        h = self.widths[:, None]
        highest = _FIT[DEGREE] @ _closed(z - z[0, 0]) / h**DEGREE
        jumps = np.abs(_next(highest) - highest) * 2 / (h + _next(h))
        next_highest = (jumps + np.roll(jumps, 1, axis=0)).max(axis=1) / 2
        return _ERROR.max() * next_highest * self.widths ** (DEGREE + 1)

    def refined(self, errors: Array, target: float) -> "Mesh":
        """A mesh with about the `target` error on every interval."""
        # An error goes as the width to the power DEGREE + 1, which tells how many pieces it takes.
        pieces = np.maximum((errors / target) ** (1 / (DEGREE + 1)), FEWEST_INTERVALS * self.widths)
        total = np.append(0, pieces.cumsum())
        return Mesh(np.interp(np.linspace(0, total[-1], int(total[-1]) + 2), total, self.edges))

    def condense(self, z: Array, rates: Array, jacobian: Array, forcing: Array) -> Condensed:
        """Newton's equations for dz/dt = rates, solved on each interval by itself.

        The arguments hold values at the Gauss points. `forcing` is the rates' derivatives by the
        two further unknowns: the logarithm of the period, and the parameter.
        """
        count, _, n = z.shape
        h = self.widths[:, None, None, None]
        # A row for each Gauss point and state, and a column for each node and state.
        blocks = (
            _SLOPE[:, None, :, None] * np.eye(n)[:, None, :]
            - _VALUE[:, None, :, None] * (h * jacobian)[:, :, :, None, :]
        ).reshape(count, DEGREE * n, -1)
        on_first, on_rest = blocks[..., :n], blocks[..., n:]
        defect = h * rates[..., None] - (_SLOPE @ (_closed(z) - z[:, :1]))[..., None]
        others = np.concatenate([h * forcing, defect], axis=3).reshape(count, DEGREE * n, -1)
        solved = np.linalg.solve(on_rest, np.concatenate([-on_first, others], axis=2))
        inner, last = solved[:, :-n], solved[:, -n:]
        return Condensed(*(Response(r[..., :n], r[..., n:-1], r[..., -1]) for r in (inner, last)))


def join(intervals: Condensed, conditions: Array, values: Array) -> Array:
    """Close the condensed intervals into a ring, subject to `conditions` @ change = `values`.

    There are two conditions, for the two further unknowns, and two columns of values. The first
    gives Newton's correction, and the second, which leaves the offsets out, a tangent.
    """
    inner, last = intervals
    count, n = last.offset.shape
    on_nodes, on_further = conditions[:, :-2].reshape(2, count, DEGREE * n), conditions[:, -2:]
    on_first, on_inner = on_nodes[..., :n], on_nodes[..., n:]
    # The inner nodes follow from the other unknowns, so write the conditions in those alone.
    on_first = on_first + np.einsum("cik,ikj->cij", on_inner, inner.by_first)
    on_further = on_further + np.einsum("cik,ikj->cj", on_inner, inner.by_further)
    sides = np.vstack([np.zeros((count * n, 2)), values])
    sides[:, 0] -= np.append(last.offset, np.einsum("cik,ik->c", on_inner, inner.offset))

    solved = _solve_ring(last, np.hstack([on_first.reshape(2, -1), on_further]), sides)
    first, further = solved[:-2].reshape(count, n, 2), solved[-2:]
    inside = inner.by_first @ first + inner.by_further @ further
    inside[..., 0] += inner.offset
    return np.vstack([np.concatenate([first, inside], axis=1).reshape(-1, 2), further])


def _solve_ring(last: Response, border: Array, sides: Array) -> Array:
    """Solve for the first nodes and the further unknowns. The equations are that each interval
    ends where the next one starts, and the two rows of `border`.
    """
    count, n = last.offset.shape
    size = count * n
    # A row holds its own interval's first node, the further unknowns, and −1 for the next node.
    own = np.arange(size).reshape(count, n)
    columns = np.empty((count, n, n + 3), dtype=int)
    columns[..., :n], columns[..., n:-1] = own[:, None], (size, size + 1)
    columns[..., -1] = _next(own)
    entries = np.concatenate([last.by_first, last.by_further, -np.ones((count, n, 1))], axis=2)
    if not (np.isfinite(entries).all() and np.isfinite(border).all()):
        raise np.linalg.LinAlgError("The rates have no value on this orbit.")
    if size <= DENSE:
        matrix = np.vstack([np.zeros((size, size + 2)), border])
        matrix[own[..., None], columns] = entries
        return np.asarray(np.linalg.solve(matrix, sides), dtype=float)
    row_starts = np.cumsum([0] + [n + 3] * size + [size + 2] * 2)
    every_column = np.tile(np.arange(size + 2), 2)
    ring = scipy.sparse.csr_array(
        (np.append(entries, border), np.append(columns, every_column), row_starts)
    )
    try:
        return scipy.sparse.linalg.splu(ring.T).solve(sides, trans="T")
    except RuntimeError as error:
        raise np.linalg.LinAlgError(error) from None


def floquet_exponents(intervals: Condensed, flow: Array) -> np.ndarray:
    """The logarithms of the Floquet multipliers, by falling real part, without the trivial one.

    A multiplier is the factor by which a disturbance grows in one period. A shift along the orbit
    always has the factor 1, so each interval's map is first restricted to directions across `flow`.
    """
    n = flow.shape[1]
    across = np.linalg.qr(flow[:, :, None], mode="complete")[0][:, :, 1:]
    product, log_size = np.eye(n - 1), 0.0
    for step in _next(across).mT @ intervals.last.by_first @ across:
        product = step @ product
        size = np.abs(product).max()  # kept apart, as a logarithm, so that nothing overflows
        product, log_size = product / size, log_size + np.log(size)
    return np.sort(np.log(np.linalg.eigvals(product) + 0j) + log_size)[::-1]
