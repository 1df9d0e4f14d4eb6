"""A picture in memory."""

from dataclasses import dataclass

from wmcore.arrays import Array


@dataclass(frozen=True, eq=False)
class Picture:
    """Pixels as displayed: (height, width, 1 grey | 3 RGB | 4 CMYK), uint8 or uint16."""

    pixels: Array
    alpha: Array | None = None
    warnings: tuple[str, ...] = ()

    @property
    def size(self) -> tuple[int, int]:
        """Width and height."""
        return self.pixels.shape[1], self.pixels.shape[0]
