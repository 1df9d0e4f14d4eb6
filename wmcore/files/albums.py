"""Marking the frames or pages of one file, with one of them in memory at a time."""

import math
from collections import defaultdict
from collections.abc import Callable, Iterator
from dataclasses import replace
from pathlib import Path

import numpy as np

from wmcore import pictures
from wmcore.base import (
    Failure,
    PathLike,
    PictureError,
    SettingsError,
    VerificationError,
    checkpoint,
)
from wmcore.files.encoding import Encoded, Saved, encoded
from wmcore.marks import Marked, Settings, blind_check_of, exported
from wmcore.pictures import Album, Format, Part, Picture, Still, formats, privacy

Marker = Callable[[Picture], Marked]
# Parts that a warning names before it says how many more there are.
_MOST_NAMED = 4


def fits(source: Format, target: Format) -> bool:
    """Whether a file of several pictures keeps them all in the other format."""
    return source.part == target.part or (source.part == "frame" and target.part == "page")


class AlbumEncoder:
    """Marks each picture, encodes it alone, and hands it to the format to be joined to the rest."""

    def __init__(
        self, album: Album, mark: Marker, settings: Settings, path: PathLike, format: Format
    ) -> None:
        self._album, self._mark, self._path, self._format = album, mark, path, format
        self._settings = settings
        self._checks: dict[str, Callable[[Picture], bool]] = {}
        self._notes: dict[str, list[str]] = defaultdict(list)
        self._unmarked: dict[str, list[str]] = defaultdict(list)

    def encoded(self, quality: int | None) -> Encoded:
        album, is_pdf = self._album, self._format is formats.PDF
        options = {"metadata": self._settings.metadata} if is_pdf else {}
        data = pictures.join(self._stills(quality), self._format, album.data, self._path, **options)
        if not self._checks:
            cause = next(iter(self._unmarked))
            raise PictureError(f"None of its {album.format.part}s can be marked: {cause}.")
        psnr, ssim = self._verified(data)
        warnings = [
            *(
                f"Not marked, as {cause}: {_listed(labels)}."
                for cause, labels in self._unmarked.items()
            ),
            *(
                note if len(labels) == len(self._checks) else f"{note[:-1]} ({_listed(labels)})."
                for note, labels in self._notes.items()
            ),
            *(formats.PDF.codec.losses(album.data, self._checks) if is_pdf else ()),
        ]
        saved = Saved(
            output=Path(self._path),
            scheme=self._settings.scheme,
            psnr=psnr,
            ssim=ssim,
            verified=True,
            warnings=tuple(warnings),
            parts=tuple(self._checks),
        )
        return Encoded(data, saved)

    def _stills(self, quality: int | None) -> Iterator[Still]:
        for part, picture in self._pictures():
            checkpoint()
            if picture is None or part.obstacle:
                self._unmarked[part.obstacle].append(part.label)
                yield Still(part, None, None)
                continue
            format = self._format_of(picture)
            try:
                marked = self._mark(self._in_its_colours(picture))
                result = encoded(marked, self._path, format, quality)
            except (PictureError, SettingsError, VerificationError) as error:
                self._unmarked[_cause_in(error)].append(part.label)
                yield self._as_it_was(part, picture, format)
                continue
            self._checks[part.label] = blind_check_of(marked)
            for note in result.saved.warnings:
                self._notes[note].append(part.label)
            yield Still(part, result.data, result.picture, result.quality)

    def _pictures(self) -> Iterator[tuple[Part, Picture | None]]:
        """Yield each part with its picture.

        The frames of a PNG or an AVIF must all have the same channels.
        """
        grey, clear = True, False
        is_uniform = self._format in (formats.PNG, formats.AVIF)
        for _, picture in self._album if is_uniform else ():
            assert picture
            grey, clear = grey and picture.channels == 1, clear or picture.alpha is not None
        for part, picture in self._album:
            if picture and is_uniform:
                pixels = (
                    picture.pixels if grey else np.repeat(picture.pixels, 3 // picture.channels, 2)
                )
                opaque = (
                    np.full(pixels.shape[:2], 2**picture.bits - 1, pixels.dtype) if clear else None
                )
                picture = replace(
                    picture, pixels=pixels, alpha=opaque if picture.alpha is None else picture.alpha
                )
            yield part, picture

    def _in_its_colours(self, picture: Picture) -> Picture:
        return pictures.in_colours_for(picture, self._format_of(picture))

    def _format_of(self, picture: Picture) -> Format:
        if self._format is not formats.PDF:
            return self._format
        if picture.metadata.origin.tables:
            return formats.JPEG
        return formats.TIFF if picture.channels == 4 else formats.PNG

    def _as_it_was(self, part: Part, picture: Picture, format: Format) -> Still:
        if self._format is formats.PDF:
            return Still(part, None, None)
        picture = exported(picture, self._settings)
        metadata, _ = privacy.chosen(picture.metadata, self._settings.metadata)
        ready = pictures.fitted(replace(picture, metadata=metadata), format)
        return Still(part, pictures.encode(ready, format, None, self._path), ready)

    def _verified(self, data: bytes) -> tuple[float, float]:
        """Read each mark back from the joined file, and return their mean PSNR and SSIM."""
        errors, likenesses, copies = [], [], Album(data, math.inf)
        if len(copies) != len(self._album):
            raise VerificationError(
                Failure("not all pictures were read back", "Did not write", self._path)
            )
        for (part, original), (_, copy) in zip(self._album, copies, strict=True):
            if not original or part.label not in self._checks:
                continue
            if not copy or not self._checks[part.label](copy):
                raise VerificationError(
                    Failure(
                        f"the mark of {part.label} does not survive "
                        f"{self._format.name}, so make it stronger or choose another format",
                        "Did not write",
                        self._path,
                    )
                )
            original = exported(self._in_its_colours(original), self._settings)
            errors.append(pictures.error_at(pictures.psnr(original, copy)))
            likenesses.append(pictures.ssim(original, copy))
        return 10 * math.log10(255**2 / max(float(np.mean(errors)), 1e-12)), float(
            np.mean(likenesses)
        )


def _cause_in(error: Exception) -> str:
    """Return an error's cause, without the file's name or one picture's own figures."""
    if isinstance(error, VerificationError):
        return "the mark could not be read back"
    return Failure.of(error).clause


def _listed(labels: list[str]) -> str:
    more = f" and {len(labels) - _MOST_NAMED} more" if len(labels) > _MOST_NAMED else ""
    return "; ".join(labels[:_MOST_NAMED]) + more
