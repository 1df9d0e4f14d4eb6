"""Where a library lies."""

import sys
from pathlib import Path

import pytest

from wmcore.library import location


@pytest.mark.parametrize(
    ("folder", "is_risky"),
    [
        ("Dropbox/work", True),
        ("OneDrive - Example Press", True),
        ("Library/Mobile Documents/com~apple~CloudDocs", True),
        ("Pictures/dropboxes", False),
    ],
)
def test_a_synced_folder_gets_a_warning(tmp_path, folder, is_risky):
    assert bool(location.caution(tmp_path / folder / "library.wmlib")) == is_risky


@pytest.mark.parametrize(
    ("system", "place"),
    [
        ("darwin", "Library/Application Support/wmstudio"),
        ("win32", ".wmstudio"),
        (
            "win32",
            "Local/Packages/PythonSoftwareFoundation.Python.3.11_x/LocalCache/Local/wmstudio",
        ),
    ],
)
def test_a_library_is_found_where_another_python_put_it(tmp_path, monkeypatch, system, place):
    monkeypatch.delenv(location.VARIABLE)
    monkeypatch.setattr(Path, "home", lambda: tmp_path)
    monkeypatch.setattr(location, "data_folder", lambda: tmp_path / "Local/wmstudio")
    (tmp_path / place).mkdir(parents=True)
    (tmp_path / place / "library.wmlib").touch()
    with monkeypatch.context() as patch:
        patch.setattr(sys, "platform", system)
        found = location.default_path()
    assert found == tmp_path / place / "library.wmlib"
