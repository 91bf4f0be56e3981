"""Where the tests' own files are, and the public data that some of them use if it is there."""

from pathlib import Path

FILES = Path(__file__).parent / "data"
SHARED = Path(__file__).parents[2] / "shared"
