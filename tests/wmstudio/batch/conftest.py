import pytest
from PIL import Image

NAMES = ["2.jpg", "10.PNG", "照片/é 1.JPG"]


@pytest.fixture
def source(tmp_path, samples):
    """A folder of three different pictures, which no test may change."""
    folder, photo = tmp_path / "in", Image.open(samples / "astronaut.png").convert("RGB")
    (folder / "照片").mkdir(parents=True)
    for index, name in enumerate(NAMES):
        photo.crop((99 * index, 0, 99 * index + 300, 260)).save(folder / name, quality=92)
    before = [(folder / name).read_bytes() for name in NAMES]
    yield folder
    assert [(folder / name).read_bytes() for name in NAMES] == before
