"""Where the Lab's sliders stop. They span the values that teach; a field takes any other."""

from collections.abc import Sequence
from functools import cache

import numpy as np

from wmcore.analysis.experiments import Values, fields

# Every stand-in picture has so many blocks.
_USUAL_BLOCKS = 4000
# Thirty preferred numbers a decade, so that a step is about 8%.
_PREFERRED = (
    *(10, 11, 12, 13, 14, 15, 16, 17, 18, 20, 22, 24, 25, 26, 28),
    *(30, 33, 36, 40, 43, 46, 50, 55, 60, 65, 70, 75, 80, 85, 90),
)


def _even(low: float, high: float, step: float) -> tuple[float, ...]:
    return tuple(np.arange(low, high + step / 2, step).round(6).tolist())


def _logarithmic(low: float, high: float) -> tuple[float, ...]:
    values = (round(each * 10.0**power, 6) for power in range(-3, 5) for each in _PREFERRED)
    return tuple(value for value in values if low <= value <= high)


# None stands for no such attack, at the harmless end.
_STOPS: dict[str, Sequence[float | None]] = {
    "dwr": _even(0, 40, 0.5),
    "psnr": _even(30, 70, 0.5),
    "amplitude": _logarithmic(0.01, 10),
    "watson": _logarithmic(0.1, 100),
    "wnr": (*_even(-30, 20, 0.5), None),
    "noise_sigma": (None, *_even(0.5, 40, 0.5)),
    "jpeg": (*range(1, 101), None),
    "shape": _even(0.3, 3, 0.05),
}


def stops_for(values: Values) -> dict[str, Sequence[float | None]]:
    """Return the stops of each setting that has a slider, given a panel's or a curve's values."""
    bands, most = 1, 20_000
    if values["host"] == "picture" and values["domain"] == "dct":
        bands = len(fields.numbers_in(values["positions"]) or [None])
        most = _USUAL_BLOCKS * bands
    return _STOPS | {"length": _lengths(2 * bands, most)}


@cache
def _lengths(unit: int, most: int) -> tuple[int, ...]:
    """A balanced w needs an even count of coefficients in each band."""
    return tuple(sorted({int(each // unit * unit) for each in _logarithmic(10, most)} - {0}))
