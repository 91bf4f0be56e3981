"""The mystery chain as a page shows it. game.js plays it, and knows no ecology."""

import html
import json

import numpy as np
import pandas as pd

from trophica.course.mystery.fieldwork import BUDGET, CONTROLS, NOISE, ratios, survey
from trophica.course.mystery.outcomes import CROWD, KILLS, TRIAL
from trophica.display.text import Markup, table
from trophica.sources import on_site

_FED, _CULLED = ("enrich", "herbivores"), ("kill herbivores", "plants")
_HUNTED, _WATCHED = ("kill carnivores", "herbivores"), (TRIAL, KILLS)
# What gives each mechanism away, and the counts that show it.
_CLUES = {
    "classical": (
        "The carnivores pin the herbivores, so enrichment gives no more of them. Killing "
        "herbivores costs only carnivores, and the plants never notice.",
        [_FED, _CULLED],
    ),
    "interference": (
        "Enrichment gives more herbivores, and killing them gives more plants, so nothing is "
        "pinned. Self-limitation would do the same. But in the trial each carnivore kills less "
        f"in a crowd, though {CROWD} times as many still kill more in all.",
        [_FED, _CULLED, _WATCHED],
    ),
    "strong interference": (
        f"In the trial, {CROWD} times as many carnivores kill fewer in all. So killing carnivores "
        "makes the hunting heavier, and the cascade runs backwards, if only faintly. Prey that "
        "hide could do the same, but here killing herbivores helps the plants.",
        [_WATCHED, _HUNTED, _CULLED],
    ),
    "self-limitation": (
        "Enrichment gives more herbivores, and killing them gives more plants, so nothing is "
        "pinned. Interference would do the same. But in the trial each carnivore kills as many "
        "in a crowd, so crowding must act on its deaths.",
        [_FED, _CULLED, _WATCHED],
    ),
    "adaptive foraging": (
        "Killing herbivores harms the plants. The carnivores decline, and the herbivores that are "
        "left graze so much more boldly that they eat more in all. Among a crowd of carnivores "
        "they hide, so a trial alone could pass for strong interference.",
        [_CULLED, _WATCHED],
    ),
    "positive feedback": (
        "The herbivores are pinned, and yet killing them helps the plants. It costs the chain "
        "carnivores, without which the herbivores graze less well.",
        [_FED, _CULLED],
    ),
    "third party": (
        "Enrichment moves the herbivores, because the plants set how well they are hunted. Yet "
        "killing herbivores does nothing to the plants, which rules out crowding.",
        [_FED, _CULLED],
    ),
}
# The chain that is set as a puzzle on paper, where the game cannot be played.
_ON_PAPER = "self-limitation"


def mystery(outcomes: pd.DataFrame) -> Markup:
    """The game on the site. In Jupyter, in print or with no scripts, one chain's counts."""
    page = _on_paper(outcomes.loc[[_ON_PAPER]].iloc[0])
    if on_site():
        game = {
            "budget": BUDGET,
            "noise": NOISE,
            "counts": [
                {"experiment": experiment, "what": what, "control": CONTROLS[what]}
                for experiment, what in outcomes.columns.tolist()
            ],
            "mechanisms": [
                {
                    "name": name,
                    "clue": clue,
                    "telling": [outcomes.columns.get_loc(count) for count in telling],
                    "chains": outcomes.loc[[name]].to_numpy().tolist(),
                }
                for name, (clue, telling) in _CLUES.items()
            ],
        }
        data = html.escape(json.dumps(game, separators=(",", ":"), allow_nan=False))
        page = f'<div class="mystery" data-game="{data}"><div class="unplayed">{page}</div></div>'
    return Markup(page, "A mystery chain")


def _on_paper(outcome: pd.Series) -> str:
    counts = survey(outcome, np.random.default_rng(1))
    plots = {
        key: [", ".join(f"{count:.0f}" for count in row) for row in rows]
        for key, rows in counts.items()
    }
    notes = pd.DataFrame(
        list(plots.values()), pd.MultiIndex.from_tuples(list(plots)), ["control", "treated"]
    ).assign(ratio=list(ratios(counts).values()))
    caption = "On the book's site you choose the experiments. Here they have been done for you."
    return (
        f"{table(notes, '.2f', caption).html}<details><summary>Which mechanism is it?</summary>"
        f"It is {_ON_PAPER}. {_CLUES[_ON_PAPER][0]}</details>"
    )
