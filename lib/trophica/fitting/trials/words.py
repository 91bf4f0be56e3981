"""The outcome of feeding trials in plain words: what it means, and reasons to doubt it."""

from __future__ import annotations

from collections.abc import Iterator
from typing import TYPE_CHECKING

import numpy as np

from trophica.fitting.ranking import BAD_FIT, TIED, Estimate, p_in_words, tie_in_words

if TYPE_CHECKING:
    from trophica.fitting.trials.fit_trials import TrialRanking

# Counts that vary this many times more than chance allows point to a poor model, not only to
# arenas that differ a little.
_BADLY_DISPERSED = 4.0
# With fewer trials than this, ten to a parameter, the small-sample bias is worth a warning.
_FEW_TRIALS = 30
_MEANINGS = {
    "prey-dependent": "(Holling II). It says that a predator eats as much in a crowd as alone.",
    "ratio-dependent": "(Arditi–Ginzburg). It says that predators share the prey: what each "
    "eats depends on the prey per predator.",
    "hassell-varley": "(in Arditi and Akçakaya's form). It says that predators get in each "
    "other's way: the attack rate falls as a power m of their number.",
    "beddington-deangelis": "(with a cost c for each rival). It says that predators lose time "
    "to each other.",
}
_UPSHOTS = (
    "so they do not rule out some interference",
    "so they do not rule out that there is no interference",
    "but these agree that the predators interfere",
)


def meaning(found: TrialRanking) -> Iterator[str]:
    """The paragraphs under the table."""
    if found.is_sigmoid:
        yield (
            "The response is sigmoid (type III): where prey are scarce, each is safer. A predator "
            f"eats ax^q / (1 + ahx^q), where x is {'N / P^m' if found.has_rivals else 'the prey'}. "
            f"{found.q.in_words('The Hill exponent q')} Against type II, which has q = 1, "
            f"{p_in_words(found.sigmoid_p)}."
        )
    if found.has_rivals:
        yield from _about_the_ranking(found)
        yield f"{_about_m(found)} {_verdict(found)}"
    else:
        yield (
            "Every trial has the same number of predators, so m cannot be estimated. The attack "
            "rate a and the handling time h hold for that number alone."
        )
    yield (
        f"The {found.favoured_name} response has {_rate('an attack rate a', found.a)} "
        f"{_rate('Its handling time is h', found.h)}"
    )
    if not found.has_rivals and not found.is_sigmoid:
        yield (
            "A free Hill exponent fits no better than type II, which has q = 1 "
            f"({p_in_words(found.sigmoid_p)}). {_rate('Its estimate is q', found.q)}"
        )


def _rate(name: str, value: Estimate) -> str:
    return value.in_words(name, ".3g")


def _about_the_ranking(found: TrialRanking) -> Iterator[str]:
    if not found.interferes and (found.is_sigmoid or found.m.low > 0):
        yield f"Best model in the table: {found.best}. The verdict does not rest on that."
        return
    table, widening = found.table[found.table["admissible"]], max(found.dispersion, 1)
    # Quasi-AICc, in which ℓ is divided by the dispersion.
    quasi = table["aicc"] - 2 * table["nll"] * (1 - 1 / widening)
    rivals = list(table.index[quasi - quasi.iloc[0] < TIED][1:])
    gap = "ΔAICc" if widening == 1 else "ΔAICc, with overdispersion allowed for,"
    upshots = (*_UPSHOTS[:2], _UPSHOTS[2] if found.interferes else "so they leave its form open")
    yield f"Best {'type II ' * found.is_sigmoid}model: {found.best} {_MEANINGS[found.best]}"
    yield from tie_in_words(found.best, rivals, gap, upshots)


def _about_m(found: TrialRanking) -> str:
    if np.isnan(found.m.estimate):
        said = "These trials give the interference m no finite best value."
    elif found.is_sigmoid:
        said = found.m.in_words("Taken as type II, these trials would give m")
    else:
        power = found.fits["hassell-varley"]
        tests = (
            f"m = {m} ({name}) has {p_in_words(power.p_against(found.fits[name]))}"
            for m, name in enumerate(["prey-dependent", "ratio-dependent"])
        )
        said = f"{found.m.in_words()} By likelihood ratio, {' and '.join(tests)}."
    if np.isnan(found.sigmoid_m.estimate):
        return said
    return f"{said} {found.sigmoid_m.in_words('With a free Hill exponent, m')}"


def _verdict(found: TrialRanking) -> str:
    if found.is_time_in_doubt:
        return "There is no verdict until it is known how long the trials lasted."
    if found.interferes:
        if all(m.low > 1 for m in found.evidence):
            return (
                "These predators interfere so much that, while prey are scarce, more of them eat "
                "less in all."
            )
        return "These predators interfere."
    if found.interferes is None:
        if found.m.low > 0:
            return (
                "A sigmoid response could account for what looks like interference, so the trials "
                "give no firm evidence of it, and cannot rule it out."
            )
        return "The trials cannot say whether these predators interfere."
    if all(m.high < 0 for m in found.evidence):
        return "These predators do not interfere."
    return "The trials show no interference, and rule out ratio dependence."


def warnings(found: TrialRanking) -> Iterator[str]:
    """Reasons not to trust the ranking."""
    trials = found.treatments["n"].sum()
    if found.is_sigmoid:
        mimics = "" if found.replaced else " Where prey run down, that can pass for interference."
        yield (
            "The response is sigmoid, and the table holds only type II, so its estimates are "
            f"biased.{mimics * found.has_rivals} The sigmoid fit is given below it."
        )
    if all(m.high < 0 for m in found.evidence):
        yield (
            "Each predator eats more in a crowd (m's interval lies below 0), which none of the "
            "four models allows. The best of them is only the least wrong."
        )
    dispersion = found.sigmoid.dispersion if found.is_sigmoid else found.dispersion
    if dispersion > _BADLY_DISPERSED:
        yield (
            f"The counts vary {dispersion:.1f} times as much as chance allows. The arenas differ "
            "in ways that the models leave out, or the response has another shape. AICc "
            "overstates the gaps between the models."
        )
    elif (p := found.favoured.shape_p) < BAD_FIT:
        yield (
            "Even the best model misses the treatments' means by more than their replicates allow "
            f"({p_in_words(p)}). The response has another shape, of which the estimates are only a "
            "summary: look at the plot."
        )
    if found.treatments["prey"].nunique() == 1:
        yield (
            "Every trial has the same number of prey, so little but the shape of the model tells "
            "handling from searching. Trust neither a nor h, and m only roughly."
        )
    if trials < _FEW_TRIALS and found.has_rivals:
        yield f"There are only {trials} trials. Small samples bias both m and the ranking."


def notes(found: TrialRanking) -> Iterator[str]:
    """What a reader of the estimates should know of them."""
    if found.h.estimate == 0:
        yield (
            "The handling time h is at its bound of 0: feeding shows no saturation at these "
            "numbers of prey."
        )
    if found.favoured.runaway == ("a",):
        yield (
            "The attack rate a has no finite best value: these predators found prey as fast as "
            "they could eat them. Trials with scarcer prey, or shorter ones, would show it."
        )
    if (dispersion := found.sigmoid.dispersion if found.is_sigmoid else found.dispersion) > 1:
        yield (
            f"The intervals and the tests allow for a variance {dispersion:.2f} times that of "
            f"{'Poisson' if found.replaced else 'binomial'} counts."
        )
