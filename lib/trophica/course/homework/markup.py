"""A problem as HTML, which Moodle and the printed sheets share."""

import base64
import html
import json
import re
from collections.abc import Callable

from trophica.browser.formulas import equations
from trophica.course.homework.question import TOLERANCE, Figure, Problem

# Writes one formula, given as LaTeX, as HTML.
Maths = Callable[[str], str]

_CELL = ' style="border: 1px solid #888; padding: 0.2em 0.6em; text-align: left"'


def line(text: str, maths: Maths) -> str:
    parts = re.split(r"\$([^$]+)\$", text)
    return "".join(maths(part) if i % 2 else html.escape(part) for i, part in enumerate(parts))


def paragraphs(text: str, maths: Maths) -> str:
    return "".join(f"<p>{line(each, maths)}</p>" for each in text.split("\n\n"))


def asked(problem: Problem, maths: Maths, site: str | None) -> str:
    """All that a student sees before answering. `site` is the address of the lecturer's book."""
    parts = [paragraphs(problem.text, maths)]
    if problem.table:
        tags = ["th"] + ["td"] * (len(problem.table) - 1)
        rows = (
            "<tr>" + "".join(f"<{tag}{_CELL}>{line(cell, maths)}</{tag}>" for cell in row) + "</tr>"
            for tag, row in zip(tags, problem.table, strict=True)
        )
        parts.append(f'<table style="border-collapse: collapse">{"".join(rows)}</table>')
    if problem.tolerance:
        parts.append(f'<p class="how">Give a number alone, right to within {TOLERANCE:.0%}.</p>')
    if site and problem.figure:
        address = html.escape(figure_link(problem.figure, site))
        words = "Open a figure with these numbers"
        parts.append(f'<p class="link"><a href="{address}" target="_blank">{words}</a></p>')
    return "".join(parts)


def figure_link(figure: Figure, site: str) -> str:
    """A live link of version 1, which every release opens, to the site's sandbox."""
    m = figure.model
    settings = {
        "equations": equations(m),
        "parameters": dict(m.parameters),
        "start": {state: float(f"{figure.start[state]:.5g}") for state in m.states},
        "tEnd": figure.t_end,
        "settle": 0,
        "changes": [
            {"time": time, "name": name, "to": value}
            for time, values in figure.changes.items()
            for name, value in values.items()
        ],
        "experiment": None,
        "extinctBelow": None,
        "log": False,
        "plane": list(m.states) if len(m.states) == 2 else None,
    }
    data = json.dumps(
        {"model": "homework", "place": 0, "settings": settings}, separators=(",", ":")
    )
    packed = base64.urlsafe_b64encode(data.encode()).decode().rstrip("=")
    return f"{site}/chapters/sandbox.html#live-1-{packed}"
