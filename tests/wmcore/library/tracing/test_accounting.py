"""A copy comes back and leaves again by a way that the library does not know."""

import pytest
from PIL import Image

import wmcore
from wmcore import Library, UnexplainedMark, attack
from wmstudio.presenters import verdicts

WORN = ("rotate:degrees=5", "crop:area=0.6", "jpeg:quality=70")
MINE = (UnexplainedMark(id=None, message="mine"),)


@pytest.fixture
def returned(empty_studio):
    """The retoucher's copy as it came back."""
    image = Image.open(empty_studio.hand_out("coffee", "Retoucher")[1].output)
    return empty_studio.saved("back.png", image.crop((40, 30, 590, 400)))


def finding_in(library, picture, *steps):
    [finding] = library.trace(attack(picture, *steps)).findings
    return finding


def test_a_copy_that_another_computer_handed_on_leads_with_the_doubt_until_a_merge(
    empty_studio, returned, tmp_path, files_of, text_of
):
    library, laptop = empty_studio.library, Library()
    laptop.add_key(library.key(), name="Shared")
    copy, saved = laptop.hand_out(returned, tmp_path / "on.png", to="Client", key_name="Shared")
    trace = library.trace(attack(wmcore.read(saved.output), *WORN))
    [finding] = trace.findings
    assert finding.unexplained == (UnexplainedMark(id=copy.id, message=None),)
    assert verdicts.tone(finding) == "warning"
    library.write_case([trace], case := tmp_path / "case.zip")
    result = wmcore.verify(case)
    assert verdicts.tone_of_case(result) == "warning"
    said = (verdicts.headline(finding), " ".join(verdicts.of_case(result)))
    for text in (*said, text_of(files_of(case)["evidence.pdf"])[0]):
        assert text.lower().index("unexplained mark") < text.index("Retoucher")

    library.merge(laptop.path)
    finding = finding_in(library, wmcore.read(saved.output), *WORN)
    assert ([n.copy.recipient for n in finding.copies], finding.unexplained) == (["Client"], ())


@pytest.mark.parametrize("steps", [("jpeg",), WORN])
def test_a_plain_mark_is_unexplained_even_if_another_recipients_copy_says_the_same(
    empty_studio, returned, steps
):
    library = empty_studio.library
    empty_studio.hand_out("coffee", "Bo", message="mine")
    published = wmcore.embed(wmcore.read(returned), library.key(), message="mine").picture
    assert finding_in(library, published, *steps).unexplained == MINE
    assert finding_in(library, empty_studio.photo("coffee", "Bo"), *steps).unexplained == ()


def test_a_mark_of_another_key_is_found_beside_the_copys_own(empty_studio):
    studio, library = empty_studio, empty_studio.library
    studio.hand_out("coffee", "Retoucher")
    key = library.key(library.add_key())
    published = wmcore.embed(studio.photo("coffee", "Retoucher"), key, message="mine").picture
    assert finding_in(library, published, "jpeg").unexplained == MINE


@pytest.mark.parametrize("key_name", ["My key", "Other"])
def test_a_mark_that_the_original_already_had_is_no_doubt(empty_studio, key_name):
    studio, library = empty_studio, empty_studio.library
    library.add_key(name="Other")
    marked = wmcore.embed(studio.photo("coffee"), library.key(key_name), message="mine").picture
    _, saved = studio.hand_out(studio.saved("master.png", Image.fromarray(marked.pixels)), "Ann")
    for steps in (("jpeg",), WORN):
        assert finding_in(library, wmcore.read(saved.output), *steps).unexplained == ()


def test_a_mark_with_no_copy_under_it_is_listed_too(studio):
    marked = wmcore.embed(studio.photo("camera"), studio.library.key(), message="mine").picture
    assert finding_in(studio.library, marked, "jpeg").unexplained == MINE
