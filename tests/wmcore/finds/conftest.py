import pytest

import wmcore


@pytest.fixture(scope="session")
def marked(samples, tmp_path_factory):
    path = tmp_path_factory.mktemp("finds") / "marked.jpg"
    wmcore.embed_file(samples / "chelsea.png", path, "k", message="hi")
    return path.read_bytes()
