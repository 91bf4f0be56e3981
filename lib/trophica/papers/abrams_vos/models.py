"""Abrams & Vos (2003): a resource R, a consumer N that trades food against risk, a predator P."""

from __future__ import annotations

import dataclasses
from collections.abc import Callable
from typing import Any

import sympy

from trophica.claims.claim import printed_table
from trophica.core import Model
from trophica.core.errors import unknown_name
from trophica.core.tracing import symbol, trace

__all__ = ["FIGURE_3", "MORTALITIES", "FoodChain"]

MORTALITIES = ["d1", "d2", "d3"]
Part = Callable[..., Any] | float

R, N, P, C, E, d1, d2, d3 = map(symbol, ["R", "N", "P", "C", "E", *MORTALITIES])


def caption(figure: int) -> dict[str, float]:
    """The parameters printed under Fig. 1 or Fig. 3, by the paper's names."""
    printed = printed_table("abrams_vos", "figures", ["figure", "name"]).value
    return printed[str(figure)].astype(float).to_dict()


_ONE, _THREE = caption(1), caption(3)
# The parameters in which Fig. 3 departs from Fig. 1.
FIGURE_3 = {"G": _THREE["G"], "d2": _THREE["d02"]}


@dataclasses.dataclass(frozen=True)
class FoodChain:
    """The seven component functions of Eqs. 1, from which each of the four models is built.

    A component is a number, or a function of one argument whose keyword-only arguments become
    parameters of the model, as in `@model`:

        FoodChain(b=lambda x, *, h=2: x / (1 + h * x)).adaptive(d3=0.5)

    The defaults are those of Fig. 1. The paper states no form for `s` or `nu`; this `s` fits the
    parameters of both Fig. 1 and Fig. 3, and `nu` does not move an equilibrium.
    """

    # The resource's growth per head, and the consumer's births at the intake x = CR.
    f: Part = lambda R, *, r=_ONE["r"], K=_ONE["K"]: r * (1 - R / K)
    b: Part = lambda x, *, B=_ONE["B"]: B * x
    # The consumer's vulnerability, its other deaths that depend on effort, and those from crowding.
    s: Part = lambda C, *, S0=_ONE["S0"], S1=_ONE["S1"], C0=_ONE["C0"]: S0 + S1 * (C - C0)
    delta2: Part = lambda C, *, D0=_ONE["delta2"]: D0
    gamma: Part = lambda N, *, G=_ONE["G"]: G * N
    alpha: Part = 0  # the predator's deaths from crowding
    nu: Part = lambda C, *, v=0.1: v * C  # how fast effort adapts

    def swap(self, **parts: Part) -> FoodChain:
        """The same chain with other component functions."""
        for name in parts.keys() - vars(self).keys():
            raise unknown_name(name, vars(self), "component function")
        return dataclasses.replace(self, **parts)

    def fixed(self, C: float = 0.7, **values: float) -> Model:
        """No adaptation: the effort C is a parameter (Eqs. 1a–c). `values` set the others."""
        growth = self.growth()
        rates = {x.name: x * growth[x.name] for x in (R, N, P)}
        return self._model("fixed_trait", rates, {"C": C}, values)

    def adaptive(self, **values: float) -> Model:
        """The effort C climbs the gradient of the consumer's fitness (Eqs. 1a–d)."""
        growth = self.growth()
        rates = {x.name: x * growth[x.name] for x in (R, N, P)}
        rates["C"] = self._part("nu", C) * growth["C"]
        return self._model("adaptive_trait", rates, {}, values)

    def species(self, *efforts: float, **values: float) -> Model:
        """Consumer species N1, N2, … with the fixed efforts C1, C2, … (Eq. 2, for two).

        With no `efforts`, they are the two of Fig. 3.
        """
        efforts = efforts or (_THREE["C1"], _THREE["C2"])
        rates, _ = self._types(len(efforts))
        own = {f"C{i}": effort for i, effort in enumerate(efforts, 1)}
        return self._model("consumer_species", rates, own, values)

    def induced(self, **values: float) -> Model:
        """An undefended form N1 and a defended one N2, which switch toward the fitter (Eq. 3).

        Eq. 3 prints neither crowding nor d₁. Both are here, as in Eq. 2; zero them to drop them.
        """
        rates, (first, second) = self._types(2)
        N1, N2, M, V = map(symbol, ["N1", "N2", "M", "V"])
        gain = V * (first - second)
        switching = M * N2 * sympy.exp(gain) - M * N1 * sympy.exp(-gain)
        rates["N1"] += switching
        rates["N2"] -= switching
        own = {"C1": _THREE["C1"], "C2": _THREE["C2"], "M": _THREE["M_solid"], "V": _THREE["V"]}
        return self._model("induced_defence", rates, own, values)

    def growth(self) -> dict[str, sympy.Expr]:
        """The brackets of Eqs. 1a–d: growth per head of R, N and P, and the fitness gradient."""
        fitness = self._fitness(C, N)
        return {
            "R": self._part("f", R) - C * N - d1,
            "N": fitness,
            "P": E * self._part("s", C) * N - d3 - self._part("alpha", P),
            "C": fitness.diff(C),
        }

    def _fitness(self, effort: sympy.Expr, crowd: sympy.Expr) -> sympy.Expr:
        deaths = self._part("delta2", effort) + self._part("s", effort) * P
        return self._part("b", effort * R) - deaths - self._part("gamma", crowd) - d2

    def _types(self, count: int) -> tuple[dict[str, sympy.Expr], list[sympy.Expr]]:
        """The rates with several kinds of consumer that breed true, and each kind's fitness."""
        kinds = [(symbol(f"N{i}"), symbol(f"C{i}")) for i in range(1, count + 1)]
        fitness = [self._fitness(c, sum(n for n, _ in kinds)) for _, c in kinds]
        caught = sum(self._part("s", c) * n for n, c in kinds)
        rates = {"R": R * (self._part("f", R) - sum(c * n for n, c in kinds) - d1)}
        rates |= {n.name: n * w for (n, _), w in zip(kinds, fitness, strict=True)}
        rates["P"] = P * (E * caught - d3 - self._part("alpha", P))
        return rates, fitness

    def _traced(self, name: str) -> tuple[sympy.Lambda, dict[str, float]]:
        part = getattr(self, name)
        try:
            formulas, parameters = trace(part if callable(part) else lambda x: part)
            ((argument, formula),) = formulas.items()
            return sympy.Lambda(symbol(argument), sympy.sympify(formula, strict=True)), parameters
        except ValueError as error:
            raise ValueError(
                f"{name} must be a number or a function of one argument, such as "
                f"`lambda x, *, a=1: a * x`. {error}"
            ) from error

    def _part(self, name: str, argument: sympy.Expr) -> sympy.Expr:
        return self._traced(name)[0](argument)

    def _model(
        self, name: str, rates: dict[str, Any], own: dict[str, float], values: dict[str, float]
    ) -> Model:
        parameters = {"d1": _ONE["d1"], "d2": 0.3, "d3": _ONE["d3"], "E": _ONE["E"]} | own
        taken = {*parameters, *rates, "N", "C"}
        used = {free.name for rate in rates.values() for free in rate.free_symbols}
        for field in dataclasses.fields(self):
            for key, value in self._traced(field.name)[1].items():
                if key in taken or parameters.get(key, value) != value:
                    raise ValueError(
                        f"{field.name} has a parameter {key}, but the chain already uses that "
                        "name for something else or with another value. Rename it."
                    )
                if key in used:
                    parameters[key] = value
        return Model.from_rates(rates, parameters, name).replace(**values)
