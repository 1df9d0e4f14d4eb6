"""How well a mark does.

`experiments` sets the dissertation's `theory` beside `simulation`, `figures` holds its figures, and
`bench` puts real pictures under real attacks. The names in `__all__` are public.
"""

import lazy_loader

# __init__.pyi lists the names. Each loads on first use, so that `bench` loads alone.
__getattr__, __dir__, __all__ = lazy_loader.attach_stub(__name__, __file__)
