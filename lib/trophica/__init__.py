"""Write a food-chain model once, then simulate it, find its equilibria and press it.

`__init__.pyi` lists the names. Each is loaded when it is first used, so that a command starts at
once and a notebook pays only for what it needs.
"""

import lazy_loader

from trophica import moved

__version__ = "0.3.0"

__getattr__, __dir__, _names = lazy_loader.attach_stub(__name__, __file__)
# Those that draw are listed by `trophica.display`.
__all__ = [name for name in _names if name not in ("explore", "live")]

moved.install()
moved.reserve("trophica.model")
