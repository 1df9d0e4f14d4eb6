import pytest

import wmcore


@pytest.fixture(scope="session")
def small(samples):
    return wmcore.Picture(wmcore.read(samples / "chelsea.png").pixels[60:188, 130:290])
