"""What the Mark page's button does for one picture."""

from collections.abc import Iterator, Mapping
from dataclasses import dataclass
from pathlib import Path

from wmcore import files, marks
from wmcore.files import Saved
from wmcore.library import Copier, Order
from wmcore.marks import EXPORT, Marked
from wmcore.pictures import Picture, sidecar
from wmstudio.batch import Recording, folders_for
from wmstudio.presenters.request import Request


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
            files.require_other_file(kept, path)
        exports = request.settings.to_dict().keys() & EXPORT
        if self.recording:
            yield from self._hand_out({None: path}, path.parent, resume=False)
        elif source and (
            exports or self.picture.metadata.origin.has_more or sidecar.beside(source)
        ):
            yield files.embed_file(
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
            yield files.save(marked, path, overwrite=True)

    def to_recipients(self, parent: Path, name: str) -> Iterator[Saved]:
        """Whoever has this picture's copy there already keeps it."""
        assert self.recording
        folders = folders_for(self.recording.recipients, parent, self.recording.library)
        return self._hand_out(
            {to: folder / name for to, folder in folders.items()}, parent, resume=True
        )

    def _hand_out(
        self, outputs: Mapping[str | None, Path], parent: Path, *, resume: bool
    ) -> Iterator[Saved]:
        assert self.recording
        request, library = self.request, self.recording.library
        copier, key_name = Copier(library.path), library.add_key(request.key)
        for recipient, output in outputs.items():
            order = Order(
                source=self.source or self.picture,
                output=output,
                to=recipient,
                note=self.recording.note,
                job=self.recording.job_in(parent),
                key_name=key_name,
                message=request.message,
                id=request.id,
                settings=request.settings,
                overwrite=not resume,
                resume=resume,
                max_megapixels=self.max_megapixels,
            )
            if saved := copier.hand_out(order)[1]:
                yield saved
