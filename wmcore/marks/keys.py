"""A key and a purpose label give an independent, reproducible stream.

Everything here is part of the stored format: marks made today must be readable in ten years,
so nothing depends on NumPy's generators, whose methods may change between versions.
"""

import hashlib
import re
import secrets
import unicodedata
from dataclasses import dataclass, field
from functools import lru_cache

import numpy as np

from wmcore.base import Array, SettingsError

_SALT = b"wmstudio/key/1"
_SECRET_BYTES = 32
_UNAMBIGUOUS = "abcdefghjkmnpqrstuvwxyz23456789"
_INVISIBLE = " \t\r\n\xa0\u200b\u200e\u200f\u2060\u3000\ufeff"
_GAP = f"[{_INVISIBLE}_\u2010-\u2015\u2212\u30fc-]*"
_TYPED_KEY = _GAP + f"([{_UNAMBIGUOUS}]{{5}}){_GAP}" * 4


@dataclass(frozen=True)
class Key:
    """A stretched key. It never shows its secret when printed.

    `others` are the secrets of other spellings that the user may have meant, or used before.
    """

    secret: bytes = field(repr=False)
    others: tuple[bytes, ...] = field(default=(), repr=False, compare=False)

    @property
    def spellings(self) -> list["Key"]:
        return [Key(secret) for secret in (self.secret, *self.others)]

    @classmethod
    def of(cls, key: "str | Key") -> "Key":
        """Stretch a key's text with scrypt; a `Key` passes through."""
        if not isinstance(key, str | Key):
            raise SettingsError("The key must be text.")
        if isinstance(key, Key):
            return key
        texts = (_as_generated(key) or key, key, key.strip(_INVISIBLE) or key)
        first, *others = dict.fromkeys(map(_stretch, texts))
        return cls(first, tuple(others))

    @classmethod
    def random(cls, rng: np.random.Generator) -> "Key":
        """A throwaway key for simulations, which skips the slow stretching."""
        return cls(rng.bytes(_SECRET_BYTES))

    def stream(self, label: str, length: int) -> bytes:
        """Draw bytes from SHAKE-256 over the secret and the label."""
        return hashlib.shake_256(self.secret + label.encode()).digest(length)

    def bits(self, label: str, count: int) -> Array:
        """Draw zeros and ones, most significant bit of each byte first."""
        stream = np.frombuffer(self.stream(label, -(-count // 8)), np.uint8)
        return np.unpackbits(stream, count=count)

    def words(self, label: str, count: int) -> Array:
        """Unsigned 64-bit integers, little-endian."""
        return np.frombuffer(self.stream(label, 8 * count), "<u8")

    def uniform(self, label: str, count: int) -> Array:
        """Draw numbers in [0, 1), from the top 53 bits of each word."""
        return (self.words(label, count) >> np.uint64(11)) / 2.0**53

    def permutation(self, label: str, count: int) -> Array:
        """Draw a permutation, as the order that sorts `count` words."""
        return np.argsort(self.words(label, count), kind="stable")


def generate_key() -> str:
    """A new key of 99 random bits, in letters that are hard to confuse."""
    return "-".join("".join(secrets.choice(_UNAMBIGUOUS) for _ in range(5)) for _ in range(4))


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
    return hashlib.scrypt(encoded, salt=_SALT, n=2**14, r=8, p=1, dklen=_SECRET_BYTES)
