"""Table 2, Appendix C and the Discussion, against power laws derived from the equations."""

import functools
from collections.abc import Callable, Iterator, Sequence
from itertools import pairwise

import numpy as np
import pandas as pd
import sympy
from sympy import Expr

from trophica.claims.claim import Claim, printed_table, vanishes
from trophica.core import Model
from trophica.fitting.eiv import errors_in_variables
from trophica.papers.ponsard.alternatives import (
    ALTERNATIVES,
    power_law,
    refuge,
    sigmoid_rests,
    two_levels,
)
from trophica.papers.ponsard.claims.theory import positive, typeset
from trophica.papers.ponsard.models import power_laws, printed_exponents
from trophica.solvers.equilibria.equilibria import equilibria

_CHAINS = {"main": two_levels, **ALTERNATIVES}
_CONSTANTS = {
    "k0": "gamma*e/mu",
    "k4": "mu/(e*a)",
    "k6": "e1*a1/a2 * (mu/(e2*a2))**(1/m2 - 1)",
}
_LETTERS = "Read {} for {}."


def _as_printed(text: str) -> Expr:
    return sympy.sympify(text, {name: sympy.Symbol(name) for name in ("beta", "gamma")})


def _formula(text: str) -> Expr:
    """A printed formula in the parameters of the chain."""
    constants = {sympy.Symbol(name): _as_printed(each) for name, each in _CONSTANTS.items()}
    return positive(_as_printed(text).xreplace(constants))


@functools.cache
def _laws(chain: Model) -> dict[str, Expr]:
    return {name: positive(each) for name, each in power_law(chain).items()}


def _equal(left: Expr, right: Expr) -> bool:
    """Whether two products of powers are the same. Their logarithms are rational functions."""
    gap = sympy.expand_log(sympy.log(left) - sympy.log(right), force=True)
    return vanishes(sympy.together(gap))


def _exponents(chain: Model) -> list[Expr]:
    return [_laws(chain)[f"alpha{i}"] for i in (1, 2, 3)]


def _matches_table(chain: Model, column: str) -> list[bool]:
    printed = printed_table("ponsard", "table2")[column]
    pairs = zip(printed, _exponents(chain), strict=True)
    return [vanishes(_formula(text) - derived) for text, derived in pairs]


def _listed(chain: Model) -> str:
    return typeset(*_exponents(chain))


def table2() -> Iterator[Claim]:
    printed = printed_table("ponsard", "table2")
    for key, chain in _CHAINS.items():
        name = "Two-level chain" if key == "main" else f"Alternative ({key})"
        for i, holds in enumerate(_matches_table(chain, key)):
            statement, derived = f"{name}: α{'₁₂₃'[i]}", typeset(_exponents(chain)[i])
            yield Claim(
                f"table2-{key}-{i + 1}",
                "Table 2",
                statement,
                typeset(_as_printed(printed[key][i])),
                derived,
                holds,
            )

    columns = [[_formula(text) for text in printed[key]] for key in _CHAINS]
    linked = sum(vanishes(first * second - third) for first, second, third in columns)
    statement = "α₁α₂ = α₃ in the printed columns of Table 2"
    computed = f"{linked} of {len(columns)}"
    yield Claim("eq13-link", "Eq. 13", statement, "all", computed, linked == len(columns))

    nitrogen = ALTERNATIVES["d"]
    v = nitrogen.symbols["v"]
    rates = dict(zip("DP", (rate.subs(v, v - 1) for rate in nitrogen.rates), strict=True))
    headed = Model.from_rates(rates, nitrogen.parameters)
    yield Claim(
        "table2-d-heading",
        "Table 2",
        "The heading of column (d) gives that column's exponents",
        "$L_N = k_N L^v$",
        _listed(headed),
        all(_matches_table(headed, "d")),
        all(_matches_table(nitrogen, "d")),
        "The power should be v + 1, as in Appendix C.",
    )


def appendix_c() -> Iterator[Claim]:
    s = refuge.symbols
    eaten = s["a"] * s["L"] ** -s["n"] * s["D"] / s["P"] ** s["m"]
    rates = {"D": s["gamma"] * s["L"] - eaten, "P": s["e"] * eaten - s["mu"] * s["P"]}
    printed = Model.from_rates(rates, refuge.parameters)
    for letter, term in (("a", "loss of prey"), ("b", "gain of predators")):
        yield Claim(
            f"eqA3.1{letter}",
            f"Eq. A3.1{letter}",
            f"With this {term}, the system gives the exponents of Table 2 (a)",
            "$a L^{-n} D/P^m$",
            _listed(printed),
            all(_matches_table(printed, "a")),
            all(_matches_table(refuge, "a")),
            "Both terms lack a factor P: they give what one predator eats, not what all do.",
        )
    for row in printed_table("ponsard", "appendix_c").itertuples():
        derived = _laws(ALTERNATIVES[row.alternative])[row.constant]
        yield Claim(
            f"eq{row.equation}",
            f"Eq. {row.equation}",
            f"Alternative ({row.alternative}): the constant {typeset(_as_printed(row.constant))}",
            typeset(_as_printed(row.printed)),
            typeset(derived),
            _equal(_formula(row.printed), derived),
            bool(row.corrected) and _equal(_formula(row.corrected), derived),
            row.corrected and f"It should be {typeset(_as_printed(row.corrected))}.",
        )
    yield Claim(
        "solved-system",
        "Appendix C",
        "The system whose equilibrium gives the exponents of the three-level chain",
        "Eq. A3.1",
        f"Eq. A3.1 gives {_listed(refuge)}",
        all(_matches_table(refuge, "b")),
        all(_matches_table(ALTERNATIVES["b"], "b")),
        "It should be Eq. A3.2, just above.",
    )


def equation13() -> Iterator[Claim]:
    """A fit to equilibria found numerically, against the printed exponents and constants."""
    chain = ALTERNATIVES["c"]
    L = np.array([0.5, 1, 2, 4])
    sites = pd.concat(equilibria(chain.replace(L=x), boundary=False) for x in L).assign(L=L)
    fit = errors_in_variables(power_laws, sites.assign(L_se=0.1, D_se=0.1, P_se=0.1)).estimates
    texts = [*printed_table("ponsard", "table2")["c"]]
    texts += [*printed_table("ponsard", "appendix_c").query("alternative == 'c'").printed]
    alpha1, alpha2, alpha3, A1, A2 = (float(_as_printed(x).subs(chain.parameters)) for x in texts)
    printed = {"A1": A1, "alpha1": alpha1, "A3": A2 * A1**alpha2, "alpha3": alpha3}
    yield Claim(
        "eq13",
        "Eq. 13",
        r"Fitted to the equilibria of (c), it gives $A_1$, $\alpha_1$, $A_2 A_1^{\alpha_2}$ and "
        r"$\alpha_3$",
        ", ".join(f"{value:.4f}" for value in printed.values()),
        ", ".join(f"{fit[name]:.4f}" for name in printed),
        all(np.isclose(fit[name], value) for name, value in printed.items()),
        note="The paper's formulas, at parameter values of ours.",
    )


def _prey_dependent_slopes(elasticities: Sequence[Expr]) -> list[Expr]:
    """d log(level)/d log L in a prey-dependent chain, given d log g/d log(prey) at each link.

    At rest every flow, g(prey) × consumers, is in proportion to L, and so are the top's deaths.
    """
    slopes = [sympy.Integer(1)]
    for elasticity in reversed(elasticities):
        slopes.insert(0, sympy.expand((1 - slopes[0]) / elasticity))
    return slopes


def discussion() -> Iterator[Claim]:
    def shifted(id: str, statement: str, letter: str, test: Callable[[Model], bool]) -> Claim:
        meant = chr(ord(letter) + 1)
        holds = test(ALTERNATIVES[letter])
        computed = f"({letter}) has α = {_listed(ALTERNATIVES[letter])}"
        note = _LETTERS.format(f"({meant})", f"({letter})")
        corrected = test(ALTERNATIVES[meant])
        return Claim(id, "Discussion", statement, f"({letter})", computed, holds, corrected, note)

    beta, m, m1, m2, excess = sympy.symbols("beta m m1 m2 excess", positive=True)

    def needs_negative_beta(chain: Model) -> bool:
        roots = sympy.solve(_exponents(chain)[2] - 1 - excess, beta, check=False)
        return bool(roots) and all(root.is_negative for root in map(sympy.factor, roots))

    def needs_both_above_one(chain: Model) -> bool:
        first, _, third = _exponents(chain)
        more = sympy.Symbol("more", positive=True)
        roots = sympy.solve([first - 1 - excess, third - 1 - more], [m1, m2], dict=True)
        return bool(roots) and all(sympy.factor(x - 1).is_positive for x in roots[0].values())

    def allows_alpha3_but_needs_m(chain: Model) -> bool:
        _, second, third = _exponents(chain)
        return bool((third - 1).is_positive) and second == 1 / m

    def both_rise_without_interference(chain: Model) -> bool:
        first, _, third = (each.subs({m: 0, m1: 0, m2: 0}) for each in _exponents(chain))
        return bool(first.is_positive and third.is_positive)

    def prey_level_without_interference(chain: Model) -> bool:
        return _exponents(chain)[0].subs(m, 0) == 0

    yield shifted("letter-beta", "α₃ > 1 would need β < 0", "b", needs_negative_beta)
    yield shifted("letter-m1-m2", "α₁, α₃ > 1 would need m₁, m₂ > 1", "a", needs_both_above_one)
    statement = "A high α₃ is possible, but α₂ < 1 still needs m > 1"
    yield shifted("letter-alpha3", statement, "c", allows_alpha3_but_needs_m)
    statement = "Without interference D* does not rise with L, so prey dependence is still rejected"
    yield shifted("letter-rejected", statement, "c", prey_level_without_interference)
    statement = "Even without interference, D* and P* both rise with L"
    yield shifted("letter-confounded", statement, "b", both_rise_without_interference)


def any_length() -> Iterator[Claim]:
    def possible(elasticities: Sequence[Expr]) -> int:
        """The pairs of neighbours of which neither is proved to stay level or fall."""
        slopes = _prey_dependent_slopes(elasticities)
        return sum(not (x.is_nonpositive or y.is_nonpositive) for x, y in pairwise(slopes))

    rising = sympy.symbols("s:2", positive=True)
    concave = [1 / (1 + u) for u in sympy.symbols("u:4", nonnegative=True)]
    for id, links, chains in (
        ("never-adjacent-short", rising, "2 or 3 levels, with any growing g"),
        ("never-adjacent", concave, "2 to 5 levels, if no g rises faster than in proportion"),
    ):
        pairs = sum(possible(links[:n]) for n in range(1, len(links) + 1))
        statement = f"Adjacent levels that both rise with L, in prey-dependent chains of {chains}"
        yield Claim.number(id, "Discussion", statement, "0", pairs)


def sigmoid_link() -> Iterator[Claim]:
    rests = sigmoid_rests()
    rise = bool(rests.stable.all() and (rests[["D", "P"]].diff().dropna() > 0).all(axis=None))
    first, last = rests.iloc[0], rests.iloc[-1]
    yield Claim(
        "never-adjacent-any",
        "Discussion",
        "No two adjacent levels both rise with L in a prey-dependent chain, whatever its length",
        "never",
        f"from L = {first.name:g} to {last.name:g}, D* goes from {first.D:.2f} to {last.D:.2f} and "
        f"P* from {first.P:.2f} to {last.P:.2f}",
        not rise,
        note="A stable chain of four levels, at values of ours, in which the predators are eaten "
        "with a sigmoid response. Eq. 3 allows any growing g. The statement holds if g(prey)/prey "
        "rises at no link, as with the two responses that the paper names.",
    )


def explanations() -> Iterator[Claim]:
    """What the authors' fitted exponents would mean under each alternative."""
    m, m1, n, total = sympy.symbols("m m1 n total", positive=True)
    statement = "Under (a), a gradient shows only the sum of m and n"
    holds = all(not sympy.simplify(x.subs(m, total - n)).has(n) for x in _exponents(refuge))
    yield Claim("m-plus-n", "Discussion", statement, "$m + n$", _listed(refuge), holds)

    _, alpha2, alpha3 = printed_exponents()

    def needed(letter: str, unknown: Expr) -> float:
        _, second, third = _exponents(ALTERNATIVES[letter])
        unknowns = sorted((second + third).free_symbols, key=str)
        (root,) = sympy.solve([second - alpha2, third - alpha3], unknowns, dict=True, check=False)
        return float(root[unknown])

    found = {"b": needed("b", m1), "c": needed("c", m), "d": needed("d", m)}
    yield Claim(
        "still-high",
        "Discussion",
        "Under (b), (c) and (d), the fitted α₂ and α₃ still need an interference above 1",
        "all three",
        ", ".join(f"({letter}) {value:.1f}" for letter, value in found.items()),
        min(found.values()) > 1,
    )
