"""A file as the reader of the robust mark sees it."""

from wmcore import pictures
from wmcore.base import PathLike
from wmcore.pictures import Picture

# The robust search looks at about 0.4 megapixels, and at finer levels for a picture within a page.
DETECTION_PIXELS = 2_500_000
# Colour helps to find the edges of a photographed picture. A larger JPEG is read in grey, which is
# quicker, since it still has the raster that serves as well.
_MOST_COLOUR_PIXELS = 5_500_000


def read_for_detection(file: PathLike | bytes, max_megapixels: float) -> Picture:
    """Decode a large JPEG only as finely as the robust mark needs, and any other file whole."""
    in_colour = pictures.inspect(file, max_megapixels)[1].pixels <= _MOST_COLOUR_PIXELS
    return pictures.read_reduced(file, DETECTION_PIXELS, max_megapixels, colour=in_colour)
