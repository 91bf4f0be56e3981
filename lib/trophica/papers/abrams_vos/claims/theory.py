"""What the text says of the model in general, checked by algebra where that is possible."""

from collections.abc import Iterator

import numpy as np
import pandas as pd
import sympy
from scipy.spatial import KDTree

from trophica.claims.claim import Claim, says, vanishes
from trophica.core import Model
from trophica.papers.abrams_vos.claims.evidence import possible, sample, stored
from trophica.papers.abrams_vos.examples import example, witnesses
from trophica.papers.abrams_vos.models import MORTALITIES
from trophica.papers.abrams_vos.signs import SYMBOLS, proved_sign, slopes, table1, table1_for
from trophica.papers.abrams_vos.survey import AT_REST, jacobians, responses
from trophica.solvers.equilibria.stability import decays
from trophica.solvers.press import press
from trophica.solvers.simulate import simulate

W, Q = SYMBOLS["W"], SYMBOLS["Q"]
# Enough for a vote to outweigh what the five quantities leave open. 25 or 51 do no better.
_NEIGHBOURS = 9


def without_adaptation() -> Iterator[Claim]:
    J = sympy.diag(*(SYMBOLS[state] for state in "RNP")) * slopes()[:3, :3]
    uncrowded = J.subs({SYMBOLS["gamma'"]: 0, SYMBOLS["alpha'"]: 0})
    stable = []
    for matrix in (J, uncrowded):
        a1, a2, a3 = -matrix.trace(), matrix.adjugate().trace(), -matrix.det()
        stable += [proved_sign(test) == "+" for test in (a1, a3, a1 * a2 - a3)]
    statement = "Without adaptation, an equilibrium with all three levels is stable"
    yield says(
        "always-stable", "Results", statement, all(stable), note="By Routh and Hurwitz's test."
    )

    free = table1(adaptive=False).map(lambda entry: proved_sign(entry.subs(SYMBOLS["alpha'"], 0)))
    statement = "The three zeros of matrix 1 come from the predator's lack of density dependence"
    yield says("zeros", "Results", statement, free.equals(table1_for(1).map(proved_sign)))

    levels = 5
    own, up, down = (sympy.symbols(f"{name}:{levels}", positive=True) for name in "mud")
    A = sympy.Matrix(
        levels, levels, lambda i, j: {0: -own[i], 1: up[i], -1: -down[i]}.get(i - j, 0)
    )
    response = (-1) ** levels * A.adjugate()
    follows = all(
        proved_sign(response[i, j]) == ("+" if i < j and (j - i) % 2 else "−")
        for i in range(levels)
        for j in range(levels)
    )
    statement = "Mortality lowers its own level and those above, and alternates in sign below"
    yield says("alternation", "Results", statement, follows, note="Proved for five levels.")


def key_quantities() -> Iterator[Claim]:
    x, floor = sympy.symbols("x floor", positive=True)
    g = sympy.Function("g")(x)
    excess = x * g.diff(x) - g
    statement = "The slope of s/C is (Cs′ − s)/C²"
    yield says("T-slope", "Results", statement, vanishes((g / x).diff(x) - excess / x**2))
    per_floor = ((floor + g) / x).diff(x).diff(floor)
    statement = "A large minimum vulnerability makes s/C decline with C"
    yield says("T-minimum", "Results", statement, per_floor.is_negative)
    statement = "b′ + CRb″ is the slope of CRb′ with respect to CR"
    slope = (x * g.diff(x)).diff(x)
    yield says("Q-slope", "Results", statement, vanishes(slope - g.diff(x) - x * g.diff(x, 2)))

    # With R and P held, the best effort keeps the gradient at zero.
    by_food, _, by_predators, by_effort = slopes()[3, :]
    statement = "The best effort rises with the resource just when b′ + CRb″ is positive"
    yield says("effort-food", "Results", statement, proved_sign(-by_food / by_effort / Q) == "+")
    statement = "The best effort falls when predators increase"
    yield says("effort-risk", "Results", statement, proved_sign(-by_predators / by_effort) == "−")
    statement = "b′ + CRb″ enters the equilibrium effort's response to every mortality"
    yield says("effort-Q", "Results", statement, all(entry.has(Q) for entry in table1().loc["C"]))
    shares = (sample().query("Q > 0").C_d1 > 0).mean()
    statement = "With b′ + CRb″ > 0, resource mortality can lower effort or raise it"
    found = f"it rises in {shares:.0%} of sampled chains"
    yield says("effort-reversed", "Results", statement, 0 < shares < 1, found)

    # The formulas and their common divisor are linear in W, so the limit is a ratio of slopes.
    leading = table1().map(lambda entry: entry.diff(W))
    fixed = table1(adaptive=False) / -slopes()[:3, :3].det()
    same = (leading.iloc[:3] / slopes().det().diff(W) - fixed).map(vanishes).all(axis=None)
    statement = "Strongly curved fitness holds the trait still, and gives matrix 2"
    yield says("stiff", "Results", statement, same and (leading.loc["C"] == 0).all())

    effects = [
        entry.diff(SYMBOLS[slope])
        for entry in table1_for(4).to_numpy().flat
        for slope in ("gamma'", "alpha'")
        if proved_sign(entry) is None and entry.has(SYMBOLS[slope])
    ]
    either = sum(proved_sign(effect) is None and effect.has(Q) for effect in effects)
    statement = "Where density dependence bears on a sign, it can mostly push either way"
    found = f"in {either} of {len(effects)} formulas"
    yield says("crowding-either-way", "Results", statement, 2 * either > len(effects), found)


def prediction() -> Iterator[Claim]:
    """Each sampled chain's signs are guessed from those of the chains most like it."""
    chains = sample()
    known = chains[["W", "T", "Q"]].assign(
        gamma=chains.eval("birth * (1 - predation) * crowding"),
        alpha=chains.eval("turnover * interference"),
    )
    ranks = known.rank(pct=True).to_numpy()
    nearest = KDTree(ranks).query(ranks, _NEIGHBOURS + 1)[1][:, 1:]
    rises = chains.filter(regex="^[RNP]_d") > 0
    alone, right = (
        (rises == (rises.to_numpy()[nearest[:, :count]].mean(axis=1) > 0.5)).all(axis=1).mean()
        for count in (1, _NEIGHBOURS)
    )
    blind = rises.value_counts(normalize=True).max()
    yield Claim.unavailable(
        "often-predictable",
        "Abstract",
        "The three quantities, with α′ and γ′, often predict all the signs",
        "“Often” has no number, and the paper gives no range of chains to count in. We tried our "
        f"own {len(chains):,}, where a blind guess of the commonest pattern is right in "
        f"{blind:.0%}. We first gave each chain the signs of its one nearest neighbour in those "
        f"five quantities. That was right in {alone:.0%}, "
        f"{'worse' if alone < blind else 'no worse'} than the blind guess. Only then did we take "
        f"the majority of its {_NEIGHBOURS} nearest, which is right in {right:.0%}. A method "
        "chosen after a result gives no verdict.",
    )


def sufficiency() -> Iterator[Claim]:
    pair = [vars(example("all fall").replace(stock=stock)) for stock in (0.5, 0.9)]
    first, second = (row for _, row in responses(pd.DataFrame(pair)).iterrows())
    alike = (
        first.stable and second.stable and first[["W", "T", "Q"]].equals(second[["W", "T", "Q"]])
    )
    overturned = bool(alike and first.N_d3 * second.N_d3 < 0)
    yield Claim(
        "sufficient",
        "Results",
        "The three quantities, with α′ and γ′, suffice to fix the signs of matrix 4",
        "yes",
        "not without f′" if overturned else "yes",
        not overturned,
        note="In the example “all fall”, steepening only f′ turns ∂N/∂d₃ round.",
    )


def discussion() -> Iterator[Claim]:
    statement = "With adaptation and density dependence, d₃ can lower all three levels"
    falling = "crowding > 0 and interference > 0 and R_d3 < 0 and N_d3 < 0 and P_d3 < 0"
    yield possible("all-fall", "Discussion", statement, falling)
    plain = table1_for(2).d3.map(proved_sign)
    together = (stored().R_d3 * stored().N_d3 > 0).any()
    statement = "Only with adaptation can the two lower levels answer predator mortality alike"
    yield says("same-direction", "Discussion", statement, together and plain.R != plain.N)

    grazing = SYMBOLS["C"] * table1().d3.N + SYMBOLS["N"] * table1().d3.C
    rises = proved_sign(grazing) == "+"
    yield says(
        "herbivory",
        "Discussion",
        "The loss of predators can reduce herbivory in matrices 3–5, and not in matrices 1 and 2",
        all(proved_sign(table1_for(case).d3.N) == "+" for case in (1, 2))
        and all("−" in witnesses(case, "N", "d3") for case in (3, 4, 5)),
        note="The matrices hold densities, so we read herbivory as the density of herbivores."
        + " The grazing rate CN, which the paper does not tabulate, always rises." * rises,
    )

    statement = "Mortality and a direct cut in abundance can have opposite effects"
    yield possible("cull-hydra", "Discussion", statement, "P_d3 > 0 or N_d2 > 0")


def holding() -> Iterator[Claim]:
    m = example("cycles if held").model
    by_mortality = press(m, AT_REST).d3
    rates = {state: rate for state, rate in zip(m.states, m.rates, strict=True) if state != "P"}
    held = Model.from_rates(rates, {**m.parameters, "P": 0.99})
    course = simulate(held, dict.fromkeys(rates, 1), 1500, rtol=1e-7).R.loc[500:]
    killed, kept = -0.01 * by_mortality.R / by_mortality.P, course.mean() - 1
    agree = all(_held_equals_pressed(level) for level in range(3))
    yield Claim(
        "cull-ordinary",
        "Discussion",
        "In many cases, holding a species lower has the opposite effect to killing it faster",
        "many cases",
        f"{'none' if agree else 'some'} for a small press that leaves the rest stable",
        not agree,
        bool(by_mortality.P < 0 and killed * kept < 0),
        "It holds with “some cases”, in which holding the species unsettles the rest of the chain. "
        f"That happens in {_unsettled():.1%} of our sampled chains. In the example “cycles if "
        f"held”, with 1% fewer predators, R changes by {killed:+.1%} if they are killed, and its "
        f"mean by {round(kept, 1):+.0%} if they are held.",
    )


def _unsettled() -> float:
    """The share of stable chains made unstable by holding some level that its mortality lowers."""
    chains = sample()
    J, found = jacobians(chains).transpose(2, 0, 1), []
    for level, own in enumerate(("R_d1", "N_d2", "P_d3")):
        rest = np.delete(np.delete(J, level, axis=1), level, axis=2)
        found.append(~decays(rest) & (chains[own] < 0))
    return float(np.any(found, axis=0).mean())


def _held_equals_pressed(level: int) -> bool:
    """Whether holding a level elsewhere moves the others as a change in its mortality does."""
    A, rest = slopes(), [i for i in range(4) if i != level]
    held = -A[rest, rest].adjugate() * A[rest, [level]] / A[rest, rest].det()
    pressed = table1()[MORTALITIES[level]].to_numpy()
    return all(vanishes(held[k] - pressed[i] / pressed[level]) for k, i in enumerate(rest))
