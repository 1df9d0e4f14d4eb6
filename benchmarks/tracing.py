"""Who is named after a copy is edited or mixed with others.

python benchmarks/tracing.py FOLDER... --crowd FOLDER
"""

import argparse
import tempfile
from collections import defaultdict
from pathlib import Path

import numpy as np
import robust_edits as edits
from PIL import Image
from robust_common import paths_in, print_table, use_one_thread

import wmcore

RECIPIENTS = 60
SHRUNK = edits.plain(edits.to_width, 1080)
EDITS = {
    "1080 wide, JPEG 10": edits.then(SHRUNK, edits.jpeg(10)),
    "1080 wide, WebP 30": edits.then(SHRUNK, edits.codec("WEBP", quality=30)),
    "200 wide, JPEG 80": edits.then(edits.plain(edits.to_width, 200), edits.jpeg(80)),
    "cropped to 5%, JPEG 85": edits.then(edits.crop(0.05), edits.jpeg(85)),
    "captions, JPEG 60": edits.then(edits.captions, SHRUNK, edits.jpeg(60)),
    "colour filter or negative": edits.colour_filter,
    "a sixth of a screenshot": edits.screenshot(1 / 6),
    **edits.CAMERA,
}
MIXES = {"mean of 5": (np.mean, 5), "median of 5": (np.median, 5), "mean of 12": (np.mean, 12)}


def leaks(paths, rng):
    copies = [np.asarray(Image.open(path)) for path in paths[:12]]
    for name, edit in EDITS.items():
        yield name, edit(Image.fromarray(copies[0]), rng), 1
    for name, (mix, count) in MIXES.items():
        mixed = Image.fromarray(np.rint(mix(copies[:count], axis=0)).astype(np.uint8))
        yield f"{name}, JPEG 80", edits.jpeg(80)(mixed, rng), count


def main():
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("folders", type=Path, nargs="+")
    parser.add_argument("--crowd", type=Path, required=True)
    options, rng, counts = parser.parse_args(), np.random.default_rng(2007), defaultdict(list)
    use_one_thread()
    with tempfile.TemporaryDirectory() as scratch:
        library = wmcore.Library(Path(scratch, "library.wmlib"))
        for path in paths_in(options.crowd):
            library.hand_out(path, Path(scratch, "crowd", path.name))
        for photo in paths_in(*options.folders):
            paths = [Path(scratch, f"{number}.bmp") for number in range(RECIPIENTS)]
            for number, path in enumerate(paths):
                library.hand_out(photo, path, to=str(number), overwrite=True)
            for name, leak, guilty in leaks(paths, rng):
                named = [
                    int(each.copy.recipient or RECIPIENTS) for each in library.trace(leak).copies
                ]
                counts[name].append(
                    (sum(n < guilty for n in named), guilty, sum(n >= guilty for n in named))
                )
    totals = {name: np.sum(each, axis=0) for name, each in counts.items()}
    rows = [
        (name, f"{found}/{guilty}", innocent) for name, (found, guilty, innocent) in totals.items()
    ]
    print_table(["Leak", "Guilty named", "Innocents named"], rows)


if __name__ == "__main__":
    main()
