"""What a mark carries: text, a 128-bit id, or nothing."""

import unicodedata
import uuid
from dataclasses import dataclass

from wmcore.base import SettingsError


@dataclass(frozen=True)
class Payload:
    """UTF-8 text (possibly empty) or, with `is_id`, sixteen raw bytes."""

    data: bytes = b""
    is_id: bool = False

    @classmethod
    def of(cls, message: str | None = None, id: str | None = None) -> "Payload":
        if message is not None and id is not None:
            raise SettingsError("Give a message or an id, not both.")
        if id is not None:
            try:
                return cls(uuid.UUID(id.strip()).bytes, is_id=True)
            except (ValueError, AttributeError):
                raise SettingsError("An id must be 32 hexadecimal digits or a UUID.") from None
        if not isinstance(message, str | None):
            raise SettingsError("The message must be text.")
        try:
            # Composed letters are the same text, and nearly always in fewer bytes.
            spellings = (unicodedata.normalize("NFC", message or ""), message or "")
            return cls(min((each.encode() for each in spellings), key=len))
        except UnicodeEncodeError:
            raise SettingsError("The message contains bytes that are not valid text.") from None

    @property
    def message(self) -> str | None:
        return None if self.is_id else self.data.decode(errors="replace")

    @property
    def id(self) -> str | None:
        return self.data.hex() if self.is_id else None

    def require_fit(self, capacity: int, holder: str) -> None:
        """Refuse, and never cut, a payload of more than `capacity` bytes."""
        if len(self.data) > capacity:
            kind = "id" if self.is_id else "message"
            raise SettingsError(
                f"The {kind} takes {len(self.data)} bytes, but {holder} holds at most {capacity}."
            )
