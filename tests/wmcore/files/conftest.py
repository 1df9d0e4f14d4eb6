import pytest
from PIL import Image


@pytest.fixture(scope="module")
def astronaut(samples):
    return Image.open(samples / "astronaut.png").convert("RGB")
