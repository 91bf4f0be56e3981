"""An exercise's answer, computed by its solution, and the check of a student's against it.

The answer travels as a key: JSON in base 64, so that it is not read by accident. It is no secret.
The site's box (lesson.js) and a class notebook's `check` both read that key.
"""

import base64
import html
import json
from collections.abc import Sequence
from typing import Any

from trophica.core.checks import finite, positive
from trophica.display.text import Markup, inline_html, num

# Enough digits for any tolerance that an exercise sets, and few enough to agree across machines.
_DIGITS = ".4g"
# Below this size a computed answer is a zero with rounding error.
_ZERO = 1e-9


def answer(
    value: Any, what: str, *, within: float | None = None, among: Sequence[str] = ()
) -> Markup:
    """State, in a solution, the answer that the exercise's check expects.

    `what` names the quantity. A number is accepted to `within`, in its own units, or else to 5%.
    An answer in words is one of the choices in `among`.
    """
    expected: dict[str, Any] = {"what": what}
    if among:
        if value not in among:
            raise ValueError(f"The answer {value!r} is not among the choices {list(among)}.")
        expected |= {"value": value, "among": list(among)}
        shown = value
    else:
        number = finite(value, "The answer")
        number = float(format(number, _DIGITS)) if abs(number) > _ZERO else 0.0
        if within is None and not number:
            raise ValueError("An answer of zero needs `within`, since 5% of it is nothing.")
        within = 0.05 * abs(number) if within is None else positive(within, "within")
        expected |= {"value": number, "within": float(format(within, _DIGITS))}
        shown = num(number, _DIGITS)
    key = base64.b64encode(json.dumps(expected).encode()).decode()
    return Markup(
        f'<p class="answer" data-key="{html.escape(key)}"><span>{inline_html(what)}</span>: '
        f"<b>{inline_html(shown)}</b></p>",
        f"{what}: {shown}",
    )


def read_key(key: str) -> dict[str, Any]:
    """What `answer` put into a key."""
    try:
        return dict(json.loads(base64.b64decode(key, validate=True)))
    except (ValueError, TypeError):
        raise ValueError("This check's key is damaged. Copy it from a fresh notebook.") from None


def check(yours: Any, key: str) -> Markup:
    """Say whether your answer to an exercise is right. The class notebooks supply the `key`."""
    expected = read_key(key)
    if yours is ...:
        reply = "Put your answer in place of the three dots, and run this cell again."
    elif choices := expected.get("among"):
        given = str(yours).strip().casefold()
        if given not in map(str.casefold, choices):
            reply = f"Answer with one of: {', '.join(map(repr, choices))}."
        else:
            reply = "Right." if given == expected["value"].casefold() else "Not that one."
    else:
        gap = finite(yours, "Your answer") - expected["value"]
        wrong = f"Not yet: that is too {'high' if gap > 0 else 'low'}."
        reply = "Right." if abs(gap) <= expected["within"] * (1 + _ZERO) else wrong
    return Markup(f"<p><b>{html.escape(reply)}</b></p>", reply)
