"""Marking and checking files: listing them, a source and its copies, albums, documents, signing.

What is reported here is measured on the bytes that are written.
"""

import lazy_loader

# __init__.pyi lists the names. Each loads on first use, so that a command starts quickly.
__getattr__, __dir__, __all__ = lazy_loader.attach_stub(__name__, __file__)
