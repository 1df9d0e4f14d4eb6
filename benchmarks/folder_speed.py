"""The five ratios by which the command line's speed is judged, each with its target.

    python benchmarks/folder_speed.py PHOTOS VARIED... [--runs 7]

PHOTOS holds phone JPEGs, of which those near 12 megapixels are copied until there are 16. The
folders VARIED hold any pictures, of which the first 16 are scaled to 12 megapixels. The floor for
these is Pillow decoding and encoding each on one core. For tiny pictures it is Python importing
NumPy, OpenCV and Pillow. Jobs take turns, each figure is the median of its runs, and it counts the
program's start, with bytecode cached as after an install. Use an idle machine with two cores.
"""

import argparse
import io
import itertools
import math
import os
import shutil
import subprocess
import sys
import tempfile
import time
from pathlib import Path

import numpy as np
from PIL import Image
from robust_common import paths_in, print_table

COUNT, PIXELS = 16, 12e6
TINY = (192, 128)
# Each job, the floor that it is held against, and its target.
TARGETS = (
    ("Mark 16 photos", "Recode the photos", 2),
    ("Read them", "Recode the photos", 0.8),
    ("Find nothing in 16 varied ones", "Recode the varied ones", 2.5),
    ("`detect` one tiny picture", "Import", 2.5),
    ("`embed` two tiny pictures", "Import", 4),
)


def lay_out(photo_folder, varied_folders, scratch):
    """Fill the folders photos, varied and tiny."""
    for name in ("photos", "varied", "tiny"):
        (scratch / name).mkdir()
    jpegs = [path for path in paths_in(photo_folder) if path.suffix.lower() in (".jpg", ".jpeg")]
    photos = [path for path in jpegs if abs(math.prod(Image.open(path).size) - PIXELS) < 1e6]
    varied = paths_in(*varied_folders)
    if not photos or len(varied) < COUNT:
        sys.exit(f"This needs a JPEG of 12 megapixels, and {COUNT} varied pictures.")
    for number, photo, other in zip(range(COUNT), itertools.cycle(photos), varied, strict=False):
        shutil.copyfile(photo, scratch / "photos" / f"{number}.jpg")
        image, target = Image.open(other), scratch / "varied" / f"{number}.jpg"
        scale = math.sqrt(PIXELS / math.prod(image.size))
        size = (round(image.width * scale), round(image.height * scale))
        image.convert("RGB").resize(size, Image.BICUBIC).save(target, quality=92)
        if number < 2:
            image.convert("RGB").resize(TINY).save(scratch / "tiny" / target.name, quality=92)


def jobs_in(scratch):
    environment = {**os.environ, "PYTHONPYCACHEPREFIX": str(scratch / "bytecode")}
    environment.pop("PYTHONDONTWRITEBYTECODE", None)

    def python(*arguments, expected=0):
        done = subprocess.run([sys.executable, *arguments], capture_output=True, env=environment)
        if done.returncode != expected:
            sys.exit(f"{arguments} ended with {done.returncode}: {done.stderr.decode()}")

    def wmstudio(*arguments, expected=0):
        python("-m", "wmstudio", *arguments, "--key", "benchmark", expected=expected)

    def recode(name):
        for path in paths_in(scratch / name):
            Image.open(path).save(io.BytesIO(), "JPEG", quality=92)

    def mark(name):
        wmstudio("embed", scratch / name, "-o", scratch / "marked" / name)

    return {
        "Import": lambda: python("-c", "import numpy, cv2, PIL.Image"),
        "`embed` two tiny pictures": lambda: mark("tiny"),
        "`detect` one tiny picture": lambda: wmstudio("detect", scratch / "marked/tiny/0.jpg"),
        "Recode the photos": lambda: recode("photos"),
        "Mark 16 photos": lambda: mark("photos"),
        "Read them": lambda: wmstudio("detect", scratch / "marked/photos"),
        "Recode the varied ones": lambda: recode("varied"),
        "Find nothing in 16 varied ones": lambda: wmstudio(
            "detect", scratch / "varied", expected=1
        ),
    }


def timed(work):
    start = time.perf_counter()
    work()
    return time.perf_counter() - start


def main():
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("photos", type=Path)
    parser.add_argument("varied", type=Path, nargs="+")
    parser.add_argument("--runs", type=int, default=7)
    options = parser.parse_args()
    with tempfile.TemporaryDirectory() as name:
        lay_out(options.photos, options.varied, scratch := Path(name))
        jobs, rounds = jobs_in(scratch), []
        # The first round fills the caches, and does not count.
        for _ in range(1 + options.runs):
            shutil.rmtree(scratch / "marked", ignore_errors=True)
            rounds.append({job: timed(work) for job, work in jobs.items()})
    rows = []
    for job, floor, target in TARGETS:
        seconds, floors = (np.array([each[name] for each in rounds[1:]]) for name in (job, floor))
        ratios = seconds / floors
        medians = (f"{np.median(each):.2f}" for each in (seconds, floors, ratios))
        rows.append((job, *medians, f"{ratios.min():.2f} to {ratios.max():.2f}", target))
    print_table(["Job", "Seconds", "Floor", "Ratio", "Its range", "Target"], rows)


if __name__ == "__main__":
    main()
