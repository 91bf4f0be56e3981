"""The synthesis: from a chain's answers back to its mechanism."""

import functools
import math
from statistics import NormalDist
from typing import Any

import pandas as pd

from trophica.core import Model, model
from trophica.course.homework.question import Draw, Figure, Problem, n, require, rest, scheme
from trophica.course.mystery.fieldwork import CONTROLS, NOISE, PLAN, careful_reader
from trophica.course.mystery.outcomes import CROWD, KILLS, TRIAL, outcomes
from trophica.papers.synthesis import chain as switches
from trophica.solvers.press import press


@model
def chain(
    R: Any,
    N: Any,
    P: Any,
    *,
    K: Any = 1,
    d3: Any = 0,
    s: Any = 1,
    u: Any = 0.5,
    b: Any = 1,
    v: Any = 0.3,
    w: Any = 0.3,
    m3: Any = 0,
    alpha: Any = 0,
    rho: Any = 0,
) -> Any:
    kills = N * P**-m3 * R**rho
    return (
        R * (s + u - s * R / K - u * N),
        N * (b * R - (b - v)) - v * P * kills,
        P * (w * (kills - 1) - alpha * (P - 1) - d3),
    )


_AT = {"R": 1, "N": 1, "P": 1}
_UNITS = "Plants $R$, herbivores $N$ and carnivores $P$ are each 1 at rest. No animal gets full."
# What a mechanism shows, in the order in which the careful reader asks.
_SIGNS = {
    "adaptive foraging": "Killing herbivores lowers the plants. Crowding among carnivores, however "
    "strong, would raise them. Here it costs the chain carnivores, and the rest graze more boldly. "
    "The kills fall in a crowd of carnivores because the herbivores hide.",
    "classical": "The herbivores are pinned, and killing them leaves the plants alone.",
    "third party": "Killing herbivores leaves the plants alone, yet herbivores are not pinned.",
    "positive feedback": "The herbivores are pinned, yet killing them helps the plants.",
    "self-limitation": "The herbivores are not pinned, yet a crowded carnivore kills no less.",
    "interference": "A crowded carnivore kills less, but the whole crowd still kills more.",
    "strong interference": "Crowded carnivores kill so much less that they kill fewer in all.",
}


def _chain(draw: Draw, **switch: tuple[float, float, float]) -> tuple[Any, Model]:
    v = draw(s=(0.5, 1.5, 0.1), u=(0.3, 1, 0.1), v=(0.3, 0.8, 0.05), w=(0.2, 0.8, 0.05), **switch)
    return v, chain.replace(**vars(v))


def _enriched(m: Model, draw: Draw) -> tuple[pd.Series, list[list[str]], Figure]:
    """The counts after enrichment, their table, and a figure with the mechanism switched off."""
    K = draw(K=(1.5, 2.5, 0.1)).K
    seen = rest(m.replace(K=K), _AT).map(n)
    table = [["After enrichment", "Plants", "Herbivores", "Carnivores"], ["Abundance", *seen]]
    return seen.astype(float), table, Figure(m.replace(alpha=0, rho=0), _AT, 100, {5: {"K": K}})


def turn(draw: Draw) -> Problem:
    v, m = _chain(draw, m3=(0.1, 1.8, 0.05))
    require(abs(v.m3 - 1) > 0.12 and m.eigenvalues(_AT)[0].real < 0)
    response, gain = press(m, _AT).d3, v.s * v.v * (1 - v.m3) / v.u
    return Problem(
        f"{_UNITS} The plants limit themselves at the rate $s = {v.s}$ and are grazed at the rate "
        f"$u = {v.u}$. The herbivores are born at the rate $b = 1$ and hunted at the rate $v = "
        f"{v.v}$. Only the carnivores interfere, with $m_3 = {v.m3}$. A few carnivores are killed "
        "each year. For each 1% that they fall, by what percentage do the herbivores change? Give "
        "a fall as a negative number.",
        "Call the shifts of the three levels $x$, $y$ and $z$. The two lower levels are not "
        "pressed, so their rows of the Jacobian must balance. The herbivores' is $bx - v(1 - m_3)z "
        "= 0$, since the total kill goes as $P^{1 - m_3}$. The plants' is $-sx - uy = 0$.\n\nWith "
        f"$z = -1$, $y = sv(1 - m_3)/(bu) = {n(gain)}$. "
        + (
            "The cascade is weakened." if v.m3 < 1 else "With $m_3 > 1$ the cascade runs backwards."
        ),
        -response.N / response.P,
        gain,
        Figure(m, _AT, 100, {5: {"d3": 0.002}}),
    )


def cover(draw: Draw) -> Problem:
    v, m = _chain(draw, rho=(-0.9, 0.9, 0.01))
    require(abs(v.rho) > 0.15)
    seen, table, figure = _enriched(m, draw)
    rho = -math.log(seen.N) / math.log(seen.R)
    return Problem(
        rf"{_UNITS} Each carnivore kills in proportion to $NR^\rho$, and its deaths do not depend "
        r"on crowding. The table shows the new rest after enrichment. What is $\rho$?",
        r"A carnivore must kill as much as before to break even, so $NR^\rho = 1$. It pins that "
        "product, and not the herbivores.\n\n"
        rf"So $\rho = -\ln {seen.N:g}/\ln {seen.R:g} = {n(rho)}$. The plants "
        + ("hide the herbivores." if rho < 0 else "betray the herbivores."),
        v.rho,
        rho,
        figure,
        table=table,
    )


def crowding(draw: Draw) -> Problem:
    v, m = _chain(draw, alpha=(0.05, 0.6, 0.005))
    seen, table, figure = _enriched(m, draw)
    alpha = v.w * (seen.N - 1) / (seen.P - 1)
    return Problem(
        rf"{_UNITS} The carnivores follow $dP/dt = P[w(N - 1) - \alpha(P - 1)]$, with $w = {v.w}$. "
        r"The table shows the new rest after enrichment. What is $\alpha$?",
        "The herbivores have risen, so the carnivores do not pin them: in a crowd, a carnivore "
        "needs more prey to break even.\n\nAt rest their extra births pay for "
        rf"their extra deaths: $\alpha = w(N - 1)/(P - 1) = {n(alpha)}$.",
        v.alpha,
        alpha,
        figure,
        table=table,
    )


@functools.cache
def _truths() -> pd.DataFrame:
    return outcomes(switches)


def mystery(draw: Draw) -> Problem:
    """The game's chains and noise, with the runs that its careful reader would make."""
    name = list(_SIGNS)[int(len(_SIGNS) * draw.share())]
    chains = _truths().loc[name]
    truth = chains.iloc[int(len(chains) * draw.share())]

    def counted(expected: float) -> int:
        return round(expected * math.exp(NOISE * NormalDist().inv_cdf(draw.share())))

    table, seen = [["Experiment", "Count of", "Control plots", "Treated plots"]], {}
    for (experiment, what), ratio in truth.items():
        if runs := PLAN.get(experiment):
            plots = [[counted(CONTROLS[what] * x) for _ in range(runs)] for x in (1, ratio)]
            table.append([experiment, what, *(", ".join(map(str, each)) for each in plots)])
            seen[experiment, what] = sum(plots[1]) / sum(plots[0])
    require(careful_reader(seen) == name)
    return Problem(
        "A meadow of plants, herbivores and carnivores follows one of the synthesis's seven "
        "mechanisms. No animal gets full, and any crowding is among the carnivores. Each count in "
        f"the table is off by about {NOISE:.0%}. The two presses were held until the plots were at "
        f"rest. In the feeding trial, the treated plots had {CROWD} times the carnivores, with the "
        "plants and herbivores held fixed. A count of 0 is no misprint. Which mechanism is it?",
        "Divide the treated plots' total by the controls', and take a ratio within a fifth of 1 "
        f"for no change. Enrichment multiplied the herbivores by "
        f"{seen['enrich', 'herbivores']:.2f}. Killing herbivores multiplied the plants by "
        f"{seen['kill herbivores', 'plants']:.2f}. Crowding multiplied each carnivore's kills by "
        f"{seen[TRIAL, KILLS]:.2f}.\n\n{_SIGNS[name]} The answer is “{name}”.",
        name,
        choices=sorted(_SIGNS),
        table=table,
    )


def why(draw: Draw) -> Problem:
    return Problem(
        "Fertilising a meadow raises its plants, its herbivores and its carnivores. A colleague "
        "concludes that the carnivores interfere with each other, and plans to confirm it by "
        "mowing. Explain what the result does rule out, why it does not show interference, and "
        "what she should do in place of mowing.",
        scheme(
            "The herbivores are not pinned, so a carnivore's growth depends on more than its prey. "
            "That rules out the classical chain, and positive feedback.",
            "Carnivores that die faster in a crowd give the same responses to small presses. (Or: "
            "cover or adaptive foraging could also raise all three.) Light mowing only reverses "
            "the signs.",
            "A feeding trial: vary the carnivores with their prey held fixed. If each kills no "
            "less, there is no interference. (If each kills less, she should check that the prey "
            "are not hiding, but the mark does not need that.)",
        ),
    )


QUESTIONS = [turn, cover, crowding, mystery, why]
