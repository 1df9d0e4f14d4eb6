"""A backup that is too small, thinned out, damaged or sealed says what is true."""

import errno
import shutil
import sqlite3
from contextlib import closing

import pytest

import wmcore
from wmcore import Library, LibraryError, SettingsError, StorageError
from wmcore.library.safekeeping.folder import Folder

NAMES = ["Annabel Lee", "Bo Peep", "Cyrano"]
PHRASE = "grüne Äpfel im Schnee"


@pytest.fixture
def library(photos, tmp_path):
    library = Library()
    for photo, name in zip(photos, NAMES, strict=True):
        library.hand_out(photo, tmp_path / f"{name}.png", to=name)
    library.set_backup_folder(tmp_path / "backup")
    return library


def files_in(folder, kind="*"):
    return sorted(path for path in folder.rglob(f"{kind}/**/*") if path.is_file())


def flip(path, at):
    data = bytearray(path.read_bytes())
    data[at] ^= 1
    path.write_bytes(data)


def restored_from(folder, **options):
    library = Library(folder.with_name(f"from-{folder.name}.wmlib"))
    return library.restore(folder, **options)


def names_traced(library, tmp_path):
    leaks = (wmcore.attack(wmcore.read(tmp_path / f"{n}.png"), "crop:area=0.8") for n in NAMES)
    return [e.copy.recipient for leak in leaks for e in library.trace(leak, quick=True).copies]


def test_a_stick_that_is_too_small_does_not_become_the_folder(library, tmp_path, monkeypatch):
    write, stick = Folder.write, tmp_path / "stick"

    def write_while_there_is_room(folder, parcel):
        if folder.path == stick and files_in(stick, "copies"):
            raise OSError(errno.ENOSPC, "No space left on device")
        write(folder, parcel)

    monkeypatch.setattr(Folder, "write", write_while_there_is_room)
    with pytest.raises(StorageError, match="full"):
        library.set_backup_folder(stick)
    status = library.status()
    assert (status.backup_folder, status.not_backed_up) == (str(tmp_path / "backup"), 0)
    partial = restored_from(stick)
    assert (partial.copies, "at least 2 of its records" in partial.warnings[0]) == (1, True)


@pytest.mark.parametrize("kind", ["copies", "pictures", "keys", "ledgers"])
def test_the_status_writes_again_what_was_deleted(library, tmp_path, kind):
    for path in files_in(tmp_path / "backup", kind)[:2]:
        path.unlink()
    assert library.status().not_backed_up == 0
    restored = restored_from(tmp_path / "backup")
    assert (restored.pictures, restored.copies, restored.warnings) == (3, 3, ())


@pytest.mark.parametrize("part", ["name", "plane"])
def test_a_flipped_bit_in_the_library_is_noticed_and_mended(library, tmp_path, part):
    with closing(sqlite3.connect(library.path)) as rows:
        plane = rows.execute("SELECT plane FROM looks").fetchone()[0]
    data, text = library.path.read_bytes(), b"Annabel" if part == "name" else plane[9000:9016]
    assert text in data
    library.path.write_bytes(data.replace(text, bytes([text[0] ^ 2]) + text[1:]))
    with pytest.raises(LibraryError, match="damaged"):
        names_traced(library, tmp_path)
    assert library.restore().warnings == ()
    assert names_traced(library, tmp_path) == NAMES


@pytest.mark.parametrize("at", [8, 40, 5000, -30, -3])
def test_a_flipped_bit_in_a_zip_has_it_written_anew(library, tmp_path, at):
    flip(files_in(tmp_path / "backup", "pictures")[0], at)
    library.set_backup_folder(tmp_path / "backup")
    restored = restored_from(tmp_path / "backup")
    assert (restored.pictures, restored.warnings) == (3, ())


def test_sealing_leaves_nothing_to_read_and_later_backups_ask_nothing(library, photos, tmp_path):
    folder = tmp_path / "backup"
    library.set_owner(name="Example Photos")
    library.set_backup_folder(folder, passphrase=PHRASE)
    later = Library().hand_out(photos[0], tmp_path / "later.png", to="Delilah")[0]
    library.keep(library.trace(later.output), found_at="a shop window")
    everything = b"".join(str(path).encode() + path.read_bytes() for path in files_in(folder))
    texts = [*NAMES, "Delilah", "Example", "a shop", library.key(), later.id, photos[0].name]
    pictures = [library.thumbnail(each.id)[-40:-8] for each in library.pictures()]
    assert not [each for each in (*map(str.encode, texts), *pictures) if each in everything]
    with pytest.raises(StorageError, match="sealed"):
        restored_from(folder)
    with pytest.raises(SettingsError, match="wrong"):
        restored_from(folder, passphrase="another")
    assert not (tmp_path / "from-backup.wmlib").exists()
    # As macOS spells it.
    restored = restored_from(folder, passphrase="gru\u0308ne A\u0308pfel im Schnee")
    assert (restored.copies, restored.warnings) == (4, ())


def test_a_sealed_folder_takes_in_nothing_that_was_changed_or_slipped_in(library, photos, tmp_path):
    library.set_backup_folder(folder := tmp_path / "sealed", passphrase=PHRASE)
    forger = Library(tmp_path / "forger.wmlib")
    forger.hand_out(photos[0], tmp_path / "forged.png", to="Innocent")
    forger.set_backup_folder(tmp_path / "forged")
    shutil.copytree(tmp_path / "forged", folder, dirs_exist_ok=True)
    assert library.status().copies == 3
    flip(next(folder.glob("*/sealed-*/copies/*/*")), 50)
    restored = restored_from(folder, passphrase=PHRASE)
    assert (restored.copies, "could not be read" in restored.warnings[0]) == (2, True)
