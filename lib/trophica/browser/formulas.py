"""A model's formulas as the text that the reader edits and the browser parses."""

import re
from collections.abc import Sequence
from typing import Any

import sympy

from trophica.core import Model

_NAME = re.compile(r"(?!(and|or)$)[^\W\d]\w{0,39}")
_SAME_NAME = "exp log sin cos tan atan sinh cosh tanh sign floor Abs Min Max Mod Not"
_FUNCTIONS = {name: name.lower() for name in _SAME_NAME.split()} | {"ceiling": "ceil"}


def check_name(name: str) -> None:
    if not _NAME.fullmatch(name):
        raise ValueError(f"A live figure needs names of up to 40 letters, digits and _: {name!r}.")


def equations(m: Model) -> str:
    """A line for each state, such as `dN/dt = r*N*(1 - N/K)`."""
    lines = zip(m.states, m.rates, strict=True)
    return "\n".join(f"d{state}/dt = {formula(rate, m.states)}" for state, rate in lines)


def formula(expression: Any, states: Sequence[str]) -> str:
    """In the order that ecologists write: parameters before states, and gains before losses."""

    def place(e: Any) -> tuple[bool, bool, int, str]:
        used = [states.index(s.name) for s in e.free_symbols if s.name in states]
        return not e.is_number, not e.as_base_exp()[0].is_Atom, max(used, default=-1), str(e)

    def bracketed(e: Any) -> str:
        words = text(e)
        return words if e.is_Function or re.fullmatch(r"[\w.]+", words) else f"({words})"

    def product(factors: list[Any]) -> str:
        return "*".join(text(f) if f.is_Pow else bracketed(f) for f in sorted(factors, key=place))

    def quotient(e: Any) -> str:
        number, rest = e.as_coeff_Mul()
        above, below = [], []
        for factor in sympy.Mul.make_args(rest):
            if factor.is_Pow and factor.exp.as_coeff_Mul()[0].is_negative:
                below.append(sympy.Pow(factor.base, -factor.exp))
            elif factor != 1:
                above.append(factor)
        top, bottom = abs(number).as_numer_denom()
        above += [top] if float(top) != 1 or not above else []
        below += [bottom] if bottom != 1 else []
        under = f"/({product(below)})" if len(below) > 1 else f"/{product(below)}" if below else ""
        return f"{'-' if number < 0 else ''}{product(above)}{under}"

    def text(e: Any) -> str:
        kind = type(e).__name__
        if e.is_Symbol or e.is_Integer:
            return str(e)
        if e in (sympy.true, sympy.false):
            return str(int(bool(e)))
        if e.is_Atom and e.is_finite and not e.is_Rational:
            return repr(float(e)).removesuffix(".0")
        if e.is_Add:
            terms = [text(term) for term in sorted(e.args, key=place)]
            first, *rest = sorted(terms, key=lambda term: term[0] == "-")
            return first + "".join(f" - {t[1:]}" if t[0] == "-" else f" + {t}" for t in rest)
        if e.is_Mul or e.is_Rational or (e.is_Pow and e.exp.as_coeff_Mul()[0].is_negative):
            return quotient(e)
        if e.is_Pow and e.exp == sympy.S.Half:
            return f"sqrt({text(e.base)})"
        if e.is_Pow:
            return f"{bracketed(e.base)}^{bracketed(e.exp)}"
        if e.is_Relational:
            return f"{text(e.lhs)} {e.rel_op} {text(e.rhs)}"
        if kind in ("And", "Or"):
            parts = (text(a) if a.is_Relational else f"({text(a)})" for a in e.args)
            return f" {kind.lower()} ".join(parts)
        if kind == "ITE":
            return f"if({', '.join(map(text, e.args))})"
        if kind == "Piecewise":
            words = "0/0"  # Where no case holds, it has no value.
            for value, holds in reversed(e.args):
                case = text(value)
                words = case if holds == sympy.true else f"if({text(holds)}, {case}, {words})"
            return words
        if kind == "Heaviside":
            x, at_zero = map(text, e.args)
            return f"step({x})" if at_zero == "1/2" else f"if({x} == 0, {at_zero}, step({x}))"
        if kind in _FUNCTIONS:
            return f"{_FUNCTIONS[kind]}({', '.join(map(text, e.args))})"
        raise ValueError(f"A live figure cannot compute {e}. `explore` can draw any model.")

    return text(sympy.sympify(expression, strict=True))
