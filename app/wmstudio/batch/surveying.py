"""The shapes of every picture in a folder."""

from collections.abc import Iterator
from pathlib import Path

from wmcore import pictures
from wmcore.analysis.survey import Shapes
from wmcore.base import Failure, PathLike, SettingsError, WatermarkError, checkpoint
from wmstudio.batch import inputs


def survey(
    folder: PathLike, max_megapixels: float = pictures.MAX_MEGAPIXELS
) -> Iterator[tuple[Path, Shapes | Failure]]:
    found = inputs.find([folder]).found
    if len(found) == 1 and found[0].failure:
        raise SettingsError(found[0].failure)
    for each in found:
        checkpoint()
        try:
            yield each.path, Shapes.of(pictures.read(each.path, max_megapixels=max_megapixels))
        except WatermarkError as error:
            yield each.path, Failure.of(error).about("Cannot survey", each.path)
