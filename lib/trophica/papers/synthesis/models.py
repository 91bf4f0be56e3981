"""One chain of plants R, herbivores N and carnivores P, with a switch for each mechanism."""

from typing import Any

import sympy

from trophica.core import model


@model
def chain(
    R: Any,
    N: Any,
    P: Any,
    C: Any,
    *,
    K: float = 1,
    d1: float = 0,
    d2: float = 0,
    d3: float = 0,
    s: float = 1,
    u: float = 0.5,
    b: float = 1,
    v: float = 0.3,
    w: float = 0.3,
    f2: float = 1,
    f3: float = 1,
    m2: float = 0,
    m3: float = 0,
    gamma: float = 0,
    alpha: float = 0,
    phi: float = 0,
    rho: float = 0,
    flex: float = 0,
    nu: float = 1,
    h: float = 0,
    z: float = 1,
) -> tuple[Any, ...]:
    """Every state, the herbivores' effort C too, is 1 at rest whatever is switched on.

    There, herbivores search for the share f2 of their time and carnivores for f3. They spend the
    rest handling food.
    """
    plants_met = R * C * N**-m2 * P**phi
    prey_met = N * C**z * P**-m3 * R**rho
    meal = plants_met / (f2 + (1 - f2) * plants_met)
    kills = prey_met / (f3 + (1 - f3) * prey_met)
    births, risk = b * (1 + h) * meal / (1 + h * meal), v * P * kills / N
    price = b * f2 / (1 + h) - v * z
    # One herbivore's boldness raises its own risk, but does not keep the carnivores any busier.
    gain = sympy.diff(births, C) - z * risk / C - price
    return (
        R * (s + u - s * R / K - d1) - u * N * meal,
        N * (births - risk - price * (C - 1) - (b - v) - gamma * (N - 1) - d2),
        P * (w * (kills - 1) - alpha * (P - 1) - d3),
        nu * (flex * gain - (C - 1)),
    )
