"""Warmup Lab: choose, check and sign off the warm-up period of a simulation.

Start with `read`, then `analyze`, `check` and `compare`; for a plain array, with `recommend`.
"""

import lazy_loader

__version__ = "2.0.0"

# The names of __init__.pyi load on first use, so that the command starts quickly and the numbers
# need no dashboard.
__getattr__, __dir__, __all__ = lazy_loader.attach_stub(__name__, __file__)
