"""What the paper reports of its random communities.

Each group takes its runs from a `study`. The verdicts come from `models.study`, the algorithm as
described, and `candidates.py` puts other programs to the same tests.
"""

import math
from collections.abc import Callable, Iterator

import numpy as np
import pandas as pd
from scipy import stats

from trophica.claims.claim import Claim
from trophica.papers.arditi.claims.sampling import (
    STANDARD_ERRORS,
    bootstrap,
    compare,
    compare_repeats,
    compare_zero,
    correlation_errors,
    failure_rate,
    grid_errors,
)
from trophica.papers.arditi.claims.theory import PRINTED
from trophica.papers.arditi.models import PARAMETERS, RULES, cell_means, two_classes

Study = Callable[[str], pd.DataFrame]

_PER_CENT = 100 / RULES["Q"]
_LOW, _HIGH = PARAMETERS["gap"]
(_RICH,) = PARAMETERS["rich_above"]
SIGNIFICANT = 0.001  # the level that the paper prints


def calibration(study: Study) -> Iterator[Claim]:
    runs = study("Section 4.2")
    tall = ((runs["levels"] == 4) & (runs["status"] == "settled")).sum()
    statement = "With no rheagogies, stable webs with four levels can be obtained."
    yield Claim("four-levels", "Section 4.2", statement, "some", f"{tall} of {len(runs)}", tall > 0)
    yield Claim.number(
        "half-in-biomass",
        "Section 4.2",
        "With no rheagogies, roughly half of the nutrient is in biomass.",
        PRINTED["half_in_biomass"],
        runs["biomass"].mean() / RULES["Q"],
        note='"Roughly half" is read as 0.4 to 0.6.',
    )
    later = runs["arrivals"] - 1
    wait = RULES["t_invasions"] / later.mean()
    yield Claim.number(
        "arrival-rate",
        "Section 4.1",
        "The mean time between colonists.",
        PRINTED["time_between_colonists"],
        wait,
        tolerance=STANDARD_ERRORS * wait * later.sem() / later.mean(),
        note="It follows from $P$, so only our own sampling error is allowed for.",
    )
    fullest = runs.query("richness == 1")["biomass"].max()
    yield Claim(
        "no-super-plant",
        "Section 6",
        "With no rheagogies to help it, no plant can use all the nutrient.",
        "none can",
        f"the best holds {fullest * _PER_CENT:.0f}%",
        fullest < _HIGH,
        note="By Eq. 5b none can hold more than 60%. The passage is about webs with no rheagogies. "
        "With them, in our reading of Eq. 6, one plant can do it alone by helping itself.",
    )


def waiting(study: Study) -> Iterator[Claim]:
    runs = study("Fig. 2")
    yield compare_repeats(
        "fig2",
        "Fig. 2",
        "If each colonist waits for equilibrium, the mean final richness is this.",
        PRINTED["fig2_richness"],
        runs.groupby("pool")["richness"].mean(),
    )
    large = (runs["richness"] > _RICH).mean()
    yield Claim(
        "fig2-small",
        "Section 3",
        "If each colonist waits for equilibrium, a large community is very unlikely.",
        "very unlikely",
        f"{large:.0%}",
        large < 0.05,
        note=f"Read as under 5% with more than {_RICH:g} species. The richest of {len(runs)} has "
        f"{runs['richness'].max()}.",
    )


def classes(study: Study) -> Iterator[Claim]:
    runs = study("Fig. 3")
    biomass, pools = runs["biomass"], runs["pool"]
    between = biomass.between(_LOW, _HIGH).groupby(pools).sum()
    below = biomass.between(2 * _LOW - _HIGH, _LOW).groupby(pools).sum()
    above = (biomass > _HIGH).groupby(pools).sum()
    yield Claim(
        "two-classes",
        "Fig. 3",
        "Communities fall into two classes of biomass, with a trough between them.",
        "a trough",
        f"{below.sum()}, {between.sum()}, {above.sum()}",
        bool((2 * between < np.minimum(below, above)).all()),
        note=f"The runs in a band as wide as the gap just below it, in the gap from {_LOW:g} to "
        f"{_HIGH:g}, and above it. In every repeat the gap must hold under half as many as either.",
    )
    yield compare_zero(
        "fig3-gap",
        "Fig. 3",
        f"Of 250 communities, so many have a biomass between {_LOW:g} and {_HIGH:g}.",
        PRINTED["in_gap"],
        between,
        "At our rate, luck would leave the gap empty in about one study of "
        f"{math.exp(between.mean()):,.0f}.",
    )
    # The paper's gap is empty, so its two means are of runs on either side of it.
    under = runs[biomass < _LOW]
    means, printed = under.groupby("pool")["biomass"].mean() * _PER_CENT, PRINTED["biomass_sub"]
    others = (
        f"They give {means.min():.1f} to {means.max():.1f}, and {(means >= float(printed)).sum()} "
        "reach the printed value. Resampled, they fail this test "
        f"{failure_rate(printed, means):.0%} of the time. "
        f"Like the paper's, the mean is of runs under {_LOW:g}. With those in the gap it is "
        f"{biomass[~runs['super_efficient']].mean() * _PER_CENT:.1f}. With neither them nor empty "
        f"islands it is {under.query('richness > 0')['biomass'].mean() * _PER_CENT:.1f}."
    )
    for name, members in ("sub", under), ("super", runs[runs["super_efficient"]]):
        yield compare_repeats(
            f"fig3-{name}",
            "Fig. 3",
            f"The mean biomass of {name}-efficient communities, in per cent of the nutrient.",
            PRINTED[f"biomass_{name}"],
            members.groupby("pool")["biomass"].mean() * _PER_CENT,
            others if name == "sub" else "",
        )


def intensity(study: Study) -> Iterator[Claim]:
    """One pool at each c would hide the trend in its luck, so each run has its own."""
    by_c = study("Fig. 4, a pool a run").groupby("c")["super_efficient"]
    share, error = by_c.mean(), by_c.sem()
    rises = (share.diff() / (error**2 + error.shift() ** 2) ** 0.5).dropna()
    yield Claim(
        "fig4",
        "Fig. 4",
        "The larger $c$, the larger the share of super-efficient communities.",
        "rises",
        f"{share.iloc[0]:.2f} to {share.iloc[-1]:.2f}",
        rises.max() > STANDARD_ERRORS and rises.min() > -STANDARD_ERRORS,
        note=f"From {by_c.size().iloc[0]} pools at each of {len(share)} values of $c$, between "
        f"which the share never falls significantly. It has reached {share[0.2]:.2f} by $c = 0.2$, "
        "and any rise beyond that is slight.",
    )


def _grid_statistics(cells: pd.DataFrame) -> tuple[pd.Series, pd.Series]:
    """Fig. 5's three correlations and the gain from S, and their standard errors."""
    design = cells[["S", "C_t", "C_r"]].to_numpy().T
    small, large = (design[0] == S for S in PARAMETERS["S_compared"])

    def statistics(share: np.ndarray) -> np.ndarray:
        gain = 100 * (share[large].mean() - share[small].mean())
        return np.append(np.corrcoef(design, share)[3, :3], gain)

    names = ["S", "C_t", "C_r", "gain"]
    found, errors = statistics(cells["share"].to_numpy()), grid_errors(cells, statistics)
    return pd.Series(found, names), pd.Series(errors, names)


def grid(study: Study) -> Iterator[Claim]:
    runs = study("Fig. 5")
    plain = pd.concat([study("Fig. 4, a pool a run").query("c == 0"), runs.query("C_r == 0")])
    statement = (
        f"Of {len(plain):,} communities with $c = 0$ or $C_r = 0$, so many are super-efficient."
    )
    note = (
        "At rest it is impossible: by Eq. 2b no plant breaks even on less soil than $b/a$, which "
        f"is at least {min(PARAMETERS['b_plant']) / max(PARAMETERS['a']):g}."
    )
    count = plain["super_efficient"].sum()
    yield Claim.number("none-without", "Section 6", statement, "0", count, note=note)

    cells = cell_means(runs)
    found, errors = _grid_statistics(cells)
    printed = PRINTED[["r_S", "r_C_t", "r_C_r"]].astype(float)
    theirs = correlation_errors(printed, len(cells))
    for panel, name, sign in ("a", "S", 0), ("b", "C_t", -1), ("c", "C_r", 1):
        both = errors[name], theirs[f"r_{name}"]
        apart = abs(found[name] - printed[f"r_{name}"]) / math.hypot(*both)
        yield compare(
            f"fig5{panel}",
            "Fig. 5",
            f"The correlation of the super-efficient share with ${name}$, over the 660 cells.",
            PRINTED[f"r_{name}"],
            found[name],
            both,
            f"The two lie {apart:.1f} standard errors apart.",
        )
        P = stats.pearsonr(cells[name], cells["share"]).pvalue
        yield Claim(
            f"fig5{panel}-significance",
            "Fig. 5",
            f"The effect of ${name}$ is {('not significant', 'positive', 'negative')[sign]}.",
            f"P < {SIGNIFICANT}" if sign else "NS",
            f"P = {P:.2g}" if P > 1e-6 else "P < 0.000001",
            (P < SIGNIFICANT and found[name] * sign > 0) if sign else P > 0.05,
        )
    yield compare(
        "gain-from-s",
        "Section 6",
        "A pool of 120 species, not 40, raises the super-efficient share by so many per cent.",
        PRINTED["gain_from_S"],
        found["gain"],
        (errors["gain"], errors["gain"]),
        f"Read as percentage points. Our own standard error is {errors['gain']:.1f}.",
    )
    alive = runs.query("richness > 0")
    by_run = alive[["richness", "C_r"]].corrwith(alive["super_efficient"].astype(float))
    yield Claim(
        "richness-matters-less",
        "Abstract",
        "Richness matters much less to efficiency than rheagogies do.",
        "much less",
        f"r = {found['S']:.2f} against {found['C_r']:.2f}",
        abs(found["S"]) + STANDARD_ERRORS * errors["S"] < found["C_r"] / 2,
        note="The pool's richness against $C_r$ in Fig. 5, the one place where the paper measures "
        'both alike. "Much less" is read as under half. Run by run, a living community has '
        f"r = {by_run['richness']:.2f} between its class and its own richness, and "
        f"{by_run['C_r']:.2f} between its class and $C_r$.",
    )


def _contrasts(runs: pd.DataFrame) -> pd.Series:
    found, total = two_classes(runs), int(PRINTED["n_super"]) + int(PRINTED["n_sub"])
    return pd.Series(
        found.to_dict()
        | {
            "n_super": total * found["share"],
            "n_sub": total * (1 - found["share"]),
            "richness_ratio": found["richness_super"] / found["richness_sub"],
        }
    )


def contrasts(study: Study) -> Iterator[Claim]:
    columns = ["S", "C_t", "C_r", "super_efficient", "biomass", "richness", "mean_c"]
    raw = study("Section 5")[columns]
    # The paper's two means of c are over all 1,375 runs, so those with no rheagogy must count.
    runs = raw.fillna({"mean_c": 0})
    found, errors = _contrasts(runs), bootstrap(runs, _contrasts)
    without, lacking = _contrasts(raw.dropna()), raw["mean_c"].isna().sum()

    def claim(name: str, statement: str, their_error: float = 0.0) -> Claim:
        both = errors[name], max(errors[name], their_error)
        note = ""
        if not math.isclose(without[name], found[name]):
            note = f"Without the {lacking} runs that end with no rheagogy: {without[name]:,.4g}"
            note += ", scaled to 1,375." if name.startswith("n_") else "."
            note += " Here their mean $c$ counts as 0." * name.startswith("mean_c")
        id = name.replace("_", "-")
        return compare(id, "Section 5", statement, PRINTED[name], found[name], both, note)

    for kind in ("super", "sub"):
        n = int(PRINTED[f"n_{kind}"])
        yield claim(f"n_{kind}", f"Of 1,375 communities, so many are {kind}-efficient.")
        for name, words in ("mean_c", "realised rheagogy"), ("richness", "richness"):
            sd = float(PRINTED[f"{name}_sd_{kind}"])
            among = f"{words} of {kind}-efficient communities"
            yield claim(f"{name}_{kind}", f"The mean {among}.", sd / math.sqrt(n))
            yield claim(f"{name}_sd_{kind}", f"The S.D. of the {among}.", sd / math.sqrt(2 * n))
    yield claim("richness_ratio", "Super-efficient communities are so many times as rich.")

    def signed(id: str, source: str, statement: str, name: str, sign: int) -> Claim:
        return Claim(
            id,
            source,
            statement,
            "positive" if sign > 0 else "negative",
            f"{found[name]:.3f} ± {errors[name]:.3f}",
            stats.norm.sf(sign * found[name] / errors[name]) < SIGNIFICANT,
            note=f"With its standard error, and tested at P < {SIGNIFICANT}.",
        )

    for id, kind, sign in ("positive", "super", 1), ("negative", "sub", -1):
        statement = f"{kind.title()}-efficient communities have {id} rheagogies."
        yield signed(id, "Section 5", statement, f"mean_c_{kind}", sign)


def one_pool(study: Study) -> Iterator[Claim]:
    runs = study("Fig. 6")
    richness = runs.groupby("pool")["richness"]
    for name, ends, judge in (
        ("poorest", richness.min(), compare_zero),
        ("richest", richness.max(), compare_repeats),
    ):
        statement = f"The {name} of 100 communities from one pool has so many species."
        yield judge(f"fig6-{name}", "Fig. 6", statement, PRINTED[f"fig6_{name}"], ends)
    is_rich = runs["richness"] > _RICH
    rich, poor = runs["super_efficient"][is_rich], runs["super_efficient"][~is_rich]
    yield Claim(
        "fig6-rich",
        "Fig. 6",
        f"There are communities of more than {_RICH:g} species, and all are super-efficient.",
        "all",
        f"{rich.sum()} of {len(rich)}",
        len(rich) > 0 and rich.all(),
        note=f"Of {len(runs):,} communities from {richness.ngroups} pools, the richest has "
        f"{runs['richness'].max()} species. The caption's first $C_r$ is read as $C_t$.",
    )
    statement = "Poorer communities can be of either class."
    computed = f"{poor.mean():.0%} super-efficient"
    yield Claim("fig6-poor", "Fig. 6", statement, "either", computed, 0 < poor.mean() < 1)
