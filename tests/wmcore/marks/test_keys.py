import hashlib

import numpy as np
import pytest

from wmcore.base.errors import SettingsError
from wmcore.marks import Key, generate_key


def test_streams_are_shake_256_over_the_scrypt_secret_and_the_label():
    secret = hashlib.scrypt(b"heron", salt=b"wmstudio/key/1", n=16384, r=8, p=1, dklen=32)
    assert Key.of("heron").stream("purpose", 40) == hashlib.shake_256(secret + b"purpose").digest(
        40
    )


def test_composed_and_decomposed_accents_are_one_key():
    assert Key.of("caf\u00e9") == Key.of("cafe\u0301") != Key.of("cafe")


def test_labels_give_unrelated_streams():
    key = Key.of("heron")
    assert abs(np.corrcoef(key.uniform("a", 10_000), key.uniform("b", 10_000))[0, 1]) < 0.04


@pytest.mark.parametrize("text", ["", "  ", "\udc80", None, ["a"]])
def test_unusable_keys_are_refused(text):
    with pytest.raises(SettingsError, match="key"):
        Key.of(text)


def test_a_key_never_prints_its_secret():
    assert repr(Key.of("heron")) == "Key()"


def test_generated_keys_differ():
    assert len({generate_key() for _ in range(50)}) == 50
