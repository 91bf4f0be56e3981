"""What a user can say about how a table is to be read."""

from __future__ import annotations

import operator
import re
import unicodedata
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass, field
from typing import Any, NamedTuple

from trophica.fitting.datafiles.numerals import loose_number, text_of

Conditions = str | Sequence[str] | Mapping[str, Any]
Codes = str | float | Sequence[str | float]

STACK_SHEETS = "put them one below another on one sheet, with a column that tells them apart"
_ORDERS = {"<": operator.lt, "<=": operator.le, ">": operator.gt, ">=": operator.ge}


def option(role: str) -> str:
    """The command-line option that maps a column to `role`."""
    return "--" + role.replace("_", "-")


def leave_out(column: str, labels: Iterable[str]) -> str:
    """The options that leave out the rows with these labels."""
    return " ".join(f'--where "{column}!={label[:40]}"' for label in labels)


def _listed(given: Any) -> list[Any]:
    return list(given) if isinstance(given, Iterable) and not isinstance(given, str) else [given]


class Condition(NamedTuple):
    """One test of a row, such as year = 2019."""

    column: str
    sign: str
    value: str

    def holds(self, cell: Any) -> bool:
        """Equality is that of the text as it is shown, since plot 1.1 is not plot 1.10."""
        text = unicodedata.normalize("NFC", text_of(cell))
        if self.sign in _ORDERS:
            number, limit = loose_number(cell), loose_number(self.value)
            if limit is None:  # A date such as 2019-06-01, which sorts as text.
                return bool(text) and _ORDERS[self.sign](text, self.value)
            return number is not None and _ORDERS[self.sign](number, limit)
        # A program that holds whole numbers as floats writes the year as 2019.0.
        return (self.value in (text, text.removesuffix(".0"))) == (self.sign == "=")


@dataclass(frozen=True)
class Reading:
    """The arguments that `fit_gradient` and `fit_trials` share, as the former describes them."""

    columns: Mapping[str, str | float] = field(default_factory=dict)
    where: Conditions = ()
    missing: Codes = ()
    sheet: str | None = None
    decimal: str | None = None
    encoding: str | None = None

    def __post_init__(self) -> None:
        if self.decimal not in (None, ".", ","):
            raise ValueError(f"the decimal mark is '.' or ',', not {self.decimal!r}")
        if not isinstance(self.sheet, str | None):
            raise ValueError(
                f"--sheet takes the name of one sheet, not {self.sheet!r}. To fit several "
                f"together, {STACK_SHEETS}"
            )
        for role, name in self.columns.items():
            if isinstance(name, list | tuple | set):
                raise ValueError(
                    f"{option(role)} takes one column, not {', '.join(map(str, name))}. If these "
                    "are replicates, give each a row of its own"
                )

    def names(self, roles: Sequence[str]) -> dict[str, str]:
        """The columns that the user has mapped, each to one of `roles`."""
        if unknown := [role for role in self.columns if role not in roles]:
            raise ValueError(
                f"the keys of columns are among {', '.join(roles)}, not {unknown[0]!r}"
            )
        return {role: str(name) for role, name in self.columns.items()}

    def codes(self) -> list[str]:
        """What stands for a missing value."""
        return [] if self.missing is None else [text_of(code) for code in _listed(self.missing)]

    def conditions(self) -> list[Condition]:
        if isinstance(self.where, Mapping):
            pairs = self.where.items()
            return [Condition(str(k), "=", text_of(x)) for k, xs in pairs for x in _listed(xs)]
        found = []
        for text in _listed(self.where or ()):
            parts = re.fullmatch(r"\s*(.+?)\s*(!=|<=|>=|==?|<|>)\s*(.*?)\s*", str(text), re.S)
            if not parts:
                raise ValueError(f'--where takes a test such as "year=2019", not {text!r}')
            value = unicodedata.normalize("NFC", parts[3])
            found.append(Condition(parts[1], parts[2].replace("==", "="), value))
        return found
