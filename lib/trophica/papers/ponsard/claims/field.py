"""The field results: what follows from the printed Table 1, and what needs the abundances."""

from collections.abc import Iterator

from scipy import stats

from trophica.claims.claim import Claim, Printed, printed_text
from trophica.papers.ponsard.models import implied_abundances, printed_litterfall, printed_table1
from trophica.papers.ponsard.table1_study import SE_PER_SD

_MISSING = "The abundances and their errors are not tabulated, and we could not find them."
_UNSEEN = "Our copy has no images."
# Above every earlier estimate of m that the paper cites, of which the highest is 2.8.
_MUCH_GREATER = 3


def _text(name: str) -> str:
    return printed_text("ponsard")[name]


def table1() -> Iterator[Claim]:
    table = printed_table1()
    seasonal = table[~table.index.str.contains("annual")]

    def number(name: str, statement: str, computed: float, exact: bool = False) -> Claim:
        id, tolerance = name.replace("_", "-"), 0 if exact else None
        return Claim.number(id, "Table 1", statement, _text(name), computed, tolerance=tolerance)

    yield number("data_sets", "Number of seasonal data sets", len(seasonal), exact=True)
    admissible = int(((seasonal.k2 > 0) & (seasonal.k3 > 0)).sum())
    statement = "Seasonal Beddington–DeAngelis fits with k₂ and k₃ positive"
    yield number("admissible_bda", statement, admissible, exact=True)
    yield number("median_m", "Median of the seasonal estimates of m", seasonal.m.median())
    for year in (1995, 1996):
        statement = f"The text's m for the annual means of {year} is the table's"
        yield number(f"annual_m_{year}", statement, table.m[f"{year} annual values"])

    jackknifed = table.dropna()
    t = (jackknifed.m_mean - 1) / jackknifed.m_sd
    critical = stats.t.ppf(0.975, 4)
    if_plain = (t / SE_PER_SD > critical).sum()
    yield Claim(
        "jackknife",
        "Table 1",
        "By the jackknife, m is significantly above 1 in every data set of 1996",
        "all",
        f"{(t > critical).sum()} of {len(t)}; smallest t = {t.min():.1f}",
        bool((t > critical).all()),
        note="We take SD to be the jackknife standard error, and use Student's t on 4 degrees of "
        "freedom at 5%, two-sided. The paper names no test. If SD is the plain spread of the five "
        f"leave-one-out estimates, {if_plain} of {len(t)} pass.",
    )
    low = table.m[table.m <= _MUCH_GREATER]
    apart = table.index[(table.k2 > 0) & (table.k3 > 0)]
    yield Claim(
        "always-above-one",
        "Discussion",
        "The estimate of m was always much greater than 1",
        "always",
        f"at least {table.m.drop(low.index).min()} in {len(table) - len(low)} of {len(table)} "
        "data sets",
        low.empty,
        low.index.equals(apart),
        f"It should be on all dates but one: Table 1 has m = {low.min()} on "
        f"{', '.join(low.index)}. The Results set that date apart, as the one on which no model "
        "fitted much better than another.",
    )
    L = printed_litterfall().L
    usual = float(_text("usual_litterfall_high")) - float(_text("usual_litterfall_low"))
    share = (L.max() - L.min()) / usual
    statement = "The sites cover nearly half (40 to 50%) of the usual range of litterfall"
    yield Claim(
        "range", "Discussion", statement, "nearly half", f"{share:.1%}", bool(0.4 <= share <= 0.5)
    )


def seasons() -> Iterator[Claim]:
    year = implied_abundances(printed_table1()).filter(like="/96", axis=0)
    fall = year.loc["9/7/96"] / year.loc["25/6/96"]
    yield Claim.unavailable(
        "seasons",
        "Discussion",
        "Both levels are high in spring and summer and fall sharply in early July, and "
        "detritivores are few in autumn",
        f"{_UNSEEN} Abundances inferred from Table 1 look like this: on 9 July D is {fall.D:.0%} "
        f"and P {fall.P:.0%} of two weeks before. That is an observation, since we set no test "
        "before seeing them.",
    )


def without_data() -> Iterator[Claim]:
    statement = "The mean litterfall and its standard error at five sites"
    why = "The weights in the single traps were not printed."
    yield Claim.unavailable("litterfall", "Results", statement, why)
    for id, source, statement in (
        ("fig2", "Fig. 2", "Both levels peak twice in the season, in step with each other"),
        ("fig3", "Fig. 3", "The Hassell–Varley curves of 1995 and 1996 are almost the same"),
        ("years", "Fig. 3", "Predators were generally more abundant in 1995 than in 1996"),
    ):
        yield Claim.unavailable(id, source, statement, _UNSEEN)
    for id, source, statement in (
        ("both-rise", "Discussion", "Both levels rise with litterfall"),
        ("fig4", "Results", "Hassell–Varley has the lowest AIC in 18 of 20 data sets"),
        ("hv-beats-rd", "Results", "It beats ratio dependence in those 18 (P < 0.01)"),
        ("annual", "Results", "It does so too for the annual means of both years"),
        ("prey-rejected", "Discussion", "The prey-dependent model loses in 19 of 20 data sets"),
        ("eq8-best", "Eqs. 10–12", "P* = k₀L is best for both years and for 13 of 20 data sets"),
        ("eq8-beaten", "Eqs. 10–12", "A constant is best for one data set, Eqs. 11–12 for six"),
        ("positive-k", "Results", "The estimates of k₀, k₁, k₄ and k₅ are always positive"),
        ("table1-bda", "Table 1", "The 22 estimates of k₂ and of k₃"),
        ("table1-m", "Table 1", "The 22 estimates of m"),
        ("table1-jackknife", "Table 1", "The jackknife means and standard deviations"),
    ):
        yield Claim.unavailable(id, source, statement, _MISSING)
    for i, mark in enumerate("₁₂₃", 1):
        statement = f"Median of α{mark} fitted to the data sets of 1996"
        yield Claim.unavailable(
            f"alpha{i}", "Eq. 13", statement, _MISSING, Printed(_text(f"alpha{i}"))
        )
