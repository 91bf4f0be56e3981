"""Models that once misled the solvers, for the tests of more than one of them."""

import sympy

from trophica import Model, model


def written(parameters, **rates):
    names = {name: sympy.Symbol(name, real=True) for name in (*rates, *parameters)}
    return Model.from_rates({x: sympy.sympify(f, names) for x, f in rates.items()}, parameters)


@model
def two_consumers(R, A, B, *, K=4.0, c=0.001):
    """They coexist on a cycle, and a slight Allee effect makes total extinction stable too."""
    growth = R * (1 - R / K) * (R - c) / (R + c)
    return growth - R * A / (1 + R) - R * B, A * (R / (1 + R) - 0.3), B * (R - 0.7)


@model
def filter_feeder(N, P, *, K=50.0):
    """A type I response, whose stable cycle no Hopf point gives birth to."""
    eaten = sympy.Min(N, 1) * P
    return N * (1 - N / K) - eaten, eaten - 0.5 * P


@model
def rotifers(N, C, R, B, *, delta=1.7):
    """A chemostat whose cycles grow in a canard explosion."""
    F, G = 3.3 * N / (4.3 + N), 2.25 * C / (15 + C)
    return (
        delta * (800 - N) - F * C,
        F * C - 4 * G * B - delta * C,
        (G - delta - 0.455) * R,
        G * R - (delta + 0.055) * B,
    )


@model
def may_leonard(x, y, z, *, b=1.0):
    """Rock, paper and scissors: a centre at b = 1.2, and a heteroclinic cycle beyond."""
    return (
        x * (1 - x - 0.8 * y - b * z),
        y * (1 - y - 0.8 * z - b * x),
        z * (1 - z - 0.8 * x - b * y),
    )


@model
def hastings_powell(x, y, z, *, b=3.0):
    """A food chain that is chaotic at b = 3."""
    grazed, hunted = 5 * x / (1 + b * x) * y, 0.1 * y / (1 + 2 * y) * z
    return x * (1 - x) - grazed, grazed - hunted - 0.4 * y, hunted - 0.01 * z


@model
def droop(R, Q, B, *, m=0.3):
    """Cells with a quota in a sealed flask, which conserves R + QB."""
    uptake, growth = 10 * R / (1 + R), 1 - 1 / Q
    return m * Q * B - uptake * B, uptake - growth * Q, (growth - m) * B


@model
def hawk_dove(x, y):
    """Both shares are states. Their sum of 1 is kept, but repels."""
    f, g = -x + 2 * y - 1, y - 1
    return x * (f - x * f - y * g), y * (g - x * f - y * g)
