"""The secret that encrypts a sealed backup folder.

The same content always gives the same bytes, so that two computers never write different files of
one name. AES-SIV (RFC 5297) is the authenticated cipher that is made for that.
"""

import hmac
import secrets
import unicodedata
from dataclasses import dataclass, field

from wmcore.base import SettingsError

# Part of the folder's format. With these, a guess at the passphrase costs 128 MB and some tenths of
# a second.
_SCRYPT = {"n": 1 << 17, "r": 8, "p": 1}
_SALT_BYTES, _CIPHER_KEY_BYTES, _NAMING_KEY_BYTES = 16, 64, 32


@dataclass(frozen=True)
class Seal:
    """`salt` is in hexadecimal. `secret` is the cipher's key, and then the key for file names."""

    salt: str
    secret: bytes = field(repr=False)

    @classmethod
    def of(cls, passphrase: str, salt: str | None = None) -> "Seal":
        """Stretch a passphrase, with a new salt unless one is given."""
        from cryptography.hazmat.primitives.kdf.scrypt import Scrypt

        if not isinstance(passphrase, str) or not passphrase.strip():
            raise SettingsError("The passphrase is empty.")
        text = unicodedata.normalize("NFKC", passphrase.strip()).encode(errors="surrogatepass")
        salt = salt or secrets.token_hex(_SALT_BYTES)
        scrypt = Scrypt(bytes.fromhex(salt), _CIPHER_KEY_BYTES + _NAMING_KEY_BYTES, **_SCRYPT)
        return cls(salt, scrypt.derive(text))

    @classmethod
    def stored_as(cls, text: str) -> "Seal":
        salt, secret = text.split()
        return cls(salt, bytes.fromhex(secret))

    @property
    def stored(self) -> str:
        return f"{self.salt} {self.secret.hex()}"

    def encrypted(self, data: bytes, place: str) -> bytes:
        """Encrypt a file, which then opens only under the same `place`."""
        from cryptography.hazmat.primitives.ciphers.aead import AESSIV

        return AESSIV(self.secret[:_CIPHER_KEY_BYTES]).encrypt(data, [place.encode()])

    def decrypted(self, data: bytes, place: str) -> bytes | None:
        """Give None for a file that was changed, or sealed with another secret."""
        from cryptography.exceptions import InvalidTag
        from cryptography.hazmat.primitives.ciphers.aead import AESSIV

        try:
            return AESSIV(self.secret[:_CIPHER_KEY_BYTES]).decrypt(data, [place.encode()])
        except (InvalidTag, ValueError):
            return None

    def blinded(self, name: str) -> str:
        """Hide a name, since a plain hash would confirm a guess at a key or a picture."""
        return hmac.digest(self.secret[_CIPHER_KEY_BYTES:], name.encode(), "sha256").hex()[:32]
