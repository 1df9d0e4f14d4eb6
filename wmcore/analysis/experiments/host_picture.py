"""The pictures that an experiment names as its hosts."""

from collections.abc import Mapping
from dataclasses import dataclass
from pathlib import Path

import numpy as np

from wmcore.base import Array, Parameter, SettingsError, look_up
from wmcore.hosts import FIFTH_AC, carrier_of
from wmcore.marks import Canvas, Settings, preparation_of
from wmcore.pictures import Picture, luminance, read

_SIGMA = Parameter("sigma", "The fifth AC coefficient's standard deviation", None, 0.1, 1000)


@dataclass(frozen=True)
class HostPicture:
    """A `file`, or a `sample` that comes with the application.

    With `sigma`, it is made grey and its contrast is scaled until its fifth AC coefficient has that
    standard deviation, which leaves the coefficient's shape as it is. `fit`, `keep_white` and
    `srgb` are those of `Settings`, and prepare it as a delivery would.
    """

    file: str | None = None
    sample: str | None = None
    sigma: float | None = None
    fit: int | None = None
    keep_white: bool = False
    srgb: bool = False

    def __post_init__(self) -> None:
        named = [each for each in (self.file, self.sample) if each is not None]
        if len(named) != 1 or not isinstance(named[0], str) or not named[0]:
            raise SettingsError("Each picture needs either a file or the name of a sample.")
        object.__setattr__(self, "sigma", _SIGMA.check(self.sigma))
        object.__setattr__(self, "fit", self._delivery.fit)

    @property
    def _delivery(self) -> Settings:
        return Settings(**preparation_of(self))

    @property
    def name(self) -> str:
        return self.sample or Path(self.file or "").name

    def path(self, samples: Mapping[str, Path]) -> Path:
        return Path(self.file) if self.file else look_up("sample", samples, self.sample)

    def read(self, samples: Mapping[str, Path]) -> Picture:
        picture = Canvas.of(read(self.path(samples)), self._delivery).markable
        if self.sigma is None:
            return picture
        plane = luminance(picture)
        scaled = plane.mean() + (plane - plane.mean()) * self._factor(plane)
        return Picture(np.rint(scaled.clip(0, 255)).astype(np.uint8)[..., None])

    def contrast(self, samples: Mapping[str, Path]) -> float:
        """The factor by which `read` scales its contrast."""
        return 1.0 if self.sigma is None else self._factor(luminance(read(self.path(samples))))

    def _factor(self, plane: Array) -> float:
        host = carrier_of(plane, positions=[FIFTH_AC]).host
        if not host.any():
            raise SettingsError(f"{self.name} is too small or too flat to be given a sigma.")
        return float(self.sigma / host.std())
