"""The owner's keys and records: handing out copies, finding an original, and tracing a leak.

`store` is the file, `safekeeping` its backups, `matching` lines an original up, `tracing` turns
that into findings, `report` writes the PDF, and `proof` makes and checks timestamps and cases. The
modules beside them are the short stories that use those.
"""

import lazy_loader

# __init__.pyi lists the names. Each loads on first use, so that a command starts quickly.
__getattr__, __dir__, __all__ = lazy_loader.attach_stub(__name__, __file__)
