"""Kept finds and sealed folders on the command line."""

import hashlib
import zipfile
from pathlib import Path

import pytest

import wmcore


@pytest.fixture
def leak(wmstudio):
    wmstudio("embed a.png -o out --to Annabel")
    wmcore.write(wmcore.attack(wmcore.read("out/Annabel/a.png"), "crop:area=0.8"), "leak.jpg")
    return Path("leak.jpg")


def test_a_find_is_kept_once_and_outlives_its_file(wmstudio, leak):
    data = leak.read_bytes()
    for _ in range(2):
        assert wmstudio("trace leak.jpg --keep --found-at", "a shop").code == 0
    leak.unlink()
    [find] = wmstudio("library finds --json").rows
    assert (find["found_at"], find["recipients"], find["state"]) == ("a shop", ["Annabel"], "open")
    assert find["sha256"] == hashlib.sha256(data).hexdigest()
    [row] = wmstudio(f"trace --find {find['id']} --case case.zip --json").rows
    assert row["copies"][0]["recipient"] == "Annabel"
    with zipfile.ZipFile("case.zip") as case:
        assert data in map(case.read, case.namelist())
    assert wmstudio("verify case.zip").code == 0
    wmstudio(f"library finds {find['id']} --save back.jpg --remove")
    assert (Path("back.jpg").read_bytes(), wmstudio("library finds").out) == (data, "")


def test_a_licensed_use_says_so_and_a_forgotten_name_goes(wmstudio, leak):
    id = wmstudio("trace leak.jpg --keep --json").rows[0]["finds"][0]["id"]
    assert wmstudio(f"library finds {id} --state stolen").code == 2
    wmstudio(f"library finds {id} --state licensed")
    assert "leak.jpg: Licensed use." in wmstudio("trace leak.jpg").out
    assert "marked as licensed" in wmstudio(f"trace --find {id} --evidence a.pdf").err
    wmcore.Library().forget(wmcore.Library().copies())
    assert wmstudio("library finds --json").rows[0]["recipients"] == []
    assert "Annabel" not in wmstudio(f"trace --find {id}").out


@pytest.mark.parametrize(
    "command",
    [
        "trace",
        "trace a.png --find 1",
        "trace --find 1",
        "library finds 1",
        "library finds --remove",
    ],
)
def test_a_slip_gets_one_sentence(wmstudio, command):
    wmcore.Library().prepare()
    result = wmstudio(command)
    assert (result.code, result.out, len(result.err.splitlines())) == (2, "", 1)


def test_a_passphrase_file_seals_and_opens_however_it_was_saved(wmstudio, leak):
    Path("plain.txt").write_text("s3cret über alles", "utf-8")
    Path("notepad.txt").write_bytes("s3cret über alles\r\n".encode("utf-16"))
    Path("wrong.txt").write_text("s3cret")
    assert "is sealed" not in wmstudio("library backup --folder Dropbox/b").out
    assert "synced (Dropbox)" in wmstudio("library backup").err
    assert "lost" in wmstudio("library backup --folder Dropbox/b --passphrase-file plain.txt").out
    restore = "library restore Dropbox/b --library new.wmlib"
    assert wmstudio(restore).code == wmstudio(f"{restore} --passphrase-file wrong.txt").code == 2
    assert wmstudio(f"{restore} --passphrase-file notepad.txt --json").rows[0]["copies"] == 1
    wmstudio("embed a.png -o out --to Bo --library new.wmlib")
    [status] = wmstudio("library status --json").rows
    assert (status["copies"], status["backup_incomplete"]) == (2, False)
