"""What the Mark page's button does for one picture."""

from collections.abc import Iterator
from dataclasses import dataclass
from pathlib import Path

from wmcore import marks
from wmcore.library import Original
from wmcore.marks import EXPORT, Marked, Saved
from wmcore.pictures import Picture
from wmstudio.batch import Recording, folders_for
from wmstudio.views.request import Request


@dataclass(frozen=True)
class Saving:
    """`source` is the picture's file, if it has one, and `shown` the mark that the user sees."""

    picture: Picture
    source: Path | None
    request: Request
    shown: Marked | None
    recording: Recording | None
    max_megapixels: float

    def to_file(self, path: Path) -> Iterator[Saved]:
        """A file that exists is one that the user has given up."""
        request, source = self.request, self.source
        for kept in filter(None, (source, self.recording.library.path if self.recording else None)):
            marks.require_other_file(kept, path)
        exports = request.settings.to_dict().keys() & EXPORT
        if self.recording:
            yield self._copy(self._original(), path, None, overwrite=True)
        elif source and (exports or self.picture.metadata.origin.has_more):
            yield marks.embed_file(
                source,
                path,
                request.key,
                message=request.message,
                id=request.id,
                settings=request.settings,
                overwrite=True,
                max_megapixels=self.max_megapixels,
            )
        else:
            marked = None if exports else self.shown
            marked = marked or marks.embed(
                self.picture,
                request.key,
                message=request.message,
                id=request.id,
                settings=request.settings,
            )
            yield marks.save(marked, path, overwrite=True)

    def to_recipients(self, parent: Path, name: str) -> Iterator[Saved]:
        """Whoever has this picture's copy there already keeps it."""
        assert self.recording
        original, library = self._original(), self.recording.library
        for recipient, folder in folders_for(
            self.recording.recipients, parent, library.copies()
        ).items():
            if not ((folder / name).is_file() and original.recorded(folder / name, recipient)):
                yield self._copy(original, folder / name, recipient, overwrite=False)

    def _original(self) -> Original:
        assert self.recording
        library, settings = self.recording.library, self.request.settings
        name = library.add_key(self.request.key)
        return Original(
            library.path, self.source or self.picture, name, settings, self.max_megapixels
        )

    def _copy(
        self, original: Original, path: Path, recipient: str | None, *, overwrite: bool
    ) -> Saved:
        assert self.recording
        request, note = self.request, self.recording.note
        return original.copy(
            path,
            to=recipient,
            note=note,
            message=request.message,
            id=request.id,
            overwrite=overwrite,
        )[1]
