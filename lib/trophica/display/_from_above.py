"""Released names of `trophica.display` that live in higher layers.

This is the one import that runs upwards. It is made only when one of these names is asked for.
"""

from trophica.browser import live
from trophica.course import answer, check, predict

__all__ = ["answer", "check", "live", "predict"]
