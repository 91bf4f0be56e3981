"""The errors-in-variables fit: checking the data, and the search for the best optimum."""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from typing import Any

import numpy as np
import pandas as pd
from numpy.typing import ArrayLike

from trophica.core import Array
from trophica.core.errors import SolverError
from trophica.fitting.eiv._relation import Relation
from trophica.fitting.eiv.fit import Fit
from trophica.fitting.eiv.measurement import Mask, Measurement
from trophica.fitting.eiv.scatter import Scatter
from trophica.fitting.eiv.search import (
    SAME_NLL,
    Best,
    best_optimum,
    quietly,
    random_starts,
    redundant_parameters,
    regression_start,
)


def _column(data: Any, name: str, sites: pd.Index | None, is_error: bool) -> Array:
    if name not in data:
        raise ValueError(f"the data have no column {name}, only {', '.join(map(str, data))}")
    column = data[name]
    given = column.to_numpy() if isinstance(column, pd.Series) else np.asarray(column)
    if given.ndim != 1 or (sites is not None and len(given) != len(sites)):
        raise ValueError(f"column {name} must hold one value for each site")
    numbers = given if given.dtype.kind in "iuf" else pd.to_numeric(given, errors="coerce")
    values = np.asarray(numbers, dtype=float)
    good = np.isfinite(values) & (values > 0) if is_error else np.isfinite(values)
    if not good.all():
        i = int(good.argmin())
        found = "is missing" if pd.isna(given[i]) else f"is {given[i]}"
        raise ValueError(
            f"row {i if sites is None else sites[i]}, column {name}: "
            + (f"a standard error must be above zero, and this {found}" if is_error else "")
            + ("" if is_error else f"a finite number is needed, and this {found}")
        )
    return values


@quietly
def errors_in_variables(
    relation: Relation,
    data: pd.DataFrame | Mapping[str, ArrayLike],
    *,
    start: Mapping[str, float] | Sequence[Mapping[str, float]] | None = None,
    hold: Mapping[str, float] | None = None,
    search: int = 0,
    scatter: str | None = None,
) -> Fit:
    """Fit a relation by maximum likelihood when every variable is measured with error.

    Errors are Gaussian and independent. The search starts from the relation's own parameters, and
    again from an ordinary regression. The best optimum wins.

    - `relation`: what the theory says of the true values, written with `@relation`.
    - `data`: a row a site and, for each variable `x`, the columns `x` and `x_se`.
    - `start`: values that replace the relation's own as the start. Give a list to try just those.
    - `hold`: parameters to fix, with their values.
    - `search`: how many random starts to add around the first, the same ones on every run.
    - `scatter`: a predicted variable whose true value also varies from site to site, by a
      log-normal factor. The SD of its logarithm is estimated as the parameter `scatter`, along
      with the mean and SD of each free variable across sites. The likelihood is then marginal, and
      cannot be compared with that of a fit without scatter: compare with `hold={"scatter": 0}`.

    The result has `.estimates`, `.standard_errors`, `.aic`, and `.nll`, the negative log likelihood
    ℓ. `.interval(name)` is a profile interval, `.predict(x=...)` the fitted curve, `.fitted` the
    sites' estimated true values, and `.jackknife()` the estimates with sites left out in turn.

    >>> @relation
    ... def line(x, *, intercept=0.0, slope=1.0):
    ...     return {"y": intercept + slope * x}
    >>> sites = pd.DataFrame({"x": [1, 2, 3, 4], "y": [3.1, 4.8, 7.2, 8.9]})
    >>> fit = errors_in_variables(line, sites.assign(x_se=0.1, y_se=0.2))
    >>> print(round(fit.estimates["slope"], 2), np.round(fit.interval("slope"), 2))
    1.98 [1.75 2.25]
    """
    if not isinstance(relation, Relation):
        raise ValueError("the first argument must be a function decorated with @relation")
    if isinstance(data, pd.DataFrame):
        sites = data.index
    else:
        sites = pd.RangeIndex(len(_column(data, relation.variables[0], None, False)))
    seen = np.array([_column(data, name, sites, False) for name in relation.variables])
    error = np.array([_column(data, f"{name}_se", sites, True) for name in relation.variables])
    if len(sites) == 0:
        raise ValueError("the data have no rows")
    if scatter is None:
        likelihood = Measurement(relation, seen, error)
    elif scatter in relation.predictions:
        likelihood = Scatter(relation, seen, error, scatter)
    else:
        raise ValueError(f"scatter must name a variable that {relation.name} predicts")

    names, hold = likelihood.names, hold or {}
    free = np.array([name not in hold for name in names])
    if len(sites) < (needed := likelihood.sites_needed(free)):
        raise ValueError(f"{relation.name} needs at least {needed} sites, and has {len(sites)}")

    is_list = bool(start) and not isinstance(start, Mapping)
    each_start = [start] if isinstance(start, Mapping) else start or [{}]
    starts = [_searched(likelihood, {**each, **hold}) for each in each_start]
    if search:
        starts += random_starts(likelihood, starts[0], free, search)
    if is_list:
        best = best_optimum(likelihood, starts, free)
    else:
        best = _with_second_try(likelihood, starts, free, always=not start and scatter is None)
    lost = redundant_parameters(likelihood, starts[0], best, free)
    redundant = tuple(name for name, is_lost in zip(names, lost, strict=False) if is_lost)
    runaway = tuple(name for name in names if name in best.runaway + redundant)
    return Fit(relation, runaway, likelihood, best.optimum, free, sites, redundant)


def _searched(likelihood: Measurement, chosen: Mapping[str, float]) -> Array:
    """θ as the search moves it, from the `chosen` parameters and the defaults of the others."""
    relation, names = likelihood.relation, likelihood.names
    given = {**relation.parameters, **chosen}
    for name, value in given.items():
        if name not in names:
            raise ValueError(f"{name} is not a parameter; choose from {', '.join(names)}")
        if not np.isfinite(value) or (name in relation.log_scale and value <= 0):
            raise ValueError(f"{name} cannot be {value}")
        given[name] = float(np.log(value) if name in relation.log_scale else value)
    theta = likelihood.complete(np.array([given[n] for n in relation.parameters], dtype=float))
    return np.array([given.get(n, x) for n, x in zip(names, theta, strict=True)])


def _with_second_try(
    likelihood: Measurement, starts: list[Array], free: Mask, always: bool
) -> Best:
    """The best from `starts`, or from a regression: `always`, or if they lead to no finite end."""
    ends, failures = [], []

    def attempt(starts: list[Array]) -> None:
        try:
            ends.append(best_optimum(likelihood, starts, free))
        except SolverError as error:
            failures.append(error)

    attempt(starts)
    is_astray = not ends or ends[0].runaway
    second = regression_start(likelihood, starts[0], free) if always or is_astray else None
    if second is not None:
        attempt([second])
    if not ends:
        raise failures[0]
    return ends[-1] if ends[-1].optimum.nll < ends[0].optimum.nll - SAME_NLL else ends[0]
