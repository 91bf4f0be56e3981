"""The counter-intuitive responses: that each can happen, and under the conditions given."""

from collections.abc import Iterator

import numpy as np
import sympy

from trophica.claims.claim import Claim, says
from trophica.papers.abrams_vos.claims.evidence import always, favoured, possible, sample
from trophica.papers.abrams_vos.examples import example
from trophica.papers.abrams_vos.signs import SYMBOLS, proved_sign, table1, table1_for
from trophica.papers.abrams_vos.survey import AT_REST
from trophica.solvers.continuation.branch import branch
from trophica.solvers.simulate import simulate


def adaptation_alone() -> Iterator[Claim]:
    C, s, Q, slope = (SYMBOLS[name] for name in ("C", "s", "Q", "f'"))
    T, bend = sympy.symbols("T bend", positive=True)  # Cs′ − s, and −CRb″
    response = table1_for(3).d3.N.subs({SYMBOLS["s'"]: (T + s) / C, Q: SYMBOLS["b'"] - bend})
    flat = response.subs(slope, 0)
    terms = [flat, flat.diff(T), flat.diff(bend), flat - response]
    statement = "N falls with d₃ most readily if s/C rises with C, b″ < 0 and f′ is near zero"
    note = "By Table 1 it is then certain at f′ = 0, and each condition pushes that way."
    holds = all(proved_sign(term) == "−" for term in terms)
    yield says("N-d3-conditions", "Results", statement, holds, note=note)

    spare, upturn = sympy.symbols("spare upturn", positive=True)  # s − Cs′, and CRb″
    response = table1_for(3).d1.N.subs(s, C * SYMBOLS["s'"] + spare)
    holds = all(proved_sign(response.subs(Q, SYMBOLS["b'"] + x)) == "+" for x in (0, upturn))
    statement = "N is likely to rise with d₁ if b″ ≥ 0 and s/C falls with C"
    note = "With adaptation alone, by Table 1, it is then certain."
    yield says("N-d1-conditions", "Results", statement, holds, note=note)

    N = table1().loc["N"]
    yield says(
        "not-both",
        "Results",
        "If N rises with d₁, it is very unlikely also to fall with d₃",
        proved_sign(SYMBOLS["E"] * SYMBOLS["s'"] * N.d3 - N.d1) == "+",
        note="By Table 1 it is impossible, with or without density dependence.",
    )
    for id, words, condition in (
        ("both-rise", "raise both R and P", "R_d2 > 0 and P_d2 > 0"),
        ("both-fall", "lower both R and P", "R_d2 < 0 and P_d2 < 0"),
        ("opposite", "move R and P opposite ways", "R_d2 * P_d2 < 0"),
    ):
        statement = f"With adaptation alone, d₂ can {words}"
        uncrowded = f"crowding == 0 and interference == 0 and {condition}"
        yield possible(f"d2-{id}", "Results", statement, uncrowded)


def counterintuitive() -> Iterator[Claim]:
    for id, statement, condition in (
        ("P-d3", "The predator can gain from its own mortality", "P_d3 > 0"),
        ("P-d2", "The predator can gain from its prey's mortality", "P_d2 > 0"),
        ("P-d1", "The predator can gain from the resource's mortality", "P_d1 > 0"),
        ("N-d2", "The consumer can gain from its own mortality", "N_d2 > 0"),
        ("N-d1", "The consumer can gain from its resource's mortality", "N_d1 > 0"),
        ("N-d3", "The consumer can lose from its predator's mortality", "N_d3 < 0"),
        ("R-d2", "The resource can lose from its consumer's mortality", "R_d2 < 0"),
    ):
        yield possible(id, "Results", statement, condition)

    statement = "P may gain from d₃ when b′ + CRb″ < 0, and does so through a rise in effort"
    yield always("P-d3-effort", statement, "d3", "P_d3 > 0", "Q < 0 and C_d3 > 0")
    statement = "P may gain from d₃ if γ′ is large, f′ is small and b′ + CRb″ < 0"
    yield favoured("P-d3-conditions", statement, "P_d3 > 0", "Q < 0", weak="f'", strong="gamma'")

    statement = "P may gain from d₂ if b′ + CRb″ and Cs′ − s have one sign and f′ is small"
    yield favoured("P-d2-conditions", statement, "P_d2 > 0", "Q * T > 0", weak="f'")
    statement = (
        "If those two are positive, P's gain from d₂ comes with more resource and more effort"
    )
    yield always(
        "P-d2-effort", statement, "d2", "P_d2 > 0 and Q > 0", "T > 0 and R_d2 > 0 and C_d2 > 0"
    )

    statement = "N may gain from d₂ if α′ is large, f′ is small and b′ + CRb″ < 0"
    yield favoured("N-d2-conditions", statement, "N_d2 > 0", "Q < 0", weak="f'", strong="alpha'")
    statement = "N's gain from d₂ comes from easing the over-exploitation of the resource"
    yield always("N-d2-effort", statement, "d2", "N_d2 > 0", "R_d2 > 0 and C_d2 < 0")
    statement = "Where N gains from d₂, it is likely to fall with d₃"
    N = table1().loc["N"]
    holds = proved_sign(SYMBOLS["s"] * N.d2 + SYMBOLS["alpha'"] * N.d3) == "−"
    yield says("N-d2-and-d3", "Results", statement, holds, note="By Table 1 it is certain.")

    statement = "R falls with d₂ only if s/C declines with C, and through a rise in effort"
    yield always("R-d2-effort", statement, "d2", "R_d2 < 0", "T < 0 and C_d2 > 0")
    statement = "Strong density dependence in the predator works against R's fall with d₂"
    yield favoured("R-d2-conditions", statement, "R_d2 < 0", "T < 0", weak="alpha'")

    yield Claim.unavailable(
        "anomalies",
        "Discussion",
        "Many odd responses in past studies will trace to adaptation with density dependence",
        "This is a prediction about field studies, and the paper has no data.",
    )
    chains = sample()
    odd = chains.eval(
        "N_d3 < 0 or R_d2 < 0 or P_d2 > 0 or N_d1 > 0 or P_d1 > 0 or N_d2 > 0 or P_d3 > 0"
    )
    sated = chains.Q < 0
    yield Claim.unavailable(
        "sated-often",
        "Discussion",
        "Species that forage less when food is plentiful will often be behind odd responses",
        "This is a prediction about field studies, and the paper has no data. In the model three "
        "of the seven odd responses need such a consumer, and the other four do not. In our "
        f"sample, {odd[sated].mean():.0%} of chains with such a consumer have an odd "
        f"response, against {odd[~sated].mean():.0%} of the rest.",
    )


def cycling() -> Iterator[Claim]:
    m = example("restless").model
    found = branch(m, AT_REST, "v", (0.1, 3))
    hopf = found.events.query("kind == 'hopf'").v.min()
    slow, fast = found.points.query("v < 0.99 * @hopf"), found.points.query("v > 1.01 * @hopf")
    run = simulate(m.replace(v=1.5 * hopf), AT_REST | {"P": 1.1}, 1000, rtol=1e-7)
    swing = np.ptp(run.R.loc[800:])
    holds = slow.stable.all() and not fast.stable.any() and swing > 0.2
    statement = "Fast adaptation and a strongly saturating birth rate can give cycles"
    where = f"above a speed of {hopf:.3f} in the example “restless”"
    yield says("cycles", "Results", statement, holds, where)
