"""How visible the robust mark is, by two perceptual measures.

    python benchmarks/robust_visibility.py FOLDER... [--strength S] [--recorded] [--jpeg QUALITY]

With --jpeg, each picture first becomes a JPEG. That is marked, and the two JPEGs are compared.
Needs the PyPI package ssimulacra2, and butteraugli_main from libjxl's tools.
"""

import argparse
import subprocess
import tempfile
from pathlib import Path

import numpy as np
from PIL import Image
from robust_common import paths_in, print_table
from ssimulacra2 import compute_ssimulacra2

import wmcore
from wmcore.marks import Key, robust
from wmcore.pictures import psnr, read, to_rgb8


def butteraugli(original, marked):
    """Its 3-norm. Around 1, a difference can just be seen when flicking between the two."""
    command = ["butteraugli_main", original, marked, "--pnorm", "3"]
    return float(subprocess.run(command, capture_output=True, check=True).stdout.split()[-1])


def marked_copy(source, key, options):
    """Mark a file in its own format. A recipient's copy gets a new library's key."""
    copy, settings = source.with_stem("marked"), wmcore.Settings(strength=options.strength)
    if options.recorded:
        library = wmcore.Library(source.with_name("library.wmlib"))
        library.hand_out(source, copy, to="Client", settings=settings)
    else:
        wmcore.embed_file(source, copy, key, message="sixteen letters!", settings=settings)
    return copy


def as_png(path, target):
    Image.fromarray(to_rgb8(read(path))).save(target, compress_level=1)
    return target


def measures(path, key, options):
    with tempfile.TemporaryDirectory() as name:
        scratch = Path(name)
        source = original = as_png(path, scratch / "original.png")
        if options.jpeg:
            Image.open(original).save(source := scratch / "photo.jpg", quality=options.jpeg)
            as_png(source, original)
        copy = as_png(marked_copy(source, key, options), scratch / "copy.png")
        likeness = psnr(read(original), read(copy))
        return likeness, compute_ssimulacra2(original, copy), butteraugli(original, copy)


def main():
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("folders", type=Path, nargs="+")
    parser.add_argument("--strength", choices=robust.STRENGTHS, default="balanced")
    parser.add_argument("--recorded", action="store_true", help="measure recorded copies")
    parser.add_argument("--jpeg", type=int, metavar="QUALITY")
    options, rng = parser.parse_args(), np.random.default_rng(2007)
    paths = paths_in(*options.folders)
    values = np.array([measures(path, Key.random(rng), options) for path in paths])
    rows = [*zip((path.name for path in paths), values, strict=True), ("mean", values.mean(axis=0))]
    print_table(
        ["Picture", "PSNR", "SSIMULACRA 2", "Butteraugli"],
        [(name, *(f"{value:.2f}" for value in row)) for name, row in rows],
    )


if __name__ == "__main__":
    main()
