"""A report about one recipient names no other."""

import shutil

import pytest
from PIL import Image

from wmcore import Library
from wmcore.library.report.names import OtherNames
from wmcore.library.report.selection import Selection
from wmcore.library.store import clients, database


def test_other_names_are_withheld_however_they_are_spelled(studio, library_path):
    library = Library(shutil.copyfile(studio.library.path, library_path))
    leak = studio.folder / "Ann/coffee.png"
    library.rename("Bo", "José Núñez")
    library.rename("Cy", "田中")
    with database.opened(library.path) as rows:
        chosen = Selection([library.trace(leak)], "Ann", clients.every_name(rows))
    others = [
        "Bo",
        "jose\u0301-nu\u0301n\u0303ez",
        "JoséNúñez",
        "Jos%C3%A9%20N%C3%BA%C3%B1ez",
        "田中",
    ]
    assert {chosen.discreet(f"ann_{each}.jpg") for each in others} == {
        "ann_[another recipient].jpg"
    }
    assert chosen.discreet("田中様 in Bordeaux") == "[another recipient]様 in Bordeaux"
    assert (
        chosen.discreet_address("http://bo.example/bo") == "http://bo.example/[another recipient]"
    )


OTHERS = OtherNames(
    ["Client A", "Bo Miller"], ["Client B", "Anna Jürgens", "The McKay Inn", "Ann Miller", "Shop 1"]
)


@pytest.mark.parametrize(
    ("text", "said"),
    [
        ("AnnaJurgens01.jpg", "*01.jpg"),
        ("juergens-wedding_004.jpg", "*-wedding_004.jpg"),
        ("JÜRGENSWEDDING.jpg", "*WEDDING.jpg"),
        ("portraitAnna2.png", "portrait*2.png"),
        ("mckay_front.tif", "*_front.tif"),
        ("clientb-v2.jpg", "*-v2.jpg"),
        ("ann-miller.jpg", "*.jpg"),
        ("Client A, the savannah; Bo Miller.jpg", None),
    ],
)
def test_any_telling_part_of_another_name_is_withheld_from_the_owners_text(text, said):
    assert OTHERS.withheld(text, by_word=True).replace("[another recipient]", "*") == (said or text)


def test_what_was_found_loses_only_whole_names():
    assert OTHERS.withheld("shop 12/inn/anna.jpg", by_word=False) == "shop 12/inn/anna.jpg"


def test_an_original_that_is_named_after_one_client_is_nameless_in_a_case_about_another(
    empty_studio, files_of, text_of
):
    studio = empty_studio
    source = studio.saved("JurgensWedding01.png", studio.photo("chelsea"))
    studio.hand_out(source, "Anna Jürgens")
    _, saved = studio.hand_out(source, "Daily Paper")
    found = studio.saved("found.jpg", Image.open(saved.output))
    studio.library.write_case([studio.library.trace(found)], case := studio.folder / "case.zip")
    files = files_of(case)
    text = " ".join(text_of(files["evidence.pdf"]))
    assert "[another recipient]Wedding01.png" in text
    assert b"rgens" not in b"".join([*files.values(), text.encode()])
