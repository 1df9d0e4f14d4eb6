import pickle

import pytest

from wmcore import Settings, SettingsError


@pytest.mark.parametrize(
    ("values", "reason"),
    [
        ({"scheme": "dsass"}, "no scheme 'dsass'"),
        ({"scheme": "ds-ass", "domain": "dft"}, "additive"),
        ({"scheme": "mss", "mask": "contrast"}, "takes no mask"),
        ({"scheme": "mss", "ring": [0.1, 0.2]}, "belongs to the DFT"),
        ({"scheme": "mss", "domain": "dft", "positions": [3]}, "belong to the DCT"),
        ({"scheme": "mss", "domain": "dft", "ring": [0.3, 0.2]}, "smaller one first"),
        ({"scheme": "mss", "positions": []}, "at least one"),
        ({"scheme": "mss", "positions": [64]}, "0 to 63"),
        ({"scheme": "mss", "parameters": {"rejection": 1}}, "no parameter 'rejection'"),
        ({"scheme": "mss", "psnr": 40, "dwr": 20}, "one way only"),
        ({"psnr": float("nan")}, "psnr must be"),
        ({"dwr": 20}, "robust scheme has no dwr"),
        ({"domain": "dft"}, "robust scheme has no domain"),
        ({"key": "secret"}, "no setting 'key'"),
    ],
)
def test_impossible_settings_name_their_cause(values, reason):
    with pytest.raises(SettingsError, match=reason):
        Settings.from_dict(values)


def test_equal_settings_are_equal_however_they_were_written():
    typed = Settings(scheme="emss", positions=["9", 5, 5], psnr="41", parameters={"order": "1"})
    plain = Settings(scheme="emss", positions=(5, 9), psnr=41.0, parameters={"order": 1.0})
    assert (
        len({typed, plain, Settings.from_dict(typed.to_dict()), pickle.loads(pickle.dumps(typed))})
        == 1
    )
