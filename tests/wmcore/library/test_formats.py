"""Libraries, backup folders and cases since release 1.2.0, as they were first written."""

import shutil
import sqlite3
from contextlib import closing

import pytest

import wmcore


@pytest.mark.parametrize("source", ["library/v2/library.wmlib", "backup-folder/v1"])
def test_a_library_and_its_backup_folder_open_whole(fixtures, tmp_path, source):
    own = (shutil.copytree if "folder" in source else shutil.copyfile)(
        fixtures / source, tmp_path / "a"
    )
    library = wmcore.Library()
    library.restore(own)
    first, second = library.copies()
    assert (first.recipient, second.recipient, second.note) == (
        "Retoucher",
        "Zoë Müller",
        "Spring job",
    )
    assert (library.status().owner, library.status().not_stamped) == ("Example Photos", 0)
    leak = wmcore.attack(wmcore.read(fixtures / "library/v2/client.jpg"), "crop:area=0.7")
    [named] = library.trace(leak, quick=True).copies
    assert (named.copy, named.made_from) == (second, first.id)


def test_a_case_verifies_after_its_certificates_have_expired(fixtures):
    result = wmcore.verify(fixtures / "case/v1/case.zip", trust=fixtures / "case/v1/root.pem")
    [copy] = result.copies
    assert (result.verified, copy.recipient, copy.renamed_to) == (True, "Zoe", "Zoë Müller")
    assert (copy.seeded, copy.stamped[:10]) == (True, "2026-12-24")
    assert copy.p_false_alarm < 1e-20
    assert (copy.tied_to_original, copy.p_against_owner) == (False, None)


@pytest.mark.parametrize("source", ["library/v3/library.wmlib", "backup-folder/v2"])
def test_ties_packings_and_further_timestamps_open_whole(fixtures, tmp_path, source, files_of):
    copied = shutil.copytree if "folder" in source else shutil.copyfile
    library = wmcore.Library()
    assert library.restore(copied(fixtures / source, tmp_path / "a")).warnings == ()
    traces = [library.trace(fixtures / f"library/v3/{name}.jpg") for name in ("desktop", "laptop")]
    library.write_case(traces, case := tmp_path / "case.zip")
    copies = wmcore.verify(case, trust=fixtures / "case/v2/root.pem").copies
    assert {(c.recipient, c.renamed_to, c.authority, c.p_against_owner < 1e-9) for c in copies} == {
        ("Zoe", "Zoë Müller", "Test-signer", True),
        (None, None, "Test-signer", True),
    }
    assert sum(name.endswith(".tsr") for name in files_of(case)) == 4


def test_a_tied_case_verifies_and_holds_against_its_owner(fixtures):
    result = wmcore.verify(fixtures / "case/v2/case.zip", trust=fixtures / "case/v2/root.pem")
    [copy] = result.copies
    assert (result.verified, copy.recipient, copy.renamed_to) == (True, "Zoe", "Zoë Müller")
    assert (copy.tied_to_original, copy.stamped[:10]) == (True, "2026-12-25")
    assert copy.p_against_owner < 1e-9


def test_a_backup_folder_of_format_1_goes_on_as_format_2(fixtures, samples, tmp_path):
    folder, library = (
        shutil.copytree(fixtures / "backup-folder/v1", tmp_path / "a"),
        wmcore.Library(),
    )
    library.restore(folder)
    library.hand_out(samples / "chelsea.png", tmp_path / "new.png", to="Ann")
    assert '"version": 2' in (folder / "wmstudio-backup/backup.json").read_text()
    assert wmcore.Library(tmp_path / "other.wmlib").restore(folder).copies == 3


@pytest.mark.parametrize(
    "source", ["library/v3/library.wmlib", "backup-folder/v2", "backup-folder/v2-sealed"]
)
def test_finds_and_what_was_forgotten_open_whole(fixtures, tmp_path, source):
    copied = shutil.copytree if "folder" in source else shutil.copyfile
    library, passphrase = wmcore.Library(), "four green apples" if "sealed" in source else None
    assert (
        library.restore(copied(fixtures / source, tmp_path / "a"), passphrase=passphrase).copies
        == 2
    )
    [find] = library.finds()
    assert (find.found_at, find.state, find.note, find.recipients) == (
        "https://example.com/shop",
        "pursuing",
        "Wrote to them",
        ("Zoë Müller",),
    )
    assert library.trace_find(find.id).findings[0].identical
    [own] = library.trace(fixtures / "library/v3/laptop.jpg").copies
    assert [(each.copy, each.recipient) for each in own.passed_on_to] == [(None, None)]


def test_a_forget_reaches_the_other_library_of_a_folder_of_format_1(fixtures, tmp_path):
    folder = shutil.copytree(fixtures / "backup-folder/v1", tmp_path / "backup")
    desktop, laptop = (
        wmcore.Library(shutil.copyfile(fixtures / "library/v2/library.wmlib", tmp_path / name))
        for name in ("desktop.wmlib", "laptop.wmlib")
    )
    for each in (desktop, laptop):
        with closing(sqlite3.connect(each.path)) as rows, rows:
            rows.execute("REPLACE INTO settings VALUES ('backup folder', ?)", [str(folder)])
    desktop.forget(desktop.copies(recipient="Zoë Müller"))
    status = laptop.status()
    assert (status.copies, status.backup_incomplete, status.warnings) == (1, False, ())
    assert wmcore.Library().restore(folder).copies == 1
