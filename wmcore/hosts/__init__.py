"""A picture as coefficients.

The 8×8 DCT, the whole picture's DFT and DCT, and wavelets lead from luminance to a `Carrier` and
back. Watson's masks say how far each coefficient may move, and fitted laws how they are spread.
"""

import lazy_loader

# __init__.pyi lists the names. Each loads on first use, so that a command starts quickly.
__getattr__, __dir__, __all__ = lazy_loader.attach_stub(__name__, __file__)
