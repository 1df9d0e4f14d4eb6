"""The robust mark beside PyPI's invisible-watermark and blind-watermark, at their defaults.

PYTHONPATH=. rivals/bin/python benchmarks/robust_rivals.py FOLDER [--limit N]

Tools that are not installed are skipped. They need an environment of their own, because both
pull in the OpenCV build that bundles Qt 5: see docs/internals/measurements.md.
"""

import argparse
import contextlib
import io
import statistics
import sys
import time
import warnings
from pathlib import Path

import numpy as np
import robust_edits as edits
from PIL import Image
from robust_common import paths_in, print_table, use_one_thread, with_mark

from wmcore.marks import Key, robust
from wmcore.pictures import Picture, psnr, read, ssim, to_rgb8


class Ours:
    name, bits = "Watermark Studio, robust", 128

    def __init__(self):
        self.key = Key.of("benchmark")

    def mark(self, rgb, bits):
        return with_mark(Picture(rgb), self.key, id=np.packbits(bits).tobytes().hex()).pixels

    def read(self, rgb):
        found = robust.detect(Picture(rgb), self.key)
        return np.unpackbits(np.frombuffer(bytes.fromhex(found.id or ""), np.uint8))


class InvisibleWatermark:
    def __init__(self, method, bits):
        import imwatermark

        self.name, self.bits, self.method = f"invisible-watermark, {method}", bits, method
        self.encoder = imwatermark.WatermarkEncoder()
        self.decoder = imwatermark.WatermarkDecoder("bits", bits)
        if method == "rivaGan":
            self.encoder.loadModel()

    def mark(self, rgb, bits):
        self.encoder.set_watermark("bits", bits)
        return swapped(self.encoder.encode(swapped(rgb), self.method))

    def read(self, rgb):
        try:
            return self.decoder.decode(swapped(rgb), self.method)
        except RuntimeError:  # it refuses pictures under 256×256
            return []


class BlindWatermark:
    name, bits = "blind-watermark", 64

    def __init__(self):
        import blind_watermark

        with contextlib.redirect_stdout(io.StringIO()):  # its greeting
            self.tool = blind_watermark.WaterMark()

    def mark(self, rgb, bits):
        self.tool.read_img(img=swapped(rgb))
        self.tool.read_wm(bits.astype(bool), mode="bit")
        return swapped(np.rint(self.tool.embed()).astype(np.uint8))

    def read(self, rgb):
        return self.tool.extract(embed_img=swapped(rgb), wm_shape=self.bits, mode="bit")


def swapped(pixels):
    """RGB to BGR, or back."""
    return np.ascontiguousarray(pixels[..., ::-1])


def installed_tools():
    for make in (
        Ours,
        lambda: InvisibleWatermark("rivaGan", 32),
        lambda: InvisibleWatermark("dwtDctSvd", 64),
        lambda: InvisibleWatermark("dwtDct", 64),
        BlindWatermark,
    ):
        try:
            yield make()
        except ImportError as error:
            print(f"Skipped: {error}", file=sys.stderr)


def measured(tool, paths):
    rng = np.random.default_rng(2007)
    fidelity, recovered, seconds = [], [], []
    for path in paths:
        original = Picture(to_rgb8(read(path)))
        bits = rng.integers(0, 2, 128, np.uint8)[: tool.bits]
        marked = Picture(tool.mark(original.pixels, bits))
        fidelity.append((psnr(original, marked), ssim(original, marked)))
        for edit in edits.EVERYDAY.values():
            copy = np.asarray(edit(Image.fromarray(marked.pixels), rng))
            start = time.process_time()
            recovered.append(np.array_equal(tool.read(copy), bits))
            seconds.append(time.process_time() - start)
    mean_psnr, mean_ssim = np.mean(fidelity, axis=0)
    share = f"{sum(recovered)}/{len(recovered)} ({np.mean(recovered):.0%})"
    median = f"{statistics.median(seconds):.2f}"
    return tool.name, tool.bits, f"{mean_psnr:.1f} dB", f"{mean_ssim:.3f}", share, median


def main():
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("folder", type=Path)
    parser.add_argument("--limit", type=int, help="use only the first pictures; rivaGan is slow")
    options = parser.parse_args()
    use_one_thread()
    warnings.simplefilter("ignore", RuntimeWarning)
    paths = paths_in(options.folder)[: options.limit]
    print_table(
        ["Tool", "Bits", "PSNR", "SSIM", "Exact recoveries", "Median CPU s to read"],
        [measured(tool, paths) for tool in installed_tools()],
    )


if __name__ == "__main__":
    main()
