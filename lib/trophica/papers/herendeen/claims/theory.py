"""Herendeen's formulas, each against SymPy's own derivation from the nonlinear model."""

from collections.abc import Iterator
from typing import Any

import numpy as np
import sympy
from sympy import Matrix

from trophica.claims.claim import Claim, printed_table, printed_text, says, vanishes
from trophica.papers.herendeen.models import Chain, coefficients, intake, tridiagonal
from trophica.papers.herendeen.survey import random_chains

_DEFINITION = (
    "A weak check: this equation defines the model, so it shows only that ours is the paper's. "
    "Table 4 is the real test of it."
)


def _same(a: Any, b: Any) -> bool:
    return all(map(vanishes, Matrix([a]) - Matrix([b])))


def _formula(
    id: str, source: str, statement: str, printed: Any, derived: Any, note: str = ""
) -> Claim:
    holds = _same(printed, derived)
    computed = "the same" if holds else str(derived)
    return Claim(id, source, statement, "a formula", computed, holds, note=note)


class _Derived:
    """A chain's energy budgets, differentiated at the steady state with every constant a symbol."""

    def __init__(self, levels: int) -> None:
        m = Chain(levels=levels).model
        self.R = m.symbols["R"]
        self.x, self.I, self.S, self.mu, self.c, self.q, self.r, self.b, self.C = (
            np.array([m.symbols[f"{name}{i + 1}"] for i in range(levels)])
            for name in ("x", "I", "S", "mu", "c", "q", "r", "b", "C")
        )
        self.budgets = Matrix(self.S * m.rates)
        self.A = self.slope(self.x)

    def slope(self, by: Any) -> Matrix:
        return self.budgets.jacobian(list(by)).subs(dict.fromkeys([self.R, *self.x, *self.b], 1))


def framework() -> Iterator[Claim]:
    """Eqs. 1 to 6, on five levels, so that there are both ends and a true middle."""
    d = _Derived(5)
    L, M, N = coefficients(d.I, d.mu * d.S, d.c, d.q, d.r)
    at_start = d.budgets.subs(dict.fromkeys([d.R, *d.x, *d.b], 1))
    balance = Matrix(d.I - d.mu * d.S - d.C - np.append(d.I[1:], 0))
    yield _formula(
        "eq1",
        "Eq. 1",
        "Input balances METMORT, cropping and predation",
        balance,
        at_start,
        _DEFINITION,
    )

    # The top level has no consumer, so its budget with its losses put back is its input.
    gain = d.budgets[-1] + d.mu[-1] * d.S[-1] * d.x[-1] + d.C[-1]
    at, room = dict.fromkeys([*d.x, *d.b], 1), d.c[-1] / (d.c[-1] + 1)
    printed = [d.I[-1] * slope for slope in (1 - d.r[-1] * room, d.q[-1] * room, 1)]
    derived = [gain.diff(v).subs(at) for v in (d.x[-1], d.x[-2], d.b[-1])]
    statement = "The change in input, to first order, with the derivatives of Eq. 11"
    yield _formula("eq3", "Eq. 3", statement, printed, derived)

    # The budgets stay at zero, so A·δ = −(their slope in the pressed quantity) × its change.
    light = -d.slope([d.R])
    first = Matrix([L[0], 0, 0, 0, 0])
    yield Claim(
        "eq4-resource",
        "Eq. 4",
        "The resource term of the right-hand side",
        r"$+L_1 \Delta R/R$",
        r"$-L_1 \Delta R/R$" if _same(-first, light) else str(light[0]),
        _same(first, light),
        _same(-first, light),
        "It needs a minus sign, or more light would shrink every level. Table 4 has it right.",
    )
    yield _formula("eq4-cropping", "Eq. 4", "The cropping term", sympy.eye(5), -d.slope(d.C))
    feeding = Matrix((np.eye(5, k=1, dtype=int) - np.eye(5, dtype=int)) * d.I)
    statement = "The terms in b, which touch both a level and its food"
    yield _formula("eq4-feeding", "Eq. 4", statement, feeding, -d.slope(d.b))
    for name, entries, k in (("L", L[1:], -1), ("M", M, 0), ("N", N[:-1], 1)):
        statement = f"The coefficient {name}"
        yield _formula(f"eq5-{name}", "Eq. 5", statement, list(entries), list(d.A.diagonal(k)))

    statement = "A has L, M and N on three diagonals"
    note = "Our copy garbles the general matrix. Section 4 prints it whole for three levels."
    yield _formula("eq6", "Eq. 6", statement, Matrix(tridiagonal(L, M, N)), d.A, note)


def small_press() -> Iterator[Claim]:
    chain, h = Chain(levels=5, r=0.8), 1e-5
    press = {"R": 1 + h, "C5": chain.cropping[-1] * (1 + h), "b3": 1 - h}
    gap = np.abs(chain.calculated(**press) / chain.simulated(**press) - 1).max()
    yield Claim(
        "eq7",
        "Eq. 7",
        r"$\delta = A^{-1}P$ for a small press, here of all three kinds at once on five levels",
        "equal to first order",
        f"within {gap:.3%} of the steady state",
        bool(gap < 100 * h),
    )


def three_levels() -> Iterator[Claim]:
    """Section 4."""
    L2, L3, M1, M2, M3, N1, N2 = sympy.symbols("L2 L3 M1 M2 M3 N1 N2")
    A = Matrix(tridiagonal(np.array([0, L2, L3]), np.array([M1, M2, M3]), np.array([N1, N2, 0])))
    det = M1 * M2 * M3 - L3 * N2 * M1 - L2 * N1 * M3
    adjugate = [
        [M2 * M3 - L3 * N2, -M3 * N1, N1 * N2],
        [-L2 * M3, M1 * M3, -M1 * N2],
        [L2 * L3, -L3 * M1, M1 * M2 - L2 * N1],
    ]
    inverse = A.inv()
    yield _formula("eq8-det", "Eq. 8", "The determinant of A", det, A.det())
    yield _formula("eq8-inverse", "Eq. 8", "The inverse of A", Matrix(adjugate) / det, inverse)
    up, down = inverse[:, 0], inverse[:, 2]
    for name, printed, derived in (
        ("fbu₂", -L2 * M3 / (M2 * M3 - L3 * N2), up[1] / up[0]),
        ("fbu₃", -L3 / M3, up[2] / up[1]),
        ("ftd₁", -N1 / M1, down[0] / down[1]),
        ("ftd₂", -M1 * N2 / (M1 * M2 - L2 * N1), down[1] / down[2]),
    ):
        id = f"eq9-{name[:3]}{'₁₂₃'.index(name[3]) + 1}"
        yield _formula(id, "Eq. 9", f"The factor {name}", printed, derived)
    coupled = all(delta.free_symbols == A.free_symbols for delta in inverse.applyfunc(sympy.cancel))
    statement = "Every δ depends on the coefficients of all levels"
    yield Claim("coupled", "Section 4", statement, "all", "all" if coupled else "some", coupled)


def dependence() -> Iterator[Claim]:
    d = _Derived(3)
    shape = {*d.c, *d.q, *d.r}
    used = sorted(s.name for s in sympy.cancel(d.A[0, 1] / d.A[0, 0]).free_symbols & shape)
    ftd2 = d.A[0, 0] * d.A[1, 2] / d.A[:2, :2].det(method="berkowitz")
    yield Claim(
        "ftd1-dependence",
        "Section 4",
        "ftd₁ depends on parameters of level 3",
        "$c_2, r_2, c_3, q_3$",
        "$" + ", ".join(f"{name[0]}_{name[1]}" for name in used) + "$",
        {"c2", "r2", "c3", "q3"} <= set(used),
        {"c2", "r2", "c3", "q3"} <= {s.name for s in ftd2.free_symbols},
        "By Eq. 9, ftd₁ is $-N_1/M_1$, which holds nothing of level 3. The sentence is true of "
        "ftd₂.",
    )


def signs() -> Iterator[Claim]:
    chains, flows = random_chains(10_000, most=2), Chain()
    c, q, r = (chains.filter(regex=f"^{name}[123]").to_numpy() for name in "cqr")
    _, M, N = coefficients(flows.inputs, flows.metmort, c, q, r)
    dials = [np.array([x]) for x in sympy.symbols("input loss c q r", nonnegative=True)]
    never = coefficients(*dials)[0][0].is_nonnegative
    yield says("sign-L", "Section 4", "L is never negative", never, note="Proved for q ≥ 0.")
    share = "{:.0%} of random cases".format
    for id, statement, holds, observed in (
        ("N", "N is usually negative", (N[:, :2] < 0).mean() > 0.5, (N[:, :2] < 0).mean()),
        ("M", "M is usually negative, but not always", 0.5 < (M < 0).mean() < 1, (M < 0).mean()),
    ):
        note = "With c from 0.1 to 10 and q and r from 0 to 2. If r ≤ 1, N is always negative."
        yield Claim(
            f"sign-{id}", "Section 4", statement, "yes", share(observed), bool(holds), note=note
        )


def consequences() -> Iterator[Claim]:
    """What Section 5 reads off Eq. 9."""
    d = _Derived(3)
    fbu3, ftd1 = -d.A[2, 1] / d.A[2, 2], -d.A[0, 1] / d.A[0, 0]
    free = fbu3 != 0 and d.q[2] not in sympy.cancel(fbu3 / d.q[2]).free_symbols
    yield says("fbu3-q3", "Section 5", "fbu₃ is proportional to q₃", free)
    damping = 1 - d.r[1] * d.c[1] / (d.c[1] + 1)
    free = ftd1 != 0 and d.r[1] not in sympy.cancel(ftd1 / damping).free_symbols
    statement = "ftd₁ is proportional to $1 - r_2 c_2/(c_2 + 1)$, so largest without interference"
    note = "Largest in size among r₂ from 0 to 2, which covers every value that the paper uses."
    yield says("ftd1-r2", "Section 5", statement, free, note=note)

    # M₁'s slopes in the two derivatives of Eq. 11, as a function of the efficiency I₂/I₁.
    saturation = d.c / (d.c + 1)
    ratio = sympy.cancel(
        d.A[0, 0].diff(d.q[1]) / saturation[1] * saturation[0] / d.A[0, 0].diff(d.r[0])
    )
    efficiency = sympy.Symbol("efficiency")
    ratio = ratio.subs(d.I[1], efficiency * d.I[0]).subs(dict.fromkeys(d.c, 1))
    (equal,) = sympy.solve(ratio - 1, efficiency)
    yield Claim.number(
        "equal-influence",
        "Section 5",
        "The efficiency (%) at which interference and the consumer's prey dependence weigh "
        "equally in M",
        printed_text("herendeen")["equal_influence_percent"],
        100 * float(equal),
        note="In Eq. 5 their weights are the inputs of the two levels, so at 50% interference "
        "still counts double. We took efficiency as the ratio of successive inputs, the meaning "
        "under which Fig. 2 has 10%. The paper's conclusion is only strengthened.",
    )
    weight = float(1 / ratio.subs(efficiency, 0.1))
    statement = "At 10% efficiency interference dominates M"
    yield says("dominance", "Section 5", statement, weight > 5, f"{weight:.0f} to 1")


def response() -> Iterator[Claim]:
    """Eqs. 10 and 11."""
    prey, own, c, q, r = sympy.symbols("prey own c q r", positive=True)
    B, start, alpha = intake(prey, own, c, q, r), {prey: 1, own: 1}, prey**q / own**r
    for id, source, statement, printed, derived in (
        (
            "eq10",
            "Eq. 10",
            "The model feeds by this type II response",
            (c + 1) * alpha / (c + alpha),
            B,
        ),
        ("eq10-start", "Eq. 10", "The bracket is 1 at the start", 1, B.subs(start)),
        (
            "saturates",
            "Section 5",
            "Feeding saturates for finite c",
            c + 1,
            sympy.limit(B.subs(q, 1), prey, sympy.oo),
        ),
        (
            "linear",
            "Section 5",
            "Feeding is linear in α as c → ∞",
            alpha,
            sympy.limit(B, c, sympy.oo),
        ),
        ("recipient", "Section 5", "c → 0 leaves only recipient control", 1, B.subs(c, 0)),
        ("eq11-prey", "Eq. 11", "The prey derivative", q * c / (c + 1), B.diff(prey).subs(start)),
        (
            "eq11-interference",
            "Eq. 11",
            "The interference derivative",
            -r * c / (c + 1),
            B.diff(own).subs(start),
        ),
    ):
        yield _formula(id, source, statement, printed, derived, _DEFINITION * (id == "eq10"))


def table2() -> Iterator[Claim]:
    prey, own, c, q, r = sympy.symbols("prey own c q r", positive=True)
    B = intake(prey, own, c, q, r)
    names = {prey: "x_{i-1}", own: "x_i"}
    for _, row in printed_table("herendeen", "table2").iterrows():
        special = B.subs({q: int(row.q), r: int(row.r)})
        linear = sympy.limit(special, c, sympy.oo)
        forms = {
            "B": special,
            "INPUT": own * special,
            "B_linear": linear,
            "INPUT_linear": own * linear,
        }
        for column, derived in forms.items():
            printed = sympy.parse_expr(row[column], {"prey": prey, "own": own, "c": c})
            yield Claim(
                f"table2-q{row.q}r{row.r}-{column}",
                "Table 2",
                f"{column.replace('_linear', ' as c → ∞')} under {row['name']}",
                f"${sympy.latex(printed, symbol_names=names)}$",
                f"${sympy.latex(sympy.factor(derived), symbol_names=names)}$",
                _same(printed, derived),
            )
