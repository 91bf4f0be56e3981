"""Table 1 against SymPy's derivation, and Table 2 against proofs and stored examples."""

from collections.abc import Iterator

import numpy as np

from trophica.claims.claim import Claim, printed_table, printed_text, says, vanishes
from trophica.papers.abrams_vos.claims.evidence import formula, resting, stored, typeset
from trophica.papers.abrams_vos.examples import example, table2, witnesses
from trophica.papers.abrams_vos.models import MORTALITIES, FoodChain
from trophica.papers.abrams_vos.signs import (
    CASES,
    SYMBOLS,
    general_chain,
    named,
    table1,
    table1_for,
)
from trophica.papers.abrams_vos.survey import AT_REST
from trophica.solvers.press import press

_SUBSCRIPTS = str.maketrans("123", "₁₂₃")
_SLIPS = {
    "P": "The second term needs a factor $b'$.",
    "R": "$Es^3$ should be $Es^2$, as it is in the formula for $C$.",
}


def _response(state: str, mortality: str) -> str:
    return f"∂{state}/∂{mortality.translate(_SUBSCRIPTS)}"


def formulas() -> Iterator[Claim]:
    derived = table1()
    for row in printed_table("abrams_vos", "table1").itertuples():
        ours = derived.loc[row.state, row.mortality]
        holds = vanishes(formula(row.printed) - ours)
        mended = bool(row.corrected) and vanishes(formula(row.corrected) - ours)
        yield Claim(
            f"table1-{row.state}-{row.mortality}",
            "Table 1",
            f"The formula that has the sign of {_response(row.state, row.mortality)}",
            typeset(row.printed),
            "the same" if holds else typeset(row.corrected) if mended else str(ours),
            holds,
            mended,
            _SLIPS[row.state] if row.corrected else "",
        )


def derivation() -> Iterator[Claim]:
    models = {name: example(name).model for name in stored().index}
    positive = all(np.linalg.det(m.jacobian(m.vector(AT_REST))) > 0 for m in models.values())
    pressed = [press(m, AT_REST)[MORTALITIES].stack() for m in models.values()]
    same = np.allclose(pressed, stored().filter(regex="_d[123]$"), rtol=1e-9)
    statement = "Each formula is a response times a determinant that stability makes positive"
    note = "Checked against the numerical press of every stored example."
    yield says("table1-determinant", "Table 1", statement, positive and same, note=note)

    gradient = named(general_chain().growth()["C"]) - formula("R*b' - delta2' - s'*P")
    statement = "Rb′ − δ₂′ − s′P is the slope of fitness with respect to the trait"
    yield says("eq1d", "Eq. 1d", statement, vanishes(gradient))


def signs() -> Iterator[Claim]:
    printed = printed_table("abrams_vos", "table2", ["matrix", "state"])
    for case, (title, *_) in CASES.items():
        for (state, mortality), sign in table2(case).stack().items():
            note = "Proved from Table 1." if sign else "Neither proved nor shown both ways."
            if sign == "±":
                shown = witnesses(case, state, mortality)
                note = f"It rises in the example “{shown['+']}” and falls in “{shown['−']}”."
            theirs = printed.loc[(str(case), state), mortality].replace("-", "−")
            ours = sign.replace("±", "+ or −")
            statement = (
                f"Matrix {case} ({title.lower()}): the sign of {_response(state, mortality)}"
            )
            id = f"table2-{case}-{state}-{mortality}"
            yield Claim(id, "Table 2", statement, theirs, ours, theirs == ours, note=note)


def standard_cascade() -> Iterator[Claim]:
    """The signs without adaptation again, this time in a particular chain solved numerically."""
    m = FoodChain(alpha=lambda P: P / 10).fixed()
    found = np.sign(press(m, resting(m))[MORTALITIES])
    printed = printed_table("abrams_vos", "table2", ["matrix", "state"]).loc["2"]
    holds = (found.map({1: "+", 0: "0", -1: "-"}.get) == printed).all(axis=None)
    statement = "Eqs. 1a–c with density dependence give the standard responses of matrix 2"
    note = "In the chain of Fig. 1, with its effort fixed and its predators crowded."
    yield says("standard-cascade", "Results", statement, holds, note=note)


def counts() -> Iterator[Claim]:
    """What the text reads off the two tables."""
    printed = printed_text("abrams_vos")
    both = {case: table2(case).stack() == "±" for case in (3, 4, 5)}
    definite = {case: table2(case).stack().isin(["+", "−"]) for case in (4, 5)}
    curved = table1_for(4).map(lambda entry: entry.has(SYMBOLS["W"])).stack()
    for name, source, statement, found in (
        ("definite_in_matrix4", "Results", "Definite signs in matrix 4", definite[4]),
        ("open_in_matrix4", "Discussion", "Signs that can go either way in matrix 4", both[4]),
        ("definite_in_matrix5", "Results", "Definite signs in the linear case", definite[5]),
        ("formulas_with_curvature", "Results", "Population formulas that hold W", curved),
    ):
        id = name.replace("_", "-")
        yield Claim.number(id, source, statement, printed[name], found.sum(), tolerance=0)

    linear = table1_for(5).stack()
    neutral = {SYMBOLS["s"]: formula("C*s'")}
    turning = linear.map(lambda entry: vanishes(entry.subs(neutral)))
    statement = "In the linear case the other four signs turn with Cs′ − s"
    yield says("linear-T", "Results", statement, turning.equals(both[5]))
    apart = {abs("RNP".index(x) - MORTALITIES.index(d)) for x, d in turning[turning].index}
    statement = "Cs′ − s bears only on responses to mortality at an adjacent level"
    note = "Checked in the linear case, where it is a factor of a formula or absent from it."
    yield says("T-adjacent", "Results", statement, apart == {1}, note=note)

    novel = both[4] & ~both[3] & ~both[5]
    found = ", ".join(_response(*entry) for entry in novel[novel].index)
    statement = "Adaptation, density dependence and non-linearity together allow new responses"
    yield says("three-factors", "Results", statement, novel.any(), found)
