"""What the robust mark's benchmarks share."""

import cv2
from threadpoolctl import threadpool_limits


def use_one_thread():
    cv2.setNumThreads(1)
    threadpool_limits(1)


def paths_in(*folders):
    return [path for folder in folders for path in sorted(folder.iterdir()) if path.suffix != ".md"]


def print_table(header, rows):
    for cells in (header, ["---"] * len(header), *rows):
        print("|", " | ".join(map(str, cells)), "|", flush=True)
    print()
