"""A copy comes back and is handed on. Nobody is named as if nobody came after."""

import shutil

import pytest
from PIL import Image, ImageEnhance, ImageOps

import wmcore
from wmcore import PassedOn, attack


def retouched(image):
    return ImageEnhance.Contrast(image.crop((30, 20, image.width - 10, image.height))).enhance(1.1)


@pytest.fixture
def chain(empty_studio):
    """The retoucher's copy goes to an agency, whose copy goes to a paper."""
    studio, source, made = empty_studio, "coffee", []
    for number, client in enumerate(("Retoucher", "Agency", "Paper")):
        made.append(studio.hand_out(source, client))
        source = studio.saved(f"back{number}.png", retouched(Image.open(made[-1][1].output)))
    return [copy for copy, _ in made], [saved for _, saved in made]


def named(library, path, *steps):
    trace = library.trace(attack(wmcore.read(path), "crop:area=0.8", "jpeg:quality=80", *steps))
    return [
        (each.copy.recipient, each.made_from, [later.recipient for later in each.passed_on_to])
        for each in trace.copies
    ]


def names_each_link(library, files):
    copies = library.copies()
    return [named(library, each) for each in files] == [
        [("Retoucher", None, ["Agency", "Paper"])],
        [("Agency", copies[0].id, ["Paper"])],
        [("Paper", copies[1].id, [])],
    ]


def test_each_link_of_a_chain_is_named_with_those_after_it(empty_studio, chain):
    assert names_each_link(empty_studio.library, [each.output for each in chain[1]])


def test_a_chain_in_a_library_of_version_1_is_known_before_and_after_its_upgrade(
    fixtures, library_path
):
    released = fixtures / "library/v1-chain"
    library = wmcore.Library(shutil.copyfile(released / "library.wmlib", library_path))
    files = [released / f"{name}.jpg" for name in ("retoucher", "agency", "paper")]
    assert names_each_link(library, files)
    assert library.path.read_bytes() == (released / "library.wmlib").read_bytes()
    steps = []
    assert library.upgrade(lambda *counts: steps.append(counts)) == 3
    assert steps == [(0, 3), (3, 3)]
    assert names_each_link(library, files)


def test_the_hand_out_says_whose_fingerprint_stays(chain):
    first, second, third = (" ".join(each.warnings) for each in chain[1])
    assert first == ""
    assert "made for Retoucher" in second
    assert "fingerprint stays" in second
    assert "made for Agency" in third
    assert "Retoucher" not in third


@pytest.mark.parametrize("edit", ["none", "resaved", "mirrored", "negative", "small crop"])
def test_the_source_is_known_by_hash_by_mark_or_by_index(empty_studio, edit):
    studio = empty_studio
    first, saved = studio.hand_out("coffee", "Retoucher")
    image = Image.open(saved.output)
    edited = {"mirrored": ImageOps.mirror(image), "small crop": image.crop((150, 50, 480, 330))}
    edited["negative"] = ImageOps.invert(image)
    back = (
        saved.output
        if edit == "none"
        else studio.saved("back.jpg", edited.get(edit, image), quality=92)
    )
    _, last = studio.hand_out(back, "Client")
    assert "replaces" not in " ".join(last.warnings)
    assert named(studio.library, last.output) == [("Client", first.id, [])]


def test_forgetting_the_later_copies_does_not_leave_the_first_to_blame(empty_studio, chain):
    library, (copies, files) = empty_studio.library, chain
    library.forget(copies[1:2])
    assert named(library, files[2].output) == [("Paper", copies[0].id, [])]
    library.forget(copies[2:])
    [found] = library.trace(files[2].output).copies
    assert (found.copy, found.passed_on_to) == (copies[0], (PassedOn(copy=None, recipient=None),))


def test_a_copy_that_was_handed_on_from_another_computer_is_known_after_a_merge(empty_studio):
    studio, laptop = empty_studio, wmcore.Library(empty_studio.folder / "laptop.wmlib")
    first, saved = studio.hand_out("coffee", "Retoucher")
    back = studio.saved("back.png", retouched(Image.open(saved.output)))
    _, last = laptop.hand_out(back, studio.folder / "last.png", to="Client")
    studio.library.merge(laptop.path)
    assert named(studio.library, saved.output) == [("Retoucher", None, ["Client"])]
    assert named(studio.library, last.output) == [("Client", first.id, [])]


def test_an_advert_made_of_two_copies_explains_them_both(empty_studio):
    studio = empty_studio
    for photo, client in (("coffee", "Ann"), ("chelsea", "Bo")):
        studio.hand_out(photo, client)
    page, _ = studio.page([studio.photo("coffee", "Ann"), studio.photo("chelsea", "Bo")], columns=2)
    _, saved = studio.hand_out(studio.saved("advert.png", Image.fromarray(page.pixels)), "Shop")
    assert [each[0] for each in named(studio.library, saved.output)] == ["Shop"]
    assert named(studio.library, studio.folder / "Bo/chelsea.png") == [("Bo", None, ["Shop"])]


def test_the_same_photo_at_another_size_is_no_descendant(empty_studio):
    studio = empty_studio
    _, full = studio.hand_out("coffee", "Ann")
    _, small = studio.hand_out("coffee", "Bo", settings=wmcore.Settings(fit=500))
    assert named(studio.library, full.output) == [("Ann", None, [])]
    assert named(studio.library, small.output) == [("Bo", None, [])]


def test_every_copy_in_a_large_collage_is_known_to_be_passed_on(empty_studio):
    studio, cards = empty_studio, []
    for number, name in enumerate(
        ["coffee", "chelsea", "astronaut", "camera", "stand-ins/raccoon", "stand-ins/ihc"] * 2
    ):
        photo = ImageOps.fit(studio.photo(name), (640, 320)).crop(
            (number // 6 * 320, 0, number // 6 * 320 + 320, 320)
        )
        cards.append(studio.hand_out(studio.saved(f"{number}.png", photo), "Retoucher")[1].output)
    page, _ = studio.page([Image.open(each) for each in cards], gap=200, columns=4)
    studio.hand_out(studio.saved("sheet.png", Image.fromarray(page.pixels)), "Client")
    later = [studio.library.trace(each).copies[0].passed_on_to for each in cards]
    assert [[each.recipient for each in one] for one in later] == [["Client"]] * 12


def test_forgetting_in_a_library_of_version_1_leaves_nobody_to_blame_alone(fixtures, library_path):
    library = wmcore.Library(
        shutil.copyfile(fixtures / "library/v1-chain/library.wmlib", library_path)
    )
    library.forget(library.copies(recipient="Paper"))
    [(name, _, later)] = named(library, fixtures / "library/v1-chain/paper.jpg")
    assert (name, later) == ("Agency", [None])
