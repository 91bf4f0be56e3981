"""A number as people type it: "K = 2", "about 830 cal/year", "1,000", "log(3)/log(2)", "74%".

js/typed.js does the same on the site, step for step, and one table of cases tests both.
"""

import ast
import math
import operator
import re
from collections.abc import Callable

_LONGEST = 200
_NOT_A_NUMBER = "Type one number, such as 2.5, or a formula, such as log(3)/2."
_SIGNS = str.maketrans("−–×·÷⁄⁰¹²³⁴⁵⁶⁷⁸⁹⁻", "--**//0123456789-")
_SMALL = ["zero", "one", "two", "three", "four", "five", "six", "seven", "eight", "nine", "ten"]
_LARGE = {"hundred": 100, "thousand": 1000, "million": 1_000_000}
_PREAMBLE = re.compile(
    r"^(?:.*[=≈<>≤≥])?\s*"
    r"(?:(?:~|about|around|roughly|approx(?:imately|\.)?|ca?\.|at least|at most|above|below)\s*)*"
)
_UNIT = re.compile(r"(?<=[\d).])(?:\s*x|\s*[^\W\d]{2}(?:[^\W\d]|[\s/.,'-])*)$")
_PERCENT = re.compile(r"\s*(?:%|per ?cent\b)")
# Words that would change the number before them, were they dropped as a unit.
_FALL = re.compile(r"\b(?:fewer|less|lower|smaller|down|decr|decl|fall|drop|loss|negative)")
_ARITHMETIC = re.compile(r"\b(?:or|not|pi|half|halves|thirds?|quarters?|tenths?|squared|cubed)\b")
_OPERATIONS: dict[object, Callable[..., float]] = {
    ast.Add: operator.add,
    ast.Sub: operator.sub,
    ast.Mult: operator.mul,
    ast.Div: operator.truediv,
    ast.Pow: math.pow,
    ast.USub: operator.neg,
    ast.UAdd: operator.pos,
    "ln": math.log,
    "abs": math.fabs,
    **{name: getattr(math, name) for name in ("log", "exp", "sqrt", "sin", "cos", "tan", "atan")},
}


def read_number(typed: str, percent: float | None) -> tuple[float, str]:
    """The number, and how it was read unless that is plain. `percent` is what 1% stands for.

    The message of its ValueError is for the person who typed.
    """
    if len(typed) > _LONGEST:
        raise ValueError(_NOT_A_NUMBER)
    text, percentages = _PERCENT.subn(" ", _in_symbols(typed))
    formula, doubt = _without_commas(_without_unit(text.strip()))
    try:
        number = _value(ast.parse(formula.replace("^", "**"), mode="eval").body)
    except (ArithmeticError, LookupError, SyntaxError, TypeError, ValueError):
        number = math.nan
    if not math.isfinite(number) or percentages > 1:
        raise ValueError(_NOT_A_NUMBER)
    if percentages:
        if percent is None:
            raise ValueError("This answer is not a percentage. Type it without the % sign.")
        number *= percent
    is_plain = re.fullmatch(r"[-+−]?[\d.]+", typed.strip())
    return number, "" if is_plain else f"Read as {number + 0:.6g}{doubt}."


def _in_symbols(typed: str) -> str:
    """Without the words that lead up to the number, and with signs and words as in a formula."""
    text = re.sub("[⁰¹²³⁴⁵⁶⁷⁸⁹⁻]+", r"^\g<0>", typed.lower()).translate(_SIGNS)
    text = _PREAMBLE.sub("", " ".join(text.split()), count=1)
    text = re.sub(r"^none\b", "0", re.sub(r"^an? ", "1 ", text))
    text = re.sub(rf"^({'|'.join(_SMALL)})\b", lambda found: str(_SMALL.index(found[1])), text)
    text = re.sub(rf" ?({'|'.join(_LARGE)})\b", lambda found: f"*{_LARGE[found[1]]}", text)
    text = re.sub(r"√ ?([\d.]+)", r"√(\1)", text).replace("√", "sqrt").replace("π", "pi")
    text = re.sub(r"(?<=\d) ?x ?(?=\d)", "*", text)
    text = re.sub(r"(?<=\d) ?(?=pi\b|sqrt)", "*", text)
    return re.sub(r"(?<=\d) (?=\d{3}(?!\d))", "", text)


def _without_unit(text: str) -> str:
    text = re.sub(r" \([a-z /]+\)$", "", text.removesuffix("."))
    if not (unit := _UNIT.search(text)):
        return text
    if _FALL.search(unit[0]):
        raise ValueError("Give the number alone, with a minus sign if it is a fall.")
    if _ARITHMETIC.search(unit[0]):
        raise ValueError(_NOT_A_NUMBER)
    return text[: unit.start()]


def _without_commas(text: str) -> tuple[str, str]:
    """The formula with decimal points, and what to say of a comma that has two readings."""
    doubts = []

    def numeral(found: re.Match[str]) -> str:
        digits = found[0]
        if re.fullmatch(r"[1-9]\d{0,2},\d{3}", digits):
            other = digits.replace(",", ".")
            doubts.append(f", taking the comma to mark thousands. For {other}, type a point")
        if re.fullmatch(r"[1-9]\d{0,2}(,\d{3})+(\.\d*)?", digits):
            return digits.replace(",", "")
        if re.fullmatch(r"[1-9]\d{0,2}(\.\d{3})+,\d+", digits):
            digits = digits.replace(".", "")
        return re.sub(r"^0+(?=\d)", "", digits.replace(",", "."))

    return re.sub(r"[\d.,]+", numeral, text), "".join(doubts[:1])


def _value(node: ast.expr) -> float:
    match node:
        case ast.Constant(int() | float() as number):
            return float(number)
        case ast.Name("pi"):
            return math.pi
        case ast.UnaryOp(sign, operand):
            return _OPERATIONS[type(sign)](_value(operand))
        case ast.BinOp(left, sign, right):
            return _OPERATIONS[type(sign)](_value(left), _value(right))
        case ast.Call(ast.Name(function), [argument], []):
            return _OPERATIONS[function](_value(argument))
    raise ValueError(_NOT_A_NUMBER)
