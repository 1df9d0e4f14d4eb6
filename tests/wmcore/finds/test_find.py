"""Documents and saved pages give their pictures, within limits."""

import base64
import contextlib
import io
import tracemalloc
import zipfile
from email.message import EmailMessage

import pikepdf
import pytest
from hypothesis import given
from hypothesis import strategies as st
from PIL import Image

import wmcore
from wmcore import WatermarkError, detect_file
from wmcore.finds import Find, Loose, members


def zipped(files, method=zipfile.ZIP_DEFLATED):
    with zipfile.ZipFile(buffer := io.BytesIO(), "w", method) as archive:
        for name, data in files.items():
            archive.writestr(name, data)
    return buffer.getvalue()


def mailed(name, data, html=None):
    mail = EmailMessage()
    mail["From"] = "desk@example.org"
    mail.set_content(html or "Hello", subtype="html" if html else "plain")
    mail.add_attachment(data, "application", "octet-stream", filename=name)
    return mail.as_bytes()


def inline(data):
    return f'<p><img src="data:image/jpeg;base64,{base64.b64encode(data).decode()}">'


def deck(data):
    link = '<Relationship Id="{}" Target="{}"/>'.format
    return zipped(
        {
            "ppt/presentation.xml": '<p:sldId id="1" r:id="b"/><p:sldId id="2" r:id="a"/>',
            "ppt/_rels/presentation.xml.rels": link("a", "slides/slide1.xml")
            + link("b", "slides/slide2.xml"),
            "ppt/slides/_rels/slide1.xml.rels": link("c", "../media/image1.jpg"),
            "ppt/media/image1.jpg": data,
        }
    )


DOCUMENTS = {
    "a.docx": (
        lambda data: zipped({"word/media/1.jpeg": data, "a.xml": "<a/>"}),
        "word/media/1.jpeg",
    ),
    "a.pptx": (deck, "slide 2, ppt/media/image1.jpg"),
    "misnamed.bin": (lambda data: zipped({"Pictures/no extension": data}), "Pictures/no extension"),
    "a.eml": (lambda data: mailed("été.jpg", data), "part 2, été.jpg"),
    "b.eml": (lambda data: mailed("a.txt", b"a", inline(data)), "part 1 > embedded picture 1"),
    "a.html": (lambda data: inline(data).encode(), "embedded picture 1"),
    "nested.zip": (
        lambda data: zipped({"a.eml": mailed("b.docx", zipped({"c.jpg": data}))}),
        "a.eml > part 2, b.docx > c.jpg",
    ),
}


@pytest.mark.parametrize("name", DOCUMENTS)
def test_a_document_is_read_and_says_where(marked, tmp_path, name):
    make, part = DOCUMENTS[name]
    (tmp_path / name).write_bytes(make(marked))
    found = detect_file(tmp_path / name, "k")
    assert (found.message, found.part, found.unchecked) == ("hi", part, ())
    assert [path.name for path in tmp_path.iterdir()] == [name]


@pytest.mark.parametrize(
    "name",
    [
        "grey-as-rgb.pdf",
        *(
            f"found/{n}"
            for n in ("catalogue.docx", "deck.pptx", "photos.zip", "newsletter.eml", "shop.mhtml")
        ),
    ],
)
def test_files_from_other_programs_are_read(corpus, name):
    if not (path := corpus.parent / "inputs" / name).exists():
        pytest.skip("there are no inputs beside the pictures")
    found = detect_file(path, "k")
    assert (found.message, bool(found.part)) == ("hi", True)


@pytest.mark.parametrize("declared", ["/DeviceGray", "/DeviceRGB", "/DeviceCMYK", "/Unheard"])
def test_a_pdfs_grey_jpeg_is_read_whatever_its_dictionary_says(samples, tmp_path, declared):
    Image.open(samples / "camera.png").convert("L").save(source := tmp_path / "a.pdf", quality=90)
    path = wmcore.embed_file(source, tmp_path / "b.pdf", "k", message="hi").output
    with pikepdf.open(path, allow_overwriting_input=True) as pdf:
        [image] = pdf.pages[0].Resources.XObject.as_dict().values()
        image.ColorSpace = pikepdf.Name(declared)
        pdf.save()
    assert detect_file(path, "k").message == "hi"


def test_each_further_picture_pays_more_of_the_bound(marked, tmp_path):
    Image.new("L", (200, 200)).save(blank := io.BytesIO(), "PNG")
    (tmp_path / "alone.jpg").write_bytes(marked)
    (tmp_path / "a.zip").write_bytes(
        zipped({"1.png": blank.getvalue(), "2.png": blank.getvalue(), "3.jpg": marked})
    )
    alone, third = (
        detect_file(tmp_path / n, "k", quick=True).p_false_alarm for n in ("alone.jpg", "a.zip")
    )
    assert third / alone == pytest.approx(3 * 4)


def test_what_cannot_be_read_is_named(marked, tmp_path):
    deep = marked
    for _ in range(members.DEEPEST):
        deep = zipped({"deep": deep})
    files = {
        "cut.jpg": marked[:900],
        "drawing.emf": b"\1\0\0\0",
        "deep.zip": deep,
        "good.jpg": marked,
    }
    (tmp_path / "a.zip").write_bytes(zipped(files))
    found = detect_file(tmp_path / "a.zip", "k")
    assert (found.part, [each.part.split()[0] for each in found.unchecked]) == (
        "good.jpg",
        list(files)[:3],
    )


def test_a_saved_page_reads_only_its_own_folder_and_makes_no_request(marked, tmp_path, server):
    (tmp_path / "site/a_files").mkdir(parents=True)
    for name in ("secret.jpg", "site/a_files/my photo.jpg"):
        (tmp_path / name).write_bytes(marked)
    outside = [
        "../secret.jpg",
        "%2e%2e/secret.jpg",
        str(tmp_path / "secret.jpg"),
        (tmp_path / "secret.jpg").as_uri(),
    ]
    with contextlib.suppress(OSError):
        (tmp_path / "site/link.jpg").symlink_to(tmp_path / "secret.jpg")
    names = [*outside, "link.jpg", f"{server.url}/a.jpg", "a_files/my%20photo.jpg?v=2"]
    (page := tmp_path / "site/a.html").write_text("".join(f'<img src="{name}">' for name in names))
    found = detect_file(page, "k")
    assert ([each.part for each in found.marks], len(found.unchecked)) == (names[-1:], 6)
    assert server.asked == []


@pytest.mark.parametrize("lies", [False, True])
def test_a_zip_that_swells_is_refused_in_little_memory(marked, tmp_path, monkeypatch, lies):
    monkeypatch.setattr(members, "LARGEST_FILE", 1 << 20)
    data = zipped({"a.jpg": marked + bytes(40 << 20)})
    size = (len(marked) + (40 << 20)).to_bytes(4, "little")
    (tmp_path / "a.zip").write_bytes(
        data.replace(size, (9999).to_bytes(4, "little")) if lies else data
    )
    tracemalloc.start()
    with pytest.raises(WatermarkError, match="damaged" if lies else "larger than the limit"):
        detect_file(tmp_path / "a.zip", "k")
    peak = tracemalloc.get_traced_memory()[1]
    tracemalloc.stop()
    assert peak < 8 << 20


def test_too_many_files_end_in_a_word_on_the_rest(marked, monkeypatch):
    monkeypatch.setattr(members, "MOST_PICTURES", 2)
    *read, rest = Find(Loose("a.zip", zipped({f"{n}.jpg": marked for n in range(5)})))
    assert (len(read), rest.label, "limit of 2" in rest.obstacle) == (2, "the rest", True)


@given(
    st.sampled_from(sorted(DOCUMENTS)), st.integers(0, 10**6), st.binary(max_size=9), st.booleans()
)
def test_a_damaged_document_gives_members_and_no_exception(name, place, rubbish, is_cut):
    data = DOCUMENTS[name][0](b"\xff\xd8\xff" + bytes(50))
    place %= len(data)
    damaged = data[:place] + rubbish + (b"" if is_cut else data[place + len(rubbish) :])
    assert all(isinstance(each.data, bytes) for each in Find(Loose(name, damaged)))


def test_slides_are_numbered_however_the_xml_is_spelt():
    links = "<?xml version='1.0'?><Relationships xmlns='urn:r'>{}</Relationships>".format
    link = "<Relationship Target = '{}'\nId='{}'></Relationship>".format
    order = (
        "<a:presentation xmlns:a='urn:a' xmlns:b='urn:b'><!-- <a:sldId b:id='old'/> -->"
        "<a:sldId b:id='x' id='256'/><a:sldId b:id='y' id='257'/></a:presentation>"
    )
    files = {
        "ppt/presentation.xml": order.encode("utf-16"),
        "ppt/_rels/presentation.xml.rels": links(link("/ppt/slides/s.xml", "y")),
        "ppt/slides/_rels/s.xml.rels": links(link("../media/a&amp;b.jpg", "c")),
        "ppt/media/a&b.jpg": b"\xff\xd8\xff" + bytes(50),
    }
    [member] = Find(Loose("a.pptx", zipped(files)))
    assert member.label == "slide 2, ppt/media/a&b.jpg"
