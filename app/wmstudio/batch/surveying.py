"""The shapes of every picture in a folder."""

from collections.abc import Iterator
from pathlib import Path

from wmcore import pictures
from wmcore.analysis.survey import Shapes
from wmcore.base import Failure, PathLike, WatermarkError, checkpoint
from wmcore.files import inputs


def survey(
    folder: PathLike, max_megapixels: float = pictures.MAX_MEGAPIXELS
) -> Iterator[tuple[Path, Shapes | Failure]]:
    for path in inputs.pictures_in(folder):
        checkpoint()
        try:
            yield path, Shapes.of(pictures.read(path, max_megapixels=max_megapixels))
        except WatermarkError as error:
            yield path, Failure.of(error).about("Cannot survey", path)
