"""What the user has asked for, kept apart from the result that is shown."""

from dataclasses import dataclass, field, replace

from wmcore.analysis.bench import Subject
from wmcore.marks import EXPORT, ROBUST, Settings
from wmcore.pictures import Picture
from wmstudio.presenters.schemes import describe


@dataclass(frozen=True)
class Request:
    """`text` is the message field's content, which is an id if `is_id`.

    If it `records`, each copy gets a fingerprint.
    """

    key: str = field(default="", repr=False)
    text: str = ""
    is_id: bool = False
    settings: Settings = field(default_factory=Settings)
    records: bool = False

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

    @property
    def previewed(self) -> "Request":
        """Without the choices that change no pixel."""
        unseen = {name: EXPORT[name] for name in ("metadata", "keep_dates", "sidecars")}
        return replace(self, settings=replace(self.settings, **unseen))

    @property
    def drops_text(self) -> bool:
        return bool(self.text) and self._carried is None

    @property
    def cautions(self) -> list[str]:
        """What someone who is about to save may not expect."""
        scheme = self.settings.scheme
        fragile = (
            f"The scheme is {scheme}, which is for study: any crop, resize or rotation loses it. "
            "Advanced ▸ Reset goes back to the robust mark."
        )
        unused = f"{scheme} carries no message, so yours is left out."
        return [fragile] * (scheme != ROBUST) + [unused] * self.drops_text

    def mark(self, picture: Picture) -> Subject:
        """The picture as it will leave."""
        settings = self.previewed.settings
        return Subject.as_delivered(
            picture, self.key, settings, self.message, self.id, recorded=self.records
        )
