"""Where a branch starts, so that none depends on a guess that suits only one setting."""

from trophica.core import Model
from trophica.papers.brown.models import coexistence


def with_predators(m: Model, P: float) -> tuple[Model, dict[str, float]]:
    """The model at the supply that supports `P` predators, and that equilibrium."""
    values = {m.symbols[name]: value for name, value in {**m.parameters, "P": P}.items()}
    at = {name: float(formula.xreplace(values)) for name, formula in coexistence(m).items()}
    return m.replace(rho=at.pop("rho")), at | {"P": P}


def without_predators(m: Model) -> dict[str, float]:
    """R₀ and C₀, for linear responses."""
    p = m.parameters
    return {"R": 1 / p["beta1"], "C": p["beta1"] * p["rho"] - p["nu"]}
