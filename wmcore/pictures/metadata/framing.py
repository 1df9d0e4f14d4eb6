"""How a picture was turned and shrunk, for the metadata that points at places in it."""

from typing import NamedTuple


class Framing(NamedTuple):
    """`orientation` is EXIF's. `size` is the picture's before, and `new_size` after."""

    orientation: int
    size: tuple[int, int]
    new_size: tuple[int, int]

    @property
    def swaps(self) -> bool:
        return self.orientation >= 5

    @property
    def changes(self) -> bool:
        return self.orientation != 1 or self.size != self.new_size

    @property
    def scale(self) -> float:
        return max(self.new_size) / max(self.size)

    def share(self, x: float, y: float) -> tuple[float, float]:
        """Move a place that is given as shares of the width and the height."""
        x, y = self.extent(x, y)
        flips_x, flips_y = self.orientation in (2, 3, 6, 7), self.orientation in (3, 4, 7, 8)
        return (1 - x if flips_x else x), (1 - y if flips_y else y)

    def pixel(self, x: float, y: float) -> tuple[float, float]:
        x, y = self.share(x / self.size[0], y / self.size[1])
        return x * self.new_size[0], y * self.new_size[1]

    def extent(self, width: float, height: float) -> tuple[float, float]:
        return (height, width) if self.swaps else (width, height)

    def subject(self, values: list[float]) -> list[int]:
        """Move EXIF's subject: a centre in pixels, then perhaps a diameter, or two sides."""
        sizes = self.extent(*values[2:]) if len(values) == 4 else values[2:]
        return [
            round(max(v, 0)) for v in (*self.pixel(*values[:2]), *(self.scale * s for s in sizes))
        ]
