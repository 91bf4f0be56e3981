"""The pieces of MyST that the book's tools look for, and the values that a notebook stores."""

import re
from collections.abc import Mapping
from typing import Any

EVAL = re.compile(r"\{eval\}`([^`]+)`")
SOLUTION = re.compile(r"^```\{solution-(start|end)\}.*\n(?::.*\n)*```$", re.MULTILINE)
# A comment that opens each prose cell of a solution. JupyterLab shows it while the cell is folded.
FOLDED = "% Solution (click to open)\n\n"
CODE_FOLDED_BY = {"hide-input", "remove-input"}
KERNEL = {"display_name": "Python 3 (ipykernel)", "language": "python", "name": "python3"}


def stored_values(cell: Mapping[str, Any]) -> dict[str, str]:
    """The text that a notebook's prose cell has on record for each of its {eval}."""
    return {
        entry["expression"]: "".join(entry["result"]["data"]["text/plain"])
        for entry in cell["metadata"].get("user_expressions", [])
        if entry["result"]["status"] == "ok"
    }
