"""The places and sizes in XMP, such as a face's frame, kept true of a turned or shrunk picture."""

from typing import Any

from wmcore.pictures.metadata import xmp
from wmcore.pictures.metadata.framing import Framing

_SIZES = (("PixelXDimension", "PixelYDimension"), ("ImageWidth", "ImageLength"))
# GPano's whole, the part of it that the picture shows, and where that part starts.
_PANORAMA = (
    ("FullPanoWidthPixels", "CroppedAreaImageWidthPixels", "CroppedAreaLeftPixels"),
    ("FullPanoHeightPixels", "CroppedAreaImageHeightPixels", "CroppedAreaTopPixels"),
)


def reframed(data: bytes, framing: Framing) -> bytes:
    if not data or not framing.changes:
        return data
    try:
        document = xmp.parse(data)
        before = xmp.serialise(document)
        for element in document.getElementsByTagName("*"):
            _reframe(xmp.fields_of(element), framing)
        after = xmp.serialise(document)
    except (*xmp.FAULTS, ArithmeticError, TypeError):
        return data
    return data if after == before else after


def _reframe(fields: dict[str, Any], framing: Framing) -> None:
    def numbers(*names: str) -> list[float]:
        return [float(xmp.value_of(fields[name])) for name in names if name in fields]

    def put(names: tuple[str, ...], values: tuple[float, ...] | list[float]) -> None:
        for name, value in zip(names, values, strict=False):
            xmp.set_value(fields[name], f"{round(value, 6):g}")

    def space(name: str) -> str:
        return (fields[name].namespaceURI or "") if name in fields else ""

    in_pixels = "unit" in fields and xmp.value_of(fields["unit"]).startswith("pixel")
    # The Metadata Working Group's regions, and those of others that follow them.
    if space("x").endswith("Area#") and "y" in fields:
        put(("x", "y"), (framing.pixel if in_pixels else framing.share)(*numbers("x", "y")))
        if len(extent := numbers("w", "h")) == 2:
            scale = framing.scale if in_pixels else 1
            put(("w", "h"), [v * scale for v in framing.extent(*extent)])
    elif space("w").endswith("Dimensions#") and "h" in fields and in_pixels:
        put(("w", "h"), [round(v * framing.scale) for v in framing.extent(*numbers("w", "h"))])
    for names in _SIZES:
        if len(numbers(*names)) == 2:
            put(names, framing.new_size)
    sides = zip(_PANORAMA, framing.extent(*framing.size), framing.new_size, strict=True)
    for group, old, new in sides:
        for name in (name for name in group if "/panorama/" in space(name) and old != new):
            xmp.set_value(fields[name], str(round(numbers(name)[0] * new / old)))
    if "microsoft.com/photo" in space("Rectangle"):
        values = [float(each) for each in xmp.value_of(fields["Rectangle"]).split(",")]
        corner = _box(values, framing, in_pixels=False)
        xmp.set_value(fields["Rectangle"], ", ".join(f"{value:.6f}" for value in corner))
    if "rbUnit" in fields:
        _reframe_iptc(fields, framing, in_pixels=xmp.value_of(fields["rbUnit"]) == "pixel")
    for name in fields.keys() & {"SubjectArea", "SubjectLocation"}:
        items = xmp.items_of(fields[name])
        moved = framing.subject([float(xmp.value_of(item)) for item in items])
        for item, value in zip(items, moved, strict=True):
            xmp.set_value(item, str(value))


def _reframe_iptc(fields: dict[str, Any], framing: Framing, *, in_pixels: bool) -> None:
    """Move an IPTC region: a rectangle by its top left, a circle by its centre, or a polygon."""
    shapes = [fields]
    if "rbVertices" in fields:
        nodes = fields["rbVertices"].getElementsByTagName("*")
        shapes = [xmp.fields_of(node) for node in nodes]
    for shape in (shape for shape in shapes if {"rbX", "rbY"} <= shape.keys()):
        names = ("rbX", "rbY", "rbW", "rbH") if {"rbW", "rbH"} <= shape.keys() else ("rbX", "rbY")
        values = [float(xmp.value_of(shape[name])) for name in names]
        moved = dict(
            zip(names, _box([*values, 0, 0][:4], framing, in_pixels=in_pixels), strict=False)
        )
        if "rbRx" in shape:
            widening = framing.scale * framing.size[0] / framing.new_size[0]
            radius = float(xmp.value_of(shape["rbRx"]))
            moved["rbRx"] = radius * (framing.scale if in_pixels else widening)
        for name, value in moved.items():
            xmp.set_value(shape[name], f"{round(value, 6):g}")


def _box(values: list[float], framing: Framing, *, in_pixels: bool) -> list[float]:
    x, y, width, height = values
    move = framing.pixel if in_pixels else framing.share
    (x, y), (far_x, far_y) = move(x, y), move(x + width, y + height)
    return [min(x, far_x), min(y, far_y), abs(far_x - x), abs(far_y - y)]
