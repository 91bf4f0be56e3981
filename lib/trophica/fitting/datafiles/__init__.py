"""Read a user's table of sites or of trials, as spreadsheets and R really save it."""

from trophica.fitting.datafiles._read_gradient import MAX_SITES, Survey, read_gradient
from trophica.fitting.datafiles._read_trials import read_trials
from trophica.fitting.datafiles.reading import Codes, Conditions, Reading
from trophica.fitting.datafiles.sheets import MAX_BYTES

__all__ = [
    "MAX_BYTES",
    "MAX_SITES",
    "Codes",
    "Conditions",
    "Reading",
    "Survey",
    "read_gradient",
    "read_trials",
]
