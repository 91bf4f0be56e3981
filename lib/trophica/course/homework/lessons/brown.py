"""Brown: predators that help their prey to feed."""

from typing import Any

from trophica.core import model
from trophica.course.homework.question import Draw, Figure, Problem, n, require, rest, scheme
from trophica.solvers.continuation.branch import branch


@model
def soil(
    R: Any,
    C: Any,
    P: Any,
    *,
    rho: Any = 24,
    nu: Any = 9,
    gamma1: Any = 0,
    alpha: Any = 6,
    mu: Any = 2.68,
    beta1: Any = 0.5,
    beta2: Any = 0.22,
) -> Any:
    uptake, eaten = C * R * (1 + gamma1 * P), alpha * P * C
    return rho - nu * R - uptake, beta1 * uptake - C - eaten, beta2 * eaten - mu * P


@model
def held(
    R: Any,
    C: Any,
    *,
    P: Any = 0.1,
    rho: Any = 24,
    nu: Any = 9,
    gamma1: Any = 0,
    alpha: Any = 6,
    beta1: Any = 0.5,
) -> Any:
    uptake = C * R * (1 + gamma1 * P)
    return rho - nu * R - uptake, beta1 * uptake - C - alpha * P * C


_SOIL = (
    r"A resource $R$ feeds bacteria $C$, which nematodes $P$ both eat and help: "
    r"$dR/dt = \rho - \nu R - CR(1 + \gamma_1 P)$ and "
    r"$dC/dt = \beta_1 CR(1 + \gamma_1 P) - C - \alpha PC$, with $\nu = {nu}$, "
    r"$\gamma_1 = {gamma1}$, $\alpha = {alpha}$ and $\beta_1 = {beta1}$."
)
_START = {"R": 2, "C": 2, "P": 1}


def _soil(draw: Draw, help: tuple[float, float, float]) -> Any:
    return draw(nu=(4, 14, 1), gamma1=help, alpha=(3, 8, 0.5), beta1=(0.3, 0.6, 0.05))


def hump(draw: Draw) -> Problem:
    v, w = _soil(draw, (10, 30, 1)), draw(P=(0.1, 0.6, 0.05), rho=(15, 45, 1))
    m = held.replace(**vars(v), **vars(w))
    R = (1 + v.alpha * w.P) / (v.beta1 * (1 + v.gamma1 * w.P))
    require(v.nu * R < 0.7 * w.rho)
    C = v.beta1 * (w.rho - v.nu * R) / (1 + v.alpha * w.P)
    return Problem(
        _SOIL.format(**vars(v))
        + rf" The supply is $\rho = {w.rho}$, and an experimenter keeps the "
        f"nematodes at $P = {w.P}$. How many bacteria does the soil come to hold?",
        "A bacterium breaks even when its growth matches its deaths, which pins the resource at "
        rf"$R = \frac{{1 + \alpha P}}{{\beta_1(1 + \gamma_1 P)}} = {n(R)}$."
        "\n\nThe bacteria take up what does not decay, and a share of it must replace their "
        rf"deaths: $C = \frac{{\beta_1(\rho - \nu R)}}{{1 + \alpha P}} = {n(C)}$.",
        rest(m, _START).C,
        C,
        Figure(m, _START, 10),
    )


def priming(draw: Draw) -> Problem:
    v, w = _soil(draw, (1, 20, 1)), draw(before=(0.05, 0.3, 0.05), after=(0.5, 1.5, 0.1))
    before, after = (held.replace(**vars(v), P=P, rho=200) for P in (w.before, w.after))
    R0, R1 = ((1 + v.alpha * P) / (v.beta1 * (1 + v.gamma1 * P)) for P in (w.before, w.after))
    change = 100 * (R1 / R0 - 1)
    require(abs(change) > 12 and v.nu * max(R0, R1) < 150)
    start = rest(before, _START)
    return Problem(
        _SOIL.format(**vars(v)) + f" More litter falls, and the nematodes' rest moves from "
        f"$P = {w.before}$ to $P = {w.after}$. By what percentage does the resource pool change? "
        "Give a fall as a negative number, and keep four digits as you work.",
        r"The bacteria pin the resource at $R = \frac{1 + \alpha P}{\beta_1(1 + \gamma_1 P)}$. The "
        f"supply acts on it only through the nematodes.\n\nThat is {n(R0)} before and {n(R1)} "
        f"after, a change of ${n(change)}$%. "
        + (
            r"With $\gamma_1 > \alpha$, nematodes help more than they harm: this is priming."
            if change < 0
            else r"With $\gamma_1 < \alpha$, nematodes harm more than they help: there is no "
            r"priming."
        ),
        100 * (rest(after, start).R / start.R - 1),
        change,
        Figure(before, start, 6, {2: {"P": w.after}}),
    )


def tipping(draw: Draw) -> Problem:
    v, w = _soil(draw, (20, 50, 1)), draw(mu=(1, 3, 0.1), beta2=(0.2, 0.4, 0.02))
    need = w.mu / (w.beta2 * v.alpha)
    boost = (v.nu * (v.gamma1 - v.alpha) / (v.alpha * need)) ** 0.5
    P, threshold = (boost - 1) / v.gamma1, (v.nu + need) / v.beta1
    fold = (1 + v.alpha * P) * (need + v.nu / boost) / v.beta1
    require(P > 0 and fold < 0.85 * threshold)
    m = soil.replace(**vars(v), **vars(w), rho=round(threshold, 1))
    at = rest(m, _START)
    events = branch(m, at, "rho", (0.1 * threshold, 1.1 * threshold)).events
    require("hopf" not in set(events.kind))  # The nematodes must stay at rest right up to the fold.
    return Problem(
        _SOIL.format(**vars(v)) + r" The nematodes follow $dP/dt = \beta_2\alpha PC - \mu P$, with "
        rf"$\beta_2 = {w.beta2}$ and $\mu = {w.mu}$. They are thriving, and the supply $\rho$ "
        r"falls very slowly. At what $\rho$ are they lost? (With a pencil, write the supply that "
        "holds $P$ nematodes at rest, and find its least value.)",
        rf"Nematodes pin the bacteria at $C^* = \mu/(\beta_2\alpha) = {n(need)}$. The two budgets "
        "then give the supply that holds $P$ of them: "
        r"$\beta_1\rho = (1 + \alpha P)(C^* + \nu/(1 + \gamma_1 P))$."
        "\n\nThe fold is the least such supply. Try some values of $P$, or set the slope to zero, "
        r"which gives $(1 + \gamma_1 P)^2 = \nu(\gamma_1 - \alpha)/(\alpha C^*)$. So "
        rf"$P = {n(P)}$ and $\rho = {n(fold)}$. That is well below the {n(threshold)} at which a "
        "few nematodes could invade.",
        events.rho[events.kind == "fold"].item(),
        fold,
        Figure(m, at, 60),
    )


def why(draw: Draw) -> Problem:
    return Problem(
        "A drought makes a soil poorer for a year, and its nematodes die out. The supply returns "
        "to what it was, and a few nematodes arrive every week, yet they never recover. Explain "
        "why, if nematodes help their bacteria to feed. What could a manager do?",
        scheme(
            "The help grows with the number of nematodes, so a few give almost none, and the "
            "unhelped soil holds fewer bacteria than they need.",
            "Many nematodes let the bacteria capture resource that would have decayed, enough to "
            "feed them all. So the soil has two stable states, and the drought took it past the "
            "fold.",
            "Either remedy: release many at once, or raise the supply past the point of invasion "
            "for a while.",
        ),
    )


QUESTIONS = [hump, priming, tipping, why]
