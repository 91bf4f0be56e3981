"""The three kinds of evidence that the claims share: algebra, a large sample, a stored example."""

import functools
import itertools
import re

import pandas as pd
import sympy

from trophica.claims.claim import Claim, says
from trophica.core import Model
from trophica.papers.abrams_vos.examples import examples
from trophica.papers.abrams_vos.models import MORTALITIES
from trophica.papers.abrams_vos.signs import SYMBOLS, proved_sign, slopes, table1
from trophica.papers.abrams_vos.survey import random_portraits, responses
from trophica.solvers.equilibria.equilibria import equilibria


def formula(text: str) -> sympy.Expr:
    """A formula written as the paper writes it, with b″ and δ₂″ traded for Q and W."""
    names = {name.replace("'", "_"): symbol for name, symbol in SYMBOLS.items()}
    names["b__"] = sympy.parse_expr("(Q - b_) / (C * R)", dict(names))
    names["delta2__"] = sympy.parse_expr("R**2 * b__ - s__ * P - W", dict(names))
    return sympy.parse_expr(text.replace("'", "_"), names)


def typeset(text: str) -> str:
    """A formula of `data/abrams_vos/table1.csv` in LaTeX, with its terms in their printed order."""
    marks = {"**": "^", "*": "", "gamma": r"\gamma", "alpha": r"\alpha", "delta2": r"\delta_2"}
    for typed, latex in marks.items():
        text = text.replace(typed, latex)
    # A formula for each term outside the brackets, so that a line can break between them.
    terms = re.split(r" (?=[+-] [^()]*(?:\(|$))", text)
    return " ".join(f"${term}$" for term in terms)


@functools.cache
def sample() -> pd.DataFrame:
    """The stable chains among 40,000 seeded draws."""
    return responses(random_portraits(40_000)).query("stable")


@functools.cache
def stored() -> pd.DataFrame:
    return responses(examples()).query("stable and W <= 0")


def resting(m: Model, *, boundary: bool = False) -> pd.Series:
    """The model's one stable equilibrium, with every state present unless `boundary`."""
    stable = equilibria(m, boundary=boundary).query("stable")
    if len(stable) != 1:
        raise ValueError(f"{m.name} has {len(stable)} stable equilibria, and should have one")
    return stable.iloc[0][list(m.states)].astype(float)


def possible(id: str, source: str, statement: str, condition: str) -> Claim:
    """Something can happen: a stable stored example meets the `condition`."""
    names = stored().query(condition).index
    found = f"in the example “{names[0]}”" if len(names) else "no example"
    return says(id, source, statement, len(names), found)


@functools.cache
def conceivable(mortality: str) -> pd.DataFrame:
    """Every set of signs, of Q, T and the four responses to a mortality, that algebra leaves open.

    A response has the sign of its formula, where Q and T settle that. And the terms of each
    bracket must add up to the press, which they cannot if they all have the other sign.
    """
    s, C, slope = SYMBOLS["s"], SYMBOLS["C"], SYMBOLS["s'"]
    size, excess = sympy.symbols("size excess", positive=True)  # of Q and of T
    number, pressed = {"+": 1, "−": -1, "0": 0, None: None}, MORTALITIES.index(mortality)
    rows = []
    for Q, T in itertools.product((-1, 0, 1), repeat=2):
        risk = {slope: (s + excess) / C} if T > 0 else {s: C * slope - T * excess}
        given = risk | {SYMBOLS["Q"]: Q * size}
        A = [[number[proved_sign(a)] for a in row] for row in slopes().xreplace(given).tolist()]
        settled = [number[proved_sign(f.xreplace(given))] for f in table1()[mortality]]
        for signs in itertools.product(*([-1, 0, 1] if x is None else [x] for x in settled)):
            terms = [{a * x for a, x in zip(row, signs, strict=True)} for row in A]  # type: ignore[operator]
            terms[pressed].add(-1)
            if all((1 in each) == (-1 in each) for each in terms):
                rows.append((Q, T, *signs))
    return pd.DataFrame(rows, columns=["Q", "T", *(f"{x}_{mortality}" for x in "RNPC")])


def always(id: str, statement: str, mortality: str, given: str, then: str) -> Claim:
    """Every stable chain that meets `given`, as a stored one must, meets `then`."""
    holds = len(stored().query(given)) and conceivable(mortality).query(given).eval(then).all()
    note = "Proved from the signs of Table 1 and of the four brackets' slopes."
    return says(id, "Results", statement, holds, note=note)


def favoured(
    id: str, statement: str, then: str, needs: str, *, weak: str, strong: str | None = None
) -> Claim:
    """A response such as "P_d3 > 0" `needs` some signs, and a `weak` or `strong` slope helps.

    The response's formula falls as the weak slope steepens. It is linear in the strong one and
    negative without it, so that steepening that one can bring the response about, but not end it.
    """
    response, side, _ = then.split()
    state, mortality = response.split("_")
    entry = table1().loc[state, mortality] * {">": 1, "<": -1}[side]
    holds = len(stored().query(then)) and conceivable(mortality).query(then).eval(needs).all()
    holds = holds and proved_sign(SYMBOLS[weak] * entry.diff(SYMBOLS[weak])) == "−"
    if strong:
        slope = SYMBOLS[strong]
        holds = holds and entry.diff(slope, 2) == 0 and proved_sign(entry.subs(slope, 0)) == "−"
    note = (
        "Proved from Table 1: the condition on the signs is necessary, and moving a slope as the "
        "authors say can bring the response about, but cannot end it while the chain stays stable."
    )
    return says(id, "Results", statement, holds, note=note)
