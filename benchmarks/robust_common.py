"""What the robust mark's benchmarks share."""

import cv2
from threadpoolctl import threadpool_limits

import wmcore


def use_one_thread():
    cv2.setNumThreads(1)
    threadpool_limits(1)


def paths_in(*folders):
    """The files of folders, and files that are named themselves."""
    paths = [
        path for each in folders for path in (sorted(each.iterdir()) if each.is_dir() else [each])
    ]
    return [path for path in paths if path.suffix != ".md"]


def print_table(header, rows):
    for cells in (header, ["---"] * len(header), *rows):
        print("|", " | ".join(map(str, cells)), "|", flush=True)
    print()


def with_mark(picture, key, *, strength="balanced", **payload):
    """The picture with a `message`, an `id` or neither."""
    return wmcore.embed(
        picture, key, settings=wmcore.Settings(strength=strength), **payload
    ).picture
