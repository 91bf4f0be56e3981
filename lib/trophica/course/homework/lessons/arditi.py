"""Arditi: how much nutrient a community leaves in its soil."""

from typing import Any

import sympy

from trophica.core import model
from trophica.course.homework.question import Draw, Figure, Problem, n, require, rest, root, scheme


@model
def island(
    X_1: Any,
    X_2: Any,
    *,
    a_1: Any = 0.01,
    b_1: Any = 4.0,
    a_2: Any = 0.005,
    b_2: Any = 0.4,
    e: Any = 0.3,
    Q: Any = 1000.0,
) -> Any:
    grazing = a_2 * X_1 * X_2
    return a_1 * (Q - X_1 - X_2) * X_1 - grazing - b_1 * X_1, e * grazing - b_2 * X_2


@model
def lone_plant(X: Any, *, c: Any = 0.0, a: Any = 0.01, b: Any = 4.0, Q: Any = 1000.0) -> Any:
    return a * sympy.Max(0, 1 + c * X) * (Q - X) * X - b * X


@model
def rivals(
    X_1: Any,
    X_2: Any,
    *,
    W: Any = 0.0,
    c: Any = 0.01,
    a_1: Any = 0.005,
    b_1: Any = 4.0,
    a_2: Any = 0.01,
    b_2: Any = 4.0,
    Q: Any = 1000.0,
) -> Any:
    X_0 = Q - X_1 - X_2
    return X_1 * (a_1 * (1 + c * W) * X_0 - b_1), X_2 * (a_2 * X_0 - b_2)


def grazed(draw: Draw) -> Problem:
    v = draw(Q=(800, 2000, 100), a_1=(0.006, 0.015, 0.001), b_1=(2, 5, 0.5))
    w = draw(a_2=(0.004, 0.012, 0.001), b_2=(0.2, 0.6, 0.05), e=(0.2, 0.4, 0.05))
    m, X1 = island.replace(**vars(v), **vars(w)), w.b_2 / (w.e * w.a_2)
    X2 = (v.a_1 * (v.Q - X1) - v.b_1) / (v.a_1 + w.a_2)
    require(X2 > 0.1 * v.Q)
    start, soil = {"X_1": 100, "X_2": 10}, v.Q - X1 - X2
    return Problem(
        f"An island has $Q = {v.Q}$ units of nutrient. A plant holds $X_1$, a herbivore $X_2$, and "
        "the soil the rest, $X_0$. There are no rheagogies: $dX_1/dt = X_1(a_1X_0 - a_2X_2 - b_1)$ "
        f"and $dX_2/dt = X_2(ea_2X_1 - b_2)$, with $a_1 = {v.a_1}$, $b_1 = {v.b_1}$, $a_2 = "
        f"{w.a_2}$, $b_2 = {w.b_2}$ and $e = {w.e}$. How much is left in the soil at rest?",
        f"The herbivore pins the plant at $X_1 = b_2/(ea_2) = {n(X1)}$. The grazed plant breaks "
        "even when $a_1X_0 = b_1 + a_2X_2$.\n\nPut in $X_0 = Q - X_1 - X_2$, and "
        rf"$X_2 = \frac{{a_1(Q - X_1) - b_1}}{{a_1 + a_2}} = {n(X2)}$. That leaves {n(soil)} in "
        f"the soil, where the plant alone would leave {n(v.b_1 / v.a_1)}.",
        v.Q - rest(m, start).sum(),
        soil,
        Figure(m, start, 60),
    )


def sour(draw: Draw) -> Problem:
    v = draw(Q=(800, 1600, 100), a=(0.006, 0.015, 0.001), b=(2, 4, 0.5), c=(-0.02, -0.002, 0.001))
    m, need = lone_plant.replace(**vars(v)), v.b / v.a
    linear, constant = v.c * v.Q - 1, v.Q - need
    X = (-linear - (linear**2 + 4 * v.c * constant) ** 0.5) / (-2 * v.c)
    return Problem(
        "A lone plant $X$ sours its own soil: $dX/dt = a(1 + cX)X_0X - bX$, where the soil holds "
        f"$X_0 = Q - X$. With $Q = {v.Q}$, $a = {v.a}$, $b = {v.b}$ and $c = {v.c}$, how much "
        "nutrient does a small colonist come to hold?",
        "It stops where the soil that is left meets the soil that it needs: "
        f"$(1 + cX)(Q - X) = b/a = {n(need)}$.\n\nThat is the quadratic "
        f"${n(-v.c)}X^2 {n(linear)}X + {n(constant)} = 0$. A colonist meets the smaller root "
        f"first, $X = {n(X)}$. It lies below the {n(-1 / v.c)} at which the plant would shut off "
        f"its uptake.",
        rest(m, {"X": 1}).X,
        X,
        Figure(m, {"X": 1}, 10),
    )


def earthworms(draw: Draw) -> Problem:
    v = draw(W=(20, 200, 10), c=(0.005, 0.05, 0.005), a_1=(0.005, 0.008, 0.001), b_1=(3, 4.5, 0.5))
    b_2 = draw(b_2=(2, 5, 0.5)).b_2
    require(b_2 != v.b_1 and v.c * v.W > 0.3)
    m, soil = rivals.replace(**vars(v), b_2=b_2), v.b_1 / (v.a_1 * (1 + v.c * v.W))
    alone = [rest(lone_plant.replace(a=v.a_1 * (1 + v.c * v.W), b=v.b_1), {"X": 1}).X, 0]
    return Problem(
        "An island has 1000 units of nutrient. Each unit of its one plant takes up $a_1(1 + "
        "cW)X_0$ from the soil $X_0$ and loses $b_1$, where $W$ is the number of earthworms, which "
        f"hold almost none themselves. Here $W = {v.W}$, $c = {v.c}$, $a_1 = {v.a_1}$ and "
        f"$b_1 = {v.b_1}$. A rare newcomer, which the worms do not help, takes up $a_2X_0$ and "
        f"loses $b_2 = {b_2}$. What is the least $a_2$ with which it can invade?",
        "The resident draws the soil down to its own break-even level, "
        rf"$X_0 = \frac{{b_1}}{{a_1(1 + cW)}} = {n(soil)}$. With no worms it would leave "
        f"{n(v.b_1 / v.a_1)}.\n\nThe newcomer grows if it takes up more than it loses there, so it "
        f"needs $a_2 > b_2/X_0 = {n(b_2 / soil)}$.",
        # The Jacobian's last entry is the newcomer's growth per head while it is rare.
        root(lambda a_2: m.replace(a_2=a_2).jacobian(alone)[1, 1], 0, 1),
        b_2 / soil,
        Figure(m, {"X_1": 100, "X_2": 0}, 40, {10: {"X_2": 1}}),
    )


def why(draw: Draw) -> Problem:
    return Problem(
        "On the mainland, plants that hinder their own uptake are as common as plants that help "
        "it. Yet on islands, helpers stay much longer than hinderers. Explain why. Then say why a "
        "herbivore can still invade an island that a helper holds.",
        scheme(
            "A plant draws the soil down to its break-even level. Help lowers that level as the "
            "plant grows, and hindrance raises it.",
            "A newcomer grows only if it finds more than its own break-even level. So hinderers "
            "are replaced and helpers seldom are: they arrive equally often, but stay unequally "
            "long.",
            "A herbivore lives on the plant, which is abundant, and not on the drained soil.",
        ),
    )


QUESTIONS = [grazed, sour, earthworms, why]
