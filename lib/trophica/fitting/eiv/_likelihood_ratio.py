"""The test of one fit against a more general one."""

from __future__ import annotations

from trophica.fitting.eiv.fit import ChiSquared, Fit, chi_squared
from trophica.fitting.eiv.profile import BETTER_OPTIMUM


def likelihood_ratio(simple: Fit, general: Fit) -> ChiSquared:
    """Test a fit against a more general one of which it is a special case: 2Δℓ against χ².

    - `simple`: the fit of the special case, from `errors_in_variables`.
    - `general`: the fit, to the same data, that estimates more parameters.

    The result has `.chi2`, `.dof` and `.p`. That the two are nested is for the caller to know. The
    test of `scatter` held at 0 is conservative, because 0 is the edge of its range.

    >>> @relation
    ... def line(x, *, intercept=0.0, slope=1.0):
    ...     return {"y": intercept + slope * x}
    >>> sites = pd.DataFrame({"x": [1, 2, 3, 4], "y": [3.1, 4.8, 7.2, 8.9]})
    >>> sites = sites.assign(x_se=0.1, y_se=0.2)
    >>> through_zero = errors_in_variables(line, sites, hold={"intercept": 0})
    >>> test = likelihood_ratio(through_zero, errors_in_variables(line, sites))
    >>> print(test.dof, round(test.p, 2))
    1 0.01
    """
    if not simple.is_comparable(general):
        raise ValueError("the two fits must be to the same data, both with scatter or both without")
    dof = len(general.estimated) - len(simple.estimated)
    if dof < 1:
        raise ValueError("the second fit must estimate more parameters than the first")
    chi2 = 2 * (simple.nll - general.nll)
    if chi2 < -BETTER_OPTIMUM:
        raise ValueError(
            f"{general.relation.name} fits worse than {simple.relation.name}: "
            "they are not nested, or it stopped at a local optimum"
        )
    return chi_squared(max(chi2, 0.0), dof, general.error_dof)
