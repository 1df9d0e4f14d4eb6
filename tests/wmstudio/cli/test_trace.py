import contextlib
import csv
import hashlib
import io
import subprocess
import sys
import time
import zipfile
from pathlib import Path

import psutil
import pytest
from PIL import Image

from wmcore import Library


def test_from_handing_out_to_tracing_and_forgetting(wmstudio, library_path, monkeypatch):
    assert "no library" in wmstudio("trace a.png").err
    wmstudio("embed a.png -o plain.png --key s3cret")
    assert not library_path.exists()
    names = ["Ann", "ann", "../A/B", "..\\A_B", "CON", "=1+1"]
    made = wmstudio(
        "embed a.png -o out --json --key s3cret --note=n", *(f"--to={name}" for name in names)
    )
    assert [row["recipient"] for row in made.rows] == names
    folders = {str(Path(row["output"]).parent).lower() for row in made.rows}
    assert len(folders) == len(list(Path("out").iterdir())) == 6

    wmstudio("attack -o leak.jpg", made.rows[-1]["output"], "rotate", "jpeg")
    traced = wmstudio("trace leak.jpg --json --evidence e.pdf --report r.csv")
    [copy] = traced.rows[0]["copies"]
    assert (traced.code, traced.rows[0]["verdict"], traced.rows[0]["original"]) == (
        0,
        "traced",
        "a.png",
    )
    assert (copy["copy"], copy["recipient"], copy["note"]) == (made.rows[-1]["copy"], "=1+1", "n")
    assert Path("e.pdf").exists()
    assert (
        next(csv.DictReader(Path("r.csv").read_text("utf-8-sig").splitlines()))["recipient"]
        == "'=1+1"
    )
    assert (wmstudio("trace a.png").code, wmstudio("trace gone.png").code) == (1, 2)
    assert wmstudio("trace leak.jpg --overwrite --report", str(library_path)).code == 2

    assert [row["name"] for row in wmstudio("library keys --json").rows] == ["My key", "Given key"]
    assert wmstudio("library backup b.wmlib").code == 0
    for answer, left in (("", 6), ("n\n", 6), ("y\n", 5)):
        monkeypatch.setattr(sys, "stdin", io.StringIO(answer))
        wmstudio("library forget --recipient =1+1")
        assert len(wmstudio("library list --json").rows) == left
    assert wmstudio("trace leak.jpg --json").rows[0]["verdict"] == "matched"
    assert "1 copy" in wmstudio("library merge b.wmlib").out
    assert wmstudio("trace leak.jpg").code == 0


def test_a_killed_batch_has_a_record_of_every_file_and_resumes_without_a_second(wmstudio):
    Path("list.txt").write_text("\n".join(f"Client {number}" for number in range(24)))
    command = "embed a.png -o out --to-file list.txt -j 2"
    batch = psutil.Popen(
        [sys.executable, "-m", "wmstudio", *command.split()], stdout=subprocess.DEVNULL
    )
    while len(list(Path().glob("out/*/a.png"))) < 3 and batch.poll() is None:
        time.sleep(0.005)
    family = [batch, *batch.children(recursive=True)]
    for process in family:
        # A worker ends by itself once its parent has gone.
        with contextlib.suppress(psutil.NoSuchProcess):
            process.kill()
    batch.wait()

    def hashes():
        return {
            hashlib.sha256(path.read_bytes()).hexdigest() for path in Path().glob("out/*/a.png")
        }

    assert hashes() <= {copy.sha256 for copy in Library().copies()}
    # As if the kill had come between a record and its file's name.
    next(Path().glob("out/*/a.png")).unlink()
    assert wmstudio(command, "--resume").code == 0
    assert sorted(copy.sha256 for copy in Library().copies()) == sorted(hashes())
    assert len(hashes()) == 24


def test_a_page_has_a_finding_a_row_and_a_line_for_each_picture(wmstudio, samples):
    wmstudio("embed a.png -o out --to Ann")
    wmstudio("embed -o out --to Bo", str(samples / "chelsea.png"))
    page = Image.new("RGB", (900, 360), "white")
    page.paste(Image.open("out/Ann/a.png"), (10, 20))
    page.paste(Image.open("out/Bo/chelsea.png"), (430, 20))
    page.save("page.png")
    [row] = wmstudio("trace page.png --json --report r.csv").rows
    first = row["findings"][0]
    assert set(first) >= {"verdict", "original", "part", "undone", "region", "identical", "changes"}
    assert set(first["copies"][0]) >= {"copy", "recipient", "made_from", "passed_on_to"}
    assert (row["original"], len(row["copies"]), row["unchecked"]) == (first["original"], 2, [])
    table = csv.DictReader(Path("r.csv").read_text("utf-8-sig").splitlines())
    assert {each["recipient"]: each["original"] for each in table} == {
        "Ann": "a.png",
        "Bo": "chelsea.png",
    }
    said = wmstudio("trace page.png --evidence all.pdf")
    assert (len(said.out.splitlines()), "mix" in said.out) == (3, False)
    assert "--about" in said.err
    assert wmstudio("trace page.png --evidence one.pdf --about Bo").err == ""
    assert "no recipient named" in wmstudio("trace page.png --evidence x.pdf --about Cy").err
    assert "byte for byte" in wmstudio("trace out/Ann/a.png").out


@pytest.mark.parametrize("how", ["--to Ann", "--key s3cret", "--record --format jpeg"])
def test_a_batch_leaves_out_earlier_output_among_its_inputs(wmstudio, how):
    Path("in").mkdir()
    Path("a.png").rename("in/a.png")
    wmstudio(f"embed in -o in/first {how}")
    again = wmstudio(f"embed in -o in/second --json {how}")
    assert [Path(row["input"]) for row in again.rows] == [Path("in/a.png")]
    assert "earlier batch's output" in again.err
    assert len(wmstudio(f"embed in/first -o meant --json {how}").rows) == 1


def test_trace_looks_for_a_named_scheme_as_the_library_does(wmstudio):
    Library().add_key("s3cret")
    wmstudio("embed a.png -o b.png --key s3cret --scheme ds-ass")
    verdicts = [
        wmstudio(f"trace b.png --json {more}").rows[0]["verdict"]
        for more in ("", "--scheme ds-ass")
    ]
    assert verdicts == ["nothing", "marked"]


def test_from_a_backup_folder_to_a_restored_library(wmstudio, library_path):
    wmstudio("embed a.png -o out --to Ann")
    assert wmstudio("library status --json").rows[0]["not_backed_up"] == 1
    assert wmstudio("library backup --folder stick").code == 0
    assert "all but the same as “Ann”" in wmstudio("embed a.png -o out --to ann").err
    assert "Merged" in wmstudio("library rename --recipient ann --to Ann").out
    Path("stick").rename("away")
    behind = wmstudio("embed a.png -o out --to Bo")
    assert (behind.code, "connect its drive" in behind.err) == (0, True)
    Path("away").rename("stick")
    wmstudio("library backup")
    library_path.write_bytes(b"rubbish" * 999)
    assert "library restore" in wmstudio("library status").err
    assert "is kept as" in wmstudio("library restore stick").out
    assert [row["recipient"] for row in wmstudio("library list --json").rows] == [
        "Ann",
        "Ann",
        "Bo",
    ]
    assert "Everything is in a backup" in wmstudio("library status").out


def test_from_a_web_page_to_a_verified_case(wmstudio, server, authority, monkeypatch):
    wmstudio("embed a.png -o out --to Ann --to Bo")
    assert "Nothing was sent" in wmstudio("library stamp").err
    assert "Example" in wmstudio("library owner --name Example").out
    assert wmstudio("library stamp --json --authority", authority.url).rows[0]["copies"] == 2
    server.pages.update(
        {"/p?a=*": b"<html><img src=a.png>", "/a.png": Path("out/Bo/a.png").read_bytes()}
    )
    address = f"{server.url}/p?a=*"
    [row] = wmstudio("trace --json --case c.zip --about Bo --found-at blog", address).rows
    assert (row["input"], row["part"], row["findings"][0]["identical"]) == (
        address,
        f"{server.url}/a.png",
        True,
    )
    assert wmstudio("trace a.png --case none.zip").code == 1
    monkeypatch.setenv("WMSTUDIO_LIBRARY", "nowhere.wmlib")
    checked = wmstudio("verify c.zip --json --trust", str(authority.roots))
    assert (checked.code, checked.rows[0]["problems"]) == (0, [])
    assert set(checked.rows[0]["copies"][0]) >= {
        "copy",
        "recipient",
        "p_false_alarm",
        "stamped",
        "seeded",
    }
    with zipfile.ZipFile("c.zip", "a") as case:
        case.writestr("extra.txt", "smuggled")
    assert (wmstudio("verify c.zip").code, wmstudio("verify a.png").code) == (1, 2)


def test_a_folders_documents_are_opened_only_on_request(wmstudio):
    wmstudio("embed a.png -o found/a.png --key s3cret")
    with zipfile.ZipFile("found/unmarked.docx", "w") as document:
        document.write("a.png", "word/part")
    with zipfile.ZipFile("found/text.docx", "w") as document:
        document.writestr("word/document.xml", '<?xml version="1.0"?><document/>')
    runs = [
        wmstudio(f"detect found --key s3cret --quick --json {more}") for more in ("", "--documents")
    ]
    assert [(each.code, len(each.rows)) for each in runs] == [(0, 1), (1, 2)]
    with zipfile.ZipFile("found/unknown.docx", "w") as document:
        document.write(__file__, "word/part")
    run = wmstudio("detect found --key s3cret --quick --json --documents")
    assert (run.code, ["word/part" in row.get("error", "") for row in run.rows].count(True)) == (
        2,
        1,
    )
