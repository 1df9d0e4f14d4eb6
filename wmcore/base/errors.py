"""What can go wrong. Each message is one sentence, fit to show to a user."""

import os
from dataclasses import dataclass, replace
from typing import Literal


@dataclass(frozen=True)
class Failure:
    """What went wrong, in parts. Code looks at the parts, and only users at the sentence.

    The sentence is "`lead` `path`: `cause`: `detail`; `advice`.", less what is empty. `cause` holds
    for a whole kind of input, and `detail` has this one's own figures. `kind` names a cause that
    some caller treats apart. With `megapixels` as the limit of size, it would not have failed.
    """

    cause: str
    lead: str = ""
    path: str | os.PathLike[str] = ""
    detail: str = ""
    kind: Literal["name taken", "no picture", "missing", "damaged", "other"] = "other"
    megapixels: int | None = None
    advice: str = ""

    @classmethod
    def of(cls, error: BaseException) -> "Failure":
        """Return an error's failure. If the error was given as one sentence, that is the cause."""
        return getattr(error, "_failure", None) or cls(str(error).removesuffix("."))

    def about(self, lead: str, path: str | os.PathLike[str]) -> "Failure":
        """Naming a file, unless it names one already."""
        return self if self.lead else replace(self, cause=self.clause, lead=lead, path=path)

    @property
    def clause(self) -> str:
        """The cause as the end of a sentence. A name such as JPEG keeps its capitals."""
        text = self.cause
        return text[0].lower() + text[1:] if text[1:2].islower() and not self.lead else text

    def sentence(self, limit_setting: str = "--max-megapixels") -> str:
        start = f"{self.lead} {self.path}".strip()
        remedy = f" ({limit_setting} {self.megapixels} allows it)" if self.megapixels else ""
        end = "; ".join(filter(None, (self.detail, self.advice)))
        return ": ".join(filter(None, (start, self.cause, end))) + f"{remedy}."

    def __str__(self) -> str:
        return self.sentence()


class WatermarkError(Exception):
    """Base of every error that bad input or a failing disk can cause."""

    def __init__(self, *args: object) -> None:
        self._failure = args[0] if args and isinstance(args[0], Failure) else None
        super().__init__(*([str(self._failure)] if self._failure else args))


class PictureError(WatermarkError):
    """A picture cannot be read or written, or cannot hold the mark."""


class SettingsError(WatermarkError):
    """A key, message, setting or combination of settings is impossible."""


class VerificationError(WatermarkError):
    """The mark could not be read back from the result, so nothing was saved."""
