"""The chain and its equilibria (Eqs. 2 to 9, Appendix A and Eq. A3.5), by exact algebra."""

import functools
from collections.abc import Iterator

import sympy
from sympy import Expr

from trophica.claims.claim import Claim
from trophica.core import Model
from trophica.fitting.eiv import Relation
from trophica.papers import ponsard
from trophica.papers.ponsard.alternatives import two_levels

D, P, L, gamma, a, h, c, d, e, mu, m, k4, k5 = sympy.symbols(
    "D P L gamma a h c d e mu m k4 k5", positive=True
)
k0 = gamma * e / mu
# The argument at which the disc equation equals μ/e.
_BREAK_EVEN = mu / ((e - mu * h) * a)


def positive(expression: Expr) -> Expr:
    """The expression with every symbol known to be positive, as the paper takes them to be."""
    return expression.xreplace(
        {s: sympy.Symbol(s.name, positive=True) for s in expression.free_symbols}
    )


def typeset(*formulas: Expr) -> str:
    """Formulas for the table of claims."""
    return ", ".join(f"${sympy.latex(formula)}$" for formula in formulas)


def _same(left: Expr, right: Expr) -> bool:
    return sympy.simplify(left - right) == 0


def _only_root(balance: Expr, state: Expr) -> Expr:
    roots = sympy.solve(balance, state, check=False)
    if len(roots) != 1:
        raise ValueError(f"the chain has {len(roots)} solutions for {state}*, and should have one")
    return roots[0]


@functools.cache
def _equilibrium(chain: Model, death: Expr | int = 0, **fixed: int) -> tuple[Expr, Expr]:
    """D* and P* with both present. `death` is the d of Eq. 9."""
    held = {sympy.Symbol(name, positive=True): value for name, value in fixed.items()}
    first, second = (positive(rate).subs(held) for rate in chain.rates)
    # Predation cancels from this combination, whatever the response.
    budget = sympy.expand(e * (first - death * D) + second)
    growth = sympy.numer(sympy.together(sympy.expand(second / P)))
    at_D = _only_root(growth, D)
    at_P = _only_root(budget.subs(D, at_D), P)
    return sympy.factor(at_D.subs(P, at_P)), sympy.factor(at_P)


def _predicted(relation: Relation, **constants: Expr) -> tuple[Expr, ...]:
    values = {sympy.Symbol(k, positive=True): x for k, x in {"k0": k0, **constants}.items()}
    return tuple(positive(relation.predictions[name]).subs(values) for name in "DP")


def equilibria() -> Iterator[Claim]:
    found = {
        "prey-dependent": _equilibrium(ponsard.prey_dependent_chain),
        "beddington-deangelis": _equilibrium(ponsard.beddington_chain),
        "hassell-varley": _equilibrium(ponsard.hassell_varley_chain),
        "ratio-dependent": _equilibrium(ponsard.hassell_varley_chain, m=1),
    }
    # With the response left unknown, and then in each of the four chains.
    eaten = sympy.Symbol("eaten")
    (any_g,) = sympy.solve([gamma * L - eaten, e * eaten - mu * P], [eaten, P], dict=True)
    holds = all(_same(at_P, k0 * L) for at_P in (any_g[P], *(x for _, x in found.values())))
    statement = "P* is proportional to L, whatever the functional response"
    yield Claim("eq8", "Eq. 8", statement, r"$\gamma e L/\mu$", typeset(any_g[P]), holds)

    printed = {
        "prey-dependent": (r"$k_1$, with $g(k_1) = \mu/e$", {"k1": _BREAK_EVEN}),
        "beddington-deangelis": (
            r"$k_3(1 + P^*/k_2)$, with $k_2 = 1/c$ and $k_3 = \frac{\mu}{(e - \mu h)a}$",
            {"k2": 1 / c, "k3": mu / ((e - mu * h) * a)},
        ),
        "hassell-varley": (r"$k_4 (P^*)^m$, with $g(k_4) = \mu/e$", {"k4": _BREAK_EVEN}),
        "ratio-dependent": (r"$k_5 P^*$, with $g(k_5) = \mu/e$", {"k5": _BREAK_EVEN}),
    }
    for name, (text, constants) in printed.items():
        holds = all(map(_same, found[name], _predicted(ponsard.RESPONSES[name], **constants)))
        statement = f"D* in the {name} chain"
        yield Claim(name, "Appendix A", statement, text, typeset(found[name][0]), holds)

    # Predators can break even only if e > μh.
    viable = {e: mu * h + sympy.Symbol("margin", positive=True)}
    slopes = [sympy.factor(at_D.subs(viable).diff(L)) for at_D, _ in found.values()]
    signs = [sympy.sign(slope) for slope in slopes]
    yield Claim(
        "d-along-gradient",
        "Models",
        "D* is level in L if prey-dependent, and rises under the other three responses",
        "0, 1, 1, 1",
        ", ".join(map(str, signs)),
        signs == [0, 1, 1, 1],
    )
    line = found["beddington-deangelis"][0]
    (empty,) = sympy.solve(line.subs(L, P / k0), P, check=False)
    signs = [sympy.sign(sympy.factor(line.subs(L, 0).subs(viable))), sympy.sign(empty)]
    statement = "Beddington–DeAngelis: signs of the intercepts of D* on L and of P* on D*"
    yield Claim(
        "intercepts", "Models", statement, "1, -1", ", ".join(map(str, signs)), signs == [1, -1]
    )

    powers = [sympy.simplify(L * x.diff(L) / x) for x in found["hassell-varley"][::-1]]
    yield Claim(
        "exponents",
        "Models",
        "The sentence on Hassell–Varley: the exponents of P* on L and of D* on L",
        "m, 1/m",
        ", ".join(map(str, powers)),
        powers == [m, 1 / m],
        [powers[1], powers[0] / powers[1]] == [m, 1 / m],
        "The sentence holds for D* on L and P* on D*, as the Results and Table 2 have it.",
    )
    yield Claim.unavailable(
        "fig1",
        "Fig. 1",
        "The drawn curves",
        "Our copy has no images. The relations are rebuilt from the text and the appendices.",
    )


def interference() -> Iterator[Claim]:
    def response(chain: Model) -> Expr:
        return sympy.simplify((gamma * L - positive(chain.rates[0])) / P)

    power, disc = response(ponsard.hassell_varley_chain), response(ponsard.prey_dependent_chain)
    statement = "m = 0 gives a prey-dependent response"
    yield Claim(
        "m0", "Eq. 6", statement, "g(D)", typeset(power.subs(m, 0)), _same(power.subs(m, 0), disc)
    )

    crowd = sympy.Symbol("crowd", positive=True)
    dense = response(ponsard.beddington_chain).subs({D: crowd * D, P: crowd * P}, simultaneous=True)
    limit = sympy.limit(dense, crowd, sympy.oo)
    statement = "Ratio dependence is the limit of Beddington–DeAngelis at high densities"
    holds = _same(limit, limit.subs({D: D / P, P: 1}, simultaneous=True)) and limit.has(P)
    yield Claim("bda-limit", "Eq. 7", statement, "g(D/P)", typeset(limit), holds)

    total = response(two_levels) * P
    elasticity = sympy.simplify(P * total.diff(P) / total)
    statement = "With m > 1, adding predators can lower total predation"
    falls = elasticity.subs(m, 1 + sympy.Symbol("excess", positive=True)).is_negative
    yield Claim(
        "overcompensation", "Eq. 6", statement, "falls", f"∝ {typeset(P**elasticity)}", bool(falls)
    )


def mortality() -> Iterator[Claim]:
    """Eq. 9, in which detritivores also die at the rate d."""
    viable = {e: mu * h + sympy.Symbol("margin", positive=True)}
    for id, chain in (("prey", ponsard.prey_dependent_chain), ("bda", ponsard.beddington_chain)):
        at_D, at_P = _equilibrium(chain, d)
        (critical,) = sympy.solve(at_P, L, check=False)
        holds = sympy.factor(critical.subs(viable)).is_positive and at_D.diff(L, 2) == 0
        name = "Prey-dependent" if id == "prey" else "Beddington–DeAngelis"
        yield Claim(
            f"eq9-{id}",
            "Eq. 9",
            f"{name}: predators need L above a threshold, beyond which D* keeps its shape",
            "$L_c > 0$",
            typeset(sympy.factor(critical)),
            bool(holds and at_D.has(L) == (id == "bda")),
        )
    ratios = [sympy.cancel(x / L) for x in _equilibrium(ponsard.hassell_varley_chain, d, m=1)]
    statement = "Ratio-dependent: D* and P* stay proportional to L"
    holds = not any(ratio.has(L) for ratio in ratios)
    yield Claim("eq9-ratio", "Eq. 9", statement, "∝ L", "∝ L" if holds else str(ratios), holds)


def mortality_and_interference() -> Iterator[Claim]:
    """Eq. 9 with the Hassell–Varley response (Eq. A3.5), and what the Discussion makes of it."""
    first, second = (positive(rate).subs(a, mu / (e * k4)) for rate in two_levels.rates)
    (D_of_P,) = sympy.solve(second, D)
    (L_of_P,) = sympy.solve((first - d * D).subs(D, D_of_P), L)
    (P_of_D,) = sympy.solve(D_of_P - D, P)
    L_of_D = sympy.expand(L_of_P).subs(P, P_of_D)
    for letter, level, printed, derived in (
        ("a", "L", d * D / gamma + (D / k5) ** (1 / m) / k0, L_of_D),
        ("b", "P*", (D / k5) ** (1 / m), P_of_D),
        ("c", "L", P / k0 + d / gamma * k4 * P**m, sympy.expand(L_of_P)),
    ):
        yield Claim(
            f"eqA3.5{letter}",
            f"Eq. A3.5{letter}",
            f"Hassell–Varley with detritivore mortality: {level}",
            typeset(printed.subs(k0, sympy.Symbol("k0"))),
            typeset(derived.subs(k0, sympy.Symbol("k0"))),
            _same(printed, derived),
            _same(printed.subs(k5, k4), derived),
            "k₅ should be k₄, as in Eq. A3.5c." if printed.has(k5) else "",
        )

    apparent = sympy.simplify((D_of_P.diff(P) / D_of_P) / (L_of_P.diff(P) / L_of_P))
    shortfall = sympy.factor(sympy.simplify((m - apparent) / (m - 1)))
    slower = bool(shortfall.is_positive)
    yield Claim(
        "eq9-slopes",
        "Discussion",
        "At a given m, mortality makes D* rise faster with L, and P* slower with D*",
        "faster, slower",
        f"{'slower' if slower else 'not slower'}, {'changed' if D_of_P.has(d) else 'unchanged'}",
        bool(shortfall.is_negative) and D_of_P.has(d),
        note="Computed for m > 1, which is the case under discussion. For m < 1, D* does rise "
        "faster. By Eq. A3.5b, P* on D* does not involve d.",
    )
    excess = sympy.factor(sympy.simplify((apparent - 1) / (m - 1)))
    between = slower and bool(excess.is_positive)
    statement = "Detritivore mortality cannot make an m below 1 look greater than 1"
    computed = f"exponent {'' if between else 'not '}between m and 1"
    yield Claim("eq9-conclusion", "Discussion", statement, "cannot explain m", computed, between)
