"""The robust mark: a message that survives cropping, scaling, rotation, screenshots and cameras.

`format` is what every release must read, `embed` adds the mark, `sync` finds where it lies, and
`read` judges and decodes it. docs/internals/algorithms.md describes them. `template` lends
all this to the grid marks.
"""

import lazy_loader

# __init__.pyi lists the names. Each loads on first use, so that a command starts quickly.
__getattr__, __dir__, __all__ = lazy_loader.attach_stub(__name__, __file__)
