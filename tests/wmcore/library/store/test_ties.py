"""Whatever happens to the library, a copy stays traceable and its case tied."""

import shutil
import sqlite3
from contextlib import closing

import pytest
from PIL import Image

import wmcore
from wmcore import Library
from wmcore.library import forgetting
from wmcore.library.matching import reduction


def proven(library, path):
    """The name that a case about this file proves against the owner, and any later name."""
    library.write_case([library.trace(path)], case := library.path.parent / "a.zip", overwrite=True)
    [copy] = wmcore.verify(case).copies
    assert copy.tied_to_original
    assert copy.p_against_owner < 1e-9
    return copy.recipient, copy.renamed_to


@pytest.fixture
def two_computers(empty_studio, monkeypatch):
    """Ann's copy is from the desktop. Bo's is from a laptop that packs the picture otherwise."""
    studio, laptop = empty_studio, Library(empty_studio.folder / "laptop.wmlib")
    _, ann = studio.hand_out("chelsea", "Ann")
    with monkeypatch.context() as patch:
        patch.setattr(reduction, "_PLANE_BYTES", 30_000)
        _, bo = laptop.hand_out(studio.samples / "chelsea.png", studio.folder / "bo.png", to="Bo")
    return studio.library, laptop, ann.output, bo.output


def test_a_merge_a_rename_an_undo_and_a_restore_keep_every_tie(two_computers, tmp_path):
    desktop, laptop, ann, bo = two_computers
    laptop.rename("Bo", "Bob")
    desktop.merge(laptop.path)
    desktop.rename("Bob", "Ann")
    forgetting.forget(desktop.path, [c.id for c in desktop.copies()], undoable=True)[1].apply()
    desktop.set_backup_folder(tmp_path / "backup")
    restored = Library()
    assert restored.restore(tmp_path / "backup").warnings == ()
    assert len(restored.pictures()) == 1
    assert (proven(restored, ann), proven(restored, bo)) == (("Ann", None), ("Bo", "Ann"))
    desktop.forget(desktop.copies())
    assert not list(tmp_path.glob("backup/*/pictures/*/*"))


def test_two_libraries_that_back_up_into_one_folder_both_stay_tied(two_computers, tmp_path):
    desktop, laptop, ann, bo = two_computers
    for each in (laptop, desktop):
        each.set_backup_folder(tmp_path / "backup")
    Library().restore(tmp_path / "backup")
    assert (proven(Library(), ann), proven(Library(), bo)) == (("Ann", None), ("Bo", None))


def test_each_page_of_a_copy_has_a_tie_of_its_own(empty_studio):
    studio = empty_studio
    first, second = (studio.photo(name).resize((400, 300)) for name in ("coffee", "chelsea"))
    source = studio.saved("two.tif", first, save_all=True, append_images=[second])
    delivered = Image.open(studio.hand_out(source, "Ann")[1].output)
    for page in (0, 1):
        delivered.seek(page)
        assert proven(studio.library, studio.saved("page.png", delivered)) == ("Ann", None)


@pytest.mark.parametrize("table", ["ties", "details"])
def test_a_tie_outlasts_a_bad_page(empty_studio, table):
    library = empty_studio.library
    library.prepare()
    library.backup(backup := empty_studio.folder / "backup.wmlib")
    _, saved = empty_studio.hand_out("chelsea", "Ann")
    library.rename("Ann", "Anna")
    with closing(sqlite3.connect(library.path)) as rows:
        [page] = rows.execute(
            "SELECT rootpage FROM sqlite_master WHERE name = ?", [table]
        ).fetchone()
    with library.path.open("r+b") as file:
        file.seek(4096 * (page - 1))
        file.write(bytes(4096))
    assert library.restore(backup).salvaged == 1
    assert proven(library, saved.output) == ("Ann", "Anna")


def test_an_older_library_ties_its_new_copies_and_still_makes_cases_of_its_old_ones(
    fixtures, library_path, tmp_path
):
    library = Library(shutil.copyfile(fixtures / "library/v2/library.wmlib", library_path))
    old = fixtures / "library/v2/client.jpg"
    _, saved = library.hand_out(old, tmp_path / "new.png", to="Ann")
    assert proven(library, saved.output) == ("Ann", None)
    library.write_case([library.trace(old)], case := tmp_path / "old.zip")
    result = wmcore.verify(case)
    assert (result.verified, result.copies[0].p_against_owner) == (True, None)
