"""Metadata without where the picture was taken, or without all but what its look needs."""

import re
from dataclasses import replace

from wmcore.pictures.metadata import ifd, photoshop, profiles, xmp
from wmcore.pictures.metadata.record import Metadata

CHOICES = ("keep", "no-location", "none")

_PLACE = re.compile(
    r"gps|latitude|longt?itude|altitude|geotag|geoloc"
    r"|(^|[:\s])(city|state|province-?state|country.*|(sub-?)?location(created|shown|name)?)$",
    re.IGNORECASE,
)
# The content's location code and name; city, sublocation, state, country code and country.
_IPTC_PLACES = {(2, number) for number in (26, 27, 90, 92, 95, 100, 101)}
# Their maker notes have fields for coordinates or place names.
_LOCATING_MAKERS = re.compile(rb"panasonic|leica|nikon|pentax|ricoh|samsung|dji|gopro|casio", re.I)
_MAKE, _LATITUDE = 271, 2
_BLOCKS_OF_THE_LOOK = (b"gAMA", b"cHRM", b"sRGB", b"mDCV", b"cLLI", b"clli", b"mdcv", b"pasp")


def chosen(metadata: Metadata, choice: str | None) -> tuple[Metadata, list[str]]:
    """Return the metadata that a choice keeps, with warnings for whatever else had to go."""
    if choice == "no-location":
        return _without_location(metadata)
    if choice != "none":
        return metadata, []
    blocks = tuple(block for block in metadata.origin.blocks if block[0] in _BLOCKS_OF_THE_LOOK)
    bare = Metadata(
        icc=profiles.of(metadata) if metadata.origin.is_adobe_rgb else metadata.icc,
        cicp=metadata.cicp,
        gain_map=metadata.gain_map,
        # Pixels that are not square are part of the look.
        dpi=metadata.dpi if metadata.dpi and metadata.dpi[0] != metadata.dpi[1] else None,
        origin=replace(metadata.origin, blocks=blocks),
    )
    return bare, []


def tells_place(metadata: Metadata) -> bool:
    """Whether it has GPS coordinates or a place's name."""
    coordinates = ifd.parse(metadata.exif).child(ifd.GPS) if metadata.exif else {}
    return (
        _LATITUDE in coordinates
        or xmp_without_location(metadata.xmp) not in (metadata.xmp, None)
        or photoshop.iptc_without(metadata.iptc, _IPTC_PLACES) != metadata.iptc
    )


def xmp_without_location(data: bytes) -> bytes | None:
    """Remove the location from XMP, or return None if it is too damaged to be sure of."""
    if not data:
        return data
    try:
        document = xmp.parse(data)
        places = [
            node
            for element in document.getElementsByTagName("*")
            for node in (element, *element.attributes.values())
            if node.prefix != "xmlns" and _PLACE.search(node.localName)
        ]
        for node in places:
            xmp.remove(node)
        return xmp.serialise(document) if places else data
    except xmp.FAULTS:
        return None


def _without_location(metadata: Metadata) -> tuple[Metadata, list[str]]:
    lost, exif = [], b""
    if metadata.exif:
        # Writing the tags afresh leaves none of the old bytes behind.
        tags = ifd.parse(metadata.exif)
        tags.main.pop(ifd.GPS, None)
        if _LOCATING_MAKERS.match(tags.raw(_MAKE)) and tags.child(ifd.EXIF).pop(
            ifd.MAKER_NOTE, None
        ):
            lost.append("the maker note, in which this camera may state the place")
        tags.thumbnail = ifd.STAND_IN_THUMBNAIL if tags.following else b""
        exif = ifd.serialise(tags) if any(tags.main.values()) else b""
    main, extension = map(xmp_without_location, (metadata.xmp, metadata.extended_xmp))
    if main is None or extension is None:
        lost.append("the damaged XMP, which may state the place")
    kept = replace(
        metadata,
        exif=exif,
        xmp=main or b"",
        extended_xmp=extension or b"",
        iptc=photoshop.iptc_without(metadata.iptc, _IPTC_PLACES),
        photoshop=photoshop.without_digest(metadata.photoshop),
        text=tuple(text for text in metadata.text if not _PLACE.search(text.keyword)),
    )
    return kept, [f"Not kept: {part}." for part in lost]
