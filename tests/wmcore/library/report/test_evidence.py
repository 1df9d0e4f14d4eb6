"""The PDF, as the other side reads it."""

import json

import numpy as np
import pikepdf
import pytest

import wmcore


@pytest.fixture(scope="module")
def brochure(studio):
    """Ann's and Bo's copies, an unmarked original and a stranger's photo; and their middles."""
    shown = [("coffee", "Ann"), ("chelsea", "Bo"), ("astronaut",), ("camera",)]
    page, middles = studio.page([studio.photo(*each) for each in shown], columns=2)
    return studio.library.trace(page, quick=True), middles, page.size


def test_only_other_recipients_pictures_are_painted_over(studio, brochure, tmp_path):
    trace, middles, size = brochure
    studio.library.write_evidence([trace], path := tmp_path / "a.pdf", about="Ann")
    with pikepdf.open(path) as pdf:
        images = [pikepdf.PdfImage(e) for e in pdf.pages[0].Resources.XObject.as_dict().values()]
        [page] = [each.as_pil_image() for each in images if (each.width, each.height) == size]
    spreads = [np.asarray(page.crop((x - 60, y - 60, x + 60, y + 60))).std() for x, y in middles]
    assert [each > 10 for each in spreads] == [True, False, True, True]


def test_one_case_holds_all_that_a_brochure_shows(studio, brochure, tmp_path, files_of, text_of):
    studio.library.write_case([brochure[0]], case := tmp_path / "a.zip")
    result, files = wmcore.verify(case), files_of(case)
    assert sorted(each.recipient for each in result.copies) == ["Ann", "Bo"]
    assert [note for note in result.notes if "only look like" in note]
    assert len(json.loads(files["case.json"])["matched"]) == 1
    text = " ".join(text_of(files["evidence.pdf"]))
    for said in ("1 only looking like a recorded picture", "“astronaut.png”, but no", "Signature"):
        assert said in text


def test_a_copy_with_no_recipient_is_my_own(empty_studio, text_of):
    library, folder = empty_studio.library, empty_studio.folder
    _, saved = library.hand_out(empty_studio.samples / "chelsea.png", folder / "own.png")
    library.write_evidence([library.trace(saved.output)], folder / "a.pdf")
    assert "It stems from my own copy, made on" in text_of((folder / "a.pdf").read_bytes())[0]
