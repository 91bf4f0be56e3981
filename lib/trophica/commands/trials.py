"""Ask of your own feeding trials whether the predators interfere."""

from __future__ import annotations

import argparse
from pathlib import Path
from typing import Any

from trophica.commands.tables import add_table_arguments, plot_labels, reading_options, tell

_ROLES = {
    "prey": "the prey at the start of a trial",
    "predators": "the predators, or their number in every trial (1)",
    "eaten": "the prey eaten by all the predators together",
    "time": "how long the trial lasted, or how long they all did (1)",
    "n": "in a table of means, the number of trials behind each",
    "variance": "the sample variance of the number eaten in those trials",
    "sd": "or its standard deviation",
}


def add_arguments(parser: argparse.ArgumentParser) -> None:
    parser.add_argument(
        "file",
        type=Path,
        metavar="FILE",
        help="a CSV, TSV or xlsx table with a row a trial, and the columns prey and eaten "
        "and, if they vary, predators and time; at most 50 MB",
    )
    design = parser.add_mutually_exclusive_group(required=True)
    design.add_argument("--replaced", action="store_true", help="eaten prey were replaced")
    design.add_argument("--depleted", action="store_true", help="eaten prey were not replaced")
    add_table_arguments(parser, _ROLES, constants=("predators", "time"))


def run(args: argparse.Namespace) -> int:
    from trophica.fitting.trials.fit_trials import fit_trials

    labels = plot_labels(args, ("prey", "predators", "eaten"))
    ranking = fit_trials(args.file, args.replaced, **reading_options(args, _ROLES))

    def draw() -> Any:
        from trophica.display.trials import plot_trials

        return plot_trials(ranking, labels, log=args.log)

    return tell(args, ranking, draw)
