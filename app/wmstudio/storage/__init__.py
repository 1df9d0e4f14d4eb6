"""The files that users keep beside their pictures: key files, recipes, lists, chains, reports."""

import lazy_loader

# __init__.pyi lists the names. Each loads on first use, so that a command starts quickly.
__getattr__, __dir__, __all__ = lazy_loader.attach_stub(__name__, __file__)
