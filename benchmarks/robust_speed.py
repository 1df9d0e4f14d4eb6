"""CPU seconds to mark and to read, in process, on one thread.

python benchmarks/robust_speed.py FOLDER...
"""

import argparse
import time
from pathlib import Path

import numpy as np
from PIL import Image
from robust_common import paths_in, print_table, use_one_thread, with_mark

from wmcore.marks import Key, robust
from wmcore.pictures import Picture, read, to_rgb8

STEPS = ["Mark", "Read, untouched", "Read, rotated 30°", "Nothing found", "Nothing found, quick"]


def timed(function, *arguments, **options):
    start = time.process_time()
    result = function(*arguments, **options)
    return result, time.process_time() - start


def seconds_for(picture, key):
    marked, marking = timed(lambda: with_mark(picture, key, message="sixteen letters!"))
    turned = Image.fromarray(to_rgb8(marked)).rotate(30, Image.Resampling.BICUBIC)
    runs = [
        timed(robust.detect, marked, key),
        timed(robust.detect, Picture(np.asarray(turned)), key),
        timed(robust.detect, picture, key),
        timed(robust.detect, picture, key, quick=True),
    ]
    assert [found.verdict for found, _ in runs] == ["read", "read", "nothing", "nothing"]
    return [marking, *(seconds for _, seconds in runs)]


def main():
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("folders", type=Path, nargs="+")
    use_one_thread()
    rng, rows = np.random.default_rng(2007), []
    for folder in parser.parse_args().folders:
        runs = np.array([seconds_for(read(path), Key.random(rng)) for path in paths_in(folder)])
        rows.append([folder.name, *(f"{np.median(run):.2f} ({run.max():.2f})" for run in runs.T)])
    print_table(["Median (most)", *STEPS], rows)


if __name__ == "__main__":
    main()
