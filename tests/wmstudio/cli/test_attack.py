import numpy as np
import pytest
from PIL import Image

import wmcore


def test_attack_applies_its_steps_in_order(run, samples, tmp_path):
    source, output = samples / "camera.png", tmp_path / "new" / "out.png"
    assert run("attack", source, "-o", output, "crop:area=0.25,x=0,y=0", "flip")[0] == 0
    assert np.array_equal(wmcore.read(output).pixels, wmcore.read(source).pixels[:256, 255::-1])


@pytest.mark.parametrize(
    ("source", "step", "cause"),
    [
        ("camera.png", "jpg", "no attack 'jpg'"),
        ("camera.png", "jpeg:quality=0", "from 1 to 100"),
        ("camera.png", "jpeg:q=5", "no parameter 'q'"),
        ("gone.png", "jpeg", "gone.png"),
        ("CREDITS.md", "jpeg", "not a picture"),
    ],
)
def test_attack_refuses_in_one_line(run, samples, tmp_path, source, step, cause):
    code, out, error = run("attack", samples / source, "-o", tmp_path / "out.png", step)
    assert (code, out, error.count("\n")) == (2, "", 1)
    assert cause in error


def test_attack_replaces_nothing_unasked(run, samples, tmp_path):
    (output := tmp_path / "out.png").write_text("mine")
    assert run("attack", samples / "camera.png", "-o", output, "blur")[0] == 2
    assert output.read_text() == "mine"
    assert run("attack", samples / "camera.png", "-o", output, "blur", "--overwrite")[0] == 0


@pytest.mark.parametrize("name", ["camera.png", "coffee.png"])
def test_a_last_jpeg_step_is_the_file(run, samples, tmp_path, name):
    steps = ["noise", "jpeg:quality=30,subsampling=444"]
    code, _, error = run("attack", samples / name, "-o", tmp_path / "out.jpg", *steps)
    expected = wmcore.attack(wmcore.read(samples / name), *steps)
    assert (code, error) == (0, "")
    assert np.array_equal(np.atleast_3d(Image.open(tmp_path / "out.jpg")), expected.pixels)
    # The first step of the standard table is 16, and quality 30 scales it by 5000 / 30 percent.
    assert Image.open(tmp_path / "out.jpg").quantization[0][0] == 27


def test_a_further_compression_is_named(run, samples, tmp_path):
    _, _, error = run("attack", samples / "camera.png", "-o", tmp_path / "out.jpg", "jpeg", "flip")
    assert "compresses it once more" in error


@pytest.fixture
def folder(tmp_path):
    (tmp_path / "in/sub").mkdir(parents=True)
    for name in ("a.png", "a.ppm", "sub/b.jpg"):
        Image.new("RGB", (32, 24), (90, 120, 150)).save(tmp_path / "in" / name)
    return tmp_path / "in"


def names_in(folder):
    return sorted(path.relative_to(folder).as_posix() for path in folder.rglob("*.*"))


def test_a_folder_keeps_its_tree_and_each_picture_has_its_own_noise(run, folder):
    for _ in range(2):
        assert run("attack", folder, "-o", folder / "out", "noise", "--overwrite")[0] == 0
    assert names_in(folder / "out") == ["a.png", "a.ppm.png", "sub/b.jpg"]
    first, second = (wmcore.read(folder / "out" / each).pixels for each in ("a.png", "a.ppm.png"))
    assert np.std(first - 1.0 * second) == pytest.approx(5 * 2**0.5, rel=0.1)


def test_a_broken_picture_costs_only_itself(run, folder, tmp_path):
    (folder / "0.png").write_text("no picture")
    code, _, error = run("attack", folder, "-o", tmp_path / "out", "jpeg", "--format", "jpg")
    assert (code, error.count("\n"), "0.png" in error) == (2, 1, True)
    assert names_in(tmp_path / "out") == ["a.png.jpg", "a.ppm.jpg", "sub/b.jpg"]


def test_a_folders_originals_are_never_replaced(run, folder):
    before = (folder / "a.png").read_bytes()
    assert run("attack", folder, "-o", folder, "negative", "--overwrite")[0] == 2
    assert (folder / "a.png").read_bytes() == before
