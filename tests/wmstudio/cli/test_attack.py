import numpy as np
import pytest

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
