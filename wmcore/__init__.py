"""Keyed, invisible watermarks: the mathematics of Watermark Studio.

The names in `__all__`, here and in `wmcore.analysis`, are the public interface, and stay as they
are from release to release. Everything else is internal.
"""

import lazy_loader

# __init__.pyi lists the names. Each loads on first use, so that `--help` needs no NumPy.
__getattr__, __dir__, __all__ = lazy_loader.attach_stub(__name__, __file__)
