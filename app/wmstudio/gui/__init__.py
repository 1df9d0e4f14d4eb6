"""The window: widgets only.

Each page has a package, `widgets` and `plotting` hold their parts, and `jobs` all threading.
"""

import lazy_loader

# __init__.pyi lists the names. Each loads on first use, so that commands need no Qt.
__getattr__, __dir__, __all__ = lazy_loader.attach_stub(__name__, __file__)
