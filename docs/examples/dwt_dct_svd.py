"""A marker for `wmstudio bench`, around the PyPI package invisible-watermark.

wmstudio bench photos --scheme robust --marker dwt_dct_svd.py:DwtDctSvd -o report.html
"""

import numpy as np
from imwatermark import WatermarkDecoder, WatermarkEncoder

BITS = 64


def bits_of(seed):
    return np.random.default_rng(seed).integers(2, size=BITS)


class DwtDctSvd:
    def embed(self, pixels, seed):
        encoder = WatermarkEncoder()
        encoder.set_watermark("bits", bits_of(seed).tolist())
        return encoder.encode(pixels[..., ::-1].copy(), "dwtDctSvd")[..., ::-1]

    def score(self, pixels, seed):
        found = WatermarkDecoder("bits", BITS).decode(pixels[..., ::-1].copy(), "dwtDctSvd")
        return float(np.mean(found == bits_of(seed)))
