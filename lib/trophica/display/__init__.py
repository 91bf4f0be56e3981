"""How results look in Matplotlib and in tables, and explorers. `__init__.pyi` lists the names."""

import lazy_loader

from trophica import moved

__getattr__, __dir__, __all__ = lazy_loader.attach_stub(__name__, __file__)

moved.reserve(f"{__name__}.sign_grid", f"{__name__}.live", f"{__name__}.live.sandbox")
