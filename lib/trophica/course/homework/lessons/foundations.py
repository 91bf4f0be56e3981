"""Foundations: isoclines, the Jacobian, its eigenvalues and a press."""

import math
from typing import Any

from trophica.core import model
from trophica.course.homework.question import Draw, Figure, Problem, n, require, rest, scheme


@model
def crowded(
    R: Any,
    N: Any,
    *,
    K: Any = 3.0,
    r: Any = 1.0,
    a: Any = 1.0,
    e: Any = 0.5,
    d: Any = 0.5,
    c: Any = 0.1,
) -> Any:
    return R * (r * (1 - R / K) - a * N), N * (e * a * R - d - c * N)


@model
def near_rest(
    R: Any,
    N: Any,
    *,
    J11: Any = -1.0,
    J12: Any = -1.0,
    J21: Any = 1.0,
    J22: Any = -1.0,
    cut: Any = 0.0,
) -> Any:
    """Any meadow, close to its rest at R = N = 100."""
    return J11 * (R - 100) + J12 * (N - 100) - cut, J21 * (R - 100) + J22 * (N - 100)


_MEADOW = (
    "Plants $R$ are grazed by herbivores $N$ that suffer from crowding: "
    "$dR/dt = R[r(1 - R/K) - aN]$ and $dN/dt = N[eaR - d - cN]$, with $r = {r}$, $K = {K}$, "
    "$a = {a}$, $e = {e}$, $d = {d}$ and $c = {c}$."
)
_START = {"R": 2, "N": 0.5}


def _meadow(draw: Draw) -> tuple[Any, float, float]:
    """Its values, and the plants and herbivores at rest."""
    v = draw(
        r=(0.6, 2, 0.1), K=(4, 12, 1), a=(0.5, 1.5, 0.1), e=(0.2, 0.6, 0.05), d=(0.2, 0.8, 0.05)
    )
    v.c = draw(c=(0.05, 0.4, 0.05)).c
    R = (v.d + v.c * v.r / v.a) / (v.e * v.a + v.c * v.r / (v.a * v.K))
    require(R < 0.7 * v.K)
    return v, R, v.r / v.a * (1 - R / v.K)


def crossing(draw: Draw) -> Problem:
    v, R, N = _meadow(draw)
    m = crowded.replace(**vars(v))
    require(1.1 * v.d / (v.e * v.a) < R)  # or ignoring the crowding would nearly do
    return Problem(
        _MEADOW.format(**vars(v)) + " Sketch the two isoclines. How many plants are there where "
        "they cross?",
        "The plants stand still on $N = (r/a)(1 - R/K)$, which slopes down. The herbivores stand "
        "still on $N = (eaR - d)/c$, which now leans, so they no longer pin the plants.\n\nSet the "
        rf"two equal: $R = \frac{{d + cr/a}}{{ea + cr/(aK)}} = {n(R)}$, with $N = {n(N)}$.",
        rest(m, _START).R,
        R,
        Figure(m, _START, 80),
    )


def halving(draw: Draw) -> Problem:
    v, R, N = _meadow(draw)
    m = crowded.replace(**vars(v))
    at = rest(m, _START)
    slowest = m.eigenvalues(at)[0]
    require(abs(slowest.imag) > 2 * abs(slowest.real) and abs(R / N - 1) > 0.1)
    J11, J22 = -v.r * R / v.K, -v.c * N
    time = math.log(2) / -((J11 + J22) / 2)
    return Problem(
        _MEADOW.format(**vars(v)) + f" They rest at $R = {n(R)}$ and $N = {n(N)}$. After a small "
        "pulse they swing. How long do the swings take to halve in size?",
        "Each slope of the Jacobian is a population times the slope of its bracket. On the "
        f"diagonal, $J_{{11}} = -rR/K = {n(J11)}$ and $J_{{22}} = -cN = {n(J22)}$.\n\nSwings mean "
        rf"complex eigenvalues, whose real part is half the trace: $\sigma = "
        rf"{n((J11 + J22) / 2)}$. Their size goes as $\exp(\sigma t)$, which halves after $(\ln "
        rf"2)/(-\sigma) = {n(time)}$.",
        math.log(2) / -slowest.real,
        time,
        Figure(m, at * [1.1, 1], round(6 * time)),
    )


def mowing(draw: Draw) -> Problem:
    v = draw(
        J11=(-0.9, -0.2, 0.05), J12=(-1.5, -0.4, 0.1), J21=(0.1, 0.6, 0.05), J22=(-0.6, -0.2, 0.05)
    )
    cut = draw(cut=(1, 5, 0.5)).cut
    m, at = near_rest.replace(**vars(v)), {"R": 100, "N": 100}
    D = v.J11 * v.J22 - v.J12 * v.J21
    fall = cut * v.J21 / D
    return Problem(
        "A meadow rests with 100 units of plants and 100 of herbivores. The table gives its "
        f"Jacobian. From now on a mower takes {cut} units of plants in each unit of time. By how "
        "many units do the herbivores fall in the long run?",
        "Call the shifts of plants and herbivores $x$ and $y$. At the new rest they must cancel "
        f"the press: ${v.J11}x {v.J12}y - {cut} = 0$ for the plants, and ${v.J21}x {v.J22}y = 0$ "
        f"for the herbivores.\n\nThe second gives $x = {n(-v.J22 / v.J21)}y$. Put that into the "
        f"first, and $y = {n(-fall)}$. The herbivores fall by {n(fall)}.",
        100 - rest(m.replace(cut=cut), at).N,
        fall,
        Figure(m, at, 50, {5: {"cut": cut}}),
        table=[
            ["", "Effect of plants", "Effect of herbivores"],
            ["On plants", f"${v.J11}$", f"${v.J12}$"],
            ["On herbivores", f"${v.J21}$", f"${v.J22}$"],
        ],
    )


def why(draw: Draw) -> Problem:
    return Problem(
        "In a meadow of plants and herbivores, the Jacobian's entry for the effect of herbivores "
        "on themselves is zero. Explain what that zero says about the animals, and why it means "
        "that steady, light mowing leaves the plants as abundant as before. What does change?",
        scheme(
            "A herbivore's growth per head does not depend on how many herbivores there are: no "
            "crowding and no interference.",
            "Mowing has no direct effect on the herbivores, so their row reads $J_{21}x = 0$. They "
            "can rest only if the plants' shift $x$ is zero. (Or: their isocline is upright.)",
            "The plants' row must still balance, so the herbivores fall until the grazing that is "
            "saved equals what is mown.",
        ),
    )


QUESTIONS = [crossing, halving, mowing, why]
