"""A library's size and speed, with many pictures and with many recipients of one.

    python benchmarks/library.py PHOTO CROWD_FOLDER [--pictures 10000] [--recipients 1000]

Up to a hundred pictures are the crowd's, recorded as usual. To save hours, the others are index
entries and reduced originals of 400 crops, turns and mirror images of those, each filed many times
with a share of its bits flipped. So they fill the index as real photos do, near twins included.
"""

import argparse
import subprocess
import sys
import tempfile
import time
from pathlib import Path

import numpy as np
from robust_common import paths_in, print_table

import wmcore
from wmcore.library.matching import index, keypoints, reduction
from wmcore.library.store import database, queries
from wmcore.marks import fingerprint

VARIANTS, FLIPPED = 400, 0.15


def variants(paths, rng):
    for number in range(VARIANTS):
        steps = [
            f"rotate:degrees={rng.uniform(0, 360):.0f}",
            "crop:area=0.5",
            f"stretch:factor={rng.uniform(0.6, 1.7):.2f}",
        ]
        picture = wmcore.attack(
            wmcore.read(paths[number % len(paths)]), *steps, *["flip"] * (number % 2)
        )
        plane = fingerprint.plane_of(picture)
        stored = (reduction.preview_of(picture), reduction.packed(plane))
        yield (
            queries.ReducedOriginal(f"{number}.jpg", picture.size, *stored),
            index.entries(plane, keypoints.keypoints_of(plane, index.INDEXED_KEYPOINTS)),
        )


def fill(library, paths, count, rng):
    kinds = list(variants(paths, rng))
    with database.opened(library.path, write=True) as rows:
        rows.execute("PRAGMA cache_size = -500000")
        for number in range(count):
            original, entries = kinds[number % VARIANTS]
            words, checks, poses = np.array(entries).T
            words ^= keypoints.packed(rng.random((len(words), keypoints.WORD_BITS)) < FLIPPED)
            checks ^= keypoints.packed(rng.random((len(words), keypoints.CHECK_BITS)) < FLIPPED)
            entries = list(zip(words.tolist(), checks.tolist(), poses.tolist(), strict=True))
            queries.add_picture(rows, rng.bytes(32), original, entries)


def timed(*arguments):
    """Seconds, and the most megabytes of any process so far."""
    import resource

    start = time.perf_counter()
    subprocess.run(
        [sys.executable, "-m", "wmstudio", *map(str, arguments)], check=True, capture_output=True
    )
    return time.perf_counter() - start, resource.getrusage(
        resource.RUSAGE_CHILDREN
    ).ru_maxrss // 1024


def tracing(title, library, leaks):
    runs = [
        min(timed("trace", leak, "--library", library.path) for _ in range(3)) for leak in leaks
    ]
    return title, *(f"{seconds:.1f} s" for seconds, _ in runs), f"{runs[-1][1]} MB"


def main():
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("photo", type=Path)
    parser.add_argument("crowd", type=Path)
    parser.add_argument("--pictures", type=int, default=10_000)
    parser.add_argument("--recipients", type=int, default=1000)
    options, rng = parser.parse_args(), np.random.default_rng(2007)
    with tempfile.TemporaryDirectory() as scratch:
        folder, paths = Path(scratch), paths_in(options.crowd)[:100]
        library = wmcore.Library(folder / "library.wmlib")
        timed("embed", *paths, "-o", folder / "crowd", "--record", "--library", library.path)
        before = library.path.stat().st_size
        _, saved = library.hand_out(options.photo, folder / "copy.png", to="Leaker")
        print(f"The photo took {(library.path.stat().st_size - before) / 1000:.0f} kB.")
        leaks = [folder / "whole.jpg", folder / "cropped.jpg"]
        for leak, area in zip(leaks, (1, 0.4), strict=True):
            wmcore.write(
                wmcore.attack(wmcore.read(saved.output), f"crop:area={area}", "resize", "jpeg"),
                leak,
            )
        rows = [tracing(f"{len(paths) + 1} pictures", library, leaks)]

        (folder / "list.txt").write_text("\n".join(map(str, range(options.recipients - 1))))
        before, listed = library.path.stat().st_size, ("--to-file", folder / "list.txt")
        seconds, _ = timed(
            "embed",
            options.photo,
            "-o",
            folder / "out",
            "--format",
            "jpg",
            *listed,
            "--library",
            library.path,
        )
        growth = (library.path.stat().st_size - before) / options.recipients
        print(
            f"Each further recipient took {seconds / options.recipients:.2f} s and "
            f"{growth:.0f} bytes."
        )
        rows.append(tracing(f"and {options.recipients:,} recipients of the photo", library, leaks))
        library.forget([copy for copy in library.copies() if (copy.recipient or "").isdigit()])

        fill(library, paths, options.pictures - len(paths) - 1, rng)
        rows.append(tracing(f"{options.pictures:,} pictures", library, leaks))
        print_table(["Library", "Whole leak", "Cropped leak", "Peak memory"], rows)


if __name__ == "__main__":
    main()
