"""The choices of an export, and what people type."""

import json
import os
import unicodedata
from pathlib import Path

import numpy as np
import pytest
from PIL import Image

import wmcore
from wmstudio.storage import load_recipe

KEY = "abcde-fghjk-mnpqr-stuvw"


def test_a_folder_in_another_format_with_its_dates_and_without_system_folders(wmstudio):
    for name in (
        "a.png",
        "a.tga",
        "a.jpg",
        "trip/b.ppm",
        "trip/@eaDir/c.png",
        "$Recycle.Bin/d.png",
        ".Trash-1000/e.png",
    ):
        (path := Path("in", name)).parent.mkdir(parents=True, exist_ok=True)
        Image.open("a.png").save(path)
        os.utime(path, (1262304000, 1262304000))
    Path("in/notes.txt").write_text("hello")
    options = "--format JPEG --keep-dates --fit 300 --save-recipe r.toml --report r.json"
    assert wmstudio(f"embed in -o out --key k {options}").code == 0
    copies = {path.relative_to("out").as_posix(): path for path in Path("out").rglob("*.*")}
    assert copies.keys() == {"a.jpg", "a.png.jpg", "a.tga.jpg", "trip/b.jpg"}
    assert {
        (Image.open(p).format, Image.open(p).size, p.stat().st_mtime) for p in copies.values()
    } == {("JPEG", (300, 240), 1262304000)}
    others = {
        Path(row["input"]).name for row in json.loads(Path("r.json").read_text()) if "status" in row
    }
    assert others == {"notes.txt", "@eaDir", "$Recycle.Bin", ".Trash-1000"}
    assert load_recipe("r.toml") == wmcore.Settings(format="jpg", keep_dates=True, fit=300)
    assert wmstudio("embed in/trip/@eaDir/c.png -o c.png --key k").code == 0
    assert "only one" in wmstudio("embed a.png -o d.png --key k --format jpg").err


def test_the_recipe_of_version_2_opens(fixtures):
    wanted = {
        "format": "jpg",
        "quality": 90,
        "metadata": "no-location",
        "fit": 2048,
        "keep_white": True,
        "keep_dates": True,
    }
    assert load_recipe(fixtures / "recipe/v2/export.toml") == wmcore.Settings(**wanted)


@pytest.mark.parametrize(
    "options", ["-o b.png", "-o b.jpg", "-o b.jpg --quality 73", "-o b.png --scheme ds-ass"]
)
def test_white_stays_white(wmstudio, options):
    page = Image.new("RGB", (640, 560), "white")
    page.paste(Image.open("a.png"), (112, 112))
    page.save("page.png")
    assert wmstudio(f"embed page.png --key k --keep-white {options}").code == 0
    assert np.asarray(Image.open(options.split()[1]))[:96].min() == 255


@pytest.mark.parametrize("name", ["a.png", "a.jpg"])
def test_marking_again_warns_and_replaces(wmstudio, name):
    Image.open("a.png").save(source := f"0{name}", quality=88)
    for number in (1, 2, 3):
        done = wmstudio(
            f"embed {number - 1}{name} -o {number}{name} --key k --message copy{number}"
        )
        assert (f"“copy{number - 1}”" in done.err) == (number > 1)
    first, third = (
        wmcore.pictures.psnr(wmcore.read(source), wmcore.read(f"{n}{name}")) for n in (1, 3)
    )
    assert third > max(first - 4, 36)
    assert wmcore.detect_file(f"3{name}", "k").message == "copy3"


def test_a_key_in_any_spelling(wmstudio, monkeypatch):
    wmstudio(f"embed a.png -o m.png --key {KEY}")
    wide = "".join(chr(ord(letter) + 0xFEE0) for letter in KEY)
    for typed in (KEY.upper().replace("-", " "), KEY.replace("-", ""), wide, KEY + " "):
        assert wmstudio("detect m.png --key", typed).code == 0
    wmstudio("embed a.png -o p.png --key", "My phrase")
    assert [
        wmstudio("detect p.png --quick --key", k).code for k in (" My phrase ", "my phrase")
    ] == [0, 1]
    # As a release did that took every key as typed.
    with monkeypatch.context() as patch:
        patch.setattr("wmcore.marks.key_texts._as_generated", lambda text: None)
        wmstudio("embed a.png -o old.png --key", KEY.upper())
    assert wmstudio("detect old.png --key", KEY.upper()).code == 0


def test_other_slips(wmstudio):
    text = unicodedata.normalize("NFD", "crème brûlée")
    assert wmstudio("embed a.png -o m.png --key k --strength Strong --message", text).code == 0
    assert wmstudio("detect m.p?g --key k --json").rows[0]["message"] == "crème brûlée"
    assert len(wmstudio("detect *.png --key k --json --quick").rows) == 2
    assert wmstudio("detect none* --key k").code == 2
    assert "cannot be reached" in wmstudio("detect m.png --key k --pfa 1e-100 --quick").out
    assert "--key-file" in wmstudio("detect m.png --quick --key a.png").err
    assert wmstudio("embed a.png -o g.png --key k --scheme MSS --domain DFT").code == 0
    Path("r.toml").write_text('format = "wmstudio-recipe"\nversion = "1"\nscheme = "MSS"', "utf-8")
    assert load_recipe("r.toml").scheme == "mss"
    Path("r.toml").write_text('format = "wmstudio-recipe"\nversion = 1\nscheme = “mss”', "utf-8")
    assert "curly quotes" in wmstudio("detect m.png --key k --recipe r.toml").err


def test_a_lists_code_page_is_named_or_given(wmstudio):
    Path("list.csv").write_bytes("Ayşe Yılmaz".encode("cp1254"))
    guessed = wmstudio("embed a.png -o guessed --to-file list.csv")
    assert "cp1252 (Western) was assumed" in guessed.err
    assert "--encoding" in guessed.err
    given = wmstudio("embed a.png -o given --to-file list.csv --encoding windows-1254 --json")
    assert [row["recipient"] for row in given.rows] == ["Ayşe Yılmaz"]
    assert "assumed" not in given.err
    assert wmstudio("embed a.png -o out --to Ann --encoding cp1254").code == 2
