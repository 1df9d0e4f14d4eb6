"""Marking or checking many files.

Inputs become a plan of tasks, a pool of processes turns each into an outcome, and a journal lets
an interrupted check go on.
"""

import lazy_loader

# __init__.pyi lists the names. Each loads on first use, so that `warm_up` can run first.
__getattr__, __dir__, __all__ = lazy_loader.attach_stub(__name__, __file__)
