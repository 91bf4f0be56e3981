"""How large a model the solvers are made for. docs/benchmarks.md has the measurements."""

import warnings

from trophica.core import Model

# The most states that are measured. Larger models run, after a warning.
MOST_STATES = 100
# The sets of species that might coexist double with each state. Beyond this many states, even
# linear rates take too long for all of them to be searched.
MOST_SEARCHED = 12


def warn_if_large(m: Model, solver: str) -> None:
    """Tell the solver's caller, before the work starts, that it may take long."""
    if len(m.states) > MOST_STATES:
        warnings.warn(
            f"{m.name} has {len(m.states)} states, and {solver} is made for up to {MOST_STATES}. "
            "It will run, but may be slow.",
            stacklevel=3,
        )
