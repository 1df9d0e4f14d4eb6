import os

import pytest
from hypothesis import given
from hypothesis import strategies as st

from wmcore import WatermarkError
from wmstudio.storage.key_file import read_key_file, write_key_file


@given(key=st.text(min_size=1).filter(str.strip))
def test_any_key_comes_back(tmp_path, key):
    write_key_file(path := tmp_path / "key", key, overwrite=True)
    assert read_key_file(path) == key
    assert os.name != "posix" or path.stat().st_mode & 0o077 == 0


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
