"""No record is lost: backups, restoring, upgrading, and being killed on the way."""

import itertools
import os
import shutil
import sqlite3
import sys
from pathlib import Path

import pytest

import wmcore
from wmcore import Library, LibraryError, StorageError
from wmcore.base import secret_files
from wmcore.library.safekeeping import upgrading
from wmcore.library.store import database


@pytest.fixture
def hand_out(photos, tmp_path):
    def hand_out(number, name, **options):
        return Library().hand_out(
            photos[number], tmp_path / f"out/{name}{number}.png", to=name, **options
        )

    return hand_out


@pytest.fixture
def library(hand_out):
    hand_out(0, "Ann", note="Spring")
    Library().add_key("second secret", name="Studio")
    hand_out(1, "Bo", key_name="Studio")
    return Library()


def contents(library):
    return [(key.name, library.key(key.name)) for key in library.keys()], library.copies()


def traces(library, copy):
    leak = wmcore.attack(wmcore.read(copy.output), "crop:area=0.7")
    return [each.copy.id for each in library.trace(leak, quick=True).copies] == [copy.id]


def files_in(folder):
    return {path: path.read_bytes() for path in folder.rglob("*") if path.is_file()}


def backed_up(library, kind, place):
    (library.backup if kind == "file" else library.set_backup_folder)(place)
    return place


def test_the_status_counts_the_copies_that_no_backup_has(library, hand_out, tmp_path):
    assert (library.status().not_backed_up, library.status().last_backup) == (2, None)
    library.backup(tmp_path / "backup.wmlib")
    hand_out(2, "Cy")
    status = library.status()
    assert (status.keys, status.pictures, status.copies, status.not_backed_up) == (2, 3, 3, 1)
    assert status.last_backup


def test_the_folder_gets_only_what_is_new_and_catches_up_after_being_away(
    library, hand_out, tmp_path
):
    library.set_backup_folder(folder := tmp_path / "stick/backup")
    before = {path: path.stat().st_ino for path in files_in(folder)}
    hand_out(0, "Cy")
    new = [path for path in files_in(folder) if before.get(path) != path.stat().st_ino]
    assert sum(path.stat().st_size for path in new) < 2000
    folder.parent.rename(tmp_path / "away")
    assert "connect its drive" in hand_out(2, "Dee")[1].warnings[-1]
    assert (folder.parent.exists(), library.status().not_backed_up) == (False, 1)
    (tmp_path / "away").rename(folder.parent)
    library.rename("Ann", "Anna")
    restored = Library(tmp_path / "restored.wmlib")
    restored.restore(folder)
    assert contents(restored) == contents(library)
    assert restored.status().not_backed_up == library.status().not_backed_up == 0
    assert all(traces(restored, copy) for copy in restored.copies())


@pytest.mark.parametrize("loss", ["copies", "pictures", "keys", "backup.json", "an older stick"])
def test_what_the_folder_has_lost_is_written_again(library, tmp_path, loss):
    library.set_backup_folder(folder := tmp_path / "backup")
    shutil.copytree(folder, older := tmp_path / "older")
    library.rename("Ann", "Anna")
    lost = folder if " " in loss else folder / "wmstudio-backup" / loss
    shutil.rmtree(lost) if lost.is_dir() else lost.unlink()
    if " " in loss:
        older.rename(folder)
    library.update_backup()
    restored = Library(tmp_path / "restored.wmlib")
    assert restored.restore(folder).warnings == ()
    assert (contents(restored), len(restored.pictures())) == (contents(library), 2)


def test_copies_whose_key_is_lost_are_counted(library, tmp_path):
    library.set_backup_folder(folder := tmp_path / "backup")
    next(path for path, data in files_in(folder).items() if b"second secret" in data).unlink()
    assert "key of 1 of its copies" in Library(tmp_path / "new.wmlib").restore(folder).warnings[0]


@pytest.mark.parametrize(
    "index", ["shows_by_copy", "sqlite_autoindex_pictures_1", "sqlite_autoindex_copies_1", "shows"]
)
def test_a_bad_page_of_an_index_costs_no_picture(library, hand_out, tmp_path, index):
    library.backup(backup := tmp_path / "backup.wmlib")
    newer, _ = hand_out(2, "Cy")
    zeroed(index)(library.path)
    assert library.restore(backup).salvaged == 1
    assert traces(library, newer)


def zeroed(table):
    def damage(path):
        with database.opened(path) as rows:
            [page] = rows.execute(
                "SELECT rootpage FROM sqlite_master WHERE name = ?", (table,)
            ).fetchone()
        with path.open("r+b") as file:
            file.seek(4096 * (page - 1))
            file.write(bytes(4096))

    return damage


# With each, whether the record that is newer than the backup can still be read.
FAULTS = {
    "sound": (lambda path: None, True),
    "missing": (Path.unlink, False),
    "empty": (lambda path: path.write_bytes(b""), False),
    "overwritten": (lambda path: path.write_bytes(b"rubbish" * 999), False),
    "cut short": (lambda path: os.truncate(path, path.stat().st_size - 4096), True),
    **{f"no {table}": (zeroed(table), True) for table in ("postings", "notes", "shows", "keys")},
}


@pytest.mark.parametrize("kind", ["file", "folder"])
@pytest.mark.parametrize("fault", FAULTS)
def test_a_restore_loses_nothing_that_can_be_read(library, hand_out, tmp_path, kind, fault):
    backup = backed_up(library, kind, tmp_path / "backup")
    library.set_backup_folder(None)
    keys, older = contents(library)
    newer, _ = hand_out(0, "Cy")
    damage, survives = FAULTS[fault]
    damage(library.path)
    remains = library.path.read_bytes() if fault not in ("sound", "missing") else None
    result = library.restore(backup)
    assert contents(library) == (keys, [*older, *[newer] * survives])
    assert traces(library, library.copies()[-1])
    assert (result.set_aside and Path(result.set_aside).read_bytes()) == remains


def test_a_damaged_library_harms_no_backup_and_merge_names_the_way_on(library, hand_out, tmp_path):
    library.set_backup_folder(folder := tmp_path / "backup")
    library.backup(tmp_path / "backup.wmlib")
    before = {path: data for path, data in files_in(folder).items() if path.name != "backup.json"}
    zeroed("copies")(library.path)
    for work in (lambda: hand_out(2, "Cy"), lambda: library.merge(tmp_path / "backup.wmlib")):
        with pytest.raises(LibraryError, match="library restore"):
            work()
    library.path.unlink()
    library.prepare()
    library.set_backup_folder(folder)
    assert files_in(folder).items() >= before.items()


def test_a_damaged_file_in_the_folder_is_named_and_written_anew(library, tmp_path):
    library.set_backup_folder(folder := tmp_path / "backup")
    [record] = [path for path, data in files_in(folder).items() if b'"Ann"' in data]
    record.write_bytes(record.read_bytes().replace(b'"Ann"', b'"Anx"'))
    partial = Library(tmp_path / "partial.wmlib")
    assert record.name in partial.restore(folder).warnings[0]
    assert [copy.recipient for copy in partial.copies()] == ["Bo"]
    library.set_backup_folder(folder)
    assert partial.restore(folder).copies == 1


@pytest.mark.parametrize("copied_over", [False, True])
def test_a_leftover_journal_is_not_played_into_the_restored_library(
    library, hand_out, tmp_path, copied_over
):
    library.backup(backup := tmp_path / "backup.wmlib")
    expected, journal = contents(library), database.journal_of(library.path)
    hand_out(2, "Cy")
    rows = sqlite3.connect(library.path)
    rows.executescript("PRAGMA cache_size = 1; BEGIN; DELETE FROM postings; DELETE FROM looks")
    left = journal.read_bytes()
    rows.close()
    library.path.unlink()
    if copied_over:
        shutil.copy(backup, library.path)
    journal.write_bytes(left)
    library.restore(backup)
    assert contents(library) == expected
    database.require_sound(library.path, thorough=True)


def test_a_copy_that_is_made_again_keeps_every_hash(library, hand_out, monkeypatch, tmp_path):
    first = library.copies()[0]
    shutil.copy(first.output, delivered := tmp_path / "delivered.png")
    monkeypatch.setitem(wmcore.marks.master._VISIBILITIES, "balanced", 0.2)
    again, saved = hand_out(0, "Ann", note="Spring", overwrite=True)
    stored = library.copies()[0]
    assert (stored.sha256, [each.sha256 for each in stored.remade]) == (
        first.sha256,
        [again.sha256],
    )
    assert all(library.trace(path).findings[0].identical for path in (delivered, saved.output))


def test_a_new_client_with_a_former_name_gets_a_copy_of_their_own(library, hand_out):
    library.rename("Ann", "Anna")
    copy, _ = hand_out(0, "Ann", note="Spring", overwrite=True)
    assert [each.copy.recipient for each in library.trace(copy.output).copies] == ["Ann"]
    assert [each.name for each in library.clients()] == ["Ann", "Anna", "Bo"]


def test_forgetting_reaches_the_folder_and_says_what_is_true(
    library, hand_out, tmp_path, monkeypatch
):
    ann, bo = library.copies()
    cy, _ = hand_out(2, "Cy")
    assert (library.forget([cy]).in_backup_files, library.status().copies) == (False, 2)
    library.set_backup_folder(folder := tmp_path / "backup")
    assert library.forget([ann]).backup_folder == str(folder)
    held = files_in(folder)
    assert not [p for p, data in held.items() if b'"Ann"' in data or b"astronaut" in data]
    library.backup(tmp_path / "backup.wmlib")
    folder.rename(tmp_path / "away")

    def full(path):
        raise StorageError("The disk is full.")

    monkeypatch.setattr(database, "compact", full)
    result = library.forget([bo])
    assert (result.backup_folder, result.in_backup_files, len(result.warnings)) == (None, True, 2)
    (tmp_path / "away").rename(folder)
    assert library.restore(folder).copies == 0
    assert not [p for p, data in files_in(folder).items() if b'"Bo"' in data]


def killed_at(step, work):
    """Whether it ran to its end. It dies at that call to SQLite or the file system."""
    if (child := os.fork()) == 0:
        steps = itertools.count()
        calls = {"fsync", "link", "replace", "rename", "unlink", "mkdir", "write", "close"}

        def step_on(*_):
            if next(steps) == step:
                os._exit(9)

        def watch(frame, event, function):
            if event == "c_return" and function.__name__ in calls:
                step_on()

        try:
            sys.setprofile(watch)
            work()
        finally:
            os._exit(0 if sys.exc_info()[0] is None else 1)
    code = os.waitstatus_to_exitcode(os.waitpid(child, 0)[1])
    assert code in (0, 9)
    return code == 0


forking = pytest.mark.skipif(not hasattr(os, "fork") or sys.platform == "darwin", reason="it forks")


@forking
@pytest.mark.parametrize("kind", ["file", "folder"])
def test_a_backup_that_is_killed_leaves_no_stray_key_and_can_be_done_again(library, tmp_path, kind):
    expected, start = contents(library), library.path.read_bytes()
    for step in itertools.count():
        library.path.write_bytes(start)
        (stick := tmp_path / f"stick{step}").mkdir()
        is_done = killed_at(step, lambda stick=stick: backed_up(library, kind, stick / "backup"))
        holders = [path for path, data in files_in(stick).items() if b"second secret" in data]
        assert not [path for path in holders if path.name.startswith(".")]
        if kind == "folder" or not (stick / "backup").exists():
            backed_up(library, kind, stick / "backup")
        restored = Library(stick / "restored.wmlib")
        restored.restore(stick / "backup")
        assert contents(restored) == expected
        if is_done:
            break
    assert step > 5


def test_without_nameless_files_the_keys_are_written_last(tmp_path, monkeypatch):
    monkeypatch.setattr(secret_files, "_nameless_file", lambda folder: None)

    def chunks():
        yield b"the secret" * 2000
        yield b"rest" * 9000
        assert not any(b"secret" in data for data in files_in(tmp_path).values())

    secret_files.write_secret(tmp_path / "a", chunks(), [b"secret"])
    assert files_in(tmp_path) == {tmp_path / "a": b"the secret" * 2000 + b"rest" * 9000}


@forking
def test_a_restore_that_is_killed_loses_nothing(library, hand_out, tmp_path):
    library.backup(backup := tmp_path / "backup.wmlib")
    hand_out(0, "Cy")
    expected = contents(library)
    zeroed("postings")(library.path)
    damaged = library.path.read_bytes()
    for step in itertools.count():
        (home := tmp_path / f"home{step}").mkdir()
        (own := Library(home / "library.wmlib")).path.write_bytes(damaged)
        is_done = killed_at(step, lambda own=own: own.restore(backup))
        own.restore(backup)
        assert contents(own) == expected
        assert damaged in files_in(home).values()
        assert not list(home.glob(".*"))
        if is_done:
            break


@forking
def test_an_upgrade_that_is_killed_leaves_every_picture_findable(fixtures, tmp_path, monkeypatch):
    monkeypatch.setattr(upgrading, "_AT_ONCE", 1)
    released = fixtures / "library/v1"
    leaks = [
        wmcore.attack(wmcore.read(released / n), "crop:area=0.7")
        for n in ("recipient.jpg", "nobody.jpg")
    ]
    left = set()
    for step in itertools.count(0, 2):
        own = Library(shutil.copyfile(released / "library.wmlib", tmp_path / f"{step}.wmlib"))
        is_done = killed_at(step, own.upgrade)
        if own.status().not_indexed not in left or is_done:
            assert [own.trace(leak, quick=True).verdict for leak in leaks] == ["traced"] * 2
        left.add(own.status().not_indexed)
        assert len(own.copies()) == 2
        if is_done:
            break
    assert left == {0, 1, 2}
