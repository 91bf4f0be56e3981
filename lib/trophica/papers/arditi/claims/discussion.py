"""What Section 6 infers from the simulations: who must help whom, and what richness does."""

import functools
from collections.abc import Iterator

import numpy as np
import pandas as pd
from scipy import stats

from trophica.assembly import Pool, assemble
from trophica.assembly.plan import SUPER_EFFICIENT
from trophica.claims.claim import Claim
from trophica.papers.arditi.claims.simulations import SIGNIFICANT, Study
from trophica.papers.arditi.models import FIG_6, RICHNESSES, RULES


def without_self_help(pools: int = 1000) -> pd.DataFrame:
    """An island from each of these pools, in which no plant modifies its own uptake."""
    return _knocked_out(pools).copy()


@functools.cache
def _knocked_out(pools: int) -> pd.DataFrame:
    rows = []
    for seed in range(pools):
        # The smallest of the paper's pools, since the whole of its c must be written out.
        intact = Pool.random(min(RICHNESSES), FIG_6["C_t"], FIG_6["c"], FIG_6["C_r"], seed)
        effects, plants = intact.c.copy(), np.flatnonzero(intact.level == 1)
        effects[0, plants, plants] = 0
        end = assemble(Pool.from_arrays(intact.b, intact.a, effects), seed)
        rows.append((end.biomass >= SUPER_EFFICIENT * RULES["Q"], end.richness))
    return pd.DataFrame(rows, columns=["super_efficient", "richness"])


def help_needed(study: Study) -> Iterator[Claim]:
    efficient = study("Section 5").query("super_efficient and status == 'settled'")
    helped = by_others = 0
    for row in efficient.to_dict("records"):
        pool = Pool.random(row["S"], row["C_t"], row["c"], row["C_r"], row["pool_seed"])
        on_uptake = pool.among([0, *map(int, row["species"].split())])[2][0] > 0
        helped += on_uptake.any()
        by_others += on_uptake.sum() > on_uptake.trace()
    yield Claim(
        "help-needed",
        "Section 6",
        "A super-efficient community needs some positive rheagogies.",
        "all have some",
        f"{helped} of {len(efficient)}",
        0 < helped == len(efficient),
        note="Those at rest in which some plant's uptake is reinforced, by itself or by another. "
        "It must be so, since any other plant leaves at least $b/a$ in the soil.",
    )
    knocked = without_self_help()
    richness = knocked.query("super_efficient")["richness"]
    yield Claim(
        "others-needed",
        "Section 6",
        "In a super-efficient community, some plant is helped by another species.",
        "in all",
        f"{by_others} of {len(efficient)}",
        0 < by_others == len(efficient),
        note="The help need not be returned. Of those that have none, "
        f"{(efficient['richness'] == 1).sum()} are a single plant, which no reading of mutualism "
        f"covers. If no plant may modify its own uptake, {len(richness)} of {len(knocked):,} "
        f"islands are still super-efficient, with {richness.mean():.1f} species on average.",
    )


def correlation(study: Study) -> Iterator[Claim]:
    runs = study("Section 5")
    found = stats.pearsonr(runs["richness"], runs["biomass"])
    yield Claim(
        "richness-correlates",
        "Section 6",
        "Over all islands, the use of nutrient is positively correlated with richness.",
        "positive",
        f"r = {found.statistic:.2f}",
        found.statistic > 0 and found.pvalue < SIGNIFICANT,
        note=f"Tested at P < {SIGNIFICANT}. Empty islands count, as they do in Fig. 6.",
    )
    alive = runs.query("richness > 0")
    living, every, knocked = (
        stats.pearsonr(x["richness"], x["super_efficient"].astype(float))
        for x in (alive, runs, without_self_help().query("richness > 0"))
    )
    yield Claim(
        "richer-is-fuller",
        "Section 6",
        "The more species a community has, the more chance that it is super-efficient.",
        "positive",
        f"r = {living.statistic:.2f} among islands with any life",
        living.statistic > 0 and living.pvalue < SIGNIFICANT,
        note=f"The correlation of class with richness, tested at P < {SIGNIFICANT}. Leaving out "
        f"the {len(runs) - len(alive)} empty islands is our choice: they cannot be "
        "super-efficient, and we read the sentence as saying more than that. The authors count "
        f"them in Fig. 6. With them, r = {every.statistic:.2f}. The verdict also depends on our "
        "reading that a plant may modify its own uptake. If none may, living islands from pools "
        f"of {min(RICHNESSES)} species give r = {knocked.statistic:.2f}, as the authors say.",
    )
