"""Our own synthesis: all five papers' mechanisms in one chain, and a key that tells them apart."""

from trophica.papers.synthesis.draws import MECHANISMS, draw
from trophica.papers.synthesis.key import SIGNS, TRIALS, fewest, known, patterns, suspects
from trophica.papers.synthesis.models import chain

__all__ = [
    "MECHANISMS",
    "SIGNS",
    "TRIALS",
    "chain",
    "draw",
    "fewest",
    "known",
    "patterns",
    "suspects",
]
