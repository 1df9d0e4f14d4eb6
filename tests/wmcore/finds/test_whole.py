"""All that a find holds is either examined or listed as not checked."""

import base64
import html
import io
import plistlib
import struct
import zipfile
from email.message import EmailMessage

import numpy as np
import pikepdf
import pytest
from PIL import Image

import wmcore
from wmcore import WatermarkError, detect_file
from wmcore.finds import Find, Loose
from wmcore.library import suspects

JPEG = b"\xff\xd8\xff" + bytes(50)
ADDRESS = f"data:application/octet-stream;base64,{base64.b64encode(JPEG).decode()}"


def zipped(files, start=b""):
    (buffer := io.BytesIO()).write(start)
    with zipfile.ZipFile(buffer, "a") as archive:
        for name, data in files.items():
            archive.writestr(name, data)
    return buffer.getvalue()


def mailed(files):
    mail = EmailMessage()
    mail["From"] = "desk@example.org"
    mail.set_content("Hello")
    for name, data in files.items():
        mail.add_attachment(data, "application", "octet-stream", filename=name)
    return mail.as_bytes()


def resource(address, type, data):
    return {"WebResourceURL": address, "WebResourceMIMEType": type, "WebResourceData": data}


def outcome(source):
    return {each.label: each.obstacle or each.data for each in Find(source)}


@pytest.mark.parametrize("pack", [zipped, mailed])
@pytest.mark.parametrize(
    ("name", "data", "words"),
    [
        ("layout.xyz", b"anything", "not read"),
        ("no extension", b"\1\2", "not read"),
        ("winmail.dat", b"\x78\x9f\x3e\x22\0", "save its attachments"),
        ("a.msg", b"\xd0\xcf\x11\xe0", "an Outlook message"),
        ("a.doc", b"\xd0\xcf\x11\xe0", "old Office file"),
        ("a.rar", b"Rar!\x1a\7", "unpack it"),
        ("a.xml", b"<a>/9j/4AAQ</a>", "encoded file"),
        ("a.txt", b"\0\1\2", "not read"),
        ("a.mp4", b"\0\0\0\x18ftypisom" + bytes(99), "screenshots"),
    ],
)
def test_a_file_that_is_not_examined_is_listed(pack, name, data, words):
    [(label, reason)] = outcome(Loose("a", pack({name: data, "notes.txt": b"Hello"}))).items()
    assert label.endswith(name)
    assert words in reason


PAGES = {
    "frames": (
        {
            "a.html": '<iframe src="f/one.php"></iframe>',
            "f/one.php": '<frame src="g/two.html"><iframe src="../a.html"></iframe>',
            "f/g/two.html": '<img src="x.jpg">',
        },
        "f/g/x.jpg",
    ),
    "imports": (
        {
            "a.html": '<link rel="Stylesheet" href="f/site?v=1">',
            "f/site": '@import "g/b.css"; @import url(site); @font-face { src: url(a.woff2) }',
            "f/g/b.css": 'p { background: image-set("x.jpg" 1x) }',
        },
        "f/g/x.jpg",
    ),
    "srcdoc": (
        {"a.html": '<iframe srcdoc="{}">'.format(html.escape('<img src="f/g/%78.jpg">'))},
        "f/g/%78.jpg",
    ),
    "untyped": ({"a.html": f'<img src="{ADDRESS}">'}, "embedded file 1"),
    "in a sheet": (
        {"a.html": '<link rel=stylesheet href="s">', "s": f"p {{ background: url({ADDRESS}) }}"},
        "s > embedded file 1",
    ),
}


@pytest.mark.parametrize("name", PAGES)
def test_a_saved_page_is_read_whole(tmp_path, name):
    files, label = PAGES[name]
    (tmp_path / "f/g").mkdir(parents=True)
    (tmp_path / "f/g/x.jpg").write_bytes(JPEG)
    for path, text in files.items():
        (tmp_path / path).write_text(text)
    [member] = Find(tmp_path / "a.html")
    assert (member.label, member.data) == (label, JPEG)
    # A case holds only the loose file, and must find the picture in that.
    assert (
        suspects.part_of(
            member.loose or tmp_path / "a.html",
            label.partition(" > ")[2] if member.loose else label,
        )
        == JPEG
    )


def test_frames_and_sheets_that_are_out_of_reach_are_listed(tmp_path, server):
    page = f'<iframe src="{server.url}/f"></iframe><link rel=stylesheet href="gone.css">'
    (tmp_path / "a.html").write_text(page)
    assert list(outcome(tmp_path / "a.html")) == [f"{server.url}/f", "gone.css"]
    assert list(outcome(Loose("a.zip", zipped({"a.html": page})))) == [
        f"a.html > {server.url}/f",
        "a.html > gone.css",
    ]
    server.pages["/"] = f"<html>{page}".encode()
    assert list(outcome(f"{server.url}/")) == [f"{server.url}/f", f"{server.url}/gone.css"]
    assert server.asked == ["/"]


def test_a_page_that_is_a_zip_is_read_as_both():
    data = zipped({"0.jpg": JPEG}, f'<html><img src="{ADDRESS}"><!--'.encode()) + b"--></html>"
    assert outcome(Loose("a.html", data)) == {"embedded file 1": JPEG, "0.jpg": JPEG}


def test_safaris_archive_is_read_with_its_frames():
    frame = {
        "WebMainResource": resource("https://a.example/f", "text/html", b"<img src=b.jpg>"),
        "WebSubresources": [resource("https://a.example/b.jpg", "image/jpeg", JPEG)],
    }
    page = resource("https://a.example/", "text/html", b"<iframe src=f></iframe>")
    data = plistlib.dumps(
        {"WebMainResource": page, "WebSubframeArchives": [frame]}, fmt=plistlib.FMT_BINARY
    )
    assert outcome(Loose("renamed", data)) == {"https://a.example/b.jpg": JPEG}
    assert "damaged" in outcome(Loose("a.webarchive", data[:-9]))[""]


def test_a_pdf_is_read_through_any_depth_of_forms_and_names_its_attachments(samples, tmp_path):
    Image.open(samples / "chelsea.png").save(tmp_path / "flat.pdf", quality=90)
    with pikepdf.open(tmp_path / "flat.pdf") as pdf:
        page = pdf.pages[0].obj
        for _ in range(1500):
            form = pdf.make_stream(b"", Subtype=pikepdf.Name.Form, Resources=page.Resources)
            page.Resources = pikepdf.Dictionary(XObject=pikepdf.Dictionary(F=form))
        pdf.attachments["more.zip"] = pikepdf.AttachedFileSpec(pdf, b"PK", filename="more.zip")
        pdf.save(tmp_path / "deep.pdf")
    wmcore.embed_file(tmp_path / "deep.pdf", tmp_path / "copy.pdf", "k", message="hi")
    found = detect_file(tmp_path / "copy.pdf", "k")
    assert (found.message, [each.part for each in found.unchecked]) == ("hi", ["more.zip"])


@pytest.mark.parametrize("kind", ["u1", ">u2"])
def test_a_psd_gives_its_composite(kind):
    planes = np.random.default_rng(0).integers(0, np.iinfo(kind).max, (3, 5, 7)).astype(kind)
    header = struct.pack(">4sH6xHIIHH", b"8BPS", 1, 3, 5, 7, 8 * planes.itemsize, 3)
    picture = wmcore.read(header + bytes(14) + planes.tobytes())
    assert np.array_equal(picture.pixels, planes.transpose(1, 2, 0))


@pytest.mark.parametrize(
    ("name", "unchecked"),
    [
        *((name, 0) for name in ("frame.html", "srcdoc.html", "background.html", "untyped.svg")),
        *((name, 0) for name in ("self-extracting.html", "safari.webarchive")),
        ("slideshow.mp4", 1),
        ("layers.psd", 1),
    ],
)
def test_finds_from_other_programs_are_read(corpus, name, unchecked):
    if not (path := corpus.parent / "inputs/finds" / name).exists():
        pytest.skip("there are no inputs beside the pictures")
    found = detect_file(path, "k", quick=name != "slideshow.mp4")
    assert (found.message, len(found.unchecked)) == ("hi", unchecked)


def test_a_container_that_is_not_opened_is_refused_by_name(tmp_path):
    (tmp_path / "a.msg").write_bytes(b"\xd0\xcf\x11\xe0" + bytes(600))
    with pytest.raises(WatermarkError, match="Outlook message, so save its attachments"):
        detect_file(tmp_path / "a.msg", "k")


def test_a_mail_that_begins_as_a_mailbox_does_is_read_and_a_second_one_is_listed():
    one = b"From - Thu Jan  1 10:00:00 2026\n" + mailed({"a.jpg": b"\xff\xd8\xff\xe0" + bytes(50)})
    assert list(outcome(Loose("a.eml", one))) == ["part 2, a.jpg"]
    assert "encoded file" in outcome(Loose("a.eml", one + one))["the text between its parts"]
