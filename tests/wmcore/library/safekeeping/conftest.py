import pytest
from PIL import Image


@pytest.fixture(scope="module")
def photos(samples, tmp_path_factory):
    folder = tmp_path_factory.mktemp("photos")
    for name in ("coffee", "chelsea", "astronaut"):
        Image.open(samples / f"{name}.png").resize((320, 256)).save(folder / f"{name}.png")
    return sorted(folder.iterdir())
