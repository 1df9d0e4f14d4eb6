"""A picture cut down to what a format can hold, with a warning for each thing that goes."""

import io
from dataclasses import replace
from functools import partial
from typing import Any

import numpy as np
from PIL import Image

from wmcore.pictures import formats, low_bits
from wmcore.pictures.colours import in_colours_for
from wmcore.pictures.contents import profile_suits
from wmcore.pictures.display import flattened, to_rgb8
from wmcore.pictures.formats import Format
from wmcore.pictures.metadata import Metadata, Origin, exif, profiles, xmp
from wmcore.pictures.picture import Picture, to_8_bits

_NAMES = {
    "icc": "the colour profile",
    "exif": "the EXIF",
    "xmp": "the XMP",
    "iptc": "the IPTC",
    "photoshop": "Photoshop's settings and paths",
    "dpi": "the resolution",
    "text": "the text and comments",
    "cicp": "the HDR or wide-gamut colour space, so the colours will look different",
    "gain_map": xmp.GAIN_MAP,
}
_LONGEST_JPEG_EXIF = 65_527
_LONGEST_JPEG_PROFILE = 255 * 65_519
_MOST_NAMED = 8
_USUAL_GAMMAS = range(45_000, 46_000)

# Pixels along an EXIF thumbnail, as is usual.
_THUMBNAIL_SIDE = 160


def fitted(picture: Picture, format: Format) -> Picture:
    """Adapt a picture and its metadata to what a format can hold.

    Its warnings are those of the fitting alone.
    """
    picture = in_colours_for(replace(picture, warnings=()), format)
    warnings = list(picture.warnings)
    plain = _fitted_pixels(_with_profile(picture, format, warnings), format, warnings)
    metadata = _fitted_metadata(plain, format, warnings)
    return replace(plain, metadata=metadata, warnings=tuple(warnings))


def _with_profile(picture: Picture, format: Format, warnings: list[str]) -> Picture:
    """State by a profile a colour space that viewers of this format would not otherwise learn."""
    metadata, origin = picture.metadata, picture.metadata.origin
    is_lost = not format.can_hold("cicp") if metadata.cicp else origin.format != format.name
    if not is_lost or picture.channels != 3 or not (icc := profiles.of(metadata)):
        return picture
    if not (metadata.icc or metadata.cicp or origin.is_adobe_rgb):
        warnings.append("The PNG's gamma and primary colours became a colour profile.")
    return replace(picture, metadata=replace(metadata, icc=icc, cicp=None))


def _fitted_pixels(picture: Picture, format: Format, warnings: list[str]) -> Picture:
    name, metadata = format.name, picture.metadata
    flatten = picture.alpha is not None and not format.can_hold("alpha")
    if flatten and picture.alpha is not None and picture.alpha.min() == 2**picture.bits - 1:
        picture, flatten = replace(picture, alpha=None), False
    if picture.bits > format.bits and not 8 < metadata.origin.bits <= format.bits:
        warnings.append(f"{name} holds {format.bits} bits a sample, so the depth was reduced.")
    if picture.channels == 4 and (flatten or not format.can_hold("cmyk")):
        warnings.append(f"The CMYK picture was converted to sRGB for {name}.")
        colours = flattened(replace(picture, alpha=None))
        alpha = None if picture.alpha is None else to_8_bits(picture.alpha)
        picture = Picture(colours, alpha, metadata=replace(metadata, icc=b""))
    if flatten:
        warnings.append(f"{name} has no transparency, so the picture was flattened on white.")
        picture = Picture(flattened(picture), metadata=picture.metadata)
    if format.bits == 8 and picture.bits == 16:
        alpha = None if picture.alpha is None else to_8_bits(picture.alpha)
        picture = replace(picture, pixels=to_8_bits(picture.pixels), alpha=alpha)
    holds_grey = format.can_hold("grey") and not (
        format is formats.BMP and picture.alpha is not None
    )
    if picture.channels == 1 and not holds_grey:
        picture = replace(picture, pixels=np.repeat(picture.pixels, 3, axis=2))
    if format is formats.GIF and picture.channels == 3:
        warnings.append("GIF holds only 256 colours; save as PNG to keep full colour.")
    if format is formats.GIF and picture.alpha is not None and (picture.alpha % 255).any():
        warnings.append("GIF has no partial transparency, so each pixel became opaque or clear.")
    return picture


def _fitted_metadata(picture: Picture, format: Format, warnings: list[str]) -> Metadata:
    metadata, is_jpeg = picture.metadata, format is formats.JPEG
    changes: dict[str, Any] = {}
    # EXIF can carry the resolution for a format that has no place of its own for it.
    in_exif = not format.can_hold("dpi") or (is_jpeg and picture.channels == 4)
    if format.can_hold("exif"):
        limit = _LONGEST_JPEG_EXIF if is_jpeg else 2**31
        changes["exif"] = exif.for_writing(
            picture.metadata, partial(_thumbnail, picture), with_dpi=in_exif, limit=limit
        )
        if len(changes["exif"]) > limit:
            warnings.append("The EXIF exceeds JPEG's 64 kB, so some programs will not read it all.")
    if not is_jpeg:
        changes |= {"xmp": xmp.merged(metadata.xmp, metadata.extended_xmp), "extended_xmp": b""}
    for part, name in _NAMES.items():
        carried = format.can_hold(part) or (part == "dpi" and format.can_hold("exif"))
        if getattr(metadata, part) and not carried:
            changes_colours = part == "icc" and b"sRGB" not in metadata.icc
            note = ", so the colours may look different" if changes_colours else ""
            warnings.append(f"Not kept in {format.name}: {name}{note}.")
            changes[part] = getattr(Metadata(), part)
    if icc := changes.get("icc", metadata.icc):
        # Other formats' readers ignore a profile that does not suit; libpng takes it as an error.
        kept_as_found = metadata.origin.format == format.name != "PNG"
        suits = profile_suits(icc, picture.channels) or kept_as_found
        if not suits or (is_jpeg and len(icc) > _LONGEST_JPEG_PROFILE):
            warnings.append(
                f"Not kept: the colour profile, which does not suit this {format.name}."
            )
            changes["icc"] = b""
    origin = metadata.origin
    if origin.format != format.name:
        if names := _own_blocks(origin, has_profile=bool(metadata.icc)):
            warnings.append(f"Not kept in {format.name}: the {origin.format}'s {', '.join(names)}.")
        changes["origin"] = Origin(
            low_bits=origin.low_bits if format.name in low_bits.FORMATS else 0,
            bits=origin.bits,
            lossless=origin.lossless,
            subsampling=origin.subsampling,
        )
    return replace(metadata, **changes)


def _own_blocks(origin: Origin, *, has_profile: bool) -> list[str]:
    """The names of those of a format's own blocks that say more than every viewer assumes."""
    usual = {b"sRGB", b"tIME", b"bKGD", b"pHYs"}
    blocks = dict(origin.blocks)
    if (
        has_profile
        or b"sRGB" in blocks
        or int.from_bytes(blocks.get(b"gAMA", b"")) in _USUAL_GAMMAS
    ):
        usual |= {b"gAMA", b"cHRM"}
    return [_block_name(name, origin.format) for name in blocks if name not in usual][:_MOST_NAMED]


def _block_name(name: bytes, format: str) -> str:
    if len(name) == 1:
        return f"APP{name[0] - 0xE0} segment"
    return {b"gAMA": "gamma", b"cHRM": "primary colours"}.get(
        name, f"{name.decode()} {'chunk' if format == 'PNG' else 'box'}"
    )


def _thumbnail(picture: Picture) -> bytes:
    # Three samples a side for each pixel are enough, and cost nothing on a large photo.
    step = max(max(picture.size) // (3 * _THUMBNAIL_SIDE), 1)
    alpha = None if picture.alpha is None else picture.alpha[::step, ::step]
    sparse = Picture(picture.pixels[::step, ::step], alpha, metadata=picture.metadata)
    image = Image.fromarray(np.asarray(to_rgb8(sparse)))
    image.thumbnail((_THUMBNAIL_SIDE, _THUMBNAIL_SIDE))
    image.save(buffer := io.BytesIO(), "JPEG", quality=80)
    return buffer.getvalue()
