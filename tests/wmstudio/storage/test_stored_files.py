"""Key files and recipes."""

import contextlib
import os

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from wmcore import Settings, WatermarkError
from wmstudio.storage.key_file import read_key_file, write_key_file
from wmstudio.storage.recipe import load_recipe, save_recipe

KEY = 'Zoë\'s "key" 照片'
RECIPES = {
    "robust.toml": Settings(strength="strong"),
    "dct.toml": Settings(scheme="ds-ass", positions=[5, 9, 10], mask="luminance", psnr=44.5),
    "dft.toml": Settings(
        scheme="mss", domain="dft", ring=(0.1, 0.25), dwr=20, parameters={"order": 1.5}
    ),
}
HEADER = 'format = "wmstudio-recipe"\nversion = 1\n'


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


def test_a_recipes_comments_may_be_in_any_code_page(tmp_path):
    (tmp_path / "a").write_bytes(f'{HEADER}# Zoë\nscheme = "ds-ass"'.encode("cp1252"))
    assert load_recipe(tmp_path / "a") == Settings(scheme="ds-ass")


@given(key=st.text(min_size=1).filter(str.strip))
def test_any_key_comes_back(tmp_path, key):
    write_key_file(path := tmp_path / "key", key, overwrite=True)
    assert read_key_file(path) == key
    assert os.name != "posix" or path.stat().st_mode & 0o077 == 0


@pytest.mark.parametrize("recipe", RECIPES.values(), ids=RECIPES)
def test_a_recipe_comes_back(tmp_path, recipe):
    save_recipe(recipe, tmp_path / "a.toml")
    assert load_recipe(tmp_path / "a.toml") == recipe
    with pytest.raises(WatermarkError, match="already exists"):
        save_recipe(recipe, tmp_path / "a.toml")


def test_a_key_file_cut_short_is_never_taken_for_another_key(tmp_path, fixtures):
    data = (fixtures / "key-file/v1/key.toml").read_bytes().rstrip()
    for length in range(len("format ="), len(data)):
        (tmp_path / "key").write_bytes(data[:length])
        with pytest.raises(WatermarkError):
            read_key_file(tmp_path / "key")


@pytest.mark.parametrize(
    ("data", "cause"),
    [
        (b" \r\n", "holds no key"),
        (b"secret\nother", "2 lines"),
        (b"secret\xe9", "not UTF-8"),
        (b'format = "wmstudio-key"\nversion = 2\nkey = "secret"', "newer"),
        (b'format = "wmstudio-key"\nversion = 1\nkey = secret', "line 3"),
    ],
)
def test_bad_key_files_are_explained_and_never_quoted(tmp_path, data, cause):
    (tmp_path / "key").write_bytes(data)
    with pytest.raises(WatermarkError, match=cause) as refusal:
        read_key_file(tmp_path / "key")
    assert "secret" not in str(refusal.value).replace(str(tmp_path), "")


@pytest.mark.parametrize(
    ("text", "cause"),
    [
        ("", "lacks the line format"),
        (HEADER, "scheme ="),
        (HEADER.replace("1", "4"), "newer"),
        (HEADER + 'scheme = "robust"\nkey = "x"', "no setting 'key'"),
        (HEADER + 'scheme = "robust"\npsnr = nan', "psnr must be"),
        (HEADER + "scheme = []", "no scheme"),
        (HEADER + "scheme = " + "[" * 5000, "not valid TOML"),
    ],
    ids=range(7),
)
def test_bad_recipes_are_explained(tmp_path, text, cause):
    (tmp_path / "a.toml").write_text(text)
    with pytest.raises(WatermarkError, match=cause) as refusal:
        load_recipe(tmp_path / "a.toml")
    assert "a.toml" in str(refusal.value)


VALUES = ["0", "-1", "1e999", "9" * 400, "true", '""', "[]", "[[1], 2]", "{a = 1}", "2020-01-01"]


@settings(max_examples=150)
@given(name=st.sampled_from(list(RECIPES)), data=st.data())
def test_damaged_recipes_never_give_a_traceback(tmp_path, fixtures, name, data):
    lines = (fixtures / "recipe/v1" / name).read_bytes().splitlines()
    index = data.draw(st.integers(0, len(lines) - 1))
    value = st.sampled_from(VALUES).map(str.encode) | st.binary(max_size=6)
    lines[index] = lines[index].partition(b"=")[0] + b"= " + data.draw(value)
    (tmp_path / "a").write_bytes(b"\n".join(lines))
    with contextlib.suppress(WatermarkError):
        recipe = load_recipe(tmp_path / "a")
        assert Settings.from_dict(recipe.to_dict()) == recipe


def test_a_recipe_of_version_3_opens(fixtures):
    assert load_recipe(fixtures / "recipe/v3/saved.toml") == Settings(fit=2048, sidecars=True)
