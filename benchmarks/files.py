"""Speed and memory of the command line on large JPEGs, against Pillow's decode and re-encode.

    python benchmarks/files.py [FOLDER] [--count 24]

FOLDER holds camera JPEGs, of which those near 12 megapixels are used. Without it, a sample photo
is enlarged and given grain. Times include the start of the program. Needs Linux or macOS.
"""

import argparse
import contextlib
import io
import itertools
import multiprocessing
import os
import resource
import shutil
import struct
import subprocess
import sys
import tempfile
import time
import zlib
from pathlib import Path
from typing import NamedTuple

import numpy as np
import psutil
from PIL import Image

SAMPLE = Path(__file__).parent.parent / "resources" / "samples" / "coffee.png"
MEGABYTE = 1e6


class Run(NamedTuple):
    seconds: float
    cpu_seconds: float
    megabytes: float


def wmstudio(*arguments, expect=0, memory_cap=None):
    """Processor time and memory count the workers too."""
    command = [sys.executable, "-m", "wmstudio", *map(str, arguments), "--key", "benchmark"]
    start, spent, peak = time.perf_counter(), {}, 0
    with tempfile.TemporaryFile() as log:
        child = subprocess.Popen(
            command,
            stdout=log,
            stderr=log,
            preexec_fn=memory_cap
            and (lambda: resource.setrlimit(resource.RLIMIT_AS, (memory_cap, memory_cap))),
        )
        while not (ended := os.wait4(child.pid, os.WNOHANG))[0]:
            with contextlib.suppress(psutil.Error):
                parent = psutil.Process(child.pid)
                family = [parent, *parent.children(recursive=True)]
                spent |= {each.pid: sum(each.cpu_times()[:2]) for each in family}
                peak = max(peak, sum(each.memory_info().rss for each in family))
            time.sleep(0.05)
        seconds = time.perf_counter() - start
        child.returncode = os.waitstatus_to_exitcode(ended[1])
        log.seek(0)
        said = log.read().decode()
    if child.returncode != expect or (memory_cap and "above the limit" not in said):
        sys.exit(f"{' '.join(command)} ended with {child.returncode}:\n{said}")
    own_peak = ended[2].ru_maxrss * (1 if sys.platform == "darwin" else 1024)
    return Run(seconds, sum(spent.values()), max(peak, own_peak) / MEGABYTE)


def floor(paths):
    """Seconds of one core for Pillow to decode each file and encode it with its defaults."""
    start = time.process_time()
    for path in paths:
        with Image.open(path) as image:
            image.save(io.BytesIO(), "JPEG")
    return time.process_time() - start


def photos_in(folder, scratch):
    if folder is not None:
        jpegs = sorted(path for path in folder.iterdir() if path.suffix.lower() == ".jpg")
        return [path for path in jpegs if 11e6 < np.prod(Image.open(path).size) < 13e6]
    in_child(make_photo, scratch / "photo.jpg")
    return [scratch / "photo.jpg"]


def make_photo(target):
    pixels = np.asarray(Image.open(SAMPLE).convert("RGB").resize((4000, 3000), Image.BICUBIC))
    grain = np.random.default_rng(0).normal(0, 3, (3000, 4000, 1)).astype(np.float32)
    Image.fromarray((pixels + grain).clip(0, 255).astype(np.uint8)).save(target, quality=92)


def make_huge(photo, target):
    """120 megapixels with the photo's own detail, by tiling."""
    tile, canvas = Image.open(photo), Image.new("RGB", (12_650, 9_488))
    for left in range(0, canvas.width, tile.width):
        for top in range(0, canvas.height, tile.height):
            canvas.paste(tile, (left, top))
    canvas.save(target, qtables=tile.quantization)


def in_child(function, *arguments):
    """A command's peak memory starts from that of this process, which must therefore stay small."""
    process = multiprocessing.Process(target=function, args=arguments)
    process.start()
    process.join()


def make_bomb(target):
    chunk = b"IHDR" + struct.pack(">IIBBBBB", 60_000, 60_000, 8, 2, 0, 0, 0)
    target.write_bytes(b"\x89PNG\r\n\x1a\n\0\0\0\x0d" + chunk + zlib.crc32(chunk).to_bytes(4))


def row(name, run, base):
    ratio = f"{run.seconds / base:.2f}" if base else ""
    cells = (f"{run.seconds:.2f}", f"{run.cpu_seconds:.1f}", ratio, f"{run.megabytes:,.0f}")
    print(f"| {name} | {' | '.join(cells)} |", flush=True)


def measure(photos, count, scratch):
    inputs, outputs = scratch / "in", scratch / "out"
    inputs.mkdir()
    for number, photo in zip(range(count), itertools.cycle(photos)):
        shutil.copyfile(photo, inputs / f"{number}.jpg")
    base = floor(sorted(inputs.iterdir()))
    print("| Job | Seconds | CPU seconds | Ratio | Peak MB |\n|---|--:|--:|--:|--:|")
    print(f"| Floor: Pillow on {count} photos, one core | {base:.2f} | {base:.1f} | 1 | |")
    marking = wmstudio("embed", inputs, "-o", outputs, "--message-template", "copy {n}")
    row(f"Mark and read back {count} photos", marking, base)
    row(f"Check {count} marked photos", wmstudio("detect", outputs), base)
    quick = wmstudio("detect", inputs, "--quick", expect=1)
    row(f"Check {count} unmarked photos with `--quick`", quick, base)
    few = sorted(inputs.iterdir())[:4]
    row(f"Check {count} unmarked photos", wmstudio("detect", inputs, expect=1), base)

    one = wmstudio("embed", photos[0], "-o", scratch / "one.jpg", "--message", "one")
    row("Mark one 12 MP photo", one, None)
    in_child(make_huge, photos[0], scratch / "huge.jpg")
    huge = wmstudio("embed", scratch / "huge.jpg", "-o", scratch / "out.jpg", "--message", "one")
    row("Mark one 120 MP photo (ratio to 12 MP)", huge, one.seconds)
    make_bomb(bomb := scratch / "bomb.png")
    refusal = wmstudio("embed", bomb, "-o", scratch / "no.png", expect=2, memory_cap=10**9)
    row("Refuse a 3,600 MP header under a 1 GB cap", refusal, None)
    growth = [(outputs / path.name).stat().st_size / path.stat().st_size for path in few]
    print(f"\nThe marked photos are {min(growth):.2f} to {max(growth):.2f} times their size.")


if __name__ == "__main__":
    parser = argparse.ArgumentParser(description=__doc__.splitlines()[0])
    parser.add_argument("folder", type=Path, nargs="?")
    parser.add_argument("--count", type=int, default=24)
    options = parser.parse_args()
    with tempfile.TemporaryDirectory() as name:
        found = photos_in(options.folder, Path(name))
        if not found:
            sys.exit(f"{options.folder} holds no JPEG of about 12 megapixels.")
        measure(found, options.count, Path(name))
