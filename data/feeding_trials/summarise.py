"""Make this folder's tables: python data/feeding_trials/summarise.py FOLDER

FOLDER holds Novak and Stouffer's files, as SOURCE.md describes.
"""

import argparse
from pathlib import Path

import numpy as np
import pandas as pd

from trophica import fit_trials
from trophica.fitting.trials.counts import Counts
from trophica.fitting.trials.response import Point, Response

COLUMNS = {"prey": "Nprey", "predators": "Npredator", "eaten": "Nconsumed", "time": "Time"}
# Sets with several trials of nearly every treatment, so that a summary is no copy of the counts.
SUMMARISED = ("Elliot_2005_i2", "Elliot_2005_i3", "Elliot_2005_i4", "Elliot_2005_i5", "Medoc_2013")
OBSERVED_IN_THE_FIELD = ("Chan_2017", "Vucetich_2002")


def without_saturation(treatments: pd.DataFrame, replaced: bool) -> dict[str, float]:
    """The m that goes with h = 0, and how much higher ℓ is there than at the best h."""
    response = Response("hassell-varley", Counts(treatments, replaced))
    held, point = response.descend([Point(0.0, 0.0, 1.0)], hold=("handling",))
    best, _ = response.descend([point, Point(2.0, 1.0, 1.0)])
    return {"m_at_h0": point.rivalry, "nll_rise_at_h0": held - best}


def summarise(folder: Path) -> tuple[pd.DataFrame, pd.DataFrame]:
    """Our estimates for every set, and the treatments of the well-replicated ones."""
    details = pd.read_csv(folder / "dataset_details.csv", index_col="Dataset_Folder")
    published = pd.read_csv(folder / "OnePredOnePrey_AA-m_estimates.csv")
    names = published["dataset"].str.replace(r" \(\d+\)", "", regex=True).str.replace(" ", "_")
    published_m = dict(zip(names, np.exp(published["m"]), strict=True))
    estimates, treatments = {}, {}
    for path in sorted((folder / "trials").glob("*.csv")):
        study = "_".join(path.stem.split("_")[:2])
        about = details.loc[study]
        # A parasitoid that cannot tell used hosts from fresh ones does not deplete them.
        replaced = (
            about["With_Prey_Replacement"] or about["Parasitoid_Type"] == "Non-discriminating"
        )
        ranking = fit_trials(path, bool(replaced), columns=COLUMNS)
        estimates[path.stem] = {
            "study": study.replace("_", " ").replace("Elliot", "Elliott"),
            "consumer": about["Predator.Parasitoid"].lower(),
            "experiment": study not in OBSERVED_IN_THE_FIELD,
            "replaced": ranking.replaced,
            "trials": ranking.treatments["n"].sum(),
            "best": ranking.best,
            "m": ranking.m.estimate,
            "low": ranking.m.low,
            "high": ranking.m.high,
            "dispersion": ranking.dispersion,
            "interferes": ranking.interferes,
            **dict(zip(("q", "q_low", "q_high"), ranking.q, strict=True)),
            **dict(
                zip(("sigmoid_m", "sigmoid_low", "sigmoid_high"), ranking.sigmoid_m, strict=True)
            ),
            "published_m": published_m[path.stem],
            **without_saturation(ranking.treatments, ranking.replaced),
        }
        if path.stem in SUMMARISED:
            treatments[path.stem] = ranking.treatments
    return (
        pd.DataFrame.from_dict(estimates, "index").rename_axis("set"),
        pd.concat(treatments, names=["set"]).droplevel(1),
    )


if __name__ == "__main__":
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("folder", type=Path)
    estimates, treatments = summarise(parser.parse_args().folder)
    estimates.to_csv(Path(__file__).with_name("estimates.csv"), float_format="%.3f")
    treatments.to_csv(Path(__file__).with_name("treatments.csv"), float_format="%.10g")
