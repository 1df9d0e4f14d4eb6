"""A key as text: making one, its spellings, and stretching it into a secret.

The stretching is part of the stored format.
"""

import contextlib
import hashlib
import re
import secrets
import threading
import unicodedata
from functools import lru_cache

from wmcore.base import SettingsError

_SALT = b"wmstudio/key/1"
SECRET_BYTES = 32
_UNAMBIGUOUS = "abcdefghjkmnpqrstuvwxyz23456789"
_INVISIBLE = " \t\r\n\xa0\u200b\u200e\u200f\u2060\u3000\ufeff"
_GAP = f"[{_INVISIBLE}_\u2010-\u2015\u2212\u30fc-]*"
_TYPED_KEY = _GAP + f"([{_UNAMBIGUOUS}]{{5}}){_GAP}" * 4

_begun: dict[str, threading.Thread] = {}


def generate_key() -> str:
    """A new key of 99 random bits, in letters that are hard to confuse."""
    return "-".join("".join(secrets.choice(_UNAMBIGUOUS) for _ in range(5)) for _ in range(4))


def secrets_of(text: str) -> list[bytes]:
    """Stretch each spelling that the user may have meant, the likeliest first."""
    if thread := _begun.pop(text, None):
        thread.join()
    return _stretch_spellings(text)


def begin_stretching(text: str) -> None:
    """Stretch a key on another core, while this one loads NumPy. `secrets_of` waits for it."""

    def stretch() -> None:
        # Whoever asks for the result meets the same error again.
        with contextlib.suppress(Exception):
            _stretch_spellings(text)

    _begun[text] = threading.Thread(target=stretch)
    _begun[text].start()


def _stretch_spellings(text: str) -> list[bytes]:
    spellings = (_as_generated(text) or text, text, text.strip(_INVISIBLE) or text)
    return list(dict.fromkeys(map(_stretch, spellings)))


def _as_generated(text: str) -> str | None:
    """A key of `generate_key`, if that is what was typed in capitals or with other separators."""
    groups = re.fullmatch(_TYPED_KEY, unicodedata.normalize("NFKC", text).lower())
    return "-".join(groups.groups()) if groups else None


@lru_cache(maxsize=32)
def _stretch(text: str) -> bytes:
    if not text.strip():
        raise SettingsError("The key is empty: type one or generate one.")
    try:
        encoded = unicodedata.normalize("NFC", text).encode()
    except UnicodeEncodeError:
        raise SettingsError("The key contains bytes that are not valid text.") from None
    return hashlib.scrypt(encoded, salt=_SALT, n=2**14, r=8, p=1, dklen=SECRET_BYTES)
