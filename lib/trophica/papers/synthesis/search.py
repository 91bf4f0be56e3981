"""Find every pattern that each mechanism can give, and store it with a chain that gives it.

`python -m trophica.papers.synthesis.search` rewrites `data/synthesis/` in a few minutes.
"""

from collections.abc import Iterable, Mapping

import numpy as np
import pandas as pd

from trophica.claims.search import counterexample
from trophica.core import Array
from trophica.papers.synthesis import other_chains
from trophica.papers.synthesis.draws import DIMENSION, MECHANISMS, draw, settings
from trophica.papers.synthesis.key import STORED, patterns, pressed, spelled

DRAWS = 200_000
# The search goes this many decades either way, where the draws go one.
_DECADES = 2
# A chain shows a pattern if each response and its stability are at least this clear of zero.
_CLEAR = 1e-7
_HEADER = f"""\
# Ours, written by trophica.papers.synthesis.search: the patterns of each mechanism.
# `share` is of its stable chains among {DRAWS:,} random ones: 0 if only the search found it.
# The other columns are a stable chain that gives the pattern. A blank is the model's default.
"""
_OTHERS = """\
# Ours, written by trophica.papers.synthesis.search: of 20,000 random settings of each paper's own
# chains, how many stable ones give each pattern.
"""

Witness = dict[str, float]


def _one(many: Mapping[str, Array], place: int) -> Witness:
    return {name: float(values[place]) for name, values in many.items()}


def aim_at(mechanism: str, pattern: str) -> Witness | None:
    """A stable chain of this mechanism that gives the pattern, if an optimiser can find one."""
    wanted = np.array(["-0+".index(sign) - 1 for sign in pattern])

    def margin(point: Array) -> Array:
        change, instability = pressed(settings(mechanism, point, _DECADES))
        short = np.where(wanted == 0, np.abs(change) - _CLEAR**2, _CLEAR - wanted * change)
        short = np.column_stack([short, instability + _CLEAR])
        # Each wrong sign costs 1 besides its size, or shrinking it to nothing would pay as well.
        return np.where(short > 0, 1 + short, 0).sum(axis=1) - 0.5

    point = counterexample(margin, DIMENSION)
    return None if point is None else _one(settings(mechanism, point[:, None], _DECADES), 0)


def _drawn(mechanism: str, decades: float) -> dict[str, Array]:
    return settings(mechanism, np.random.default_rng(1).random((DIMENSION, DRAWS)), decades)


def _clearest(drawn: Mapping[str, Array]) -> dict[str, Witness]:
    """The clearest chain of each pattern among these."""
    change, instability = pressed(drawn)
    smallest = np.where(np.abs(change) < _CLEAR**2, 1, np.abs(change)).min(axis=1)
    clarity = pd.Series(np.minimum(smallest, -instability))
    best = clarity.groupby(np.array(spelled(change))).idxmax()
    return {str(p): _one(drawn, i) for p, i in best.items() if clarity[i] > _CLEAR}


def proportional() -> dict[str, Witness]:
    """The patterns of foragers whose grazing and risk are both in proportion to their effort.

    Carnivores then pin the grazing, which gives zeros that no draw of a continuous `z` can meet.
    Births are sampled both with saturation and without, since `h` = 0 adds another zero.
    """
    found: dict[str, Witness] = {}
    for decades in (_DECADES, 1):
        drawn, one = _drawn("adaptive foraging", decades), np.ones(DRAWS)
        for h in (drawn["h"], 0 * one):
            # As in `settings`, risk is only a share of what extra effort costs.
            found |= _clearest(drawn | {"z": one, "f2": one, "h": h, "v": drawn["v"] / (1 + h)})
    return found


def targets(own: Iterable[str], others: Iterable[str]) -> set[str]:
    """What to aim at: the others' patterns, and any that is one sign away from one's own.

    An exact zero comes from the form of the equations, so only one's own sets of zeros are tried.
    """
    own = set(own)
    turned = str.maketrans("+-", "-+")
    near = {p[:i] + p[i].translate(turned) + p[i + 1 :] for p in own for i in range(len(p))}
    zeros = {p.replace("-", "+") for p in own}
    return {p for p in near | set(others) if p.replace("-", "+") in zeros} - own


def search() -> pd.DataFrame:
    """Sample, then aim at the `targets` until no new pattern turns up. Add `proportional`."""
    found = {
        name: _clearest(_drawn(name, _DECADES)) | _clearest(_drawn(name, 1)) for name in MECHANISMS
    }
    tried: set[tuple[str, str]] = set()
    while (
        left := {
            (name, pattern)
            for name, own in found.items()
            for pattern in targets(own, set().union(*found.values()))
        }
        - tried
    ):
        for name, pattern in sorted(left):
            if witness := aim_at(name, pattern):
                found[name][pattern] = witness
        tried |= left
    found["adaptive foraging"] |= proportional()
    rows = []
    for name, own in found.items():
        shares = patterns(draw(name, DRAWS))
        rows += [
            {"mechanism": name, "pattern": pattern, "share": round(shares.get(pattern, 0), 6)}
            | own[pattern]
            for pattern in sorted(own)
        ]
    return pd.DataFrame(rows)


if __name__ == "__main__":
    for path, header, table in (
        (STORED, _HEADER, search()),
        (other_chains.STORED, _OTHERS, other_chains.sample()),
    ):
        text = table.to_csv(index=False, float_format="%.10g", lineterminator="\n")
        path.write_text(header + text, encoding="utf-8", newline="\n")
