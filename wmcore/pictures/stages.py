"""Each stage of a search or a trace as a picture, for a developer who wants to see into it.

Nothing is drawn unless a folder has been named with `writing_to`. scripts/stages.py does that.
"""

from collections.abc import Iterable, Iterator
from contextlib import contextmanager
from contextvars import ContextVar
from itertools import count
from pathlib import Path

import cv2
import numpy as np

from wmcore.base import Array, write_bytes

_OUTPUT: ContextVar[tuple[Path, Iterator[int]] | None] = ContextVar("stages", default=None)
# Standard deviations of a signed plane that are drawn as white. Larger draws it with less contrast.
_WHITE_DEVIATIONS = 3
# Blue, green and red.
_OUTLINE_COLOUR = (0, 200, 255)


@contextmanager
def writing_to(folder: Path) -> Iterator[None]:
    """Within the block, this thread's stages become PNG files, numbered in their order."""
    token = _OUTPUT.set((folder, count(1)))
    try:
        yield
    finally:
        _OUTPUT.reset(token)


def are_wanted() -> bool:
    """Tell whether anyone is watching, for a stage whose picture takes work to make."""
    return _OUTPUT.get() is not None


def show(name: str, plane: Array, *, signed: bool = False, outlines: Iterable[Array] = ()) -> None:
    """A plane from 0 to 255, or a `signed` one at any scale, under polygons in its own pixels."""
    if (output := _OUTPUT.get()) is None:
        return
    if signed:
        plane = 128 + plane * (127 / (_WHITE_DEVIATIONS * plane.std() + 1e-30))
    pixels = cv2.cvtColor(plane.clip(0, 255).astype(np.uint8), cv2.COLOR_GRAY2BGR)
    polygons = [np.rint(each).clip(-1e6, 1e6).astype(np.int32) for each in outlines]
    cv2.polylines(pixels, polygons, True, _OUTLINE_COLOUR, 1, cv2.LINE_AA)
    folder, numbers = output
    path = folder / f"{next(numbers):03} {name}.png"
    write_bytes(path, cv2.imencode(".png", pixels)[1].tobytes(), overwrite=True)
