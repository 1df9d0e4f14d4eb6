"""What people find, as it comes: a picture, a document, a video, a saved page or an address.

It gives the picture files inside, each with where it was. Nothing is written to disk or run, and
only an address that the user gives causes a request.
"""

import lazy_loader

# __init__.pyi lists the names. Each loads on first use, so that a command starts quickly.
__getattr__, __dir__, __all__ = lazy_loader.attach_stub(__name__, __file__)
