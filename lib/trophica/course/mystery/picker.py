"""Which mechanisms can give the signs that a reader saw. picker.js adds the buttons."""

import html
import json
from collections.abc import Mapping, Sequence

import pandas as pd

from trophica.display.text import Markup, table
from trophica.sources import on_site

_SIGNS = {-1: "fall", 0: "no change", 1: "rise"}


def picker(questions: Sequence[str], possible: Mapping[tuple[int, ...], Sequence[str]]) -> Markup:
    """`possible` maps each set of signs, one for each question, to the mechanisms that give it.

    In Jupyter, in print and with no scripts it is a table.
    """
    rows = [([_SIGNS[sign] for sign in signs], list(names)) for signs, names in possible.items()]
    key = pd.DataFrame([[*signs, ", ".join(names)] for signs, names in rows])
    shown = table(key.set_axis([*questions, "Suspects"], axis=1), index=False)
    if not on_site():
        return shown
    data = html.escape(
        json.dumps({"questions": questions, "signs": [*_SIGNS.values()], "rows": rows})
    )
    page = f'<div class="picker" data-key="{data}"><div class="unplayed">{shown.html}</div></div>'
    return Markup(page, shown.plain)
