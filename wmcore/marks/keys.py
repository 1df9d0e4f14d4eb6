"""A key and a purpose label give an independent, reproducible stream.

Everything here is part of the stored format: marks made today must be readable in ten years,
so nothing depends on NumPy's generators, whose methods may change between versions.
"""

import hashlib
from dataclasses import dataclass, field

import numpy as np

from wmcore.base import Array, SettingsError
from wmcore.marks.key_texts import SECRET_BYTES, secrets_of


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
        first, *others = secrets_of(key)
        return cls(first, tuple(others))

    @classmethod
    def random(cls, rng: "np.random.Generator") -> "Key":
        """A throwaway key for simulations, which skips the slow stretching."""
        return cls(rng.bytes(SECRET_BYTES))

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
