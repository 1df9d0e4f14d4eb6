"""A leak of Ann's copy, and the case about it."""

import shutil

import pytest

import wmcore
from wmcore import Library, attack


@pytest.fixture
def library(studio, library_path):
    return Library(shutil.copyfile(studio.library.path, library_path))


@pytest.fixture
def leak(studio, tmp_path):
    worn = attack(studio.photo("coffee", "Ann"), "rotate:degrees=3", "crop:area=0.6")
    wmcore.write(worn, path := tmp_path / "found here.jpg")
    return path


@pytest.fixture
def case(library, leak, authority, tmp_path):
    library.set_owner(name="Example Photos", contact="desk@example.org")
    library.stamp(authority.url)
    library.write_case(
        [library.trace(leak)], path := tmp_path / "case.zip", found_at="shop.example"
    )
    return path
