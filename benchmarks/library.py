"""How tracing, a hand-out and the Library page hold up as a library grows.

    python benchmarks/library.py PHOTOS CROWD [--sizes 10000 100000] [--made-up 5000]

The photos get a message in place of an id, so that only the index can find them. The library is
then filled with the keypoints of pictures that `crowd.py` makes up. Finding keypoints takes a tenth
of a second for each, so beyond `--made-up` pictures the same ones come again, with noise on each
descriptor that is as large as wear makes it. They crowd the words as new pictures would.
"""

import argparse
import multiprocessing
import resource
import tempfile
import time
from functools import partial
from pathlib import Path

import crowd
import cv2
import numpy as np
import tracing
from PIL import Image
from robust_common import paths_in, print_table, use_one_thread

import wmcore
from wmcore.library.matching import index, keypoints, reduction
from wmcore.library.store import database, descent, postings, queries

# The length of the noise that is added to a descriptor of length 1.
NOISE = 0.3
AT_ONCE = 10_000
# A larger library gets no backup folder, which would take long to write.
MOST_BACKED_UP = 10_000


def entries(described, number, rng):
    thumbnail, poses, descriptors = described[number % len(described)]
    descriptors = descriptors / np.float32(512)
    if number >= len(described):
        descriptors += rng.standard_normal(descriptors.shape, np.float32) * (NOISE / 128**0.5)
        thumbnail = thumbnail + rng.normal(0, 8, thumbnail.shape).astype(np.float32)
    found = keypoints.Keypoints(poses[:, :2], poses[:, 2], poses[:, 3], descriptors)
    return postings.packed(index.entries(thumbnail, found, crowd.SIDE))


def fill(library, described, planes, size, rng):
    """Each picture gets one copy. To save room, they share a hundred reduced originals."""
    files = [reduction.jpeg(cv2.convertScaleAbs(crowd.made_up(planes, n)), 30) for n in range(100)]
    preview, key = reduction.jpeg(np.zeros((8, 8, 3), np.uint8), 50), library.keys()[0].name
    for start in range(library.status().pictures, size, AT_ONCE):
        with database.opened(library.path, write=True) as rows:
            codes = {}
            for n in range(start, min(start + AT_ONCE, size)):
                original = queries.ReducedOriginal(
                    f"{n}.jpg", (crowd.SIDE,) * 2, preview, files[n % 100]
                )
                number = queries.add_picture(rows, rng.bytes(32), original)
                codes[number] = entries(described, n, rng)
                facts = dict.fromkeys(("original_sha256", "sha256"), rng.bytes(32).hex())
                copy = wmcore.Copy(
                    id=rng.bytes(16).hex(),
                    recipient=f"Client {n // 200}",
                    note=f"Job {n // 50}",
                    made="2026-01-01T00:00:00Z",
                    key=key,
                    message=None,
                    original=original.name,
                    output=f"/delivered/{n}.jpg",
                    **facts,
                )
                queries.add_copy(rows, copy, [number], None, "{}")
                descent.add_ancestors(rows, number, (), examined=True)
            postings.add(rows, codes)


def seconds(work):
    start = time.perf_counter()
    work()
    return time.perf_counter() - start


def measured(path, leaks, new_photo):
    """In a process of its own, whose memory is then the trace's."""
    use_one_thread()
    library, start = wmcore.Library(path), time.perf_counter()
    named = [[each.copy.recipient for each in library.trace(leak).copies] for leak in leaks]
    each = (time.perf_counter() - start) / len(leaks)
    megabytes = resource.getrusage(resource.RUSAGE_SELF).ru_maxrss // 1024
    output = path.with_name(f"new-{library.status().pictures}.jpg")
    works = (
        partial(library.hand_out, new_photo, output),
        library.pictures,
        partial(library.pictures, "job 7"),
        library.jobs,
    )
    syncing = min(seconds(library.update_backup) for _ in range(5))
    return (
        f"{library.status().pictures:,}",
        f"{named.count(['Leaker'])}/{len(leaks)}",
        f"{each:.2f} s",
        f"{syncing:.3f} s" if library.status().backup_folder else "–",
        f"{megabytes} MB",
        *(f"{seconds(work):.2f} s" for work in works),
    )


def main():
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("photos", type=Path)
    parser.add_argument("crowd", type=Path)
    parser.add_argument("--sizes", type=int, nargs="+", default=[10_000, 100_000])
    parser.add_argument("--made-up", type=int, default=5000)
    options, rng, rows = parser.parse_args(), np.random.default_rng(2007), []
    planes, fresh = (
        crowd.planes_of(paths_in(options.crowd)),
        multiprocessing.get_context("forkserver"),
    )
    # Its server starts while this process is small, so the children's memory is their own.
    with fresh.Pool(initializer=use_one_thread) as pool:
        described = pool.map(partial(crowd.described, planes), range(options.made_up), 250)
    with tempfile.TemporaryDirectory() as scratch:
        library, leaks = wmcore.Library(Path(scratch, "library.wmlib")), []
        for photo in paths_in(options.photos):
            _, saved = library.hand_out(
                photo, Path(scratch, photo.name), to="Leaker", message="Studio"
            )
            for edit in tracing.EDITS.values():
                leaks.append(Path(scratch, f"{len(leaks)}.bmp"))
                edit(Image.open(saved.output).convert("RGB"), rng).save(leaks[-1])
        for number, size in enumerate([0, *options.sizes]):
            fill(library, described, planes, size, rng)
            library.set_backup_folder(Path(scratch, "backup") if size <= MOST_BACKED_UP else None)
            new = cv2.resize(crowd.made_up(planes, options.made_up + number), (2048, 2048))
            cv2.imwrite(new_photo := f"{scratch}/photo.jpg", cv2.convertScaleAbs(new))
            with fresh.Pool(1) as pool:
                rows.append(pool.apply(measured, (library.path, leaks, new_photo)))
    header = [
        "Pictures",
        "Traced",
        "A trace",
        "Of that, syncing",
        "Its memory",
        "A hand-out",
        "Listing",
        "Search",
        "Jobs",
    ]
    print_table(header, rows)


if __name__ == "__main__":
    main()
