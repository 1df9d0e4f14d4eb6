"""What each page shows, free of Qt: scenes to paint, drawings to plot, and sentences.

The window and the command line share them.
"""

import lazy_loader

# __init__.pyi lists the names. Each loads on first use, so that the window starts soon.
__getattr__, __dir__, __all__ = lazy_loader.attach_stub(__name__, __file__)
