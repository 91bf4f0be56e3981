"""Who controls a food chain? A consumer pins its food."""

from typing import Any

from trophica.core import model
from trophica.course.homework.question import Draw, Figure, Problem, n, require, rest, scheme


@model
def meadow(
    R: Any, N: Any, *, K: Any = 3.0, r: Any = 1.0, a: Any = 1.0, e: Any = 0.5, d: Any = 0.5
) -> Any:
    return R * (r * (1 - R / K) - a * N), N * (e * a * R - d)


@model
def chain(
    R: Any,
    N: Any,
    P: Any,
    *,
    K: Any = 3.0,
    r: Any = 1.0,
    a: Any = 1.0,
    e: Any = 0.5,
    d2: Any = 0.5,
    d3: Any = 0.25,
) -> Any:
    return R * (r * (1 - R / K) - a * N), N * (e * a * R - a * P - d2), P * (e * a * N - d3)


_CHAIN = (
    "Plants $R$, herbivores $N$ and carnivores $P$ follow the classical chain, "
    "$dR/dt = R[r(1 - R/K) - aN]$, $dN/dt = N[eaR - aP - d_2]$ and $dP/dt = P[eaN - d_3]$, "
    "with $r = {r}$, $K = {K}$, $a = {a}$, $e = {e}$, $d_2 = {d2}$ and $d_3 = {d3}$. They are at "
    "rest."
)
_RANGES = {"r": (1, 2, 0.1), "K": (4, 12, 0.5), "a": (0.5, 1.2, 0.1), "e": (0.3, 0.6, 0.05)}
_RANGES |= {"d2": (0.2, 0.8, 0.05), "d3": (0.1, 0.4, 0.05)}
_START = {"R": 2, "N": 0.5, "P": 0.5}


def fertiliser(draw: Draw) -> Problem:
    v = draw(
        K=(2, 6, 0.5), r=(0.8, 2, 0.1), a=(0.5, 1.2, 0.1), e=(0.3, 0.6, 0.05), d=(0.2, 0.8, 0.05)
    )
    rich = v.K + draw(by=(1, 6, 0.5)).by
    m, R = meadow.replace(**vars(v)), v.d / (v.e * v.a)
    require(0.2 < R / v.K < 0.8)
    before = rest(m, _START)
    after = rest(m.replace(K=rich), before)
    N0, N1 = (v.r / v.a * (1 - R / K) for K in (v.K, rich))
    gain = 100 * (N1 / N0 - 1)
    return Problem(
        "Plants $R$ and herbivores $N$ follow $dR/dt = R[r(1 - R/K) - aN]$ and "
        f"$dN/dt = N[eaR - d]$, with $r = {v.r}$, $a = {v.a}$, $e = {v.e}$ and $d = {v.d}$. "
        f"Fertiliser raises $K$ from {v.K} to {rich:g}. By what percentage have the herbivores "
        "increased, once the meadow is at rest again?",
        f"The herbivores break even only at $R = d/(ea) = {n(R)}$, whatever $K$ is: they pin the "
        "plants.\n\nThe plants then stand still if $N = (r/a)(1 - R/K)$. That is "
        f"{n(N0)} before and {n(N1)} after, a rise of {n(gain)}%.",
        100 * (after.N / before.N - 1),
        gain,
        Figure(m, before, 150, {10: {"K": rich}}),
    )


def cull(draw: Draw) -> Problem:
    v, extra = draw(**_RANGES), draw(extra=(0.1, 0.5, 0.05)).extra
    m = chain.replace(**vars(v))
    N = v.d3 / (v.e * v.a)
    R = v.K * (1 - v.a * N / v.r)
    P = (v.e * v.a * R - v.d2) / v.a
    require(1.2 * extra / v.a < P and v.d2 != v.d3)
    before = rest(m, _START)
    after = rest(m.replace(d2=v.d2 + extra), before)
    fall = 100 * extra / v.a / P
    return Problem(
        _CHAIN.format(**vars(v)) + f" Hunters now shoot herbivores, which adds {extra} to $d_2$. "
        "By what percentage do the carnivores fall in the long run?",
        f"The carnivores pin the herbivores at $N = d_3/(ea) = {n(N)}$. That fixes the plants at "
        f"$R = K(1 - aN/r) = {n(R)}$. Neither depends on $d_2$.\n\nThe herbivores break even when "
        f"$P = (eaR - d_2)/a$, which was {n(P)}. So the carnivores lose ${extra}/a = "
        f"{n(extra / v.a)}$, or {n(fall)}%: they pay for every herbivore that is shot.",
        100 * (1 - after.P / before.P),
        fall,
        Figure(m, before, 200, {10: {"d2": v.d2 + extra}}),
    )


def cascade(draw: Draw) -> Problem:
    v = draw(**_RANGES)
    m = chain.replace(**vars(v))
    N = v.d3 / (v.e * v.a)
    green, grazed = v.K * (1 - v.a * N / v.r), v.d2 / (v.e * v.a)
    require(green > 1.2 * grazed and v.d2 != v.d3)  # or mixing them up would score
    before = rest(m, _START)
    after = rest(meadow.replace(K=v.K, r=v.r, a=v.a, e=v.e, d=v.d2), before)
    return Problem(
        _CHAIN.format(**vars(v)) + " A disease kills every carnivore. When the meadow has settled "
        "again, what percentage of its former plants does it have?",
        f"With carnivores, the herbivores are pinned at $N = d_3/(ea) = {n(N)}$, which leaves "
        f"$R = K(1 - aN/r) = {n(green)}$ plants.\n\nWithout them the herbivores are the top level, "
        f"and pin the plants at $R = d_2/(ea) = {n(grazed)}$. That is {n(100 * grazed / green)}%.",
        100 * after.R / before.R,
        100 * grazed / green,
        Figure(m, before, 200, {10: {"P": 0}}),
    )


def why(draw: Draw) -> Problem:
    return Problem(
        "Two ponds have the same algae and water fleas, but only one has fish that eat the fleas. "
        "Both are fertilised. The pond with fish turns green, and the other stays clear. Explain "
        "why, by the classical chain, and say where the extra growth has gone in each.",
        scheme(
            "The top consumer's births and deaths per head depend only on its food, so it breaks "
            "even at one density of that food, and pins it there.",
            "With no fish the fleas pin the algae, and the extra growth becomes fleas.",
            "With fish the fleas are pinned, so the share of the algae that is grazed cannot rise. "
            "The algae gain, and so do the fish, which take the fleas' extra births.",
        ),
    )


QUESTIONS = [fertiliser, cull, cascade, why]
