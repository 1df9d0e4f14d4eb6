import contextlib
import json
import re
import shutil
import subprocess
from dataclasses import replace

import numpy as np
import pytest
from PIL import ExifTags, Image, ImageCms

from wmcore.pictures import Metadata, Picture, read
from wmcore.pictures.metadata import Text

XMP = (
    '<x:xmpmeta xmlns:x="adobe:ns:meta/">'
    '<rdf:RDF xmlns:rdf="http://www.w3.org/1999/02/22-rdf-syntax-ns#">'
    '<rdf:Description rdf:about="" xmlns:xmp="http://ns.adobe.com/xap/1.0/" xmp:Label="Zoë 照片"/>'
    "</rdf:RDF></x:xmpmeta>"
).encode()


def _program(title, names, *, asked, answers):
    """A name proves nothing: Windows has a `convert` of its own, and so has GraphicsMagick."""
    for path in filter(None, map(shutil.which, names)):
        with contextlib.suppress(OSError, subprocess.TimeoutExpired):
            done = subprocess.run([path, asked], input=b"", capture_output=True, timeout=30)
            if re.match(answers, done.stdout):
                return path
    return pytest.skip(f"needs {title}")


@pytest.fixture(scope="session")
def exiftool():
    """Runs ExifTool, and returns each file's tags by group and name, or sets the tags given."""
    program = _program("ExifTool", ["exiftool"], asked="-ver", answers=rb"\d+\.\d+")

    def run(*paths, **new_tags):
        edits = [f"-{name.replace('__', ':')}={value}" for name, value in new_tags.items()]
        options = (
            ["-n", "-q", "-overwrite_original", *edits] if edits else ["-j", "-n", "-a", "-G1"]
        )
        done = subprocess.run([program, *options, *paths], capture_output=True, check=True)
        return None if edits else json.loads(done.stdout)

    return run


@pytest.fixture(scope="session")
def magick():
    """ImageMagick's first frame, upright, as 16-bit (height, width, 4): RGBA, or CMYK if asked."""
    program = _program(
        "ImageMagick", ["magick", "convert"], asked="-version", answers=b"Version: ImageMagick"
    )

    def run(path, size, layout="rgba"):
        command = [program, f"{path}[0]", "-auto-orient", "-depth", "16", "-endian", "LSB"]
        # Otherwise it would convert a PNG with another gamma, and old JPEG-in-TIFF twice.
        command += ["-set", "colorspace", "sRGB"] if layout == "rgba" else []
        done = subprocess.run([*command, f"{layout}:-"], capture_output=True, check=True)
        return np.frombuffer(done.stdout, "<u2").reshape(size[1], size[0], 4)

    return run


@pytest.fixture(scope="session")
def photo(samples):
    """256 × 192, RGB, without metadata."""
    return Picture(read(samples / "astronaut.png").pixels[40:232, 100:356])


@pytest.fixture(scope="session")
def described(photo):
    """The photo with every kind of metadata."""
    exif = Image.Exif()
    exif[ExifTags.Base.Artist] = "Jane"
    exif.get_ifd(ExifTags.IFD.Exif)[ExifTags.Base.DateTimeOriginal] = "2020:01:02 03:04:05"
    exif.get_ifd(ExifTags.IFD.GPSInfo)[ExifTags.GPS.GPSAltitude] = 12.5
    metadata = Metadata(
        icc=ImageCms.ImageCmsProfile(ImageCms.createProfile("sRGB")).tobytes(),
        exif=exif.tobytes()[6:],
        xmp=XMP,
        iptc=b"\x1c\x02\x00\x00\x02\x00\x04\x1c\x02\x5a\x00\x05Paris",
        dpi=(300, 150),
        text=(Text("Comment", "Hello"),),
    )
    return replace(photo, metadata=metadata)
