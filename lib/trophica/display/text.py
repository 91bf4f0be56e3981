"""Numbers for prose, and tables that show the digits that matter."""

import dataclasses
import html
import numbers
import re
from collections.abc import Mapping
from typing import Any

import numpy as np
import pandas as pd

from trophica.notation import as_html
from trophica.sources import on_site

_LABELS = re.compile(r"(?<![a-z])(year|yr|site|plot|id)(?![a-z])", re.I)
_YEARS = (1900, 2100)


class Words(str):
    """Text that shows without quotation marks, as `{eval}` needs."""

    def __repr__(self) -> str:
        return str(self)


@dataclasses.dataclass(frozen=True, repr=False)
class Markup:
    """HTML for a notebook or the site, with a plain version for a terminal."""

    html: str
    plain: str

    def _repr_html_(self) -> str:
        return self.html

    def __repr__(self) -> str:
        return self.plain


def num(value: float, spec: str = "") -> Words:
    """A number with a true minus sign and its power of ten written out.

    - `value`: the number.
    - `spec`: its format. Without one, a count is given in full and anything else to three digits.

    >>> num(-0.00001234), num(16500), num(2 / 3, ".1f")
    (−1.23×10⁻⁵, 16,500, 0.7)
    """
    spec = spec or (",d" if isinstance(value, numbers.Integral) else ".3g")
    text = format(value + 0, spec)
    if "e" in text and 1 <= abs(value) < 1e6 and spec.endswith("g"):
        text = f"{float(text):,.0f}"
    if not re.search("[1-9a-z]", text):
        text = text.lstrip("+-")
    if found := re.fullmatch(r"(.+)e([+-]\d+)", text):
        power = str(int(found[2])).translate(str.maketrans("-0123456789", "⁻⁰¹²³⁴⁵⁶⁷⁸⁹"))
        text = f"{found[1]}×10{power}"
    return Words(text.replace("-", "−").removesuffix("."))


def percent(share: float, decimals: int = 0) -> Words:
    """A share as a percentage: 0.39 as 39%.

    - `share`, `decimals`: the share, and how many decimals to give.

    >>> percent(0.744, 1)
    74.4%
    """
    return num(share, f",.{decimals}%")


# As in Pandoc, a closing dollar sign has no digit after it, so "US$5 to US$9" holds no maths.
_MATHS = re.compile(r"\$([^$]+)\$(?!\d)")


def maths_html(escaped: str) -> str:
    """A formula, already escaped, for MathJax on the site and as Unicode anywhere else.

    Colab and VS Code typeset nothing inside HTML. LaTeX that has no Unicode is left to MathJax.
    """
    if not on_site() and "\\" not in (line := as_html(html.unescape(escaped))):
        return f'<span style="font-family: serif; font-style: italic">{line}</span>'
    return rf'<span class="math">\({escaped}\)</span>'


def inline_html(text: str) -> str:
    """Escape `text`, and turn its $maths$ and `code` into HTML."""
    escaped = re.sub(r"`([^`]+)`", r"<code>\1</code>", html.escape(text, quote=False))
    typeset = _MATHS.sub(lambda found: maths_html(found[1]), escaped)
    # Jupyter's MathJax would pair the dollar signs that are left, unless each stands alone.
    return typeset.replace("$", "<span>$</span>")


def table(
    data: pd.DataFrame | pd.Series,
    formats: str | Mapping[Any, str] = "#.3g",
    caption: str = "",
    *,
    index: bool = True,
) -> Markup:
    """A table whose numbers are formatted by one spec, or by a spec for each named column.

    Text may hold LaTeX between dollar signs. Missing values are left blank, and sizes below 10⁻¹²
    show as 0, so that rounding errors do not differ between machines.

    - `data`: a table, or one column.
    - `formats`: a spec as for `num`, or one for each named column.
    - `caption`: the words above it.
    - `index`: whether to show the rows' labels.

    >>> table(pd.DataFrame({"N": [6 / 7]}), ".2f", index=False)
       N
    0.86
    """
    frame = data.to_frame() if isinstance(data, pd.Series) else data
    cells = pd.DataFrame(index=frame.index)
    for i, (name, column) in enumerate(frame.items()):
        spec = formats if isinstance(formats, str) else formats.get(name, "#.3g")
        # A year or a plot's number is a name, and takes no comma.
        is_label = pd.api.types.is_integer_dtype(column) and (
            _LABELS.search(str(name)) or (len(column) > 1 and column.between(*_YEARS).all())
        )
        cells[i] = [_cell(value, "label" if is_label else spec) for value in column]
    cells.columns = frame.columns
    with pd.option_context("display.max_colwidth", None):
        plain = cells.to_string(index=index)
    is_prose = [any(map(_is_prose, column)) for _, column in frame.items()]

    def escaped(label: Any) -> Any:
        return None if label is None else inline_html(str(label))

    marked = cells.map(escaped).rename(index=escaped, columns=escaped)
    marked = marked.rename_axis(index=[*map(escaped, cells.index.names)])
    marked = marked.rename_axis(columns=[*map(escaped, cells.columns.names)])
    if marked.index.nlevels == marked.columns.nlevels == 1 and not marked.columns.name and index:
        # In the corner, the index's name needs no row of its own.
        marked = marked.rename_axis(index=None, columns=marked.index.name)
    for i in np.flatnonzero(is_prose).tolist():
        marked.iloc[:, i] = [f'<div class="prose">{text}</div>' for text in marked.iloc[:, i]]
    if marked.columns.nlevels == 1:
        heads = zip(marked.columns, is_prose, strict=True)
        labels = [f'<div class="prose">{head}</div>' if prose else head for head, prose in heads]
        marked.columns = pd.Index(labels, name=marked.columns.name)
    body = marked.to_html(index=index, escape=False, border=0, classes="results")
    title = f'<p class="table-caption">{inline_html(caption)}</p>' if caption else ""
    body = re.sub(r"\n\s*", "", body)
    return Markup(f'{title}<div class="wide">{body}</div>', plain)


def _is_prose(value: Any) -> bool:
    return isinstance(value, str) and len(re.sub(r"\$[^$]+\$", "", value)) > 14


def _cell(value: Any, spec: str) -> str:
    if isinstance(value, bool | np.bool_):
        return "yes" if value else "no"
    if value is None or value is pd.NA or (isinstance(value, float) and np.isnan(value)):
        return ""
    if isinstance(value, numbers.Integral):
        return num(int(value), "d" if spec == "label" else "")
    if isinstance(value, numbers.Real):
        return "0" if abs(float(value)) < 1e-12 else num(float(value), spec)
    return str(value)
