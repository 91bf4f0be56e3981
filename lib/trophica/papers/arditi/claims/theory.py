"""What Sections 2 and 3 derive or state, with no random community involved.

The printed equations are typed out here once more, term by term. The compiled engine, which makes
every simulation, is then held to them.
"""

import itertools
import math
from collections.abc import Callable, Iterator, Sequence
from typing import Any

import numpy as np
import sympy
from scipy.integrate import solve_ivp

from trophica.assembly import Pool, assemble, reference
from trophica.claims.claim import Claim, printed_text, vanishes
from trophica.papers.arditi.models import PARAMETERS, RULES, TWO_CHAINS, lone_plant

PRINTED = printed_text("arditi")

# Two integrations of the same equations at these settings differ by about 1e-9, and a wrong term
# shows at 1e-3 or more. The budget of steps makes a wrong Jacobian fail, and not merely crawl.
_PRECISE: dict[str, Any] = {"rtol": 1e-10, "max_steps": 5000}
_SAME_PATH = 1e-6


def _eq2(X: Any, b: Any, a: Any, e: Any, level: Sequence[int]) -> list[Any]:
    """The right-hand sides of Eqs. 2a to 2c, for numbers or symbols."""
    species = range(1, len(level))
    plants = [i for i in species if level[i] == 1]
    res = {i: [j for j in species if level[j] == level[i] - 1] for i in species}
    cons = {i: [j for j in species if i in res[j]] for i in species}
    soil = sum(X[i] * (b[i] + (1 - e) * sum(a[j, i] * X[j] for j in res[i])) for i in species)
    rates = [soil - X[0] * sum(a[0, i] * X[i] for i in plants)]
    for i in species:
        food = a[0, i] * X[0] if i in plants else e * sum(a[k, i] * X[k] for k in res[i])
        rates.append(X[i] * (-b[i] + food - sum(a[i, j] * X[j] for j in cons[i])))
    return rates


def _departure(c: float) -> tuple[float, int]:
    """How far our two integrators stray from Eqs. 2 and 6 on a full web, and its shut links."""
    pool = Pool.random(S=8, C_t=1, c=c, C_r=0.8, seed=4)
    start = np.array([RULES["Q"] - 800] + [100.0] * 8)

    def printed(t: float, X: np.ndarray) -> list[float]:
        a = np.maximum(0, pool.a * (1 + pool.c[:, :, 1:] @ X[1:]))
        return _eq2(X, pool.b, a, RULES["e"], pool.level.tolist())

    theirs = solve_ivp(printed, (0, 0.2), start, "DOP853", rtol=1e-10, atol=1e-10).y[:, -1]
    run: dict[str, Any] = {"arrivals": [(0, i) for i in range(1, 9)], "X_init": 100, "t_max": 0.2}
    fast = assemble(pool, **run, **_PRECISE).abundance
    plain, _ = reference.assemble(pool, **run, rtol=_PRECISE["rtol"])
    shut = (1 + pool.c @ start < 0)[pool.a > 0].sum()
    return float(abs(np.array([fast, plain]) / theirs - 1).max()), int(shut)


def closed_web() -> Iterator[Claim]:
    X, b, a, e = *map(sympy.IndexedBase, "Xba"), sympy.Symbol("e")
    total = sympy.expand(sum(_eq2(X, b, a, e, [0, 1, 1, 2, 2, 3, 3, 4, 4])))
    yield Claim(
        "eq2",
        "Eq. 2",
        "The rates of the soil and of all species sum to zero.",
        "0",
        str(total),
        total == 0 and _departure(0)[0] < _SAME_PATH,
        note="Our engine must also follow the equations as printed, on a web of eight species. "
        "The soil is not counted among a plant's resources in Eq. 2a: plants keep all they take.",
    )


def isolation() -> Iterator[Claim]:
    b = PARAMETERS["b_plant"][0]
    starved = assemble(Pool.from_arrays([0, b], np.zeros((2, 2))), arrivals=[(0, 1)], **_PRECISE)
    rate = math.log(RULES["X_init"] / RULES["extinct_below"]) / starved.history["time"].iloc[-1]
    yield Claim(
        "isolation",
        "Section 2.1",
        "With no resource, a species declines at its rate $b$.",
        f"{b:g}",
        rate,
        abs(rate / b - 1) < _SAME_PATH and math.isclose(starved.abundance[0], RULES["Q"]),
        note="From the time that a colonist takes to fall to the threshold of extinction, after "
        "which the soil must hold all the nutrient again.",
    )


def logistic() -> Iterator[Claim]:
    X_0, X, a, b, c = (lone_plant.symbols[name] for name in ("X_0", "X_1", "a", "b", "c"))
    Q = sympy.Symbol("Q")
    eq3 = [b * X - X_0 * a * X, X * (-b + a * X_0)]
    from_eq2 = _eq2([X_0, X], [0, b], {(0, 1): a}, sympy.Symbol("e"), [0, 1])
    ours = [rate.subs(c, 0) for rate in lone_plant.rates]
    yield Claim(
        "eq3",
        "Eq. 3",
        "It is Eq. 2 for the soil and one plant, and it conserves nutrient.",
        f"${sympy.latex(eq3[0])}$",
        f"${sympy.latex(from_eq2[0])}$",
        all(vanishes(x - y) for x, y in zip(eq3 * 2, from_eq2 + ours, strict=True))
        and vanishes(sum(eq3)),
        note="The soil's rate is shown. The plant's is compared too.",
    )
    plant = ours[1].subs(X_0, Q - X)
    for id, source, statement, printed, derived in (
        ("eq4", "Eq. 4", "A lone plant grows logistically.", X * (a * Q - b - a * X), plant),
        ("eq5a", "Eq. 5a", "Its intrinsic growth rate, $r$.", a * Q - b, plant.diff(X).subs(X, 0)),
        ("eq5b", "Eq. 5b", "Its carrying capacity, $K$.", Q - b / a, sympy.solve(plant / X, X)[0]),
    ):
        texts = f"${sympy.latex(printed)}$", f"${sympy.latex(sympy.expand(derived))}$"
        yield Claim(id, source, statement, *texts, vanishes(printed - derived))


def best_plant() -> Iterator[Claim]:
    b, a = (lone_plant.parameters[name] for name in "ba")
    best = assemble(Pool.from_arrays([0, b], np.diag([a], k=1)), arrivals=[(0, 1)])
    statement = "The best possible plant, alone, reaches this abundance."
    yield Claim.number("best-plant", "Section 4.2", statement, PRINTED["best_plant"], best.biomass)


def modified_links() -> Iterator[Claim]:
    departure, shut = _departure(0.01)
    X_0, X, a, b, c = (lone_plant.symbols[name] for name in ("X_0", "X_1", "a", "b", "c"))
    printed = _eq2([X_0, X], [0, b], {(0, 1): sympy.Max(0, a * (1 + c * X))}, 0, [0, 1])
    points = [{X_0: 7, X: 5, a: 2, b: 3, c: value} for value in (-1, 4)]  # shut, and open
    typeset = all(
        (x - y).subs(at) == 0
        for x, y in zip(printed, lone_plant.rates, strict=True)
        for at in points
    )
    yield Claim(
        "eq6",
        "Eq. 6",
        "Rheagogies add up on a link, and can shut its flow but never reverse it.",
        "Eq. 6",
        f"followed, with {shut} links shut",
        departure < _SAME_PATH and shut > 0 and typeset,
        note="A definition, so this is a weak check of the paper: it shows that our engine "
        "follows the printed equation, to one part in a million. Our copy lacks the arrow in "
        "Eq. 6, which the text supplies: $a$ is replaced by the maximum.",
    )


def _intake(modifier: int, c_ijk: float) -> Callable[[float], float]:
    """What one B (2) eats of A (1) when all have some abundance, as a multiple of a X_A."""
    a, c, instant = np.zeros((4, 4)), np.zeros((4, 4, 4)), 1e-5
    a[1, 2], c[1, 2, modifier] = 0.01, c_ijk
    pool, arrivals = Pool.from_arrays(np.zeros(4), a, c), [(0, 1), (0, 2), (0, 3)]

    def intake(X: float) -> float:
        end = assemble(pool, arrivals=arrivals, X_init=X, t_max=instant, **_PRECISE).abundance
        return (X - end[1]) / (instant * a[1, 2] * X * X)

    return intake


def rheagogies() -> Iterator[Claim]:
    note = "Measured in the engine. It follows at once from Eq. 6, so it is a weak check."
    weaker, plain, stronger = (_intake(3, c)(100) for c in (-0.002, 0, 0.002))
    yield Claim(
        "fig1ab",
        "Fig. 1",
        "A third species reinforces a flow if $c$ is positive, and weakens it if negative.",
        "more, and less",
        f"×{stronger / plain:.2f}, and ×{weaker / plain:.2f}",
        round(weaker / plain, 2) < 1 < round(stronger / plain, 2),
        note=note,
    )
    free, prey, own = (
        _intake(k, c)(200) / _intake(k, c)(100) for k, c in [(2, 0), (1, 0.002), (2, -0.002)]
    )
    yield Claim(
        "fig1cd",
        "Fig. 1",
        "A rheagogy of prey or predator on their own link makes predation depend on density.",
        "it does",
        f"×{prey:.2f}, and ×{own:.2f}",
        round(free, 2) == 1 and round(prey, 2) > 1 > round(own, 2),
        note=f"The change in the attack rate when densities double. {note}",
    )


def grover() -> Iterator[Claim]:
    ends = [
        assemble(
            TWO_CHAINS, arrivals=zip(range(0, 4000, 1000), order, strict=True), t_max=4000
        ).species
        for order in itertools.permutations([1, 2, 3, 4])
    ]
    counts = {
        "complete": ("all four species", ends.count([1, 2, 3, 4])),
        "one_plant": ("one plant alone", sum(len(end) == 1 for end in ends)),
        "three_species": ("two plants and a herbivore", sum(len(end) == 3 for end in ends)),
    }
    for name, (outcome, count) in counts.items():
        yield Claim.number(
            f"grover-{name.replace('_', '-')}",
            "Section 3",
            f"Of 24 orders of arrival of two plants and their herbivores, so many leave {outcome}.",
            PRINTED[f"grover_{name}"],
            count,
            tolerance=0,
            note="A count, so it must be exact. The result is quoted from Grover (1994); we run it "
            "in this paper's model, with parameters of our own for which all four can coexist.",
        )
