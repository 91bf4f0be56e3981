"""The three kinds of evidence that the claims share: algebra, a large sample, a stored example."""

import functools
import re

import pandas as pd
import sympy

from trophica.claims.claim import Claim, says
from trophica.core import Model
from trophica.papers.abrams_vos.examples import examples
from trophica.papers.abrams_vos.signs import SYMBOLS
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
def sample(crowded: bool = True) -> pd.DataFrame:
    """The stable chains among 40,000 seeded draws, with or without direct density dependence."""
    drawn = random_portraits(40_000)
    return responses(drawn if crowded else drawn.assign(crowding=0, interference=0)).query("stable")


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


def always(
    id: str, statement: str, given: str, then: str, *, crowded: bool = True, note: str = ""
) -> Claim:
    """Among sampled chains that meet `given`, and there must be some, all meet `then`."""
    met = sample(crowded).query(given).eval(then)
    found = f"true of {met.sum():,} of {len(met):,} sampled chains"
    return says(id, "Results", statement, len(met) and met.all(), found, note)


def favoured(id: str, statement: str, conditions: list[str], then: str) -> Claim:
    """Each of the `conditions` makes `then` commoner, among sampled chains that meet the others.

    They are tried one at a time, so that a necessary condition cannot carry an idle one.
    """
    outcome = sample().eval(then)
    met = pd.DataFrame({condition: sample().eval(condition) for condition in conditions})
    inside = outcome[met.all(axis=1)]
    without = {c: outcome[met.drop(columns=c).all(axis=1) & ~met[c]].mean() for c in conditions}
    found = f"in {inside.sum():,} of {len(inside):,} such chains ({inside.mean():.1%})"
    note = f"“Such” means {' and '.join(conditions)}. If just one of these fails, the share is "
    note += ", ".join(f"{share:.1%}" for share in without.values()) + ", in that order."
    return says(id, "Results", statement, inside.mean() > max(without.values()), found, note)
