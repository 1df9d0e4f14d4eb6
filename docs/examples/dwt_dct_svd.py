"""A marker for `wmstudio bench`, around the PyPI package invisible-watermark.

wmstudio bench photos --scheme robust --marker dwt_dct_svd.py:DwtDctSvd -o report.html
"""

import numpy as np
from imwatermark import WatermarkDecoder, WatermarkEncoder

BITS = 64


class DwtDctSvd:
    def bits(self, seed):
        return np.random.default_rng(seed).integers(2, size=BITS)

    def embed(self, pixels, seed):
        encoder = WatermarkEncoder()
        encoder.set_watermark("bits", self.bits(seed).tolist())
        return encoder.encode(pixels[..., ::-1].copy(), "dwtDctSvd")[..., ::-1]

    def read(self, pixels, seed):
        return WatermarkDecoder("bits", BITS).decode(pixels[..., ::-1].copy(), "dwtDctSvd")

    def score(self, pixels, seed):
        return float(np.mean(self.read(pixels, seed) == self.bits(seed)))
