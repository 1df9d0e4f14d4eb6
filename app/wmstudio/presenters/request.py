"""What the user has asked for, kept apart from the result that is shown."""

from dataclasses import dataclass, field, replace

from wmcore.files import as_saved
from wmcore.marks import EXPORT, ROBUST, Key, Marked, Master, Settings, embed
from wmcore.pictures import Picture
from wmstudio.presenters.schemes import describe

# Every copy has an id and a fingerprint of its own. This stands in for them.
_ANY_COPY = "0" * 32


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
        scheme, cautions = self.settings.scheme, []
        if scheme != ROBUST:
            fate = "any crop, resize or rotation loses it"
            if self.settings.template:
                fate = "its template undoes crops, resizing and rotation, but not bending"
            cautions.append(
                f"The scheme is {scheme}, which is for study: {fate}. "
                "Advanced ▸ Reset goes back to the robust mark."
            )
        if self.drops_text:
            cautions.append(f"{scheme} carries no message, so yours is left out.")
        return cautions

    def mark(self, picture: Picture) -> Marked:
        """The picture as it will leave: at the export's size and format, with any fingerprint."""
        settings, message, id = self.previewed.settings, self.message, self.id
        if self.records:
            marked = Master(picture, Key.of(self.key), settings).copy(
                _ANY_COPY, message=message, id=id
            )
        else:
            marked = embed(picture, self.key, settings=settings, message=message, id=id)
        return as_saved(marked)
