"""Our parsers of metadata, boxes and cases give a result or one sentence, whatever the bytes."""

import contextlib
import hashlib
import io
import json
import struct
import zipfile
from dataclasses import replace

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from PIL import Image

import wmcore
from wmcore import Picture, WatermarkError, pictures
from wmcore.library.proof import verifying
from wmcore.pictures import Metadata, formats, privacy
from wmcore.pictures.contents import Contents, assemble

PIXELS = np.zeros((6, 8, 3), np.uint8)
XMP = (
    b'<r:RDF xmlns:r="http://www.w3.org/1999/02/22-rdf-syntax-ns#"><r:Description '
    b'xmlns:t="http://ns.adobe.com/tiff/1.0/" xmlns:G="http://ns.google.com/photos/1.0/panorama/" '
    b't:Orientation="6" t:ImageWidth="8" t:ImageLength="6" G:FullPanoWidthPixels="80">'
    b"<t:SubjectArea><r:Seq><r:li>1</r:li><r:li>2</r:li></r:Seq></t:SubjectArea>"
    b"<t:City>Bern</t:City></r:Description></r:RDF>"
)
# Each is a place, how many bytes go there, and what comes in their stead.
EDITS = st.lists(
    st.tuples(
        st.integers(0, 9999),
        st.integers(0, 4),
        st.binary(max_size=4) | st.sampled_from([b"\xff" * 4, bytes(4), b"nan", b"1e99"]),
    ),
    min_size=1,
    max_size=4,
)


def edited(data, edits, keeps_length):
    for place, length, new in edits:
        place %= len(data)
        data = data[:place] + new + data[place + (len(new) if keeps_length else length) :]
    return data


@contextlib.contextmanager
def at_worst_a_sentence():
    try:
        yield
    except WatermarkError as error:
        sentence = str(error)
    else:
        return
    assert sentence.endswith(".")
    assert "\n" not in sentence


def exif():
    tags = Image.Exif()
    tags.update({274: 6, 282: 72, 283: 72, 34853: {2: (1, 2, 3)}})
    tags[34665] = {40961: 0xFFFF, 40962: 8, 40963: 6, 37396: (1, 2), 40965: {1: "R03"}}
    return tags.tobytes()


BLOCKS = {
    "exif": exif(),
    "xmp": XMP,
    "iptc": b"\x1c\2\x5a\0\4Bern\x1c\2\x78\x80\2\0\3abc",
    "photoshop": struct.pack(">4sHHIH", b"8BIM", 2000, 0, 26, 1) + bytes(24),
}


@pytest.mark.parametrize("name", BLOCKS)
@settings(max_examples=100)
@given(edits=EDITS, keeps_length=st.booleans(), choice=st.sampled_from(privacy.CHOICES))
def test_damaged_metadata_never_costs_the_picture(name, edits, keeps_length, choice):
    block = edited(BLOCKS[name], edits, keeps_length)
    found = Contents(pixels=PIXELS, stated_orientation=6, **{name: block})
    picture = pictures.in_srgb(pictures.shrunk(assemble(found, "JPEG", 1), 4))
    picture = replace(picture, metadata=privacy.chosen(picture.metadata, choice)[0])
    for format in (formats.JPEG, formats.PNG):
        data = pictures.encode(pictures.fitted(picture, format), format, 90, "a")
        assert pictures.decode(data).size == picture.size


@pytest.fixture(scope="module", params=[formats.AVIF, formats.JPEG_XL], ids=lambda each: each.name)
def boxed(request):
    picture = Picture(PIXELS, metadata=Metadata(exif=exif()[6:], xmp=XMP[:60]))
    return pictures.encode(pictures.fitted(picture, request.param), request.param, 60, "a")


@settings(max_examples=150)
@given(edits=EDITS, keeps_length=st.booleans())
def test_damaged_boxes_give_a_picture_or_a_sentence(boxed, edits, keeps_length):
    with at_worst_a_sentence():
        assert wmcore.read(edited(boxed, edits, keeps_length), max_megapixels=1).pixels.size


def test_a_tiff_whose_pages_run_in_a_circle_comes_to_an_end():
    Image.new("L", (8, 8)).save(file := io.BytesIO(), "TIFF")
    data = bytearray(file.getvalue())
    link = 10 + 12 * data[8]
    # After its picture, a directory that names itself as the next.
    data[link : link + 4] = struct.pack("<I", len(data))
    data += struct.pack("<H", 1) + struct.pack("<HHII", 254, 4, 1, 1) + struct.pack("<I", len(data))
    with at_worst_a_sentence():
        assert wmcore.read(bytes(data)).size == (8, 8)


@pytest.fixture(scope="module", params=["v1", "v2"])
def case(fixtures, request):
    with zipfile.ZipFile(fixtures / "case" / request.param / "case.zip") as archive:
        files = {name: archive.read(name) for name in archive.namelist()}
    # With no picture to score, no claim can hold, and checking one is quick.
    return {name: b"" if name.startswith("found/") else data for name, data in files.items()}


VALUES = st.recursive(
    st.none() | st.booleans() | st.integers() | st.floats() | st.text(max_size=4),
    lambda inner: st.lists(inner, max_size=2) | st.dictionaries(st.text(max_size=2), inner),
    max_leaves=3,
)


@settings(max_examples=80)
@given(data=st.data(), edits=EDITS)
def test_a_damaged_case_gives_its_problems_or_a_sentence(case, data, edits):
    name = data.draw(st.sampled_from([n for n in case if n.endswith((".json", ".tsr", ".txt"))]))
    files = case | {name: edited(case[name], edits, True)}
    if name == "case.json" and data.draw(st.booleans()):
        claim = (manifest := json.loads(case[name]))["claims"][0]
        claim[data.draw(st.sampled_from(sorted(claim)))] = data.draw(VALUES)
        files[name] = json.dumps(manifest).encode()
    del files["SHA256SUMS"]
    sums = "".join(f"{hashlib.sha256(each).hexdigest()}  {n}\n" for n, each in files.items())
    with zipfile.ZipFile(file := io.BytesIO(), "w") as archive:
        for each, content in (files | {"SHA256SUMS": sums}).items():
            archive.writestr(each, content)
    with at_worst_a_sentence():
        result = verifying.verified(file, "case.zip", [], 1)
        assert (result.verified, bool(result.problems)) == (False, True)
