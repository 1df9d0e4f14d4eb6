"""The file: what it keeps, what it forgets, and what it refuses."""

import contextlib
import hashlib
import os
import shutil
import sqlite3

import pytest

import wmcore
from wmcore import Library, LibraryError
from wmcore.library.store import database, schema


@pytest.fixture
def library(fixtures, library_path):
    shutil.copy(fixtures / "library/v1/library.wmlib", library_path)
    library_path.chmod(0o600)
    return Library()


def test_version_1_opens_whole_and_traces_its_copies(library, fixtures):
    assert [(key.name, key.copies) for key in library.keys()] == [("My key", 1), ("Old", 1)]
    assert [(copy.recipient, copy.note) for copy in library.copies()] == [
        ("Zoë Müller", "Spring job"),
        (None, ""),
    ]
    for copy, name in zip(library.copies(), ("recipient.jpg", "nobody.jpg"), strict=True):
        path = fixtures / "library/v1" / name
        # Quick, and cropped, so that the index must find it.
        leak = wmcore.attack(wmcore.read(path), "crop:area=0.7")
        assert [each.copy for each in library.trace(leak, quick=True).copies] == [copy]
        assert copy.sha256 == hashlib.sha256(path.read_bytes()).hexdigest()


@pytest.mark.parametrize(("name", "released"), [("recipient.jpg", 53.81), ("nobody.jpg", 53.39)])
def test_version_1_scores_as_high_as_in_release_1_1(library, fixtures, name, released):
    [named] = library.trace(fixtures / "library/v1" / name).copies
    assert named.score > 0.99 * released


def test_an_older_library_is_read_as_it_is_and_migrated_by_a_change(library, monkeypatch):
    before = library.path.read_bytes()
    monkeypatch.setattr(schema, "MIGRATIONS", (*schema.MIGRATIONS, "CREATE TABLE later (x)"))
    with database.opened(library.path) as rows:
        rows.execute("SELECT * FROM later")
    assert library.path.read_bytes() == before
    library.add_key()
    with contextlib.closing(sqlite3.connect(library.path)) as rows:
        assert rows.execute("PRAGMA user_version").fetchone() == (len(schema.MIGRATIONS),)
    assert len(library.copies()) == 2


def test_it_is_made_on_first_marking_only_and_is_private_and_small(samples, tmp_path):
    library = Library()
    with pytest.raises(LibraryError, match="no library"):
        library.trace(samples / "coffee.png")
    assert not library.path.exists()
    library.prepare()
    sizes = [library.path.stat().st_size]
    for number in range(13):
        library.hand_out(
            samples / "chelsea.png",
            tmp_path / f"{number}.jpg",
            to=f"Client {number}",
            note="n" * 3000,
        )
        sizes.append(library.path.stat().st_size)
    assert sizes[1] - sizes[0] < 300_000
    assert sizes[-1] - sizes[1] <= 12 * 1024
    assert os.name != "posix" or library.path.stat().st_mode & 0o777 == 0o600


def test_forgetting_leaves_no_bytes_and_no_fewer_keys(library):
    first, second = library.copies()
    preview = library.thumbnail(library.pictures("zoË")[0].id)
    library.forget([first])
    data = library.path.read_bytes()
    assert not [
        gone for gone in ("Müller", "Spring job", first.id, first.original) if gone.encode() in data
    ]
    assert preview[1000:1040] not in data
    assert (library.copies(), len(library.pictures()), len(library.keys())) == ([second], 1, 2)


def test_a_backup_merges_back_whole_and_only_once(library, tmp_path, fixtures):
    copies = library.copies()
    library.backup(backup := tmp_path / "backup.wmlib")
    with pytest.raises(wmcore.AlreadyExistsError):
        library.backup(backup)
    other = Library(tmp_path / "other.wmlib")
    other.prepare()
    assert (other.merge(backup), other.merge(backup)) == ((2, 2, 2), (0, 0, 0))
    assert [key.name for key in other.keys()] == ["My key", "Old", "My key 2"]
    assert other.key() == library.key()
    leak = wmcore.attack(wmcore.read(fixtures / "library/v1/recipient.jpg"), "crop:area=0.7")
    assert other.trace(leak, quick=True).copies[0].copy.id == copies[0].id
    restored = Library(tmp_path / "restored.wmlib")
    restored.merge(backup)
    assert (restored.key(), restored.copies()) == (library.key(), copies)


def newer(path):
    with contextlib.closing(sqlite3.connect(path)) as rows:
        rows.execute("PRAGMA user_version = 99")


def scrambled(path):
    data = path.read_bytes()
    path.write_bytes(data[:8192] + bytes(16384) + data[8192 + 16384 :])


FAULTS = {
    "newer": newer,
    "damaged": scrambled,
    "damaged,": lambda path: path.write_bytes(path.read_bytes()[:30_000]),
    "not a library": lambda path: path.write_text("hello " * 100),
    "empty": lambda path: path.write_bytes(b""),
    "read-only": lambda path: path.chmod(0o444),
}


@pytest.mark.parametrize("cause", [*FAULTS, "locked"])
def test_a_library_that_cannot_be_used_stays_untouched(
    library, samples, tmp_path, monkeypatch, cause
):
    monkeypatch.setattr(database, "_PATIENCE_SECONDS", 0.05)
    FAULTS.get(cause, lambda path: None)(library.path)
    before = library.path.read_bytes()
    with contextlib.closing(sqlite3.connect(library.path)) as other:
        if cause == "locked":
            other.execute("BEGIN EXCLUSIVE")
        with pytest.raises(LibraryError, match=cause):
            library.hand_out(samples / "chelsea.png", tmp_path / "a.png")
    assert library.path.read_bytes() == before
    assert not list(tmp_path.iterdir())


def test_a_full_disk_leaves_no_file_without_a_record(library, samples, tmp_path, monkeypatch):
    usual = database._configured

    def cramped(rows):
        rows.execute("PRAGMA max_page_count = 1")
        return usual(rows)

    monkeypatch.setattr(database, "_configured", cramped)
    with pytest.raises(LibraryError, match="disk is full"):
        library.hand_out(samples / "camera.png", tmp_path / "a.png")
    assert not list(tmp_path.iterdir())
    assert len(library.copies()) == 2


def test_further_recipients_need_no_new_decode_or_mask(samples, tmp_path, monkeypatch):
    library = Library()
    library.hand_out(samples / "chelsea.png", tmp_path / "a.png", to="A")
    monkeypatch.delattr(wmcore.pictures, "read")
    monkeypatch.setattr(wmcore.marks.robust, "plan_layers", None)
    assert library.hand_out(samples / "chelsea.png", tmp_path / "b.png", to="B")[1].verified
