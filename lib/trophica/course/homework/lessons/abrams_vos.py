"""Abrams and Vos: prey that trade food against danger."""

from typing import Any

from trophica.core import model
from trophica.course.homework.question import Draw, Figure, Problem, n, require, rest, scheme


@model
def snail(C: Any, *, R: Any = 3.0, P: Any = 0.1, h: Any = 2.0) -> Any:
    return C * (R / (1 + h * C * R) ** 2 - P)


@model
def pond(
    R: Any,
    N: Any,
    P: Any,
    C: Any,
    *,
    K: Any = 50.0,
    h: Any = 2.0,
    G: Any = 0.25,
    v: Any = 0.1,
    d2: Any = 0.1,
    d3: Any = 0.8,
) -> Any:
    fitness = C * R / (1 + h * C * R) - C * P - G * N - d2
    slope = R / (1 + h * C * R) ** 2 - P
    return R * (1 - R / K - C * N), N * fitness, P * (C * N - d3), v * C * slope


@model
def fixed_effort(
    R: Any,
    N: Any,
    P: Any,
    *,
    C: Any = 0.5,
    K: Any = 50.0,
    h: Any = 2.0,
    G: Any = 0.25,
    d2: Any = 0.1,
    d3: Any = 0.8,
) -> Any:
    fitness = C * R / (1 + h * C * R) - C * P - G * N - d2
    return R * (1 - R / K - C * N), N * fitness, P * (C * N - d3)


_POND = (
    "In a pond of algae $R$, snails $N$ and crayfish $P$, $dR/dt = R(1 - R/K - CN)$ and "
    "$dP/dt = P(CN - d_3)$, where $C$ is the snails' effort. A snail's fitness is "
    "$CR/(1 + hCR) - CP - GN - d_2$."
)
_START = {"R": 10, "N": 1, "P": 0.1, "C": 0.5}


def effort(draw: Draw) -> Problem:
    v = draw(R=(1, 12, 0.5), P=(0.05, 0.5, 0.01), h=(0.5, 3, 0.1))
    m, H = snail.replace(**vars(v)), (v.P / v.R) ** 0.5
    C = (1 / H - 1) / (v.h * v.R)
    return Problem(
        "A snail that grazes with the effort $C$ gives birth at the rate $CR/(1 + hCR)$, and is "
        f"eaten at the rate $CP$. It has $h = {v.h}$, and lives among algae $R = {v.R}$ and "
        f"crayfish $P = {v.P}$. What effort is best for it?",
        "Effort stops changing when a little more brings as many births as deaths: $RH^2 = P$, "
        "where $H = 1/(1 + hCR)$ is the snail's hunger.\n\n"
        rf"So $H = \sqrt{{P/R}} = {n(H)}$, and $C = (1/H - 1)/(hR) = {n(C)}$.",
        rest(m, {"C": 0.5}).C,
        C,
        Figure(m, {"C": 0.5}, 150),
    )


def frozen(draw: Draw) -> Problem:
    v = draw(C=(0.5, 1.2, 0.05), K=(4, 20, 1), h=(0.5, 1.5, 0.1), G=(0.1, 0.3, 0.05))
    w = draw(d2=(0.05, 0.15, 0.01), d3=(0.3, 0.7, 0.05))
    m = fixed_effort.replace(**vars(v), **vars(w))
    N, R = w.d3 / v.C, v.K * (1 - w.d3)
    births = v.C * R / (1 + v.h * v.C * R)
    P = (births - v.G * N - w.d2) / v.C
    require(0.3 * births < v.C * P)
    return Problem(
        f"{_POND} These snails cannot adapt, and keep $C = {v.C}$. With $K = {v.K}$, $h = {v.h}$, "
        f"$G = {v.G}$, $d_2 = {w.d2}$ and $d_3 = {w.d3}$, how many crayfish does the pond hold at "
        "rest?",
        f"The crayfish pin the grazing at $CN = d_3$. With effort fixed, that pins the snails at "
        f"$N = {n(N)}$, and the algae at $R = K(1 - d_3) = {n(R)}$.\n\nA snail's births are then "
        f"{n(births)}. The crayfish take whatever crowding and other deaths leave: "
        f"$P = ({n(births)} - GN - d_2)/C = {n(P)}$.",
        rest(m, _START).P,
        P,
        Figure(m, _START, 300),
    )


def race(draw: Draw) -> Problem:
    v = draw(K=(8, 70, 2), h=(1.6, 2.4, 0.1), G=(0.15, 0.35, 0.05), d3=(0.72, 0.82, 0.01))
    trapped = round(v.d3 + draw(more=(0.04, 0.12, 0.01)).more, 2)
    m = pond.replace(**vars(v), v=1)
    before = rest(m, _START)
    after = rest(m.replace(d3=trapped), before)
    steps, P = [], []
    for when, d3, N in (
        ("Before", v.d3, float(n(before.N))),
        ("After", trapped, float(n(after.N))),
    ):
        R = v.K * (1 - d3)
        H = N / (N + v.h * d3 * R)
        P.append(R * H**2)
        steps.append(f"{when}, $R = {n(R)}$, $H = {n(H)}$ and $P = {n(P[-1])}$.")
    change = 100 * (P[1] / P[0] - 1)
    require(abs(change) > 15)  # A smaller difference of two steps would need more digits.
    return Problem(
        f"{_POND} The snails always settle on their best effort, and $K = {v.K}$ and $h = {v.h}$. "
        f"Trapping raises $d_3$ from {v.d3} to {trapped}, and in the long run the snails go from "
        f"{n(before.N)} to {n(after.N)}. By what percentage do the crayfish change? Give a fall as "
        "a negative number, and keep four digits as you work.",
        "The crayfish pin the grazing at $CN = d_3$, so $R = K(1 - d_3)$. The snails share that "
        "harvest, so their hunger is $H = N/(N + hd_3R)$. The crayfish are the danger that they "
        f"will put up with, $P = RH^2$.\n\n{' '.join(steps)} That is a change of ${n(change)}$%: "
        + ("hunger wins the race, a hydra effect." if change > 0 else "the loss of algae wins."),
        100 * (after.P / before.P - 1),
        change,
        Figure(m, before, 400, {10: {"d3": trapped}}),
    )


def why(draw: Draw) -> Problem:
    return Problem(
        "A warden traps crayfish for one summer, counts fewer crayfish and more snails, and "
        "reports that trapping works. Ten years of the same trapping later, there are more "
        "crayfish than at the start. Explain how the snails' behaviour can bring that about, and "
        "name one thing that must be true of the snails.",
        scheme(
            "With fewer crayfish the snails come out and graze the algae down. That takes longer "
            "than a summer, so the first response is the ordinary one.",
            "Less food leaves fewer and hungrier snails, and a hungry snail stays out despite "
            "danger. The crayfish settle at the danger that snails will put up with, now higher.",
            "Either condition: well-fed snails must forage less, or crowding must kill snails, so "
            "that fewer can live on smaller rations.",
        ),
    )


QUESTIONS = [effort, frozen, race, why]
