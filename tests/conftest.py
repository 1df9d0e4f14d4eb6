import os
import sys
from pathlib import Path

import pytest
from hypothesis import HealthCheck, settings

os.environ.setdefault("QT_QPA_PLATFORM", "offscreen")
if sys.platform == "win32":
    # Off screen, Qt finds no fonts there by itself.
    os.environ.setdefault(
        "QT_QPA_FONTDIR", str(Path(__file__).parents[1] / "wmcore/library/report/fonts")
    )
# Test workers already fill the cores, and further threads would only spin.
os.environ.setdefault("OPENBLAS_NUM_THREADS", "1")

settings.register_profile(
    "seeded",
    derandomize=True,
    deadline=None,
    database=None,
    max_examples=30,
    suppress_health_check=[HealthCheck.too_slow, HealthCheck.function_scoped_fixture],
)
settings.load_profile("seeded")

ROOT = Path(__file__).parent.parent


@pytest.fixture(scope="session")
def corpus():
    """The folder of public test pictures (photos, graphics, large, formats), if there is one."""
    folder = os.environ.get("WMSTUDIO_TEST_PICTURES")
    if not folder or not Path(folder).is_dir():
        pytest.skip("WMSTUDIO_TEST_PICTURES does not name a folder")
    return Path(folder)


@pytest.fixture(scope="session")
def samples():
    """The sample photos that ship with the product."""
    return ROOT / "resources" / "samples"


@pytest.fixture(scope="session")
def fixtures():
    """Files stored by releases, which every later release must open."""
    return ROOT / "tests" / "fixtures"


@pytest.fixture(autouse=True)
def library_path(tmp_path_factory, monkeypatch):
    """No test sees the user's own library."""
    path = tmp_path_factory.mktemp("library") / "library.wmlib"
    monkeypatch.setenv("WMSTUDIO_LIBRARY", str(path))
    return path
