"""How well findings tell places, changes and innocents apart.

    python benchmarks/findings.py FOLDER...

Each photo goes to 30 recipients. Every edit is simulated.
"""

import argparse
import tempfile
import time
from collections import Counter
from pathlib import Path

import cv2
import numpy as np
import robust_edits as edits
from PIL import Image, ImageFilter, ImageOps
from robust_common import paths_in, print_table, use_one_thread
from tracing import EDITS, SHRUNK

import wmcore

RECIPIENTS = 30
LOOSE_BOUNDS = (1e-2, 0.1, 0.5)
RETOUCHES = {
    "erased": lambda photo, box: photo.crop(box).resize((2, 2)).resize(photo.crop(box).size),
    "cloned": lambda photo, box: photo.rotate(180).crop(box),
    "blurred": lambda photo, box: photo.crop(box).filter(ImageFilter.GaussianBlur(8)),
}


def busy_box(photo, rng):
    """A tenth of the shorter side, at the busiest of four places."""
    side = min(photo.size) // 10
    corners = rng.integers(side, np.subtract(photo.size, 2 * side), (4, 2)).tolist()
    boxes = [(x, y, x + side, y + side) for x, y in corners]
    return max(boxes, key=lambda box: np.asarray(photo.convert("L").crop(box)).std())


def changes_of(trace):
    return [np.float32(each.region) for found in trace.findings for each in found.changes or ()]


def outcomes(library, original, copy, rng):
    """What was tried, and whether it came out right."""
    for retouch in RETOUCHES.values():
        photo = SHRUNK(copy, rng).copy()
        photo.paste(retouch(photo, box := busy_box(photo, rng)), box)
        middle = ((box[0] + box[2]) / 2, (box[1] + box[3]) / 2)
        regions = changes_of(library.trace(edits.jpeg(75)(photo, rng)))
        hits = [cv2.pointPolygonTest(region, middle, False) >= 0 for region in regions]
        yield "A retouch is outlined, and nothing else is", hits == [True]
    for name, edit in EDITS.items():
        if "captions" not in name:
            yield "A harsh leak has no false change", not changes_of(library.trace(edit(copy, rng)))
    for edit in (edits.then(SHRUNK, edits.jpeg(40)), *edits.CAMERA.values()):
        verdict = library.trace(edit(original, rng), quick=True).verdict
        yield "The unmarked original, worn or photographed, is `matched`", verdict == "matched"


def gallery(copies, rng):
    page = Image.new("RGB", (2100, 1580), "white")
    for number, copy in enumerate(copies):
        page.paste(
            ImageOps.contain(copy, (500, 500)), (20 + number % 4 * 520, 20 + number // 4 * 520)
        )
    return edits.jpeg(85)(page, rng)


def main():
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("folders", type=Path, nargs="+")
    options, rng = parser.parse_args(), np.random.default_rng(2007)
    use_one_thread()
    right, tried, copies = Counter(), Counter(), []
    with tempfile.TemporaryDirectory() as scratch:
        library, photos = wmcore.Library(Path(scratch, "library.wmlib")), paths_in(*options.folders)
        for photo in photos:
            for number in range(RECIPIENTS):
                output = Path(scratch, f"{number}.jpg")
                library.hand_out(
                    photo,
                    output,
                    to=str(number),
                    overwrite=True,
                    settings=wmcore.Settings(fit=2048),
                    quality=95,
                )
            copies.append(Image.open(output).convert("RGB"))
        for photo, copy in zip(photos, copies, strict=True):
            original = ImageOps.exif_transpose(Image.open(photo)).convert("RGB").resize(copy.size)
            for name, is_right in outcomes(library, original, copy, rng):
                right[name] += is_right
                tried[name] += 1
        pages = [
            gallery([copies[n] for n in rng.integers(len(copies), size=12)], rng) for _ in range(10)
        ]
        start = time.process_time()
        traces = [library.trace(page, p_false_alarm=max(LOOSE_BOUNDS)) for page in pages]
        seconds = (time.process_time() - start) / len(pages)
    guilty = str(RECIPIENTS - 1)
    name = f"A picture on a page of twelve is traced ({seconds:.1f} CPU s a page)"
    named = [[each for found in trace.findings for each in found.copies] for trace in traces]
    sure = [
        e for page in named for e in page if e.copy.recipient == guilty and e.p_false_alarm <= 1e-6
    ]
    right[name], tried[name] = len(sure), 12 * len(pages)
    for bound in LOOSE_BOUNDS:
        name = f"A page names an innocent at p ≤ {bound}"
        wrong = (
            any(e.copy.recipient != guilty and e.p_false_alarm <= bound for e in page)
            for page in named
        )
        right[name], tried[name] = sum(wrong), len(pages)
    print_table(["", "Cases"], [(name, f"{right[name]}/{count}") for name, count in tried.items()])


if __name__ == "__main__":
    main()
