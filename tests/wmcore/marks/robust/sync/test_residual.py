import cv2
import numpy as np
import pytest

from wmcore.marks.robust.sync import residual as module


def by_fourier(plane, floor):
    """The filter as it is defined, one window at a time."""
    hop, top = module._HOP_CELLS, module._HIGHEST_BIN
    detail = np.pad(plane - cv2.GaussianBlur(plane, (7, 7), 1), (hop, 2 * hop))
    taper = np.sin(np.pi * (np.arange(2 * hop) + 0.5) / (2 * hop))
    taper, span = np.outer(taper, taper), range(-top, top + 1)
    bins = np.array([(y, x) for y in span for x in span if (y, x) > (0, 0)])
    apart = np.minimum(*(np.square(bins[:, None] + sign * bins).sum(-1) for sign in (1, -1)))
    shares = (apart <= 4) * module._NEIGHBOUR_SHARE**apart
    result = np.zeros(detail.shape)
    for y, x in np.ndindex(detail.shape[0] // hop - 1, detail.shape[1] // hop - 1):
        window = np.s_[y * hop : (y + 2) * hop, x * hop : (x + 2) * hop]
        values = np.fft.fft2(detail[window] * taper)[*bins.T] / hop
        kept = np.zeros(taper.shape, complex)
        kept[*bins.T] = values / (shares @ np.abs(values) ** 2 / shares.sum(axis=1) + floor)
        result[window] += np.fft.ifft2(kept).real * taper * 4 * hop
    return result[hop : -2 * hop, hop : -2 * hop]


@pytest.mark.parametrize("shape", [(50, 71), (3, 40), (64, 9)])
def test_the_residual_is_that_of_a_windowed_fourier_transform(shape, monkeypatch):
    monkeypatch.setattr(module, "_WINDOWS_AT_ONCE", 30)
    plane = np.random.default_rng(5).gamma(1, 9, shape).astype(np.float32)
    assert module.residual(plane, 2.0) == pytest.approx(by_fourier(plane, 2.0), abs=1e-4)
