"""All the equilibria of a model, found one combination of present and absent states at a time.

An equilibrium is a root of f(x) = 0. Most lie on the boundary, where some states are zero and a
search among positive states never arrives, so each face is solved by itself. The appendix
chapters/press.md reads f(x) = 0 as budgets that must balance.
"""

import dataclasses
import warnings
from collections.abc import Iterable
from itertools import compress

import numpy as np
import pandas as pd
import sympy

from trophica.core import Array, Model, State, refuse_time
from trophica.core.boundary import Mask, can_turn_negative, in_words, undefined_term
from trophica.core.checks import known
from trophica.core.errors import SolverError
from trophica.solvers.equilibria.faces import Equations, faces
from trophica.solvers.equilibria.refine import is_equilibrium
from trophica.solvers.equilibria.search import ends_continuum, searched_roots
from trophica.solvers.equilibria.stability import judge
from trophica.solvers.equilibria.totals import conserved, held
from trophica.solvers.notes import noted
from trophica.solvers.size import MOST_SEARCHED, MOST_STATES

# Beyond these sizes a dense web can take minutes (docs/benchmarks.md), so there is a warning.
_QUICK_FACES, _QUICK_STATES = 2**6, 30
# Each state that is checked below zero adds half as many faces again, so only a few are.
_CHECKED_BELOW = 2
# With more states present than the first, algebra takes longer than a search. In a model of up to
# the second there are so few such faces that it is used all the same.
_SMALL_FACE, _PATIENT_STATES = 2, 4


@dataclasses.dataclass
class _Found:
    """The `isolated` equilibria, a point on each of the `continua`, and whether all was `exact`."""

    isolated: list[Array] = dataclasses.field(default_factory=list)
    continua: list[Array] = dataclasses.field(default_factory=list)
    exact: bool = True


def equilibria(
    m: Model, *, boundary: bool = True, start: State | None = None, negative: Iterable[str] = ()
) -> pd.DataFrame:
    """A row for each isolated, non-negative equilibrium: the states, and whether it is `stable`.

    - `m`: the model.
    - `boundary`: if false, keep to the equilibria with every state present. That is quicker, and
      necessary beyond 12 states.
    - `start`: needed if the model conserves totals. The result is the equilibria with its totals,
      and their stability among such states.
    - `negative`: the names of states, such as traits, that may have either sign.

    The rows with fewer states present come first. `stable` means that every eigenvalue has a
    negative real part, so a centre or a fold is not stable. At zero, slopes are taken from above.
    Where there is no Jacobian, stability is judged from the growth of rare mixtures or from both
    sides of a corner. If that does not settle it, a further column, `undecided`, marks the rows
    whose `stable` is only the likelier answer.

    The search is complete, being exact algebra, when the per-capita rates are linear, or are
    ratios of polynomials in up to four states whose degrees multiply to 24 or less. That covers
    the usual short chains with type I, II or III responses. Otherwise (exponentials, fractional
    powers, long chains) it is Newton's method from 500 starts, spread from 10⁻¹⁰ to 10¹⁰ and
    around the model's own numbers, which can miss an equilibrium that has a small basin.

    `attrs["complete"]` is true if nothing is missing. If it is false, `attrs["notes"]`, which are
    printed beneath the table, say why: a search, a state that can turn negative, or equilibria
    that form a curve. `attrs["continua"]` holds a state on each such curve.

    Raises SolverError if a total is conserved and there is no `start`.

    >>> equilibria(grazing).round(3)
           N     P  stable
    0  0.000  0.00   False
    1  3.000  0.00   False
    2  0.857  1.02    True
    """
    refuse_time(m, "equilibria")
    signed = _signed(m, negative)
    _check_size(m, boundary, signed)
    x0 = None if start is None else m.vector(start)
    if not conserved(m):
        x0 = None
    elif x0 is None and not _only_switched_off(m):
        raise SolverError(
            f"The equilibria of {m.name} are not isolated: it conserves {conserved(m).in_words(m)}"
            ", and each total has its own. Say which with a start, as in "
            f"equilibria({m.name}, start={dict.fromkeys(m.states, 1.0)})."
        )
    equations = Equations(m, x0)
    closed = m if x0 is None else held(m, x0)
    found = _find(closed, equations, signed, boundary)
    two_sided = signed | can_turn_negative(m)
    verdicts = [judge(closed, x, two_sided) for x in found.isolated]

    table = pd.DataFrame(np.reshape(found.isolated, (-1, len(m.states))), columns=list(m.states))
    table["stable"] = np.array([verdict.stable for verdict in verdicts], dtype=bool)
    notes = _gaps(closed, found, signed) + _below_zero(equations, found, signed, boundary)
    table.attrs["complete"] = not notes
    table.attrs["continua"] = [dict(zip(m.states, x.tolist(), strict=True)) for x in found.continua]
    if not all(verdict.decided for verdict in verdicts):
        table.insert(len(m.states) + 1, "undecided", [not v.decided for v in verdicts])
        notes.append(
            "An undecided equilibrium has no Jacobian, and `stable` is only the likelier answer. "
            "Simulate from nearby to see."
        )
    return noted(table, notes)


def quick_equilibria(m: Model, signed: Mask) -> list[Array]:
    """The isolated equilibria, for a caller who needs no proof that none is missing."""
    return _find(m, Equations(m, None), signed, boundary=True, hurry=True).isolated


def _signed(m: Model, negative: Iterable[str]) -> Mask:
    return np.isin(m.states, known(negative, m.states, "state"))


def _check_size(m: Model, boundary: bool, signed: Mask) -> None:
    n = len(m.states)
    if "stable" in m.states:
        raise ValueError("A state cannot be called `stable`, the name of a column of the result.")
    if boundary and n > MOST_SEARCHED:
        raise ValueError(f"{n} states have {2**n:,} boundaries to search. Pass boundary=False.")
    if signed.sum() > MOST_SEARCHED:
        raise ValueError(f"At most {MOST_SEARCHED} states can be negative, not {signed.sum()}.")


def _only_switched_off(m: Model) -> bool:
    """Whether each conserved total is one state, whose rate a parameter has set to zero."""
    totals = conserved(m)
    alone = (np.count_nonzero(totals.weights, axis=1) == 1).all()
    return bool(alone) and all(m.rates[pool] != 0 for pool in totals.pools)


def _find(
    m: Model, equations: Equations, signed: Mask, boundary: bool, hurry: bool = False
) -> _Found:
    n = len(m.states)
    count = 3 ** int(signed.sum()) * (2 ** int((~signed).sum()) if boundary else 1)
    if equations.linear:
        slow = count > 2**MOST_SEARCHED or n > MOST_STATES
    else:
        slow = count > _QUICK_FACES or n > _QUICK_STATES
    if slow:
        warnings.warn(
            f"Searching {count:,} combination(s) of the {n} states of {m.name} may take minutes. "
            "`press` quickly finds one equilibrium from a guess."
            + (" boundary=False finds those with every state present." if boundary else ""),
            RuntimeWarning,
            stacklevel=3,
        )
    found = _Found()
    # Algebra buys a proof that nothing is missing. Once one face needs a search there can be no
    # such proof, and the fullest face is the likeliest to need one.
    for signs in reversed(list(faces(signed, boundary))):
        hurried = hurry or (n > _PATIENT_STATES and not found.exact)
        large = np.count_nonzero(signs) > _SMALL_FACE and not equations.linear
        roots = None if hurried and large else equations.solve(signs)
        if roots is None:
            found.exact, roots = False, searched_roots(m, signs)
        # A numerator's root is no equilibrium if the denominator vanishes there too.
        found.isolated[:0] = [x for x in sorted(roots.isolated, key=tuple) if is_equilibrium(m, x)]
        if roots.continuum is not None:
            found.continua.insert(0, roots.continuum)

    def stands_apart(x: Array) -> bool:
        return not any(ends_continuum(m, x, member) for member in found.continua)

    found.isolated = list(filter(stands_apart, found.isolated))
    found.continua = list(filter(stands_apart, found.continua))
    return found


def _gaps(m: Model, found: _Found, signed: Mask) -> list[str]:
    """Notes on the equilibria that the table may lack."""
    notes = []
    if not found.exact:
        if not found.isolated and (problem := undefined_term(m, np.ones(len(m.states)))):
            notes.append(f"Check the parameters: {problem}.")
        notes.append("Found by a numerical search, so an equilibrium may be missing.")
        if any(rate.has(sympy.Piecewise, sympy.Heaviside, sympy.sign) for rate in m.rates):
            notes.append("A state held in place by a rate that jumps is not listed.")
    if found.continua:
        absent = [" = ".join(compress(m.states, (x == 0) & ~signed)) for x in found.continua]
        places = [f"{names} = 0" if names else "no population is absent" for names in absent]
        note = (
            "Left out: equilibria that are not isolated, but form a line or surface where "
            f"{', and where '.join(dict.fromkeys(places))}. "
            f"One is at {in_words(m, found.continua[0])}."
        )
        if conserved(m):
            note += f" {conserved(m).in_words(m)} cannot change: give a start to fix the value."
        notes.append(note)
    return notes


def _below_zero(equations: Equations, found: _Found, signed: Mask, boundary: bool) -> list[str]:
    """A note on the states that can turn negative, unless algebra shows that none rests there."""
    m = equations.m
    falling = can_turn_negative(m) & ~signed
    if not falling.any():
        return []
    if found.exact and found.isolated and falling.sum() <= _CHECKED_BELOW:
        beyond = (s for s in faces(signed | falling, boundary) if (s[falling] < 0).any())
        if all(r and not r.isolated and r.continuum is None for r in map(equations.solve, beyond)):
            return []
    names, allowed = compress(m.states, falling), list(compress(m.states, falling | signed))
    return [
        f"{', '.join(names)} can fall below zero, where no equilibrium is listed. "
        f"To list those too, pass negative={allowed}."
    ]
