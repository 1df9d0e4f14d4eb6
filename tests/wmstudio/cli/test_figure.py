import csv
import json
import re
import shutil
import subprocess
from pathlib import Path
from xml.etree import ElementTree

import pikepdf
import pytest
from PIL import Image

RELEASED_COLUMNS = "panel,curve,scheme,source,hypothesis,x_label,x,y_label,y,low,high,bound"


@pytest.fixture
def figure(wmstudio, qapp):
    return lambda options: wmstudio(f"figure {options} --trials 300 --overwrite")


def record(name="f.csv.json"):
    return json.loads(Path(name).read_text(encoding="utf-8"))


@pytest.mark.parametrize(
    ("options", "inches"), [("6.2a", 3.5), ("6.2", 7.16), ("6.2a --size 12cm", 4.72)]
)
def test_a_pdf_is_vector_art_of_the_chosen_width(figure, options, inches):
    assert figure(f"{options} -o f.pdf --seed 7").code == 0
    with pikepdf.open("f.pdf") as document:
        (page,) = document.pages
        assert float(page.MediaBox[2]) / 72 == pytest.approx(inches, abs=0.02)
        assert "/XObject" not in page.Resources or not list(page.Resources.XObject.keys())
        facts = json.loads(str(document.docinfo["/Subject"]))
    assert facts["panels"][0]["curves"][0]["seed"] == 7


@pytest.mark.skipif(not shutil.which("pdftotext"), reason="needs pdftotext")
@pytest.mark.parametrize("points", [6, 9])
def test_a_pdfs_text_is_text_of_the_chosen_size(figure, points):
    figure(f"6.2a -o f.pdf --font-size {points} --size 100x110mm --bare")
    page = subprocess.check_output(["pdftotext", "-bbox", "f.pdf", "-"], text=True)
    words = {each.text: each.attrib for each in ElementTree.fromstring(page).iter()}
    height = float(words["alarm"]["yMax"]) - float(words["alarm"]["yMin"])
    assert height == pytest.approx(points, rel=0.2)
    assert {"Figure", "(a)", "attack", "DWR"}.isdisjoint(words)


def test_every_kind_of_export_has_the_same_record(figure):
    for suffix in ("csv", "png", "svg"):
        figure(f"8.10a -o f.{suffix} --picture a.png --set length=1000")
    described = ElementTree.parse("f.svg").find("{*}desc").text
    assert record() == json.loads(described) == json.loads(Image.open("f.png").text["Description"])
    (panel,) = record()["panels"]
    assert (panel["trials"], panel["pictures"][0]["name"]) == (1500, "a.png")
    assert {curve["length"] for curve in panel["curves"]} == {1000}
    assert Path("f.csv").read_text(encoding="utf-8").splitlines()[0] == RELEASED_COLUMNS


def test_the_seed_decides_the_result(figure):
    def table(seed):
        figure(f"8.10a -o f.csv --seed {seed}")
        return list(csv.reader(Path("f.csv").read_text(encoding="utf-8").splitlines()))

    assert table(1) == table(1) != table(2)


def test_set_overrules_the_curves_own_values(figure):
    figure("6.5a -o f.csv --set noise_sigma=3 --set host=picture")
    curves = record()["panels"][0]["curves"]
    assert {(c["noise_sigma"], c["wnr"], c["host"]) for c in curves} == {(3, None, "picture")}


@pytest.mark.parametrize(
    ("options", "words"),
    [
        ("3.3b -o f.csv --set amplitude=1", "sweeps dwr"),
        ("6.2a -o f.csv --set colour=red", "no setting"),
        ("6.2a -o f.pdf --size huge", "one-column"),
        ("6.2a -o f.pdf --font-size 30", "no room"),
        ("6.2a -o f.csv --picture a.png", "no place for a.png"),
        ("8.1a -o a.png --picture a.png", "another use"),
    ],
)
def test_what_cannot_be_done_is_said(figure, options, words):
    assert words in figure(options).err


def test_a_control_character_in_a_title_leaves_the_svg_well_formed(figure, fixtures):
    text = (fixtures / "experiment/v1/written.toml").read_text("utf-8")
    titled, count = re.subn(r'(?m)^title = "', r'title = "\\u001b[1m', text)
    Path("e.toml").write_text(titled, "utf-8")
    figure("e.toml -o f.svg")
    assert count
    assert "\ufffd[1m" in "".join(ElementTree.parse("f.svg").getroot().itertext())
