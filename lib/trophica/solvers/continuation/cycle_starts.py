"""The first cycle of a family: a small one beside a Hopf point, or one that a run has found."""

import numpy as np

from trophica.core import Array
from trophica.core.errors import SolverError
from trophica.solvers.attractors.census import Attractor
from trophica.solvers.continuation.arclength import correct
from trophica.solvers.continuation.collocation import Mesh
from trophica.solvers.continuation.cycle_curve import SMALLEST, Cycle, CycleCurve, pack
from trophica.solvers.continuation.field import Field
from trophica.solvers.continuation.hopf import oscillation
from trophica.solvers.continuation.span import SAME_VALUE
from trophica.solvers.simulation.flow import Flow

ELLIPTICAL = 0.02  # a first cycle is small enough if an ellipse is within this share of it
TAKES_PART = 1e-12  # a state with less of the eigenvector than this does not oscillate
# The intervals of the first mesh for an ellipse, and of each that is tried for a simulated lap.
FOR_AN_ELLIPSE, FOR_A_LAP = 10, (60, 200)


def from_hopf(field: Field, hopf: Array, rtol: float, max_points: int) -> tuple[CycleCurve, Cycle]:
    """The curve of the cycles born at `hopf`, and the first of them.

    That is so small that the ellipse of the linearised model is a good guess at it.
    """
    curve, where = CycleCurve(field, hopf, rtol, max_points), _where(field, hopf)
    eigenvalue, _, mode = oscillation(field, hopf, curve.unit)
    if field.possible(hopf) and not field.can_happen(hopf, eigenvalue):
        raise SolverError(f"The cycles of {where} would take an absent population below zero.")
    moving = np.where(np.abs(mode) > TAKES_PART, curve.unit, curve.centre)
    curve.birth, (span,) = hopf[-1], field.spans
    curve.absent = field.absent(np.append(moving, curve.birth))[: field.n]

    mesh = Mesh(np.linspace(0, 1, FOR_AN_ELLIPSE + 1))
    ellipse = (np.exp(2j * np.pi * mesh.times)[..., None] * mode * ~curve.absent).real
    at_hopf = pack(0 * ellipse, np.log(2 * np.pi / eigenvalue.imag), curve.birth)
    room = min(curve.birth - span.low, span.high - curve.birth)
    on_edge = room <= SAME_VALUE * span.scale(curve.birth)
    for size in 10 / 3.0 ** np.arange(12):  # down to about a millionth of the first
        curve.least_size = size
        guess = curve.guess(mesh, at_hopf + SMALLEST * size * pack(ellipse), pack(ellipse))
        first = correct(curve, guess, guess.u, guess.normal(guess.tangent))
        elliptical = first and guess.norm(first.u - guess.u) < ELLIPTICAL * SMALLEST
        # Near an end of the range, only the smallest cycles may lie inside it.
        if first and elliptical and (on_edge or span.holds(first.parameter)):
            return curve, first
    raise SolverError(f"Found no small cycle of {where}.")


def from_lap(
    field: Field, lap: Attractor, p: float, rtol: float, max_points: int
) -> tuple[CycleCurve, Cycle]:
    """The curve through a cycle that a run has found at the parameter `p`, and that cycle."""
    centre = np.append(lap.mean, p)
    failure = f"Cannot follow the cycle of {_where(field, centre)}, of period {lap.period:.6g}"
    if Flow(field.m).equations.jumps:
        raise SolverError(f"{failure}, since a rate jumps.")
    curve = CycleCurve(field, centre, rtol, max_points)
    curve.absent = field.absent(centre)[: field.n] & ~lap.x.any(axis=0)
    z = np.where(curve.logged, np.log(lap.x / curve.unit), (lap.x - curve.centre) / curve.unit)
    if not np.isfinite(z).all():
        raise SolverError(f"{failure}, since its troughs are too deep.")
    curve.least_size = min(np.ptp(z, axis=0).max(), 1)
    phase = lap.times / lap.period
    for count in FOR_A_LAP:
        # The lap's times crowd where it moves fast, as those of a mesh should.
        mesh = Mesh(phase[np.linspace(0, len(phase) - 1, count + 1).astype(int)])
        orbit = np.stack([np.interp(mesh.times, phase, column) for column in z.T], axis=-1)
        guess = curve.guess(mesh, pack(orbit, np.log(lap.period), p), pack(0 * orbit, 0, 1))
        first = correct(curve, guess, guess.u, guess.normal(guess.tangent))
        if first := first and curve.adapt(first):
            return curve, first
    raise SolverError(f"{failure}: Newton's method does not converge on it.")


def _where(field: Field, u: Array) -> str:
    return f"{field.m.name} around {field.in_words(u)}"
