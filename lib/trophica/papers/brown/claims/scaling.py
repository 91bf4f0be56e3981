"""Section 2: from the dimensional equations to the dimensionless ones, and the estimates of κ."""

from collections.abc import Iterator

import sympy

from trophica.claims.claim import Claim, agrees, printed_table
from trophica.papers.brown.models import soil_chain

_S = soil_chain.symbols
_RAW = {symbol.name: symbol for symbol in sympy.symbols("r n a1 a2 b1 b2 m1 m2 h1 h2 g1 g2 k")}


def _rescaled() -> list[sympy.Expr]:
    """Eqs. 1–3, with time in units of 1/m₁ and biomass in units of m₁/a₁."""
    r, n, a1, a2, b1, b2, m1, m2, h1, h2, g1, g2, k = _RAW.values()
    R, C, P = (_S[state] * m1 / a1 for state in "RCP")
    F1, F2 = a1 * R / (1 + a1 * h1 * R), a2 * C / (1 + a2 * h2 * C)
    uptake = C * F1 * (1 + g1 * P / (1 + g1 * k * P) + g2 * P * F2)
    rates = r - n * R - uptake, b1 * uptake - m1 * C - P * F2, b2 * P * F2 - m2 * P
    return [rate * a1 / m1**2 for rate in rates]


def _matches(definitions: dict[str, sympy.Expr], off: tuple[str, ...]) -> list[bool]:
    """Whether each of Eqs. 4–6 follows, in exact arithmetic at a point with no two values alike."""
    point = {s: sympy.Rational(sympy.prime(i + 9), 19) for i, s in enumerate(_RAW.values())}
    point |= {_S[state]: sympy.Rational(i + 2, 7) for i, state in enumerate("RCP")}
    point |= {_RAW[name]: sympy.S.Zero for name in off}
    defined = {_S[name]: value for name, value in definitions.items()}
    pairs = zip(soil_chain.rates, _rescaled(), strict=True)
    return [(ours.xreplace(defined) - theirs).xreplace(point) == 0 for ours, theirs in pairs]


def rescaling() -> Iterator[Claim]:
    table = printed_table("brown", "table1", "name")
    printed = {str(k): sympy.sympify(v, _RAW) for k, v in table["definition"].items()}
    with_feedback = _matches(printed, ("g2",))
    for i, holds in enumerate(_matches(printed, ("g1", "g2"))):
        statement = f"Rescaled by Table 1, it becomes Eq. {i + 4} when there is no feedback"
        yield _formula(f"eq{i + 1}", f"Eq. {i + 1}", statement, holds)
    for i, holds in enumerate(with_feedback):
        statement = f"It is Eq. {i + 1} rescaled, predator-dependent feedback included"
        yield _formula(f"eq{i + 4}", f"Eq. {i + 4}", statement, holds)
    mended = printed | {"gamma2": _RAW["m1"] ** 2 / _RAW["a1"] * _RAW["g2"]}
    yield Claim(
        "table1-gamma2",
        "Table 1",
        "The definition of γ₂",
        "$(m_1/a_1)^2 g_2$",
        "$(m_1^2/a_1) g_2$" if all(_matches(mended, ())) else "neither",
        all(_matches(printed, ("g1",))),
        all(_matches(mended, ())),
        r"With $G = \gamma_2 \alpha P C$, as in Section 3.2, the printed γ₂ has one a₁ too many "
        "and is not "
        "dimensionless. No result depends on it.",
    )


def consumer_alone() -> Iterator[Claim]:
    R, C, beta1, theta1 = (_S[name] for name in ("R", "C", "beta1", "theta1"))
    alone = soil_chain.rates[1].subs(_S["P"], 0)
    (level,) = sympy.solve(alone / C, R)
    note = "The efficiency β₁ is missing. Eq. 5 and Section 3.1 have it."
    as_printed, with_beta = (C * (b * R / (1 + theta1 * R) - 1) for b in (1, beta1))
    yield Claim(
        "consumer-alone",
        "Section 2",
        "The consumer's growth without predators",
        r"$C\left(\frac{R}{1 + \theta_1 R} - 1\right)$",
        r"$C\left(\frac{\beta_1 R}{1 + \theta_1 R} - 1\right)$"
        if sympy.cancel(alone - with_beta) == 0
        else str(alone),
        sympy.cancel(alone - as_printed) == 0,
        sympy.cancel(alone - with_beta) == 0,
        note,
    )
    is_mended = sympy.cancel(level - 1 / (beta1 - theta1)) == 0
    yield Claim(
        "resource-level",
        "Section 2",
        "The resource level at which the consumer alone breaks even",
        r"$1/(1 - \theta_1)$",
        r"$1/(\beta_1 - \theta_1)$" if is_mended else str(level),
        sympy.cancel(level - 1 / (1 - theta1)) == 0,
        is_mended,
        note,
    )
    holds = sympy.cancel(_greatest_factor() - 1 - 1 / _S["kappa"]) == 0
    yield _formula("saturation", "Section 2", "Feeding rises by at most a factor $1 + 1/k$", holds)


def _formula(id: str, source: str, statement: str, holds: bool) -> Claim:
    return Claim(id, source, statement, "a formula", "the same" if holds else "another", holds)


def _greatest_factor() -> sympy.Expr:
    """The consumer's uptake among countless predators, over its uptake among none."""
    uptake = (_S["rho"] - _S["nu"] * _S["R"] - soil_chain.rates[0]).subs(_S["gamma2"], 0)
    factor = sympy.cancel((uptake / uptake.subs(_S["P"], 0)).subs(_S["P"], 1 / _S["P"]))
    return factor.subs(_S["P"], 0)


def nematodes() -> Iterator[Claim]:
    greatest = _greatest_factor()
    for id, row in printed_table("brown", "nematodes", "id").iterrows():
        factor = int(row["factor"])
        (kappa,) = sympy.solve(greatest - factor, _S["kappa"])
        yield Claim.number(
            f"kappa-{id}",
            "Section 4",
            f"κ for {row['species']}, from a factor of {factor}",
            row["kappa"],
            float(kappa),
            holds_corrected=agrees(row["kappa"], 1 / factor),
            note="By Section 2 the factor is 1 + 1/κ. All three printed values equal 1/factor, as "
            "if the 1 had been left out. The two for Acrobeloides are still within one unit of "
            "their last digit.",
        )
    yield Claim.unavailable(
        "uptake-factors",
        "Section 4",
        "The two nematodes raised the bacteria's uptake by factors of 15 and 5–10",
        "The measurements belong to a separate paper, then only submitted, and are not given.",
    )
