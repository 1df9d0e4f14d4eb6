"""The layers that a picture gets, with their gains."""

from dataclasses import dataclass
from functools import reduce
from operator import iadd

from wmcore.base import Array
from wmcore.marks.detection import Detection
from wmcore.marks.payload import Payload
from wmcore.marks.robust.embed.layer import Layer
from wmcore.pictures import Size, geometry


@dataclass(frozen=True)
class TunedLayer:
    """`correction` is taken off the sinusoids' values, to cancel the picture's own response."""

    layer: Layer
    gain: float
    correction: Array | float = 0.0

    def change(self, payload: Payload | None = None) -> Array:
        return self.layer.change(self.gain, self.correction, payload)

    def scaled(self, factor: float) -> "TunedLayer":
        return TunedLayer(self.layer, self.gain * factor, self.correction / max(factor, 1))


@dataclass(frozen=True)
class LayerPlan:
    """A picture's layers, which suit any payload. `size` has one pixel to a cell of the finest.

    `seems_marked` says that the picture itself responds to the key's pilots. `erasure` then takes
    out the `earlier` mark.
    """

    size: Size
    layers: list[TunedLayer]
    seems_marked: bool = False
    earlier: Detection | None = None
    erasure: Array | None = None

    def change(self, payload: Payload) -> Array:
        """The sum of all layers."""
        return reduce(iadd, (geometry.resized(e.change(payload), self.size) for e in self.layers))

    def with_erasure(self, change: Array) -> Array:
        if self.erasure is None:
            return change
        return self.erasure + geometry.resized(change, geometry.size_of(self.erasure))
