"""What a file holds beside its pixels.

`Metadata` carries it from the file that was read to the file that is written. Each other module
reads and corrects one standard.
"""

from wmcore.pictures.metadata.record import (
    SRGB,
    VIDEO_FRAME,
    GainMap,
    Metadata,
    Origin,
    Part,
    Text,
    named_colours,
)

__all__ = ["SRGB", "VIDEO_FRAME", "GainMap", "Metadata", "Origin", "Part", "Text", "named_colours"]
