"""How visible the robust mark is, by two perceptual measures.

    python benchmarks/robust_visibility.py FOLDER... [--strength S] [--recorded]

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

import wmcore
from wmcore.marks import Key, robust
from wmcore.pictures import psnr, read, to_rgb8


def butteraugli(original, marked):
    """Its 3-norm. Around 1, a difference can just be seen when flicking between the two."""
    command = ["butteraugli_main", original, marked, "--pnorm", "3"]
    return float(subprocess.run(command, capture_output=True, check=True).stdout.split()[-1])


def recorded_copy(path, strength):
    """A recipient's copy, with its fingerprint, under a new library's key and without loss."""
    with tempfile.TemporaryDirectory() as scratch:
        library, copy = wmcore.Library(Path(scratch, "library.wmlib")), Path(scratch, "copy.png")
        library.hand_out(path, copy, to="Client", settings=wmcore.Settings(strength=strength))
        return read(copy)


def measures(path, key, strength, recorded):
    picture = read(path)
    if recorded:
        marked = recorded_copy(path, strength)
    else:
        marked = with_mark(picture, key, message="sixteen letters!", strength=strength)
    with tempfile.TemporaryDirectory() as scratch:
        paths = [f"{scratch}/{name}.png" for name in ("original", "marked")]
        for each, file in zip((picture, marked), paths, strict=True):
            Image.fromarray(to_rgb8(each)).save(file, compress_level=1)
        return psnr(picture, marked), compute_ssimulacra2(*paths), butteraugli(*paths)


def main():
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("folders", type=Path, nargs="+")
    parser.add_argument("--strength", choices=robust.STRENGTHS, default="balanced")
    parser.add_argument("--recorded", action="store_true", help="measure recorded copies")
    options, rng = parser.parse_args(), np.random.default_rng(2007)
    paths = paths_in(*options.folders)
    values = np.array(
        [measures(path, Key.random(rng), options.strength, options.recorded) for path in paths]
    )
    rows = [*zip((path.name for path in paths), values, strict=True), ("mean", values.mean(axis=0))]
    print_table(
        ["Picture", "PSNR", "SSIMULACRA 2", "Butteraugli"],
        [(name, *(f"{value:.2f}" for value in row)) for name, row in rows],
    )


if __name__ == "__main__":
    main()
