"""`Model` and `@model`, their slopes at a boundary, checks of input, and errors.

With `solvers`, this is the shared library. Neither imports anything else of trophica.
"""

import lazy_loader

__getattr__, __dir__, __all__ = lazy_loader.attach_stub(__name__, __file__)
