r"""Formulas away from the site.

Formulas are written as LaTeX between dollar signs, which the page typesets. `plain` turns them into
a line of Unicode, and `spelled` replaces what a narrow encoding lacks:
`$\frac{\gamma_2}{1 + a}$` reads `γ₂/(1 + a)`, and in cp1252 `gamma2/(1 + a)`.
"""

import codecs
import html
import io
import re
import unicodedata
from collections.abc import Callable
from typing import TextIO

# Each symbol's LaTeX command, and its spelling in ASCII.
_SYMBOLS = {
    "≤": ("le leq", "<="),
    "≥": ("ge geq", ">="),
    "≠": ("ne neq", "!="),
    "≈": ("approx", "~"),
    "≪": ("ll", "<<"),
    "≫": ("gg", ">>"),
    "∝": ("propto", "proportional to"),
    "±": ("pm", "+/-"),
    "×": ("times", "x"),
    "·": ("cdot", "*"),
    "→": ("to rightarrow", "->"),
    "∞": ("infty", "infinity"),
    "∂": ("partial", "d"),
    "√": ("sqrt", "sqrt"),
    "Σ": ("sum", "sum"),
    "ℓ": ("ell", "l"),
    "…": ("dots ldots", "..."),
    "′": ("prime", "'"),
}
_GREEK = {
    letter: re.sub("LAMDA", "LAMBDA", unicodedata.name(letter).split()[-1]).lower()
    for letter in "αβγδεζηθικλμνξπρστυφχψω"
}
_GREEK |= {letter.upper(): name.title() for letter, name in _GREEK.items()}
_COMMANDS = (
    {name: letter for letter, name in _GREEK.items()}
    | {"varepsilon": "ε", "varphi": "φ"}
    | {name: symbol for symbol, (names, _) in _SYMBOLS.items() for name in names.split()}
    | {name: f"{name} " for name in ("log", "ln", "exp", "det", "min", "max", "lim")}
    | dict.fromkeys(("left", "right", "text", "mathrm", "mathbf", "operatorname", "!"), "")
    | {"displaystyle": ""}
    | dict.fromkeys((",", ";", " ", "quad"), " ")
    | {"%": "%", "{": "{", "}": "}"}
)
_ACCENTS = {"hat": "\u0302", "bar": "\u0304", "tilde": "\u0303", "dot": "\u0307"}
_ASCII = (
    _GREEK
    | {symbol: spelling for symbol, (_, spelling) in _SYMBOLS.items()}
    | {accent: f"_{name}" for name, accent in _ACCENTS.items()}
    | dict(zip("−–—‘’“”⁄", "---''\"\"/", strict=True))
)
_LOWERED = str.maketrans("0123456789", "₀₁₂₃₄₅₆₇₈₉")
_RAISED = "⁰¹²³⁴⁵⁶⁷⁸⁹⁻⁺"
# Private characters stand for the tags of scripts, until the text around them has been escaped.
_SCRIPTS = {"_": ("\ue000", "\ue001"), "^": ("\ue002", "\ue003")}
_TAGS = dict(enumerate(["<sub>", "</sub>", "<sup>", "</sup>"], start=0xE000))
# Writes a subscript ("_") or a superscript ("^").
_Script = Callable[[str, str], str]


def plain(text: str) -> str:
    """`text` with each `$formula$` as a line of Unicode. An unknown command keeps its backslash."""
    return re.sub(r"\$([^$]+)\$", lambda found: _line(found[1], _typed), text)


def as_html(formula: str) -> str:
    """A formula as a line of Unicode with <sub> and <sup>, for viewers that typeset nothing."""
    return html.escape(_line(formula, _tagged), quote=False).translate(_TAGS)


def _line(formula: str, script: _Script) -> str:
    tokens = re.findall(r"\\[A-Za-z]+|\\.|.", formula, re.DOTALL)
    line = " ".join(_group(tokens[::-1], script).split())
    return re.sub(r"(?<=\() | (?=\))|(?<=log|exp|det) (?=\()", "", line)


def _typed(mark: str, text: str) -> str:
    return mark + (_bracketed(text, r"\w+") if mark == "_" else _bracketed(text))


def _tagged(mark: str, text: str) -> str:
    opening, closing = _SCRIPTS[mark]
    return opening + text + closing


def _group(tokens: list[str], script: _Script) -> str:
    """Reads up to the closing brace. The next token is the last of the list."""
    text = ""
    while tokens and tokens[-1] != "}":
        is_fraction = tokens[-1].endswith("frac")
        item = _item(tokens, script)
        # a/b followed by c would read as a/(bc).
        ahead = "".join(tokens[::-1]).lstrip()
        is_factor = re.match(r"[\w(^]|\\(?!right|le\b|ge\b|leq|geq|approx|to\b|ne\b)", ahead)
        text += f"({item})" if is_fraction and is_factor else item
    del tokens[-1:]
    return text


def _argument(tokens: list[str], script: _Script) -> str:
    while tokens[-1:] == [" "]:
        tokens.pop()
    return _item(tokens, script).strip() if tokens else ""


def _item(tokens: list[str], script: _Script) -> str:
    token = tokens.pop()
    name = token.removeprefix("\\")
    if token == "{":
        return _group(tokens, script)
    if token == "_":
        index = _argument(tokens, script)
        return index.translate(_LOWERED) if index.isdecimal() else script(token, index)
    if token == "^":
        power = _argument(tokens, script)
        return power if power in ("*", "′") else script(token, power)
    if token == name:
        return "−" if token == "-" else token
    if name in ("frac", "tfrac", "dfrac"):
        top, bottom = _argument(tokens, script), _argument(tokens, script)
        return f"{_bracketed(top, '[^+−/]+')}/{_bracketed(bottom)}"
    if name == "sqrt":
        return f"√({_argument(tokens, script)})"
    if name in _ACCENTS:
        return _argument(tokens, script) + _ACCENTS[name]
    return _COMMANDS.get(name, token)


def _bracketed(text: str, whole: str = r"−?[\d.]+|\w[₀-₉]*\*?|\w_\w+|\([^()]*\)") -> str:
    """`text` in brackets, unless it fits the pattern of what reads as a `whole` without them."""
    return text if re.fullmatch(whole, text) else f"({text})"


def spelled(text: str, encoding: str) -> str:
    """`text` with the characters that `encoding` lacks spelled out: δ₁ ≥ 0 as delta1 >= 0."""

    def fits(part: str) -> bool:
        return part.encode(encoding, "ignore").decode(encoding) == part

    def power(found: re.Match[str]) -> str:
        return found[0] if fits(found[0]) else f"^{unicodedata.normalize('NFKC', found[0])}"

    def character(found: re.Match[str]) -> str:
        if fits(found[0]):
            return found[0]
        parts = found[0] if found[0] in _ASCII else unicodedata.normalize("NFKD", found[0])
        word = "".join(_ASCII.get(part, part) for part in parts)
        if not word.isascii():  # A name in another script is escaped, so that nothing is lost.
            return found[0].encode("ascii", "backslashreplace").decode()
        # A spelled letter must not run into its neighbours: γρ is "gamma rho".
        before, after = found.string[: found.start()][-1:], found.string[found.end() :][:1]
        if found[0] in _GREEK:
            word = " " * (before.isalnum() and before not in _GREEK) + word + " " * after.isalpha()
        return word

    return re.sub(r"[^\x00-\x7f]", character, re.sub(f"[{_RAISED}]+", power, text))


def spell_out(stream: TextIO) -> None:
    """Have a stream spell what its encoding lacks. A Windows code page has no Greek letters."""

    def handler(error: UnicodeError) -> tuple[str, int]:
        assert isinstance(error, UnicodeEncodeError)
        return spelled(error.object[error.start : error.end], "ascii"), error.end

    codecs.register_error("spelled", handler)
    if isinstance(stream, io.TextIOWrapper):
        stream.reconfigure(errors="spelled")
