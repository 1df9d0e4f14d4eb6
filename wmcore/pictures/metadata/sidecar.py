"""The XMP file that an editor keeps beside a picture: its descriptions, not its edits."""

import re
from dataclasses import replace
from pathlib import Path

from wmcore.base import PathLike, reachable
from wmcore.pictures.metadata import xmp
from wmcore.pictures.metadata.record import Metadata

LARGEST = 16 << 20
_ADOBE = "http://ns.adobe.com/"
# For each namespace, the properties that describe the picture.
_DESCRIPTIVE = {
    "http://purl.org/dc/elements/1.1/": r"(?!format$).*",
    "http://iptc.org/std/Iptc4xmpCore/1.0/xmlns/": r".*",
    "http://iptc.org/std/Iptc4xmpExt/2008-02-29/": r"(?!ImageRegion$).*",
    "http://ns.useplus.org/ldf/xmp/1.0/": r".*",
    "http://creativecommons.org/ns#": r".*",
    _ADOBE + "xap/1.0/rights/": r".*",
    _ADOBE + "lightroom/1.0/": r"hierarchicalSubject",
    _ADOBE + "exif/1.0/": r"GPS.*",
    _ADOBE
    + "photoshop/1.0/": r"AuthorsPosition|CaptionWriter|Category|City|Country|Credit|DateCreated"
    r"|Headline|Instructions|Source|State|SupplementalCategories|TransmissionReference",
}


def beside(picture: PathLike) -> Path | None:
    """Find a picture's sidecar.

    darktable and digiKam write photo.jpg.xmp, and Lightroom and Capture One photo.xmp.
    """
    path = Path(picture)
    names = (stem + suffix for stem in (path.name, path.stem) for suffix in (".xmp", ".XMP"))
    return next((path.with_name(n) for n in names if reachable(path.with_name(n)).is_file()), None)


def described_by(metadata: Metadata, sidecar: bytes) -> Metadata:
    """Take a sidecar's descriptions into the metadata.

    The sidecar's descriptions overrule the file's. A damaged one raises one of `xmp.FAULTS`.
    """

    def is_wanted(namespace: str, name: str) -> bool:
        return bool(re.fullmatch(_DESCRIPTIVE.get(namespace, "(?!)"), name))

    packet = xmp.overlaid(metadata.xmp, sidecar, is_wanted)
    return metadata if packet is metadata.xmp else replace(metadata, xmp=xmp.cleaned(packet).data)
