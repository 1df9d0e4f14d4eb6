"""Full searches that should find nothing: how often each false-alarm bound is reached.

python benchmarks/robust_false_alarms.py FOLDER [--tries N]

A true bound p is reached in at most a share p of the tries. One try in 20 is at 768×512 and the
rest at 256×192. A photograph of either has 2.5 times the width. A try takes up to 4 s of CPU.
"""

import argparse
import os
from collections import defaultdict
from concurrent.futures import ProcessPoolExecutor
from functools import partial
from pathlib import Path

import numpy as np
import robust_edits as edits
from PIL import Image, ImageOps
from robust_common import paths_in, print_table, use_one_thread, with_mark

from wmcore.marks import Key, robust
from wmcore.pictures import Picture

LEVELS = (0.5, 0.1, 0.01, 1e-3, 1e-6)


def unmarked(photo, rng):
    return np.asarray(photo)


def other_key(photo, rng):
    picture = Picture(np.asarray(photo))
    return with_mark(picture, Key.random(rng), message="theirs", strength="strong").pixels


def blocky(photo, rng):
    return np.asarray(edits.jpeg(int(rng.integers(5, 30)))(photo, rng))


def periodic(photo, rng):
    """Stripes, a grid, or noise tiled at about the mark's own period."""
    y, x = np.indices(photo.size[::-1])
    kind = rng.integers(3)
    if kind == 0:
        across, down = rng.uniform(-1.5, 1.5, 2)
        return (128 + 100 * np.sin(across * x + down * y)).astype(np.uint8)
    if kind == 1:
        side = rng.integers(2, 33)
        return ((x // side + y // side) % 2 * 255).astype(np.uint8)
    side = rng.integers(48, 81)
    return rng.integers(118, 138, (side, side), np.uint8)[y % side, x % side]


def screenshot(photo, rng):
    return np.asarray(edits.pasted(edits.scaled(photo, 0.4), edits.desktop(photo.size, rng), rng))


def photographed(photo, rng):
    """A screen or a print of a picture that has another key's mark."""
    marked = Image.fromarray(other_key(photo, rng))
    return np.asarray(edits.photographed(rng.choice(["screen", "print"]))(marked, rng))


KINDS = {
    "unmarked photo": unmarked,
    "photo marked with another key": other_key,
    "photo with JPEG blocks": blocky,
    "periodic texture": periodic,
    "screenshot": screenshot,
    "photographed, with another key": photographed,
}


def one_try(paths, number):
    rng = np.random.default_rng(number)
    turn, kind = divmod(number, len(KINDS))
    size = (256, 192) if turn % 20 else (768, 512)
    photo = ImageOps.fit(Image.open(paths[turn % len(paths)]).convert("RGB"), size)
    name, make = list(KINDS.items())[kind]
    return name, robust.detect(Picture(make(photo, rng)), Key.random(rng)).p_false_alarm


def main():
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("folder", type=Path)
    parser.add_argument("--tries", type=int, default=1200)
    parser.add_argument("--workers", type=int, default=os.cpu_count())
    options = parser.parse_args()
    bounds = defaultdict(list)
    with ProcessPoolExecutor(options.workers, initializer=use_one_thread) as pool:
        job = partial(one_try, paths_in(options.folder))
        for name, bound in pool.map(job, range(options.tries), chunksize=20):
            bounds[name].append(bound)
    bounds["**all**"] = [bound for some in bounds.values() for bound in some]
    rows = [
        (name, len(some), *(sum(bound <= level for bound in some) for level in LEVELS))
        for name, some in bounds.items()
    ]
    rows.append(("the bound allows, on average", "", *(f"{p * options.tries:g}" for p in LEVELS)))
    print_table(["Picture", "Tries", *(f"p ≤ {level:g}" for level in LEVELS)], rows)


if __name__ == "__main__":
    main()
