"""An exercise's answer, computed by its solution, and the check of a student's against it.

The answer travels as a key: JSON in base 64, so that it is not read by accident. It is no secret.
The site's box (js/exercise.js) and a class notebook's `check` both read that key.
"""

import base64
import html
import json
from collections.abc import Mapping, Sequence
from typing import Any

from trophica.core import checks
from trophica.course.typed import read_number
from trophica.display.text import Markup, inline_html, num
from trophica.notation import plain
from trophica.sources import on_site

# Enough digits for any tolerance that an exercise sets, and few enough to agree across machines.
_DIGITS = ".4g"
# Below this size a computed answer is a zero with rounding error.
_ZERO = 1e-9


def answer(
    value: Any,
    what: str,
    *,
    within: float | tuple[float, float] | None = None,
    among: Sequence[str] = (),
    share: bool = False,
) -> Markup:
    """State, in a solution, the answer that the exercise's check expects.

    - `value`: the answer, as the solution has computed it.
    - `what`: the quantity's name. If it says "per cent", the reader may add a % sign.
    - `within`: how far off a number may be, in its own units; by default 5%, and for a count 0.
      A pair is how far below and how far above. Give a threshold 0 on the side where it fails.
    - `among`: the choices, for an answer in words.
    - `share`: whether the number is a share of 1, so that 74% means 0.74.

    >>> answer(2500 / 3, "The largest catch", within=(30, 0))
    The largest catch: 833.3
    """
    expected: dict[str, Any] = {"what": what}
    if among:
        if value not in among:
            raise ValueError(f"The answer {value!r} is not among the choices {list(among)}.")
        expected |= {"value": value, "among": list(among)}
        shown = value
    else:
        expected |= _tolerated(value, within) | ({"share": True} if share else {})
        shown = num(expected["value"], _DIGITS)
    key = base64.b64encode(json.dumps(expected).encode()).decode()
    for_record = f' data-what="{html.escape(plain(what))}"' if on_site() else ""
    return Markup(
        f'<p class="answer" data-key="{html.escape(key)}"{for_record}>'
        f"<span>{inline_html(what)}</span>: <b>{inline_html(shown)}</b></p>",
        f"{what}: {shown}",
    )


def _rounded(number: float) -> float:
    return float(format(number, _DIGITS))


def _tolerated(value: Any, within: float | tuple[float, float] | None) -> dict[str, Any]:
    """The key's `value` and `within`, and its two `sides` if they differ."""
    number = checks.finite(value, "The answer")
    number = _rounded(number) if abs(number) > _ZERO else 0.0
    if within is None:
        if not number:
            raise ValueError("An answer of zero needs `within`, since 5% of it is nothing.")
        within = 0.05 * abs(number)
    if not isinstance(within, tuple | list):
        return {"value": number, "within": _rounded(checks.within(within, "within", 0))}
    if len(within) != 2:
        raise ValueError(f"Give `within` as a number or as (below, above), not {within!r}.")
    sides = [_rounded(checks.within(side, "within", 0)) for side in within]
    return {"value": number, "within": max(sides), "sides": sides}


def read_key(key: str) -> dict[str, Any]:
    """What `answer` put into a key."""
    try:
        return dict(json.loads(base64.b64decode(key, validate=True)))
    except (ValueError, TypeError):
        raise ValueError("This check's key is damaged. Copy it from a fresh notebook.") from None


def check(yours: Any, key: str) -> Markup:
    """Say whether your answer to an exercise is right.

    - `yours`: a number, one of the choices, or text such as `"about 830 cal/year"` or `"74%"`.
    - `key`: the expected answer, which the class notebooks supply.

    >>> check("K = 2", "eyJ3aGF0IjogIksiLCAidmFsdWUiOiAyLjAsICJ3aXRoaW4iOiAwLjF9")
    Right. Read as 2.
    """
    expected = read_key(key)
    if yours is ...:
        reply = "Put your answer in place of the three dots, and run this cell again."
    elif choices := expected.get("among"):
        given = str(yours).strip().casefold()
        if given not in map(str.casefold, choices):
            reply = f"Answer with one of: {', '.join(map(repr, choices))}."
        else:
            reply = "Right." if given == expected["value"].casefold() else "Not that one."
    elif isinstance(yours, str):
        try:
            number, reading = read_number(yours, _percent(expected))
            reply = f"{_marked(number, expected)} {reading}".strip()
        except ValueError as problem:
            reply = str(problem)
    else:
        reply = _marked(checks.finite(yours, "Your answer"), expected)
    return Markup(f"<p><b>{html.escape(reply)}</b></p>", reply)


def _percent(expected: Mapping[str, Any]) -> float | None:
    """What 1% is in the answer's units, if it is anything."""
    return 0.01 if expected.get("share") else 1 if "per cent" in expected["what"] else None


def _marked(number: float, expected: Mapping[str, Any]) -> str:
    below, above = expected.get("sides") or [expected["within"]] * 2
    # Rounded as the key is, or the exact value of a threshold could fall on its wrong side.
    gap = _rounded(number) - expected["value"]
    if abs(gap) <= (above if gap > 0 else below) * (1 + _ZERO):
        return "Right."
    return f"Not yet: that is too {'high' if gap > 0 else 'low'}."
