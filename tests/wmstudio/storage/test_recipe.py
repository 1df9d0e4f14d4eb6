import contextlib

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from wmcore import Settings, WatermarkError
from wmstudio.storage.recipe import load_recipe, save_recipe

RECIPES = {
    "robust.toml": Settings(strength="strong"),
    "dct.toml": Settings(scheme="ds-ass", positions=[5, 9, 10], mask="luminance", psnr=44.5),
    "dft.toml": Settings(
        scheme="mss", domain="dft", ring=(0.1, 0.25), dwr=20, parameters={"order": 1.5}
    ),
}
HEADER = 'format = "wmstudio-recipe"\nversion = 1\n'


def test_a_recipes_comments_may_be_in_any_code_page(tmp_path):
    (tmp_path / "a").write_bytes(f'{HEADER}# Zoë\nscheme = "ds-ass"'.encode("cp1252"))
    assert load_recipe(tmp_path / "a") == Settings(scheme="ds-ass")


@pytest.mark.parametrize("recipe", RECIPES.values(), ids=RECIPES)
def test_a_recipe_comes_back(tmp_path, recipe):
    save_recipe(recipe, tmp_path / "a.toml")
    assert load_recipe(tmp_path / "a.toml") == recipe
    with pytest.raises(WatermarkError, match="already exists"):
        save_recipe(recipe, tmp_path / "a.toml")


@pytest.mark.parametrize(
    ("text", "cause"),
    [
        ("", "lacks the line format"),
        (HEADER, "scheme ="),
        (HEADER.replace("1", "5"), "newer"),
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


def test_a_recipe_of_version_4_opens(fixtures):
    web = Settings(fit=2048, format="jpg", metadata="no-location", srgb=True)
    assert load_recipe(fixtures / "recipe/v4/saved.toml") == web


@pytest.mark.parametrize("part", [".a", ' . "a"', ".'a'"])
def test_a_key_of_countless_parts_is_refused_before_it_is_parsed(tmp_path, part):
    (tmp_path / "a.toml").write_text(f"version = 1\na{part * 3000} = 1")
    with pytest.raises(WatermarkError, match="line 2 has too many dots"):
        load_recipe(tmp_path / "a.toml")
