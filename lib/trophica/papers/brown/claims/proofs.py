"""Conditions settled by algebra, for every positive value of the parameters."""

from typing import Any

import sympy

from trophica.claims.claim import Claim


def positive(*expressions: Any) -> bool:
    """Whether each is a ratio of polynomials whose terms all have one sign.

    It is then above zero wherever its symbols are. To show that two conditions are the same, pass
    the ratio of what each needs to be positive.
    """
    for expression in expressions:
        parts = sympy.fraction(sympy.cancel(sympy.together(expression)))
        signs = {sympy.sign(c) for part in parts for c in part.as_coefficients_dict().values()}
        if signs not in ({1}, {-1}):
            return False
    return True


def proved(
    id: str, source: str, statement: str, holds: bool, note: str = "", corrected: bool = False
) -> Claim:
    """A claim about every parameter set, which algebra settles."""
    found = "proved" if holds else "not always"
    return Claim(id, source, statement, "always", found, holds, corrected, note)
