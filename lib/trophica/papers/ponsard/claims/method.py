"""The statistics of the Methods and Appendix B, tried on simulated sites."""

from collections.abc import Iterator

import numpy as np
import pandas as pd
from scipy import optimize, stats

from trophica.claims.claim import Claim, says
from trophica.fitting.eiv import Relation, errors_in_variables, likelihood_ratio
from trophica.fitting.fit_response import RESPONSES, fit_response, proportional
from trophica.papers.ponsard.models import constant, linear, power, simulated_survey

_L = np.geomspace(1.5, 6, 8)
_TRIALS = 200
_SUBSCRIPTS = str.maketrans("0123456", "₀₁₂₃₄₅₆")


def likelihood() -> Iterator[Claim]:
    """Eq. A2.4 as printed, with every true D among the unknowns, against the general solver."""
    sites = simulated_survey(_L, m=0.6)
    seen, error = (sites[[v + end for v in "PLD"]].to_numpy().T for end in ("", "_se"))

    def true(theta: np.ndarray) -> np.ndarray:
        (k0, k2, k3), D = theta[:3], theta[3:]
        return np.array([k2 * (D / k3 - 1), k2 / k0 * (D / k3 - 1), D])

    best = optimize.least_squares(
        lambda theta: ((seen - true(theta)) / error).ravel(), [6, 10, 10, *sites.D], ftol=1e-12
    )
    printed = 1.5 * len(sites) * np.log(2 * np.pi) + np.log(error).sum() + best.cost
    for id, statement, value in (
        (
            "eqA2.4",
            "ℓ is minus the logarithm of Eq. A2.3 (on simulated sites)",
            -stats.norm.logpdf(seen, true(best.x), error).sum(),
        ),
        (
            "eqA2.4-minimum",
            "Its minimum over all n + 3 unknowns is the fit (on simulated sites)",
            fit_response("beddington-deangelis", sites).nll,
        ),
    ):
        holds = bool(abs(printed - value) < 1e-6)
        yield Claim(
            id, "Eq. A2.4", statement, f"formula gives {printed:.4f}", f"{value:.4f}", holds
        )


def counts() -> Iterator[Claim]:
    counts = [len(relation.parameters) for relation in RESPONSES.values()]
    statement = "Parameters of the prey-dependent, ratio-dependent, HV and BDA models"
    computed = ", ".join(map(str, counts))
    yield Claim("parameters", "Methods", statement, "2, 2, 3, 3", computed, counts == [2, 2, 3, 3])

    yield _names("ratio-parameters", "Methods", RESPONSES["ratio-dependent"], "k0 k3", "k0 k5")
    line = RESPONSES["beddington-deangelis"]
    yield _names("appendix-parameters", "Appendix B", line, "k4 k5 k6", "k0 k2 k3")
    names = [*linear.parameters, *power.parameters]
    yield Claim(
        "slope-name",
        "Results",
        "The constants of Eqs. 11 and 12 whose estimates were positive",
        "n, v, w",
        f"they have {', '.join(names)}",
        set("nvw") <= set(names),
        set("rvw") <= set(names),
        "n should be r, the slope of Eq. 11.",
    )


def _names(id: str, source: str, relation: Relation, printed: str, meant: str) -> Claim:
    """A sentence that names a relation's constants, against the relation."""
    names = " ".join(relation.parameters)
    shown = [x.replace(" ", ", ").translate(_SUBSCRIPTS) for x in (printed, names, meant)]
    statement = f"The constants of the {relation.name.replace('_', '-')} relation"
    note = f"The paper's own equations have {shown[2]}."
    return Claim(id, source, statement, shown[0], shown[1], names == printed, names == meant, note)


def nesting() -> Iterator[Claim]:
    """One relation contains another if it fits that one's exact values, at the right constants."""

    def contains(general: Relation, P: np.ndarray, **expected: float) -> bool:
        exact = pd.DataFrame({"L": _L, "P": P, "L_se": 0.1, "P_se": 0.1})
        fit = errors_in_variables(general, exact)
        found = [fit.goodness.chi2, *(fit.estimates[name] for name in expected)]
        return np.allclose(found, [0, *expected.values()], atol=1e-6)

    def both(P: np.ndarray, r: float, s: float, w: float) -> bool:
        return contains(linear, P, r=r, s=s) and contains(power, P, v=r + s, w=w)

    holds = contains(proportional, 2 * _L, k0=2) and both(2 * _L, r=2, s=0, w=1)
    statement = "Eq. 8 is nested in Eqs. 11 and 12"
    yield says("nested", "Eqs. 10–12", statement, holds)
    holds = contains(constant, 2 + 0 * _L, q=2) and both(2 + 0 * _L, r=0, s=2, w=0)
    yield says(
        "against-eq10",
        "Results",
        "Eqs. 11 and 12 can be tested for a better fit than Eq. 10",
        holds,
        note="The Methods test them against Eq. 8, which is probably meant. But Eq. 10 is nested "
        "in them too, and fitted worse than Eq. 8 on the six dates in question, so the sentence "
        "is true either way.",
    )


def aic() -> Iterator[Claim]:
    sites = simulated_survey(_L, m=1)
    names = ("ratio-dependent", "prey-dependent")
    ell = np.array([fit_response(x, sites).nll for x in names])
    charge = np.array([2 * len(RESPONSES[x].parameters) for x in names])
    printed, corrected = charge - ell, charge + ell
    yield Claim(
        "aic",
        "Methods",
        "AIC falls as the fit improves (true against false model, on simulated sites)",
        r"$\log\Lambda + 2p$",
        "as printed {:.0f} against {:.0f}; corrected {:.0f} against {:.0f}".format(
            *printed, *corrected
        ),
        bool(printed[0] < printed[1]),
        bool(corrected[0] < corrected[1]),
        r"It should be $-\log\Lambda + 2p$, that is ℓ + 2p. That charges twice as much for a "
        "parameter as the usual 2ℓ + 2p, which our own fits use. It favours the simpler models, "
        "and the paper reports that Hassell–Varley won despite it.",
    )


def statistic() -> Iterator[Claim]:
    as_printed, corrected = [], []
    for seed in range(_TRIALS):
        sites = simulated_survey(_L, seed=seed)
        simple = errors_in_variables(proportional, sites, start={"k0": 6})
        general = errors_in_variables(linear, sites, start={"r": simple.estimates["k0"]})
        as_printed.append(np.log((np.exp(-general.nll) - np.exp(-simple.nll)) ** 2))
        corrected.append(likelihood_ratio(simple, general).chi2)
    # A χ² variable on one degree of freedom has mean 1 and variance 2.
    allowed = 3 * np.sqrt(2 / _TRIALS)
    means = float(np.mean(as_printed)), float(np.mean(corrected))
    yield Claim(
        "likelihood-ratio",
        "Methods",
        f"The test statistic follows χ², with mean 1 ({_TRIALS} simulated surveys under Eq. 8)",
        r"$\log(\Lambda_2 - \Lambda_1)^2$",
        f"mean as printed {means[0]:.0f}; corrected {means[1]:.1f}",
        bool(abs(means[0] - 1) < allowed),
        bool(abs(means[1] - 1) < allowed),
        r"It should be $\log(\Lambda_1/\Lambda_2)^2$. We allow three standard errors of the mean.",
    )
