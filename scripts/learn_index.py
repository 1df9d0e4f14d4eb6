"""Learn the projections that turn a keypoint's descriptor into its code in the index.

    python scripts/learn_index.py -o projections.npy

The table in `wmcore/library/matching` came from this, and is part of the library's format, so it
must not be replaced. Its directions are those in which keypoints differ most from one another,
measured against how much wear changes them (linear discriminant analysis). They are uncorrelated,
so their signs spread keypoints over the words. Only the sample photos are used.
"""

import argparse
from pathlib import Path

import cv2
import numpy as np
from scipy import linalg, spatial

import wmcore
from wmcore.base import Array
from wmcore.library.matching import keypoints
from wmcore.marks import fingerprint

SAMPLES = Path(__file__).resolve().parent.parent / "resources" / "samples"
VARIANTS = 20
# The word takes its bits from these first directions, and the check from a wider choice.
WORD_DIRECTIONS, CHECK_DIRECTIONS, CHECK_BITS = 28, 56, 63


def pairs(plane: Array, rng: np.random.Generator) -> tuple[Array, Array]:
    """The descriptors of the same keypoints in a variant of the plane, before and after wear."""
    stretch = rng.uniform(0.8, 2.0, 2)
    plane = cv2.resize(plane, None, None, *stretch, cv2.INTER_CUBIC)[:900, :: rng.choice([1, -1])]
    plane = cv2.convertScaleAbs(plane if rng.random() < 0.5 else 255 - plane)
    scale = rng.uniform(0.4, 1.2)
    small = cv2.resize(plane, None, None, scale, scale, cv2.INTER_AREA)
    coded = cv2.imencode(".jpg", small, [cv2.IMWRITE_JPEG_QUALITY, int(rng.integers(15, 80))])[1]
    worn = cv2.imdecode(coded, cv2.IMREAD_GRAYSCALE)
    assert worn is not None
    before, after = keypoints.keypoints_of(plane, 700), keypoints.keypoints_of(worn, 900)

    def poses(found: keypoints.Keypoints, scale: float) -> Array:
        turn = np.radians(found.angles)
        shape = np.column_stack([np.log(found.sizes / scale), np.cos(turn), np.sin(turn)])
        return np.hstack([found.places / scale, 10 * shape])

    distances, nearest = spatial.KDTree(poses(after, scale)).query(poses(before, 1))
    return before.descriptors[distances < 3], after.descriptors[nearest[distances < 3]]


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("-o", "--output", type=Path, required=True)
    options, rng = parser.parse_args(), np.random.default_rng(2007)
    planes = [fingerprint.plane_of(wmcore.read(path)) for path in sorted(SAMPLES.rglob("*.png"))]
    found = [pairs(plane, rng) for plane in planes for _ in range(VARIANTS)]
    before, after = (np.vstack(each) for each in zip(*found, strict=True))
    wear = np.cov((before - after).T)
    directions = linalg.eigh(np.cov(before.T), wear + 0.2 * wear.trace() / 128 * np.eye(128))[1]
    directions = directions[:, ::-1]
    turn = np.linalg.qr(rng.normal(size=(CHECK_BITS,) * 2))[0][:CHECK_DIRECTIONS]
    table = np.hstack([directions[:, :WORD_DIRECTIONS], directions[:, :CHECK_DIRECTIONS] @ turn])
    # In these units, wear moves every projection by about 1.
    table /= ((before - after) @ table).std(axis=0)
    offsets = -np.median(before @ table, axis=0)
    np.save(options.output, np.vstack([table, offsets]).astype("<f2"))


if __name__ == "__main__":
    main()
