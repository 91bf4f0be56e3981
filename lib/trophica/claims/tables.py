"""Small CSV tables of what a paper printed, with each mistake named by its file and line."""

import csv
import io
import math
from collections.abc import Iterator
from os import PathLike
from pathlib import Path

from trophica.claims.claim import Printed
from trophica.core.errors import unknown_name


def rows(path: Path, *columns: str) -> Iterator[tuple[str, list[str]]]:
    """For each row, where it stands and its cells in these columns. `#` begins a comment."""
    content = path.read_bytes()
    try:
        text = content.decode(
            "utf-16" if content[:2] in (b"\xff\xfe", b"\xfe\xff") else "utf-8-sig"
        )
    except UnicodeDecodeError:
        text = content.decode("cp1252", errors="replace")  # as a spreadsheet on Windows saves it
    lines = [
        "\n" if line.lstrip('" ').startswith("#") else line for line in io.StringIO(text, None)
    ]
    first = next((line for line in lines if line.strip(",;\t \n")), "")
    reader = csv.reader(lines, delimiter=max(",;\t", key=first.count), skipinitialspace=True)
    head: list[str] = []
    for cells in reader:
        place, cells = f"{path.name}, line {reader.line_num}", [cell.strip() for cell in cells]
        if not any(cells):
            continue
        if not head:
            head = [cell.casefold() for cell in cells]
            if missing := [column for column in columns if head.count(column) != 1]:
                raise ValueError(f"{place}: the headings need one column called {missing[0]}.")
        elif any(
            cell for cell, name in zip(cells, [*head, *[""] * len(cells)], strict=False) if not name
        ):
            raise ValueError(f"{place}: a cell has no heading. Is there a comma inside a value?")
        else:
            padded = [*cells, *[""] * len(head)]
            yield place, [padded[head.index(column)] for column in columns]


class _Values(dict[str, Printed]):
    def __missing__(self, name: str) -> Printed:
        raise unknown_name(name, self, "printed value")


def printed_values(path: str | PathLike[str]) -> dict[str, Printed]:
    """The numbers that a paper prints, by name, from a CSV with the columns `name` and `value`.

    Each is a float that remembers its digits, so it serves both in a model and in `Claim.number`.

    - `path`: the file. Lines that begin with # are comments, and other columns are ignored.

    >>> with open("printed.csv", "w") as file:
    ...     print("name,value", "peak,1.20", sep="\\n", file=file)
    >>> peak = printed_values("printed.csv")["peak"]
    >>> 2 * peak, Claim.number("peak", "Table 1", "The peak", peak, 1.25).verdict
    (2.4, 'differs')
    """
    values = _Values()
    for place, (name, text) in rows(Path(path), "name", "value"):
        if not name or name in values:
            raise ValueError(f"{place}: each value needs a name of its own, unlike {name!r}.")
        try:
            values[name] = Printed(text.replace("−", "-"))
        except ValueError:
            raise ValueError(f"{place}: {text!r} is not a number such as 1.20 or 3e-5.") from None
        if not math.isfinite(values[name]):
            raise ValueError(f"{place}: {text!r} is not a finite number.")
    return values
