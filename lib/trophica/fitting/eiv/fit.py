"""The result of an errors-in-variables fit, and the inferences that follow from it."""

from __future__ import annotations

from dataclasses import dataclass
from typing import NamedTuple

import numpy as np
import pandas as pd
from numpy.typing import ArrayLike
from scipy.special import chdtrc, fdtrc, fdtri

from trophica.core import Array
from trophica.core.errors import SolverError
from trophica.fitting.eiv._relation import Relation
from trophica.fitting.eiv.measurement import Mask, Measurement, Optimum
from trophica.fitting.eiv.profile import Profile
from trophica.fitting.eiv.search import best_optimum, quietly
from trophica.fitting.markup import as_table, as_text
from trophica.fitting.progress import progress

# A jackknife whose refits hold this many sites in all takes seconds, and shows its progress.
_LONG_JACKKNIFE, _LONG_WITH_SCATTER = 1_000_000, 5_000


class ChiSquared(NamedTuple):
    """A χ² statistic, its degrees of freedom, and the chance of one at least as large."""

    chi2: float
    dof: int
    p: float


def chi_squared(chi2: float, dof: int, error_dof: float) -> ChiSquared:
    """The test of `chi2`: by χ² if the errors are known, and by F if they were estimated."""
    p = chdtrc(dof, chi2) if error_dof == np.inf else fdtrc(dof, error_dof, chi2 / dof)
    return ChiSquared(chi2, dof, float(p))


@dataclass(frozen=True, eq=False, repr=False)
class Fit:
    """The result of `errors_in_variables`.

    `runaway` names the parameters that have no finite best value: the fit gets no worse as they
    head for infinity. Their entries in `estimates` only say where the search stopped. `redundant`
    names those among them that the data cannot tell apart, so that many values fit equally well.

    `error_dof` is finite where the standard errors were themselves estimated, with that many
    degrees of freedom. Intervals and tests then use F in place of χ².
    """

    relation: Relation
    runaway: tuple[str, ...]
    _likelihood: Measurement
    _optimum: Optimum
    _free: Mask
    _sites: pd.Index
    redundant: tuple[str, ...] = ()
    error_dof: float = np.inf

    @quietly
    def _natural(self, theta: Array) -> Array:
        return np.where(self._likelihood.log_parameters, np.exp(theta), theta)

    def _position(self, name: str) -> int:
        if name not in self.estimated:
            raise ValueError(f"{name} was not estimated; choose from {', '.join(self.estimated)}")
        return self._likelihood.names.index(name)

    @property
    def estimated(self) -> tuple[str, ...]:
        """The parameters that were not held."""
        return tuple(n for n, free in zip(self._likelihood.names, self._free, strict=True) if free)

    def is_comparable(self, other: Fit) -> bool:
        """Whether both are fits to the same data, and both with scatter or both without."""

        def table(fit: Fit) -> dict[str, bytes]:
            rows = np.hstack([fit._likelihood.seen, fit._likelihood.error])
            return {name: x.tobytes() for name, x in zip(fit.relation.variables, rows, strict=True)}

        return table(self) == table(other) and type(self._likelihood) is type(other._likelihood)

    @property
    def estimates(self) -> dict[str, float]:
        """The parameters at the maximum of the likelihood."""
        values = self._natural(self._optimum.theta).tolist()
        return dict(zip(self._likelihood.names, values, strict=True))

    @property
    def standard_errors(self) -> dict[str, float]:
        """From the curvature of ℓ. The given errors are trusted, not rescaled by χ²."""
        errors = np.sqrt(self._optimum.covariance.diagonal()).tolist()
        return {
            name: np.inf if name in self.runaway or error == np.inf else error * factor
            for (name, value), error in zip(self.estimates.items(), errors, strict=True)
            for factor in [value if name in self.relation.log_scale else 1.0]
        }

    @property
    def nll(self) -> float:
        """The negative log likelihood ℓ, constants included."""
        return float(self._optimum.nll)

    @property
    def aic(self) -> float:
        """2ℓ + 2p. The true values at the sites are not counted in p."""
        return 2 * self.nll + 2 * len(self.estimated)

    @property
    def inadmissible(self) -> tuple[str, ...]:
        """The parameters that should be positive and are not."""
        return tuple(n for n, x in self.estimates.items() if n in self.relation.positive and x <= 0)

    @property
    def admissible(self) -> bool:
        """Whether every estimate is finite and has a sign that the theory allows."""
        return not self.inadmissible and not self.runaway

    @property
    def goodness(self) -> ChiSquared:
        """Whether the sites lie as near the relation as their errors say that they should.

        With scatter the test is approximate, and nearly blind to the scattered variable.
        """
        dof = self._likelihood.dof_a_site * len(self._sites) - len(self.estimated)
        return chi_squared(self._optimum.chi2, dof, self.error_dof)

    @property
    def fitted(self) -> pd.DataFrame:
        """The estimated true values, a row a site."""
        return pd.DataFrame(self._optimum.true.T, self._sites, list(self.relation.variables))

    @quietly
    def predict(self, **free: ArrayLike) -> pd.DataFrame:
        """Every variable along the fitted relation, at given values of the free ones."""
        if self.relation.constraints:
            raise ValueError("an implicit relation predicts no variable from the others")
        if set(free) != set(self.relation.free):
            raise ValueError(f"predict needs values of {', '.join(self.relation.free)}")
        given = np.broadcast_arrays(*(np.ravel(free[name]) for name in self.relation.free))
        values = self._likelihood.true_values(self._optimum.theta, np.array(given, dtype=float))
        return pd.DataFrame(values.T, columns=list(self.relation.variables))

    @quietly
    def interval(self, name: str, level: float = 0.95) -> tuple[float, float]:
        """The profile-likelihood interval: the values around the estimate that ℓ does not reject.

        An end is infinite where the data set no limit.
        """
        if not 0 < level < 1:
            raise ValueError(f"level must lie between 0 and 1, not {level}")
        j, likelihood, theta = self._position(name), self._likelihood, self._optimum.theta
        is_log = name in self.relation.log_scale
        threshold = likelihood.threshold(level, theta)
        if self.error_dof < np.inf:
            threshold = max(threshold, float(fdtri(1, self.error_dof, level)))
        is_spread = name not in self.relation.parameters and not name.startswith("mean_")
        ends = []
        for side in (-1, 1):
            profile = Profile(likelihood, self._optimum, self._free, j)
            if name in self.redundant or (name in self.runaway and side * theta[j] > 0):
                ends.append(side * np.inf)
            elif is_spread and side < 0 and profile.rise(0.0) < threshold:
                ends.append(0.0)
            else:
                ends.append(profile.end(side, threshold))
        low, high = np.exp(ends) if is_log else ends
        return float(low), float(high)

    @quietly
    def jackknife(self, groups: int = 100) -> pd.DataFrame:
        """Refit with each site left out in turn; a row a parameter.

        `mean` and `sd` describe those refits. `se` is the jackknife standard error, which is
        (n − 1)/√n times `sd`. With more sites than `groups`, every `groups`-th site is left
        out together, so that the time stays linear in the number of sites.
        """
        if groups < 2:
            raise ValueError(f"the jackknife needs at least 2 groups, not {groups}")
        sites = len(self._sites)
        count = min(groups, sites)
        needed = self._likelihood.sites_needed(self._free)
        if sites - -(-sites // count) < needed:
            raise ValueError(f"the jackknife must leave {needed} sites, and there are {sites}")
        refits = []
        has_scatter = len(self.estimates) > len(self.relation.parameters)
        is_long = count * sites >= (_LONG_WITH_SCATTER if has_scatter else _LONG_JACKKNIFE)
        with progress(count, "Jackknife", is_long) as bar:
            for i in range(count):
                rest = self._likelihood.without(slice(i, None, count))
                optimum, runaway = best_optimum(rest, [self._optimum.theta], self._free)
                if runaway:
                    why = "is redundant" if runaway[0] in self.redundant else "runs off to infinity"
                    raise SolverError(
                        f"without site {self._sites[i]}, {runaway[0]} {why}, "
                        "so the jackknife has no answer"
                    )
                refits.append(self._natural(optimum.theta))
                bar.update()
        table = pd.DataFrame(refits, columns=list(self._likelihood.names))
        se = table.std() * (count - 1) / np.sqrt(count)
        return pd.DataFrame({"mean": table.mean(), "sd": table.std(), "se": se})

    def quote(self, name: str) -> str:
        """An estimate with its standard error, to the digits that the error leaves meaningful."""
        value, error = self.estimates[name], self.standard_errors[name]
        if name in self.redundant:
            return f"{name} is redundant"
        if name in self.runaway:
            return f"{name} runs off to infinity"
        if not 0 < error < np.inf:
            return f"{name} = {value:.4g} " + ("± inf" if error else "(held)")
        places = 1 - int(np.floor(np.log10(error)))
        # Between these, plain digits are shorter than a power of ten.
        if -4 < places < 7:
            value, error = round(value, places), round(error, places)
            return f"{name} = {value:z.{max(places, 0)}f} ± {error:.{max(places, 0)}f}"
        digits = int(np.clip(places + np.floor(np.log10(abs(value) or error)), 1, 9))
        return f"{name} = {value:.{digits}e} ± {error:.1e}"

    def __repr__(self) -> str:
        chi2, dof, p = self.goodness
        lines = [f"{self.relation.name}, fitted to {len(self._sites)} sites"]
        for name in self.estimates:
            flag = "  (inadmissible)" if name in self.inadmissible else ""
            lines.append(f"  {self.quote(name)}{flag}")
        lines.append(f"  ℓ = {self.nll:.2f}, AIC = {self.aic:.2f}")
        lines.append(f"  χ² = {chi2:.2f} on {dof} degrees of freedom, p = {p:.2g}")
        if self.redundant:
            lines.append("  The data cannot tell redundant parameters apart: hold or drop one.")
        return "\n".join(lines)

    def _repr_html_(self) -> str:
        """What a fit prints, with a row for each parameter."""
        title, *lines = repr(self).splitlines()
        names = list(self.estimates)
        rows = [
            [name, line.strip().removeprefix(name).removeprefix(" = ").strip()]
            for name, line in zip(names, lines, strict=False)
        ]
        below = "; ".join(line.strip() for line in lines[len(names) :])
        table = as_table(["Parameter", "Estimate ± standard error"], rows, {0})
        return f'<p class="table-caption">{as_text(title)}</p>{table}<p>{as_text(below)}</p>'
