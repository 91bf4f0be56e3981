"""The budget, the noise, and how well a careful reader can do with them."""

from typing import Any

import numpy as np
import pandas as pd

from trophica.course.mystery.outcomes import CROWD, KILLS, TRIAL

# Runs that a reader can afford. Each has one treated plot and one control.
BUDGET = 10
# The standard deviation of the logarithm of any count.
NOISE = 0.1
# What is counted in a typical control.
CONTROLS = {"carnivores": 60, "herbivores": 200, "plants": 800, KILLS: 100}
# How the careful reader spends the budget.
PLAN = {"enrich": 4, "kill herbivores": 4, TRIAL: 2}
# A ratio within this factor of 1 is taken for noise.
_CHANGE = 1.2
# A trial has fewer runs, so kills must fall below this share to count as fewer.
_FEWER_KILLS = 0.75


def careful_reader(seen: Any) -> str:
    """The mechanism, from the ratios of treated to control as `seen[experiment, count]`.

    It reads signs, as the chapter teaches, and knows nothing of the chains' settings.
    """
    herbivores, plants = seen["enrich", "herbivores"], seen["kill herbivores", "plants"]
    pinned = 1 / _CHANGE < herbivores < _CHANGE
    if plants < 1 / _CHANGE:
        return "adaptive foraging"
    if plants < _CHANGE:
        return "classical" if pinned else "third party"
    if pinned:
        return "positive feedback"
    if seen[TRIAL, KILLS] > _FEWER_KILLS:
        return "self-limitation"
    return "interference" if CROWD * seen[TRIAL, KILLS] > 1 else "strong interference"


def survey(
    outcome: pd.Series | dict[Any, float], rng: np.random.Generator
) -> dict[Any, np.ndarray]:
    """Counts made by the plan: for each experiment and count, the controls and the treated."""
    counts = {}
    for (experiment, what), ratio in outcome.items():
        if runs := PLAN.get(experiment):
            chance = np.exp(NOISE * rng.standard_normal((2, runs)))
            counts[experiment, what] = np.rint(CONTROLS[what] * chance * [[1], [ratio]])
    return counts


def ratios(counts: dict[Any, np.ndarray]) -> dict[Any, float]:
    """The treated plots' total over the controls'."""
    return {key: treated.sum() / controls.sum() for key, (controls, treated) in counts.items()}


def success(outcomes: pd.DataFrame, games: int = 50, seed: int = 0) -> pd.Series:
    """For each mechanism, the share that the careful reader wins of `games` with each chain."""
    rng = np.random.default_rng(seed)
    won = [
        np.mean([careful_reader(ratios(survey(outcome, rng))) == name for _ in range(games)])
        for name, outcome in zip(outcomes.index, outcomes.to_dict("records"), strict=True)
    ]
    return pd.Series(won, outcomes.index).groupby(level=0, sort=False).mean()
