"""The one exception that trophica adds, and the error for a name that it does not know."""

import difflib
from collections.abc import Iterable


class SolverError(RuntimeError):
    """A solver could not answer. The message says where it stopped and why."""


def unknown_name(name: str, known: Iterable[str], what: str) -> ValueError:
    """The error for a name that is not among the `known`, with the nearest one suggested."""
    known = list(known)
    folded = {choice.lower(): choice for choice in known}
    nearest = difflib.get_close_matches(str(name).lower(), folded, n=1, cutoff=0.4)
    hint = f" Did you mean {folded[nearest[0]]!r}?" if nearest else ""
    return ValueError(f"Unknown {what} {name!r}.{hint} Choose from: {', '.join(known) or 'none'}.")
