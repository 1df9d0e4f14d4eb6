import pytest

from wmcore import Settings
from wmstudio.storage.key_file import read_key_file
from wmstudio.storage.recipe import load_recipe

KEY = 'Zoë\'s "key" 照片'
RECIPES = {
    "robust.toml": Settings(strength="strong"),
    "dct.toml": Settings(scheme="ds-ass", positions=[5, 9, 10], mask="luminance", psnr=44.5),
    "dft.toml": Settings(
        scheme="mss", domain="dft", ring=(0.1, 0.25), dwr=20, parameters={"order": 1.5}
    ),
}


def test_version_1_stays_readable(fixtures):
    assert read_key_file(fixtures / "key-file/v1/key.toml") == KEY
    assert read_key_file(fixtures / "key-file/v1/plain.txt") == "abcde-fghjk"
    assert {p.name: load_recipe(p) for p in (fixtures / "recipe/v1").iterdir()} == RECIPES


@pytest.mark.parametrize("encoding", ["utf-8", "utf-8-sig", "utf-16", "utf-16-be", "utf-32"])
@pytest.mark.parametrize("ending", ["\n", "\r\n", "\r"])
def test_files_as_editors_save_them(tmp_path, fixtures, encoding, ending):
    def resaved(text):
        (tmp_path / "a").write_bytes(text.replace("\n", ending).encode(encoding))
        return tmp_path / "a"

    assert read_key_file(resaved(KEY + " \n\n")) == KEY
    assert read_key_file(resaved((fixtures / "key-file/v1/key.toml").read_text("utf-8"))) == KEY
    recipe = resaved((fixtures / "recipe/v1/dft.toml").read_text())
    assert load_recipe(recipe) == RECIPES["dft.toml"]
