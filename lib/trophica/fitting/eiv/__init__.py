"""Errors-in-variables fits: relations among variables that are all measured with error."""

from trophica.fitting.eiv._errors_in_variables import errors_in_variables
from trophica.fitting.eiv._likelihood_ratio import likelihood_ratio
from trophica.fitting.eiv._relation import Relation, relation
from trophica.fitting.eiv.fit import ChiSquared, Fit

__all__ = ["ChiSquared", "Fit", "Relation", "errors_in_variables", "likelihood_ratio", "relation"]
