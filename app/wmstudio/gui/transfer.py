"""Pictures that arrive by the clipboard or by drag and drop."""

from collections.abc import Callable
from functools import partial
from pathlib import Path

import numpy as np
from PySide6.QtCore import QMimeData
from PySide6.QtGui import QImage

from wmcore.base import PictureError
from wmcore.finds import is_address
from wmcore.pictures import Picture, decode

# Called off the GUI thread.
Loader = Callable[[], Picture]
_ENCODED = ("image/png", "image/jpeg")


def holds_pictures(data: QMimeData | None) -> bool:
    return data is not None and (bool(paths_in(data)) or _holds_pixels(data))


def paths_in(data: QMimeData) -> list[Path]:
    return [Path(url.toLocalFile()) for url in data.urls() if url.isLocalFile()]


def addresses_in(data: QMimeData) -> list[str]:
    """Links from a browser, or text that is nothing but addresses."""
    links = [bytes(url.toEncoded().data()).decode() for url in data.urls()] or data.text().split()
    return links if all(map(is_address, links)) else []


def loader_of(data: QMimeData) -> Loader | None:
    for kind in _ENCODED:
        if data.hasFormat(kind) and (encoded := bytes(data.data(kind).data())):
            return partial(decode, encoded)
    return partial(_picture_of, QImage(data.imageData() or QImage())) if data.hasImage() else None


def _holds_pixels(data: QMimeData) -> bool:
    return data.hasImage() or any(map(data.hasFormat, _ENCODED))


def _picture_of(image: QImage) -> Picture:
    if image.isNull():
        raise PictureError("The pasted picture is empty: copy it again.")
    image = image.convertToFormat(QImage.Format.Format_RGBA8888)
    pixels = np.array(image.constBits(), np.uint8).reshape(image.height(), image.width(), 4)
    alpha = pixels[..., 3]
    return Picture(pixels[..., :3], None if alpha.min() == 255 else alpha)
