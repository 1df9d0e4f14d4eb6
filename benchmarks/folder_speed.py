"""Marking a folder and finding nothing in it, through the command line, against the codec alone.

    python benchmarks/folder_speed.py FOLDER

The folder holds large JPEGs. The floor is Pillow decoding and encoding each on one core. Each
figure is the best of three runs, and counts the program's start.
"""

import argparse
import io
import subprocess
import sys
import tempfile
import time
from pathlib import Path

from PIL import Image
from robust_common import paths_in, print_table


def best_seconds(work):
    times = []
    for _ in range(3):
        start = time.perf_counter()
        work()
        times.append(time.perf_counter() - start)
    return min(times)


def main():
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("folder", type=Path)
    folder = parser.parse_args().folder
    paths = paths_in(folder)

    def recode():
        for path in paths:
            Image.open(path).save(io.BytesIO(), "JPEG", quality=92)

    def run(*arguments, expected):
        command = [sys.executable, "-m", "wmstudio", *arguments, "--key", "benchmark"]
        assert subprocess.run(command, capture_output=True).returncode == expected

    def mark():
        with tempfile.TemporaryDirectory() as output:
            run("embed", folder, "-o", output, expected=0)

    jobs = {
        "Pillow": recode,
        "Finding nothing": lambda: run("detect", folder, expected=1),
        "Marking": mark,
    }
    seconds = {name: best_seconds(work) for name, work in jobs.items()}
    rows = [
        (name, f"{each / len(paths):.3f}", f"{each / seconds['Pillow']:.1f}")
        for name, each in seconds.items()
    ]
    print_table([f"{len(paths)} pictures", "Seconds a picture", "Times Pillow's"], rows)


if __name__ == "__main__":
    main()
