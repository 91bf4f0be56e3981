"""Real predators: what a feeding trial measures, and what a chain feels of it."""

import math
from typing import Any

from trophica.core import Model, model
from trophica.course.homework.question import Draw, Figure, Problem, n, require, root, scheme
from trophica.solvers.simulate import simulate


@model
def tank(
    eaten: Any, *, P: Any = 2.0, N: Any = 100.0, m: Any = 0.0, a: Any = 0.003, h: Any = 4.0
) -> Any:
    return P * a * N / (P**m + a * h * N)


_RESPONSE = "Each of $P$ predators among $N$ prey eats $g = aN/(P^m + ahN)$ prey a minute."
_EMPTY = {"eaten": 0}


def _tank(draw: Draw, m: tuple[float, float, float]) -> tuple[Any, Model]:
    v = draw(P=(3, 8, 1), N=(40, 300, 10), m=m, a=(0.002, 0.012, 0.001), h=(2, 6, 0.5))
    return v, tank.replace(**vars(v))


def _elasticity(m: Model) -> float:
    """Of the total kill, to the number of predators."""
    slope = m.sensitivity([0])[0, list(m.parameters).index("P")]
    return slope * m.parameters["P"] / m.rhs([0])[0]


def trial(draw: Draw) -> Problem:
    v, m = _tank(draw, (0.3, 1.9, 0.01))
    require(v.a * v.h * v.N < 2)
    one, crowd = (round(simulate(m.replace(P=P), _EMPTY, 6000).eaten.iloc[-1]) for P in (1, v.P))
    alone, together = 6000 / one - v.h, 6000 * v.P / crowd - v.h
    estimate = math.log(together / alone) / math.log(v.P)
    return Problem(
        f"{_RESPONSE} A film shows that each catch takes $h = {v.h}$ minutes to handle. Two tanks "
        "are kept at the same density of prey for 6000 minutes, with the results in the table. "
        "What is $m$? Keep four digits as you work.",
        "A meal takes a search of $P^m/(aN)$, and then $h$. Alone, a meal took "
        f"{n(6000 / one)} minutes, so the search took {n(alone)}. In the crowd each predator's "
        f"meal took {n(6000 * v.P / crowd)}, so its search took {n(together)}.\n\nThe searches are "
        rf"in the ratio $P^m$, so $m = \ln {n(together / alone)}/\ln {v.P} = {n(estimate)}$.",
        v.m,
        estimate,
        Figure(m.replace(m=0), _EMPTY, 6000),
        table=[["Predators", "Prey eaten by them all"], ["1", str(one)], [str(v.P), str(crowd)]],
    )


def total(draw: Draw) -> Problem:
    v, m = _tank(draw, (0.4, 2, 0.1))
    f = v.P**v.m / (v.P**v.m + v.a * v.h * v.N)
    require(abs(1 - v.m * f) > 0.15)
    return Problem(
        f"{_RESPONSE} In a stream, $P = {v.P}$, $N = {v.N}$, $a = {v.a}$, $h = {v.h}$ and $m = "
        f"{v.m}$. For each 1% more predators, by what percentage does their total kill change? "
        "Give a fall as a negative number, and keep four digits as you work.",
        "Interference bites only on the share of time that is spent searching, "
        f"$f = P^m/(P^m + ahN) = {n(f)}$.\n\nThere are 1% more predators, and each eats $mf$% "
        f"less. So the total changes by $1 - mf = {n(1 - v.m * f)}$%.",
        _elasticity(m),
        1 - v.m * f,
        Figure(m, _EMPTY, 100),
    )


def reversal(draw: Draw) -> Problem:
    v, m = _tank(draw, (1.2, 1.8, 0.05))
    N = (v.m - 1) * v.P**v.m / (v.a * v.h)
    return Problem(
        f"{_RESPONSE} A pool has $P = {v.P}$ of them, with $a = {v.a}$, $h = {v.h}$ and $m = "
        f"{v.m}$. At what number of prey would removing a few predators leave their total kill "
        f"unchanged?",
        "The total kill changes with the predators as $1 - mf$, where $f = P^m/(P^m + ahN)$ is the "
        "share of time spent searching. Plentiful prey lower $f$.\n\nThe turn comes at "
        f"$f = 1/m$, that is, when $ahN = (m - 1)P^m = {n(N * v.a * v.h)}$. So $N = {n(N)}$.",
        root(lambda N: _elasticity(m.replace(N=N)), 1, 1e5),
        N,
        Figure(m, _EMPTY, 100),
    )


def why(draw: Draw) -> Problem:
    return Problem(
        "A feeding trial gives a beetle $m = 1.4$. A colleague predicts that removing some beetles "
        "from a field must leave fewer of their prey, since fewer beetles will kill more. Explain "
        "when that is so and when it is not, and give one other reason for caution.",
        scheme(
            "Interference slows only the search, so 1% more predators change the total kill by "
            "$1 - mf$ per cent, where $f$ is the share of time spent searching.",
            "The cascade reverses only if $mf > 1$, here if beetles search for more than about 71% "
            "of their time. Well-fed beetles give an ordinary cascade.",
            "Any one of: small trials bias $m$; $m$ changes with age; a power law need not hold "
            "beyond the crowds that were tried; arenas may be more crowded than the field.",
        ),
    )


QUESTIONS = [trial, total, reversal, why]
