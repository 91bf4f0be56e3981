"""Herendeen: how much of a change each level passes on."""

from typing import Any

from trophica.core import Model, model
from trophica.course.homework.question import Draw, Figure, Problem, n, require, root, scheme
from trophica.solvers.press import press


@model
def budgets(
    x1: Any,
    x2: Any,
    x3: Any,
    *,
    R: Any = 1,
    C: Any = 0.1,
    eps: Any = 0.1,
    c: Any = 1,
    q2: Any = 1,
    q3: Any = 1,
    r1: Any = 1,
    r2: Any = 1,
    r3: Any = 1,
) -> Any:
    """Each budget is divided by its level's starting input. C is the catch."""

    def f(food: Any, own: Any, q: Any, r: Any) -> Any:
        return (c + 1) * food**q / (c * own**r + food**q)

    grown, grazed, hunted = x1 * f(R, x1, 1, r1), x2 * f(x1, x2, q2, r2), x3 * f(x2, x3, q3, r3)
    return (
        30 * (grown - eps * grazed - (1 - eps) * x1),
        5 * (grazed - eps * hunted - (1 - eps) * x2),
        1.5 * (hunted - C - (1 - eps) * x3),
    )


_AT = {"x1": 1, "x2": 1, "x3": 1}
_CHAIN = (
    "Producers, herbivores and carnivores (levels 1 to 3) rest in Herendeen's chain, with a fixed "
    r"catch at the top. The ecological efficiency is $\varepsilon = {eps}$, and each level's room "
    "to eat more is $c = {c}$. The producers' interference is $r_1 = {r1}$. The herbivores have "
    "the prey dependence $q_2 = {q2}$ and the interference $r_2 = {r2}$, and the carnivores "
    "$q_3 = {q3}$ and $r_3 = {r3}$."
)


def _chain(draw: Draw) -> tuple[Any, Model, float, str]:
    """Its dials, its model, the slope c/(c + 1), and the first step of any solution."""
    dial = (0.3, 1, 0.05)
    v = draw(eps=(0.08, 0.2, 0.01), c=(1, 4, 0.5), q2=dial, q3=dial, r1=dial, r2=dial, r3=dial)
    m, k = budgets.replace(**vars(v), C=v.eps), v.c / (v.c + 1)
    require(len({v.r1, v.r2, v.r3}) == 3 and v.q2 != v.q3)  # or mixing them up would score
    # With less, the difference of two rounded numbers would decide the answer.
    require(min(v.r1, v.r2, v.r3) * k > 1.4 * v.eps and m.eigenvalues(_AT)[0].real < 0)
    return (
        v,
        m,
        k,
        rf"Multiply each dial by $c/(c + 1) = {n(k)}$, to get $\tilde q$ and $\tilde r$. ",
    )


def down(draw: Draw) -> Problem:
    v, m, k, first = _chain(draw)
    ftd1 = -v.eps * (1 - k * v.r2) / (k * v.r1 - v.eps * (1 - k * v.q2))
    L, M, N = k * v.q2, -(k * v.r2 - v.eps * (1 - k * v.q3)), -v.eps * (1 - k * v.r3)
    ftd2 = -N / (M + L * ftd1)
    response = press(m, _AT).C
    return Problem(
        _CHAIN.format(**vars(v)) + " The catch is raised a little. For each 1% that the carnivores "
        "lose, what percentage do the producers lose? Use the full linear budgets, and not the "
        "rule of thumb.",
        first + "Start from the producers, who are not pressed: "
        r"$\mathrm{ftd}_1 = -\frac{\varepsilon(1 - \tilde r_2)}"
        rf"{{\tilde r_1 - \varepsilon(1 - \tilde q_2)}} = {n(ftd1)}$."
        "\n\nOver their input, the herbivores' budget has "
        rf"$L = \tilde q_2 = {n(L)}$, $M = -\tilde r_2 + \varepsilon(1 - \tilde q_3) = {n(M)}$ and "
        rf"$N = -\varepsilon(1 - \tilde r_3) = {n(N)}$. So $\mathrm{{ftd}}_2 = "
        rf"-N/(M + L\,\mathrm{{ftd}}_1) = {n(ftd2)}$."
        f"\n\nThe two steps multiply, so the producers lose {n(ftd1 * ftd2)}%.",
        response.x1 / response.x3,
        ftd1 * ftd2,
        Figure(m, _AT, 60, {5: {"C": round(1.01 * v.eps, 6)}}),
    )


def up(draw: Draw) -> Problem:
    v, m, k, first = _chain(draw)
    fbu3 = k * v.q3 / (k * v.r3 - v.eps)
    response = press(m, _AT).R
    return Problem(
        _CHAIN.format(**vars(v)) + " The light is raised a little. For each 1% that the herbivores "
        "gain, what percentage do the carnivores gain? Remember that the catch does not grow with "
        "them.",
        first + "Start from the carnivores, who are not pressed. Their intake changes by "
        r"$\tilde q_3\delta_2 + (1 - \tilde r_3)\delta_3$, and their losses other than the catch "
        r"by $(1 - \varepsilon)\delta_3$."
        "\n\nThe two must be equal, so "
        rf"$\delta_3/\delta_2 = \frac{{\tilde q_3}}{{\tilde r_3 - \varepsilon}} = {n(fbu3)}$.",
        response.x3 / response.x2,
        fbu3,
        Figure(m, _AT, 60, {5: {"R": 1.001}}),
    )


def restraint(draw: Draw) -> Problem:
    v, m, k, first = _chain(draw)
    least = v.eps * (1 - k * v.q2) / k
    return Problem(
        _CHAIN.format(**vars(v))
        + " Now suppose that the producers shade each other less. Hold the "
        "herbivores' stock fixed. Below what $r_1$ would a small rise in the producers grow, and "
        "not fade?",
        first + r"If the producers rise by 1%, their growth per head falls by $\tilde r_1$%. But "
        r"grazing rises by only $\tilde q_2$%, so the grazing on each falls by $(1 - \tilde "
        r"q_2)$%, and grazing is the share $\varepsilon$ of their budget."
        "\n\nTheir restraint on themselves vanishes when "
        rf"$\tilde r_1 = \varepsilon(1 - \tilde q_2) = {n(least * k)}$, that is, at "
        f"$r_1 = {n(least)}$.",
        root(lambda r1: m.replace(r1=r1).jacobian(m.vector(_AT))[0, 0], 0, 1),
        least,
        Figure(m, _AT | {"x1": 1.05}, 5),
    )


def why(draw: Draw) -> Problem:
    return Problem(
        "In a lake whose levels all feed by ratio dependence, 10% more nutrient gives about 10% "
        "more of every level. But adding 10% to the top fish hardly changes the algae. A colleague "
        "concludes that the lake cannot be a simple chain. Explain both results without a web.",
        scheme(
            "Going up, a level's food is all of its income. With $q = r$ it regains its old intake "
            "per head by growing as much as its food did, so each factor is near 1.",
            r"Going down, its consumer is only the share $\varepsilon$ of its expenses, and its "
            "own interference acts on all of its income. A small thinning pays for the extra loss.",
            "The small factors multiply from step to step, so a plain chain gives this pattern, "
            "and a missing cascade is no evidence of a web.",
        ),
    )


QUESTIONS = [down, up, restraint, why]
