"""A file that is to be marked: what its copy is called, and the copy's bytes."""

import contextlib
from collections.abc import Callable
from dataclasses import replace
from functools import cached_property
from pathlib import Path

from wmcore import marks, pictures
from wmcore.base import (
    Failure,
    PathLike,
    PictureError,
    SettingsError,
    StorageError,
    is_same_file,
    reachable,
    read_bytes,
    sha256_of,
    write_bytes,
)
from wmcore.files import albums, encoding
from wmcore.files.encoding import Encoded, Saved
from wmcore.files.signing import Signer, Signing
from wmcore.marks import Settings
from wmcore.pictures import Album, Format, Picture, formats, sidecar, xmp


class SourceFile:
    """A file to be marked, decoded once however many copies are made.

    A picture may stand in for the file.
    """

    def __init__(
        self,
        source: PathLike | Picture,
        settings: Settings,
        max_megapixels: float,
        sign: PathLike | Signing | None = None,
    ) -> None:
        self.signer = None if sign is None else Signer(sign)
        self._given = source if isinstance(source, Picture) else None
        self.path = "" if isinstance(source, Picture) else source
        self._settings, self._max_megapixels = settings, max_megapixels
        self._for_formats: dict[Format, Picture] = {}

    @cached_property
    def picture(self) -> Picture:
        if self._given:
            return self._given
        picture = pictures.read(self.path, max_megapixels=self._max_megapixels)
        return picture if self._settings.metadata == "none" else self._with_sidecar(picture)

    @property
    def choices(self) -> dict[str, object]:
        """What decides a copy's bytes, beside the source: the settings, a sidecar and a signer.

        `srgb` is left out where it changes nothing, so that such a copy keeps its id and record.
        """
        chosen = self._settings.to_dict()
        is_single = self._given or not pictures.holds_several(self.path, self._max_megapixels)
        if self._settings.srgb and is_single and not pictures.needs_converting(self.picture):
            del chosen["srgb"]
        path = sidecar.beside(self.path) if self.path and self._settings.sidecars else None
        described = {"sidecar": sha256_of(path)[:16]} if path else {}
        return chosen | described | ({"signature": self.signer.identity} if self.signer else {})

    def _picture_for(self, format: Format) -> Picture:
        """Convert the colours before marking, since converting would change the mark's strength."""
        if format not in self._for_formats:
            self._for_formats[format] = pictures.in_colours_for(self.picture, format)
        return self._for_formats[format]

    def _with_sidecar(self, picture: Picture) -> Picture:
        if (path := sidecar.beside(self.path)) is None:
            return picture
        try:
            metadata = sidecar.described_by(picture.metadata, read_bytes(path, sidecar.LARGEST))
        except (StorageError, *xmp.FAULTS):
            warning = f"The descriptions in {path.name} cannot be read, so the copy lacks them."
        else:
            if self._settings.sidecars or metadata is picture.metadata:
                return replace(picture, metadata=metadata)
            warning = (
                f"The copy lacks the creator, copyright or other descriptions in {path.name}: "
                "--sidecars, or that choice in the window, takes them in."
            )
        return replace(picture, warnings=(*picture.warnings, warning))

    def target(self, output: PathLike) -> Path:
        """Return `output`, with another extension if its source's format is only read."""
        output, named = Path(output), formats.BY_SUFFIX.get(Path(output).suffix.lower())
        if (
            named
            and not named.can_write
            and named is formats.BY_SUFFIX.get(Path(self.path).suffix.lower())
        ):
            output = output.with_suffix(suffix_for_copies(self.path, None) or output.suffix)
        require_other_file(self.path, output)
        if output.suffix != Path(self.path).suffix and named is not formats.PDF:
            pictures.format_for(output)
        return output

    def encoded(self, output: Path, mark: albums.Marker, quality: int | None) -> Encoded:
        own, header = formats.PNG, pictures.Header(1, 1)
        if not self._given:
            own, header = pictures.inspect(self.path, self._max_megapixels)
        format, notes = self._format_for(output, own, header.has_alpha)
        quality = self._settings.quality if quality is None else quality
        try:
            if own is formats.PDF or (header.pictures > 1 and albums.fits(own, format)):
                album = Album(self.path, self._max_megapixels)
                result = albums.AlbumEncoder(album, mark, self._settings, output, format).encoded(
                    quality
                )
            else:
                result = encoding.encoded(
                    marks.noting_earlier(mark(self._picture_for(format))), output, format, quality
                )
            if self.signer:
                data, more = self.signer.signed(
                    result.data, format, self.path, own, self._settings.metadata
                )
                # The old credentials live on as the parent's, or else the signer says why not.
                kept = [
                    each
                    for each in result.saved.warnings
                    if each != f"Not kept: {xmp.CREDENTIALS}."
                ]
                result = Encoded(data, replace(result.saved, warnings=(*kept, *more)))
        except PictureError as error:
            raise PictureError(Failure.of(error).about("Cannot mark", self.path)) from None
        with contextlib.suppress(OSError):
            before = 0 if self._given else reachable(self.path).stat().st_size
            notes += encoding.growth(before, len(result.data), own.name, format)
        return Encoded(
            result.data, replace(result.saved, warnings=(*result.saved.warnings, *notes))
        )

    def write(
        self, result: Encoded, *, overwrite: bool, before_naming: Callable[[], object] | None = None
    ) -> Saved:
        changed = None
        with contextlib.suppress(OSError):
            changed = (
                reachable(self.path).stat().st_mtime_ns
                if self._settings.keep_dates and self.path
                else None
            )
        output, data = result.saved.output, result.data
        write_bytes(output, data, overwrite=overwrite, before_naming=before_naming, changed=changed)
        return result.saved

    def _format_for(
        self, output: Path, own: Format, has_alpha: bool
    ) -> tuple[Format, tuple[str, ...]]:
        """Choose the copy's format, with notes on it.

        An output with the same extension as the source gets the source's true format.
        """
        named = formats.BY_SUFFIX.get(output.suffix.lower())
        if output.suffix == Path(self.path).suffix and own.can_write:
            note = f"Like its source, the file is a {own.name} despite its name."
            return own, (() if named in (own, None) else (note,))
        format = (
            named if named and named.can_write else pictures.for_copies_of(own, has_alpha=has_alpha)
        )
        if (own is formats.PDF) != (format is formats.PDF):
            raise PictureError(
                Failure("only a PDF's copy is a PDF, and it always is one", "Cannot write", output)
            )
        if own.can_write:
            return format, ()
        why = "Writing HEIC needs the heic extra" if own.writer else f"{own.name} is only read"
        return format, (f"{why}, so the copy is a {format.name}.",)


def suffix_for_copies(source: PathLike, format: str | None) -> str | None:
    """Return the extension that a copy gets in place of its source's, if any."""
    named = formats.BY_SUFFIX.get(Path(source).suffix.lower())
    if named is formats.PDF or (format is None and (named is None or named.can_write)):
        return None
    if format is not None:
        wanted = pictures.format_named(format)
        return None if wanted is named else wanted.suffixes[0]
    has_alpha = False
    with contextlib.suppress(PictureError):
        has_alpha = pictures.read_header(source, float("inf")).has_alpha
    assert named
    return pictures.for_copies_of(named, has_alpha=has_alpha).suffixes[0]


def require_format(output: PathLike, settings: Settings) -> None:
    named = formats.BY_SUFFIX.get(Path(output).suffix.lower())
    if settings.format and named not in (formats.PDF, pictures.format_named(settings.format)):
        raise SettingsError(
            f"The format is {settings.format}, but {output} is not named so: give only one."
        )


def require_other_file(source: PathLike, output: PathLike) -> None:
    if is_same_file(source, output):
        raise StorageError(
            Failure("it is the original, so choose another name", "Cannot write", output)
        )
