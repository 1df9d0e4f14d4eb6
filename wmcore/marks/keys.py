"""A key and a purpose label give an independent, reproducible stream.

Everything here is part of the stored format: marks made today must be readable in ten years,
so nothing depends on NumPy's generators, whose methods may change between versions.
"""

import hashlib
import secrets
import unicodedata
from dataclasses import dataclass, field
from functools import lru_cache

import numpy as np

from wmcore.base import Array, SettingsError

_SALT = b"wmstudio/key/1"
_SECRET_BYTES = 32
_UNAMBIGUOUS = "abcdefghjkmnpqrstuvwxyz23456789"


@dataclass(frozen=True)
class Key:
    """A stretched key. It never shows its secret when printed."""

    secret: bytes = field(repr=False)

    @classmethod
    def of(cls, key: "str | Key") -> "Key":
        """Stretch a key's text with scrypt; a `Key` passes through."""
        if not isinstance(key, str | Key):
            raise SettingsError("The key must be text.")
        return key if isinstance(key, Key) else cls(_stretch(key))

    @classmethod
    def random(cls, rng: np.random.Generator) -> "Key":
        """A throwaway key for simulations, which skips the slow stretching."""
        return cls(rng.bytes(_SECRET_BYTES))

    def stream(self, label: str, length: int) -> bytes:
        """SHAKE-256 over the secret and the label."""
        return hashlib.shake_256(self.secret + label.encode()).digest(length)

    def bits(self, label: str, count: int) -> Array:
        """Zeros and ones, most significant bit of each byte first."""
        stream = np.frombuffer(self.stream(label, -(-count // 8)), np.uint8)
        return np.unpackbits(stream, count=count)

    def words(self, label: str, count: int) -> Array:
        """Unsigned 64-bit integers, little-endian."""
        return np.frombuffer(self.stream(label, 8 * count), "<u8")

    def uniform(self, label: str, count: int) -> Array:
        """Numbers in [0, 1), from the top 53 bits of each word."""
        return (self.words(label, count) >> np.uint64(11)) / 2.0**53

    def permutation(self, label: str, count: int) -> Array:
        """The order that sorts `count` words."""
        return np.argsort(self.words(label, count), kind="stable")


def generate_key() -> str:
    """A new key of 99 random bits, in letters that are hard to confuse."""
    return "-".join("".join(secrets.choice(_UNAMBIGUOUS) for _ in range(5)) for _ in range(4))


@lru_cache(maxsize=8)
def _stretch(text: str) -> bytes:
    if not text.strip():
        raise SettingsError("The key is empty: type one or generate one.")
    try:
        encoded = unicodedata.normalize("NFC", text).encode()
    except UnicodeEncodeError:
        raise SettingsError("The key contains bytes that are not valid text.") from None
    return hashlib.scrypt(encoded, salt=_SALT, n=2**14, r=8, p=1, dklen=_SECRET_BYTES)
