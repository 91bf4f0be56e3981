"""Python code for formulas and for their exact derivatives.

Each part of a formula becomes one line, written once however often it is used. Derivatives follow
by the chain rule, ∂e/∂x = Σ (∂e/∂part)(∂part/∂x), applied while the lines are written. That takes
milliseconds where SymPy's general `diff`, `cse` and `lambdify` take seconds. The appendix on
presses (chapters/press.md) teaches what the derivatives mean.

The same lines run on arrays, where an undefined value is NaN, or on plain floats, where it is an
exception and everything else is several times quicker.
"""

import functools
import math
import operator
from collections.abc import Callable, Iterable, Mapping, Sequence
from typing import Any, NamedTuple

import numpy as np
import sympy
from sympy.logic.boolalg import BooleanAtom

# The derivatives of one formula: a variable's name in the code, and the code for the slope by it.
Slopes = dict[str, str]

_SMOOTH = ("exp", "expm1", "log", "log1p", "sin", "cos", "tan", "atan", "sinh", "cosh", "tanh")
_STEPS = (sympy.Heaviside, sympy.sign, sympy.floor, sympy.ceiling)

ON_ARRAYS: dict[str, Any] = {name: getattr(np, name) for name in (*_SMOOTH, "sign", "floor")} | {
    "power": operator.pow,
    "where": np.where,
    "Max": np.maximum,
    "Min": np.minimum,
}
ON_FLOATS: dict[str, Any] = {name: getattr(math, name) for name in (*_SMOOTH, "floor")} | {
    "power": math.pow,  # `**` would give a complex root of a negative number.
    "where": lambda condition, yes, no: yes if condition else no,
    "sign": lambda value: 1 if value > 0 else -1 if value < 0 else 0,
    "Max": max,
    "Min": min,
}


class Step(NamedTuple):
    """`sign(argument)` or `floor(argument)`. Every jump in a formula is written with these two."""

    kind: str
    argument: sympy.Expr


class Writer:
    """Collects lines of code. Each method returns the name under which its result is found.

    `names` gives each symbol a neutral name, so a user's names never enter the code. With `hold`,
    each jump is read from a list called `held`, in the order of `steps`, and not computed.
    """

    def __init__(self, names: Mapping[sympy.Symbol, str], hold: bool = False) -> None:
        self.names, self.hold = names, hold
        self.steps: dict[Step, int] = {}
        self._lines: dict[str, str] = {}
        self._borrowed: dict[str, Callable[..., Any]] = {}
        self._values: dict[sympy.Basic, str] = dict(names)
        self._slopes: dict[tuple[sympy.Expr, frozenset[str], bool], Slopes] = {}
        self._rooted: dict[sympy.Basic, frozenset[sympy.Symbol]] = {}

    def function(
        self, header: Sequence[str], results: Iterable[str], runs_on: Mapping[str, Any]
    ) -> Callable[..., Any]:
        """The function that `header` opens: it runs the lines, and returns a list of `results`."""
        last = f"return [{', '.join(results)}]"
        body = [*header[1:], *(f"{name} = {code}" for code, name in self._lines.items()), last]
        namespace = {**runs_on, **self._borrowed, "nan": math.nan, "inf": math.inf}
        exec("\n    ".join([f"def f({header[0]}):", *body]), namespace)
        return namespace["f"]

    def value(self, e: sympy.Basic) -> str:
        """The formula itself."""
        if (name := self._values.get(e)) is None:
            name = self._values[e] = self._value(e)
        return name

    def gross(self, e: sympy.Expr) -> str:
        """The formula with every term counted as positive."""
        if e.is_Add or e.is_Mul:
            return self._line((" + " if e.is_Add else "*").join(map(self.gross, e.args)))
        return self._line(f"abs({self.value(e)})")

    def slopes(self, e: sympy.Expr, by: frozenset[str], scaled: bool = False) -> Slopes:
        """∂e/∂x for each x named in `by`, less zeros. If `scaled`, x·∂e/∂x for a single x."""
        if e.is_Atom:
            name = self.names.get(e)
            return {name: name if scaled else "1.0"} if name in by else {}
        if (found := self._slopes.get((e, by, scaled))) is None:
            found = self._slopes[e, by, scaled] = self._chain_rule(e, by, scaled)
        return found

    def step(self, kind: str, argument: sympy.Expr) -> str:
        """The sign or the floor of `argument`."""
        if kind == "sign" and _leads_with_minus(argument):
            # So that N > 1 and 1 < N are one switch.
            return self._line(f"-{self.step(kind, -argument)}")
        place = self.steps.setdefault(Step(kind, argument), len(self.steps))
        return f"held[{place}]" if self.hold else self._line(f"{kind}({self.value(argument)})")

    def _line(self, code: str) -> str:
        # Lines are keyed by their code, so a term that two rates share is computed once.
        return code if code.isidentifier() else self._lines.setdefault(code, f"s{len(self._lines)}")

    def _value(self, e: sympy.Basic) -> str:
        if isinstance(e, BooleanAtom):
            return str(bool(e))
        if e.is_Atom:
            return f"({float(e)!r})"
        if e.is_Add:
            return self._sum(e.args)
        if e.is_Mul or _is_divisor(e):
            return self._product(sympy.Mul.make_args(e))
        if e.is_Pow:
            return self._power(e.base, e.exp)
        return self._line(self._jump(e) or self._call(e))

    def _sum(self, terms: Sequence[sympy.Expr]) -> str:
        left, parts = dict.fromkeys(terms), []
        # c·exp(u) − c loses its digits when u is tiny, as Ivlev's response does at rare prey.
        for term in terms:
            factors = sympy.Mul.make_args(term)
            for growth in (f for f in factors if isinstance(f, sympy.exp)):
                c = sympy.Mul(*(f for f in factors if f is not growth))
                if term in left and -c in left:
                    del left[term], left[-c]
                    parts.append(f"{self.value(c)}*expm1({self.value(growth.exp)})")
        return self._line(" + ".join([*map(self.value, left), *parts]))

    def _product(self, factors: Sequence[sympy.Expr]) -> str:
        above = "*".join(self.value(f) for f in factors if not _is_divisor(f)) or "1.0"
        below = [self._power(f.base, -f.exp) for f in factors if _is_divisor(f)]
        return self._line("/".join([above, *below]).replace("(-1.0)*", "-"))

    def _power(self, base: sympy.Expr, exponent: sympy.Expr) -> str:
        name = self.value(base)
        if not exponent.is_Integer:
            return self._line(f"power({name}, {self.value(exponent)})")
        return self._line(
            {0: "1.0", 1: name, 2: f"{name}*{name}"}.get(exponent.p, f"{name}**{exponent}")
        )

    def _jump(self, e: sympy.Basic) -> str | None:
        """Code for a condition, or for a function that jumps. None for anything else."""
        match e:
            case sympy.Rel():
                return f"{self.step('sign', e.lhs - e.rhs)} {e.rel_op} 0"
            case sympy.And() | sympy.Or():
                return (" & " if isinstance(e, sympy.And) else " | ").join(map(self.value, e.args))
            case sympy.Not() | sympy.ITE() | sympy.Xor() | sympy.Implies():
                return self.value(e.to_nnf())
            case sympy.Piecewise():
                return self._select([(self.value(c), self.value(piece)) for piece, c in e.args])
            case sympy.Heaviside():
                side = self.step("sign", e.args[0])
                return f"where({side} == 0, {self.value(e.args[1])}, ({side} + 1)/2)"
            case sympy.sign() | sympy.floor():
                return self.step(type(e).__name__, e.args[0])
            case sympy.ceiling():
                return f"-{self.step('floor', -e.args[0])}"
            case sympy.frac() | sympy.Mod():
                return self.value(_with_floor(e))
        return None

    def _select(self, cases: Sequence[tuple[str, str]]) -> str:
        """The second of the first pair whose condition holds."""
        chosen = "nan"
        for condition, name in reversed(cases):
            always = condition == "True"
            chosen = name if always else self._line(f"where({condition}, {name}, {chosen})")
        return chosen

    def _call(self, e: sympy.Basic) -> str:
        name = type(e).__name__
        if (
            isinstance(e, sympy.log)
            and e.args[0].is_Add
            and float(e.args[0].as_coeff_Add()[0]) == 1
        ):
            return f"log1p({self.value(e.args[0].as_coeff_Add()[1])})"
        if isinstance(e, sympy.Max | sympy.Min):
            return functools.reduce(lambda a, b: f"{name}({a}, {b})", map(self.value, e.args))
        if name in _SMOOTH or isinstance(e, sympy.Abs):
            return f"{name.lower()}({self.value(e.args[0])})"
        if isinstance(e, sympy.DiracDelta):
            raise ValueError(f"A rate cannot hold {e}. For a pulse, give `simulate` its `changes`.")
        # Anything rarer, such as erf or gamma, is left to SymPy and SciPy.
        symbols = sorted(e.free_symbols, key=str)
        borrowed = f"borrowed{len(self._borrowed)}"
        self._borrowed[borrowed] = sympy.lambdify(symbols, e, ["scipy", "numpy"], dummify=True)
        return f"{borrowed}({', '.join(map(self.value, symbols))})"

    def _chain_rule(self, e: sympy.Expr, by: frozenset[str], scaled: bool) -> Slopes:
        if isinstance(e, _STEPS):
            return {}  # Flat on both sides. The spike between them is no use to any solver.
        if isinstance(e, sympy.frac | sympy.Mod):
            return self.slopes(_with_floor(e), by, scaled)
        if isinstance(e, sympy.Piecewise):
            pieces = [(self.value(c), self.slopes(piece, by, scaled)) for piece, c in e.args]
            used = dict.fromkeys(x for _, slopes in pieces for x in slopes)
            return {x: self._select([(c, s.get(x, "0.0")) for c, s in pieces]) for x in used}
        if scaled and e.is_Pow and self._is_power_of(e, by):
            return dict.fromkeys(by, self._line(f"{self.value(e.exp)}*{self.value(e)}"))
        terms: dict[str, list[str]] = {}
        parts = e.args if _has_rule(e) else sorted(e.free_symbols, key=str)
        for i, part in enumerate(parts):
            if not (inner := self.slopes(part, by, scaled)):
                continue
            outer = self._partial(e, i, part)
            merged = self._merged(e, i, inner) if e.is_Mul and not scaled else {}
            for x, slope in inner.items():
                code = "*".join(name for name in (outer, slope) if name != "1.0") or "1.0"
                terms.setdefault(x, []).append(merged.get(x, code))
        return {x: self._line(" + ".join(codes)) for x, codes in terms.items()}

    def _partial(self, e: sympy.Expr, i: int, part: sympy.Expr) -> str:
        """∂e/∂part, where `part` is the i-th of those that `e` is made of."""
        others = e.args[:i] + e.args[i + 1 :]
        if e.is_Add:
            return "1.0"
        if e.is_Mul:
            return self._product(others)
        if e.is_Pow and i == 0:
            return self._line(f"{self.value(e.exp)}*{self._power(e.base, e.exp - 1)}")
        if e.is_Pow:
            # 0ʰ is 0 whatever h is, so its slope by h is 0, though log(0) has no value.
            whole = self.value(e)
            return self._line(f"{whole}*log({self.value(e.base)} + ({whole} == 0))")
        if isinstance(e, sympy.Max | sympy.Min):
            # 1 for the argument in force, 0 for the others, and an equal share each in a tie.
            in_force = [self._line(f"1.0*({self.value(a)} == {self.value(e)})") for a in e.args]
            return self._line(f"{in_force[i]}/({' + '.join(in_force)})")
        if isinstance(e, sympy.Abs):
            return self._line(f"sign({self.value(part)})")
        return self.value(e.fdiff() if _has_rule(e) else e.diff(part))

    def _merged(self, product: sympy.Expr, i: int, inner: Slopes) -> Slopes:
        """The product rule's i-th term, where computing it as it stands gives 0·∞ at x = 0.

        In x/(1 + √x) the second factor's slope is infinite at zero, but x times that slope is 0.
        """
        merged = {}
        for j, factor in enumerate(product.args):
            x, power = factor.as_base_exp()
            if not (x.is_Symbol and power.is_Number and j != i and self.names[x] in inner):
                continue
            if power >= 1 and x in self._under_roots(product.args[i]):
                name = self.names[x]
                rest = [f for k, f in enumerate(product.args) if k not in (i, j)]
                slope = self.slopes(product.args[i], frozenset([name]), scaled=True)[name]
                merged[name] = f"{self._product([*rest, x ** (power - 1)])}*{slope}"
        return merged

    def _is_power_of(self, power: sympy.Expr, by: frozenset[str]) -> bool:
        """Whether it is (cx)ʰ for the x named in `by`, so that x times its slope is h(cx)ʰ."""
        parts = [*sympy.Mul.make_args(power.base), power.exp]
        varying = [part for part in parts if self.slopes(part, by)]
        return len(varying) == 1 and varying[0].is_Symbol and varying[0] != power.exp

    def _under_roots(self, e: sympy.Basic) -> frozenset[sympy.Symbol]:
        """The symbols that `e` raises to a power that may not be whole."""
        if e not in self._rooted:
            own = e.base.free_symbols if e.is_Pow and not e.exp.is_Integer else ()
            self._rooted[e] = frozenset(own).union(*map(self._under_roots, e.args))
        return self._rooted[e]


def _is_divisor(e: sympy.Basic) -> bool:
    return e.is_Pow and e.exp.is_Integer and e.exp.p < 0


def _has_rule(e: sympy.Expr) -> bool:
    """Whether the writer knows its slope by each argument, or must ask SymPy symbol by symbol."""
    known = sympy.Add | sympy.Mul | sympy.Pow | sympy.Max | sympy.Min | sympy.Abs
    return isinstance(e, known) or type(e).__name__ in _SMOOTH


def _leads_with_minus(e: sympy.Expr) -> bool:
    """True of just one of e and −e."""
    return e.could_extract_minus_sign() and not (-e).could_extract_minus_sign()


def _with_floor(remainder: sympy.Expr) -> sympy.Expr:
    whole, period = (*remainder.args, sympy.S.One)[:2]
    return whole - period * sympy.floor(whole / period)
