"""Linear algebra on a tiny matrix for every site at once. The last axis is the site."""

import numpy as np

from trophica.core import Array


def solve(A: Array, b: Array) -> Array:
    """A⁻¹b by Gaussian elimination, NaN where A is not positive definite.

    LAPACK would stop at the first such site, and is slow on many tiny matrices.
    """
    pivot = np.where(A[0, 0] > 0, A[0, 0], np.nan)
    if len(A) == 1:
        return b / pivot
    factor = (A[1:, 0] / pivot)[:, None]
    rest = solve(A[1:, 1:] - factor * A[0, 1:], b[1:] - factor * b[0])
    first = (b[0] - np.einsum("kn,kcn->cn", A[0, 1:], rest)) / pivot
    return np.concatenate([first[None], rest])


def inner(a: Array, b: Array) -> Array:
    """The scalar product of each row of a with each row of b."""
    return np.einsum("ivn,jvn->ijn", a, b)


def across(slopes: Array, tangent: Array) -> tuple[Array, Array]:
    """`slopes` less their part along `tangent`, and the move along it that takes that part away.

    When a parameter shifts the curve, each site's true values slide along it to stay nearest. So
    only the part of the shift that is across the curve changes the site's distance.
    """
    drift = -solve(inner(tangent, tangent), inner(tangent, slopes))
    return slopes + np.einsum("kvn,kpn->pvn", tangent, drift), drift
