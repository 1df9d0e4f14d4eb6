"""What leaves is exactly what was asked for."""

import io
import json
import shutil
import subprocess
import sys
import threading
from datetime import UTC, datetime, timedelta
from functools import partial
from pathlib import Path

import pikepdf
import pytest
from PIL import Image

import wmcore
from wmstudio import batch
from wmstudio.batch import watching

SIDECAR = """<x:xmpmeta xmlns:x="adobe:ns:meta/">
<rdf:RDF xmlns:rdf="http://www.w3.org/1999/02/22-rdf-syntax-ns#">
<rdf:Description rdf:about="" xmlns:dc="http://purl.org/dc/elements/1.1/"
 xmlns:exif="http://ns.adobe.com/exif/1.0/" xmlns:darktable="http://darktable.sf.net/"
 darktable:history_end="3" exif:GPSLatitude="47,22.5N">
<dc:creator><rdf:Seq><rdf:li>Example Studio</rdf:li></rdf:Seq></dc:creator>
</rdf:Description></rdf:RDF></x:xmpmeta>"""


@pytest.fixture
def located(wmstudio):
    exif = Image.Exif()
    exif.get_ifd(0x8825).update({1: "N", 2: (47.0, 22.0, 0.0)})
    Image.open("a.png").save("a.jpg", exif=exif, quality=92)


@pytest.mark.parametrize("how", ["--to A", "--key s3cret"])
@pytest.mark.parametrize(
    ("change", "named"),
    [
        ("--metadata no-location", "location"),
        ("--fit 300", "300"),
        ("--strength strong", "str"),
        ("--quality 96", "quality"),
        ("--message b", "message"),
    ],
)
def test_a_file_is_skipped_only_if_it_is_what_is_asked_for(wmstudio, located, how, change, named):
    command = f"embed a.jpg -o out/ --json --resume {how}"
    output = Path(wmstudio(command).rows[0]["output"])
    before = output.read_bytes()
    assert wmstudio(command).rows[0]["skipped"]
    refused = wmstudio(f"{command} {change}")
    assert (refused.code, named in refused.err, output.read_bytes()) == (2, True, before)
    assert not wmstudio(f"{command} {change} --overwrite").rows[0]["skipped"]
    assert wmstudio(f"{command} {change}").rows[0]["skipped"]


@pytest.mark.parametrize("name", ["a.xmp", "a.jpg.xmp"])
def test_a_sidecars_descriptions_are_named_or_taken_in(wmstudio, located, name):
    Path(name).write_text(SIDECAR)
    command = "embed a.jpg -o b.jpg --key s3cret --overwrite"
    held = []
    for more in (
        "",
        "--sidecars",
        "--sidecars --metadata no-location",
        "--sidecars --metadata none",
    ):
        assert ("--sidecars" in wmstudio(f"{command} {more}").err) == (not more)
        held.append(
            [
                each in Path("b.jpg").read_bytes()
                for each in (b"Example Studio", b"47,22.5N", b"darktable")
            ]
        )
    assert held == [[False] * 3, [True, True, False], [True, False, False], [False] * 3]


def test_pages_without_a_marked_picture_are_named(wmstudio):
    Image.open("a.png").save("a.pdf")
    with pikepdf.open("a.pdf") as pdf:
        for _ in range(2):
            pdf.add_blank_page()
        pdf.pages.append(pdf.pages[0])
        pdf.save("b.pdf")
    assert (
        "Pages 2 to 3 hold no marked picture" in wmstudio("embed b.pdf -o c.pdf --key s3cret").err
    )


def test_presets_are_built_in_or_saved(wmstudio, located):
    Image.open("a.png").resize((2600, 2080)).save("large.png", exif=Image.open("a.jpg").getexif())
    [row] = wmstudio("embed large.png -o out --key s3cret --json --preset web").rows
    copy = Image.open(row["output"])
    assert (copy.format, copy.width, copy.getexif().get_ifd(0x8825)) == ("JPEG", 2048, {})
    wmstudio("embed a.png -o one --key s3cret --preset web --fit 300 --sidecars --save-preset Blog")
    [row] = wmstudio("embed a.png -o two --key s3cret --json --preset blog").rows
    assert Image.open(row["output"]).size == (300, 240)
    assert [each["name"] for each in wmstudio("presets --json").rows] == [
        "client",
        "web",
        "print",
        "Blog",
    ]
    assert "choose one of" in wmstudio("embed a.png -o b.png --key s3cret --preset poster").err


def test_a_watch_marks_each_whole_arrival_once_and_catches_up(wmstudio, monkeypatch):
    monkeypatch.setattr(watching, "QUIET_SECONDS", 0.05)
    monkeypatch.setattr(watching, "POLL_SECONDS", 0.02)
    Image.open("a.png").save(whole := io.BytesIO(), "JPEG", progressive=True, quality=92)
    Path("in/later").mkdir(parents=True)
    Path("in/bad.jpg").write_bytes(b"not a picture")
    Path("in/later/slow.jpg").write_bytes(whole.getvalue()[:-2000])

    def watched(*after_each_round):
        cancel, rounds, statuses = threading.Event(), list(after_each_round), []
        plan = partial(batch.plan_marking, ["in"], "in/out/", "k", resume=True)
        for news in batch.watch(["in"], "in/out", plan, cancel, jobs=1):
            if isinstance(news, batch.Outcome):
                statuses.append((news.input.name, news.status))
            elif news is None:
                (rounds.pop(0) if rounds else cancel.set)()
        return statuses

    assert watched(
        lambda: Path("in/later/slow.jpg").write_bytes(whole.getvalue()),
        lambda: Image.open("a.png").rotate(180).save("in/later/slow.jpg", quality=92),
    ) == [("bad.jpg", "failed"), ("slow.jpg", "marked"), ("slow.jpg", "marked")]
    Path("in/bad.jpg").unlink()
    shutil.copy("a.png", "in/new.png")
    assert watched() == [("new.png", "marked"), ("slow.jpg", "skipped")]


@pytest.fixture(scope="module")
def pem(tmp_path_factory):
    """Made with the manual's own commands."""
    pytest.importorskip("c2pa")
    if not shutil.which("openssl"):
        pytest.skip("needs openssl")
    manual = (Path(__file__).parents[3] / "docs/reference/copies.md").read_text("utf-8")
    folder = tmp_path_factory.mktemp("pem")
    for line in manual.replace("\\\n", "").splitlines():
        if line.startswith("openssl"):
            subprocess.run(line.split(), cwd=folder, check=True, capture_output=True)
    names = ("signer.crt", "root.crt", "signer.key")
    (folder / "signer.pem").write_bytes(b"".join((folder / name).read_bytes() for name in names))
    return str(folder / "signer.pem")


def credentials(path):
    import c2pa

    with c2pa.Reader(str(path)) as reader:
        return json.loads(reader.json())


@pytest.mark.parametrize("suffix", ["jpg", "png", "tif", "webp", "avif", "gif"])
def test_a_copy_is_signed_and_recorded_as_signed_and_a_later_one_loses_that(wmstudio, pem, suffix):
    command = f"embed a.png -o out --to Annabel --format {suffix} --json --resume --sign"
    output = Path(wmstudio(command, pem).rows[0]["output"])
    store = credentials(output)
    own = store["manifests"][store["active_manifest"]]
    assert (store["validation_state"], own["ingredients"][0]["relationship"]) == (
        "Valid",
        "parentOf",
    )
    assert "c2pa.watermarked.unbound" in json.dumps(own)
    assert not [each for each in ("thumbnail", "Annabel") if each in json.dumps(store)]
    assert wmcore.Library().trace(output).findings[0].identical
    assert wmstudio(command, pem).rows[0]["skipped"]
    assert "Content Credentials" in wmstudio(f"embed {output} -o again.{suffix} --key s3cret").err
    assert b"c2pa" not in Path(f"again.{suffix}").read_bytes()


@pytest.mark.parametrize("suffix", ["jpg", "tif", "pdf", "avif", "gif"])
def test_a_cameras_credentials_leave_neither_position_nor_preview(wmstudio, corpus, pem, suffix):
    if not (source := corpus.parent / f"inputs/signed/photo.{suffix}").exists():
        pytest.skip("there are no inputs beside the pictures")
    command = f"embed -o b.{suffix} --key s3cret --overwrite --metadata no-location"
    assert "Content Credentials" in wmstudio(command, str(source)).err
    data = Path(f"b.{suffix}").read_bytes()
    assert not [each for each in (b"c2pa", b"jumbf", b"C2PA") if each in data]
    if suffix != "pdf":
        assert wmstudio(command, str(source), "--sign", pem).code == 0
        store, data = credentials(f"b.{suffix}"), Path(f"b.{suffix}").read_bytes()
        assert (store["validation_state"], b"GPSLat" in data) == ("Valid", False)
        assert data.count(b"\xff\xd8\xff\xe0") <= (suffix == "jpg")


def test_credentials_get_a_timestamp_or_else_a_warning_with_their_last_day(
    wmstudio, pem, authority, server
):
    last_day = (datetime.now(UTC) + timedelta(days=365)).date().isoformat()
    command = "embed a.png -o b.png --key s3cret --overwrite --sign"
    assert f"turn invalid on {last_day}" in wmstudio(command, pem).err
    assert server.asked == []
    assert "turn invalid" not in wmstudio(command, pem, "--authority", authority.url).err
    assert len(authority.queries) == 1
    store = credentials("b.png")
    assert store["manifests"][store["active_manifest"]]["signature_info"]["time"]
    assert store["validation_state"] == "Valid"
    failed = wmstudio(command, pem, "--authority", f"{server.url}/gone")
    assert (failed.code, credentials("b.png")["validation_state"]) == (0, "Valid")
    assert (
        f"got no valid timestamp from {server.url}/gone, so they turn invalid on {last_day}"
        in failed.err
    )


def test_signing_says_what_it_lacks(wmstudio, monkeypatch):
    monkeypatch.setitem(sys.modules, "c2pa", None)
    assert "pip install" in wmstudio("embed a.png -o b.png --key s3cret --sign a.pem").err
