"""Marking pictures and reading marks in memory.

`robust` is the default mark, and `grid` puts the dissertation's schemes into pictures. Keys,
payloads, settings and verdicts are common to both.
"""

import lazy_loader

# __init__.pyi lists the names. Each loads on first use, so that a command starts quickly.
__getattr__, __dir__, __all__ = lazy_loader.attach_stub(__name__, __file__)
