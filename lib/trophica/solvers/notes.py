"""A table that shows, beneath its rows, what the solver could not know."""

import html
from collections.abc import Sequence

import pandas as pd


class NotedTable(pd.DataFrame):
    """A DataFrame that prints its `attrs["notes"]`, as does any table selected from it."""

    @property
    def _constructor(self) -> type["NotedTable"]:
        return NotedTable

    def __repr__(self) -> str:
        notes = [f"Note: {note}" for note in self.attrs.get("notes", [])]
        return "\n".join([repr(pd.DataFrame(self)), *notes])

    def _repr_html_(self) -> str | None:
        table = pd.DataFrame(self)._repr_html_()
        notes = [f"<p>Note: {html.escape(note)}</p>" for note in self.attrs.get("notes", [])]
        return table and "\n".join([table, *notes])


def noted(table: pd.DataFrame, notes: Sequence[str]) -> pd.DataFrame:
    """`table` with the `notes` in its `attrs`, and on show if there are any."""
    result = NotedTable(table) if notes else table
    result.attrs = {**table.attrs, "notes": list(notes)}
    return result
