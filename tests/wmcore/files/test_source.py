import contextlib

import pytest
from PIL import Image

import wmcore
from wmcore import detect_file, embed_file

KEY = "files"


def test_the_original_is_never_replaced(tmp_path, astronaut):
    astronaut.save(source := tmp_path / "a.png")
    before = source.read_bytes()
    (tmp_path / "hard.png").hardlink_to(source)
    # On Windows a symbolic link takes a privilege.
    with contextlib.suppress(OSError):
        (tmp_path / "link.png").symlink_to(source)
    for output in tmp_path.iterdir():
        with pytest.raises(wmcore.StorageError, match="it is the original"):
            embed_file(source, output, KEY, overwrite=True)
    assert source.read_bytes() == before


def test_a_misnamed_file_keeps_its_true_format(tmp_path, astronaut):
    astronaut.save(tmp_path / "a.jpg", "PNG")
    saved = embed_file(tmp_path / "a.jpg", tmp_path / "out" / "a.jpg", KEY)
    assert Image.open(saved.output).format == "PNG"
    assert "despite its name" in saved.warnings[0]


@pytest.mark.parametrize("mode", ["L", "RGB"])
def test_a_gif_stays_a_gif(tmp_path, astronaut, mode):
    astronaut.convert(mode).save(tmp_path / "a.gif")
    saved = embed_file(tmp_path / "a.gif", tmp_path / "b.gif", KEY, message="Jane")
    assert Image.open(saved.output).format == "GIF"
    assert detect_file(saved.output, KEY).message == "Jane"
