"""What every other package stands on: errors, parameters, atomic files, the machine's limits.

It knows nothing of pictures or marks.
"""

import lazy_loader

# __init__.pyi lists the names. Each loads on first use, so that `--help` needs no NumPy.
__getattr__, __dir__, __all__ = lazy_loader.attach_stub(__name__, __file__)
