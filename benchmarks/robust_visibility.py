"""How visible the robust mark is, by two perceptual measures.

    python benchmarks/robust_visibility.py FOLDER... [--strength S]

Needs the PyPI package ssimulacra2, and butteraugli_main from libjxl's tools.
"""

import argparse
import subprocess
import tempfile
from pathlib import Path

import numpy as np
from PIL import Image
from robust_common import paths_in, print_table, with_mark
from ssimulacra2 import compute_ssimulacra2

from wmcore.marks import Key, robust
from wmcore.pictures import psnr, read, to_rgb8


def butteraugli(original, marked):
    """Its 3-norm. Around 1, a difference can just be seen when flicking between the two."""
    command = ["butteraugli_main", original, marked, "--pnorm", "3"]
    return float(subprocess.run(command, capture_output=True, check=True).stdout.split()[-1])


def measures(picture, key, strength):
    marked = with_mark(picture, key, message="sixteen letters!", strength=strength)
    with tempfile.TemporaryDirectory() as scratch:
        paths = [f"{scratch}/{name}.png" for name in ("original", "marked")]
        for each, path in zip((picture, marked), paths, strict=True):
            Image.fromarray(to_rgb8(each)).save(path, compress_level=1)
        return psnr(picture, marked), compute_ssimulacra2(*paths), butteraugli(*paths)


def main():
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("folders", type=Path, nargs="+")
    parser.add_argument("--strength", choices=robust.STRENGTHS, default="balanced")
    options, rng = parser.parse_args(), np.random.default_rng(2007)
    paths = paths_in(*options.folders)
    values = np.array([measures(read(path), Key.random(rng), options.strength) for path in paths])
    rows = [*zip((path.name for path in paths), values, strict=True), ("mean", values.mean(axis=0))]
    print_table(
        ["Picture", "PSNR", "SSIMULACRA 2", "Butteraugli"],
        [(name, *(f"{value:.2f}" for value in row)) for name, row in rows],
    )


if __name__ == "__main__":
    main()
