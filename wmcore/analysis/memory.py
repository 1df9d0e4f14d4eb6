"""A hint to the C library for work that makes many large, short-lived arrays."""

from functools import cache

import numpy as np


@cache
def keep_freed_memory() -> None:
    """Once glibc has freed one large block, it reuses smaller ones instead of unmapping them.

    Without this, page faults on those arrays take longer than the arithmetic.
    """
    np.empty(30 << 20, np.uint8)
