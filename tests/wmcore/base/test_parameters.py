import pytest
from hypothesis import given
from hypothesis import strategies as st

from wmcore.base.errors import SettingsError
from wmcore.base.parameters import Parameter, format_spec, parse_spec, resolve

QUALITY = Parameter("quality", "", 50, 1, 100, whole=True)


@pytest.mark.parametrize("value", [0, 101, 2.5, "nan", "high", True, None, [50], 10**400])
def test_impossible_values_name_the_parameter_and_its_range(value):
    with pytest.raises(SettingsError, match="quality must be a whole number from 1 to 100"):
        QUALITY.check(value)


def test_text_becomes_a_number_and_defaults_fill_in():
    assert resolve("jpeg", [QUALITY], {"quality": "75"}) == {"quality": 75}
    assert resolve("jpeg", [QUALITY], {}) == {"quality": 50}


def test_an_unknown_name_is_never_dropped():
    with pytest.raises(SettingsError, match="no parameter 'qualty': it takes quality"):
        resolve("jpeg", [QUALITY], {"qualty": 5})


@given(st.dictionaries(st.sampled_from("abc"), st.floats(-1e6, 1e6)))
def test_a_spec_survives_being_written(values):
    name, parsed = parse_spec(format_spec("ggd", values))
    assert name == "ggd"
    assert {key: float(text) for key, text in parsed.items()} == pytest.approx(values)
