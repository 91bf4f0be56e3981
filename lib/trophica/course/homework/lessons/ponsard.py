"""Ponsard: the supply sets the predators, and the predators set the prey."""

import math
from typing import Any

from trophica.core import model
from trophica.course.homework.question import Draw, Figure, Problem, n, require, rest, scheme


@model
def litter(
    D: Any,
    P: Any,
    *,
    L: Any = 1.0,
    m: Any = 0.0,
    n: Any = 0.0,
    gamma: Any = 2.4,
    a: Any = 0.8,
    e: Any = 0.25,
    mu: Any = 0.6,
) -> Any:
    g = a * L**-n * D / P**m
    return gamma * L - g * P, e * g * P - mu * P


_CHAIN = (
    r"Detritivores $D$ and predators $P$ follow $dD/dt = \gamma L - gP$ and $dP/dt = egP - \mu P$, "
    "where $L$ is the litterfall. Each predator catches $g = aD/P^m$."
)
_START = {"D": 3, "P": 1}


def site(draw: Draw) -> Problem:
    v = draw(L=(2, 8, 0.5), m=(0.3, 0.9, 0.05), gamma=(2, 5, 0.5), a=(0.4, 1.2, 0.1))
    w = draw(e=(0.15, 0.35, 0.05), mu=(0.3, 0.8, 0.1))
    m = litter.replace(**vars(v), **vars(w))
    P = w.e * v.gamma * v.L / w.mu
    require(P > 2)
    D = w.mu / (w.e * v.a) * P**v.m
    return Problem(
        rf"{_CHAIN} At one site $L = {v.L}$, $\gamma = {v.gamma}$, $a = {v.a}$, $e = {w.e}$, "
        rf"$\mu = {w.mu}$ and $m = {v.m}$. How many detritivores does it hold at rest?",
        rf"The supply sets the predators. All that is made is eaten, so $P = e\gamma L/\mu = "
        rf"{n(P)}$."
        "\n\n"
        rf"Each must catch $g = \mu/e = {n(w.mu / w.e)}$ to replace itself. In that crowd it takes "
        f"$D = gP^m/a = {n(D)}$ detritivores.",
        rest(m, _START).D,
        D,
        Figure(m, _START, 80),
    )


def hiding(draw: Draw) -> Problem:
    v = draw(L=(1.5, 4, 0.1), m=(0.2, 0.9, 0.05), n=(0.4, 2.4, 0.01))
    m = litter.replace(m=v.m, n=v.n)
    poor = rest(m, _START)
    times = float(n(rest(m.replace(L=v.L), poor).D / poor.D))
    slope = math.log(times) / math.log(v.L)
    return Problem(
        f"{_CHAIN} A feeding trial finds $m = {v.m}$. Yet a wood with {v.L} times the litterfall "
        f"of another has {times:g} times the detritivores. Suppose that they hide in deep litter, "
        "so that $a$ is in proportion to $L^{-n}$. What is $n$?",
        r"The predators are in proportion to $L$, however they hunt. Each must still catch "
        r"$\mu/e$, "
        "so $D$ is in proportion to $P^m/a$, and so to $L^{m + n}$.\n\n"
        rf"The survey's slope is $\ln {times:g}/\ln {v.L} = {n(slope)}$. Interference explains "
        f"{v.m} of it, which leaves $n = {n(slope - v.m)}$.",
        v.n,
        slope - v.m,
        Figure(m.replace(n=0), poor, 80, {10: {"L": v.L}}),
    )


def nourishment(draw: Draw) -> Problem:
    v = draw(m=(0.1, 1.9, 0.05), more=(20, 90, 5))
    require(abs(v.m - 1) > 0.12)
    m, factor = litter.replace(m=v.m), 1 + v.more / 100
    before, e = rest(m, _START), round(0.25 * factor, 6)
    change = 100 * (factor ** (v.m - 1) - 1)
    return Problem(
        f"{_CHAIN} The interference is $m = {v.m}$. The detritivores become more nourishing, which "
        f"raises $e$ by {v.more}% and changes nothing else. By what percentage do the detritivores "
        "change in the long run? Give a fall as a negative number.",
        rf"The predators, $P = e\gamma L/\mu$, are multiplied by {n(factor)}. Each now needs a "
        r"smaller catch, $\mu/e$, but must make it in a larger crowd."
        "\n\n"
        rf"Since $D = \mu P^m/(ea)$, the detritivores are multiplied by ${n(factor)}^{{m - 1}} = "
        f"{n(1 + change / 100)}$, a change of ${n(change)}$%.",
        100 * (rest(m.replace(e=e), before).D / before.D - 1),
        change,
        Figure(m, before, 60, {10: {"e": e}}),
    )


def why(draw: Draw) -> Problem:
    return Problem(
        "Two woods have the same litterfall and the same species. In one, a carpet of moss halves "
        "the spiders' attack rate. By the litter chain, that wood has just as many spiders. "
        "Explain why, and say what does differ. Why does this make a survey of prey hard to "
        "interpret?",
        scheme(
            "Being eaten is the detritivores' only loss, so at rest the predators eat all that is "
            "produced, however badly they hunt. The same food supports as many predators.",
            "Each predator must still catch enough to replace itself, so the prey pile up until it "
            "does: the mossy wood has twice the detritivores.",
            "Anything that makes prey harder to catch on rich sites raises them there, just as "
            "interference would. A survey measures only the sum of the two.",
        ),
    )


QUESTIONS = [site, hiding, nourishment, why]
