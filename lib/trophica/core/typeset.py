"""Equations in the order that ecologists write them: aNP, 1 + ahN, gains before losses."""

from collections.abc import Sequence

import sympy
from sympy.printing.latex import LatexPrinter


class _Printer(LatexPrinter):
    def __init__(self, states: Sequence[str]) -> None:
        super().__init__({"order": "none"})
        self.states = list(states)

    def _place(self, factor: sympy.Expr) -> tuple[bool, bool, int]:
        used = [self.states.index(s.name) for s in factor.free_symbols if s.name in self.states]
        return not factor.is_number, not factor.as_base_exp()[0].is_Atom, max(used, default=-1)

    def _print_Mul(self, expr: sympy.Expr) -> str:
        def ordered(product: sympy.Expr) -> str:
            factors = sorted(sympy.Mul.make_args(product), key=self._place)
            if len(factors) == 1:
                return self._print(product)
            return " ".join(
                rf"\left({self._print(f)}\right)" if f.is_Add else self._print(f) for f in factors
            )

        if expr.could_extract_minus_sign() and not (-expr).is_Add:
            return f"- {self._print(-expr)}"
        top, bottom = sympy.fraction(expr, exact=True)
        return ordered(top) if bottom == 1 else rf"\frac{{{ordered(top)}}}{{{ordered(bottom)}}}"

    def _print_Add(self, expr: sympy.Expr, order: str | None = None) -> str:
        terms = sorted(expr.args, key=lambda t: (t.could_extract_minus_sign(), self._place(t)))
        return " + ".join(map(self._print, terms)).replace("+ -", "-")


def equations(states: Sequence[str], rates: Sequence[sympy.Expr]) -> str:
    """The LaTeX for a system of differential equations, aligned on its equals signs."""
    typeset = _Printer(states).doprint
    lines = [
        rf"\frac{{d{typeset(sympy.Symbol(state))}}}{{dt}} &= {typeset(rate)}"
        for state, rate in zip(states, rates, strict=True)
    ]
    return r"\begin{aligned}" + r" \\[4pt] ".join(lines) + r"\end{aligned}"
