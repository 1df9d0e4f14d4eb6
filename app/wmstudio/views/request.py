"""What the user has asked for, kept apart from the result that is shown."""

from dataclasses import dataclass, field, replace

from wmcore.analysis.bench import Subject
from wmcore.marks import Settings
from wmcore.pictures import Picture
from wmstudio.views.schemes import describe


@dataclass(frozen=True)
class Request:
    """`text` is the message field's content, which is an id if `is_id`."""

    key: str = field(default="", repr=False)
    text: str = ""
    is_id: bool = False
    settings: Settings = field(default_factory=Settings)

    @property
    def has_key(self) -> bool:
        return bool(self.key.strip())

    @property
    def message(self) -> str | None:
        return None if self.is_id else self._carried

    @property
    def id(self) -> str | None:
        return self._carried if self.is_id else None

    @property
    def _carried(self) -> str | None:
        return self.text if self.text and describe(self.settings.scheme).hides_data else None

    def mark(self, picture: Picture) -> Subject:
        """For a look at the mark beside the original, so not shrunk."""
        settings = replace(self.settings, fit=None)
        return Subject.of(picture, self.key, settings, self.message, self.id)
