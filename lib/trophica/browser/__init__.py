"""Live figures: Python describes a model, and the modules in `js/` solve and draw it."""

import lazy_loader

__getattr__, __dir__, __all__ = lazy_loader.attach_stub(__name__, __file__)
