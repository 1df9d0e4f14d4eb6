"""The bench's rates over all keys, against those of real keys on the same pictures.

python benchmarks/bench_intervals.py FOLDER [--pictures 12] [--keys 60]
"""

import argparse
from pathlib import Path

import numpy as np
from robust_common import paths_in, print_table, use_one_thread

import wmcore
from wmcore.analysis import load_scheme, run_bench
from wmcore.analysis.intervals import binomial
from wmcore.marks import Key

EXAMPLE = f"{Path(__file__).parent.parent}/docs/examples/own_scheme.py:Mine"
ATTACKS = ("jpeg:quality=30", "blur:sigma=1.2", "noise:sigma=25", "erase:area=0.5")
# With one try for each picture, these are all at the proven threshold, which `detect` uses too.
RATES = (0.01, 1e-3, 1e-6)
PSNR = 56


def real_chances(paths, settings, keys):
    """By attack, the false-alarm bound of each key's mark."""
    rng, chances = np.random.default_rng(2007), {name: [] for name in ATTACKS}
    for picture in map(wmcore.read, paths):
        for key in (Key.random(rng) for _ in range(keys)):
            marked = wmcore.embed(picture, key, settings=settings).picture
            for name, found in chances.items():
                attacked = wmcore.attack(marked, name, seed=int(rng.integers(2**31)))
                found.append(wmcore.detect(attacked, key, settings=settings).p_false_alarm)
    return chances


def compared(paths, scheme, keys):
    settings = wmcore.Settings(scheme=scheme, psnr=PSNR)
    chances, errors, widths, apart = real_chances(paths, settings, keys), [], [], 0
    options = {"attacks": ATTACKS, "keys": 1, "tries": 1, "p_false_alarm": RATES, "threads": 1}
    rows = run_bench(paths, schemes=[settings], **options).rows[1:]
    for row, entry in [(each, entry) for each in rows for entry in each.detection]:
        found = np.array(chances[row.attack]) <= entry["p_false_alarm"]
        rate, *ends = binomial(found.sum(), found.size)
        error, side = entry["rate"] - rate, int(entry["rate"] > rate)
        margins = (entry["interval"][1 - side] - entry["rate"], ends[side] - rate)
        apart += abs(error) > np.hypot(*margins)
        errors.append(abs(error))
        widths.append(np.ptp(entry["interval"]) / 2)
    predicted = np.mean([row.predicted / row.pictures for row in rows])
    figures = (np.mean(widths), np.mean(errors), max(errors))
    return [scheme, f"{predicted:.0%}", *(f"{e:.3f}" for e in figures), f"{apart} of {len(errors)}"]


def main():
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("folder", type=Path)
    parser.add_argument("--pictures", type=int, default=12)
    parser.add_argument("--keys", type=int, default=60)
    given = parser.parse_args()
    use_one_thread()
    paths = paths_in(given.folder)[: given.pictures]
    schemes = ("ass-cor", "ds-ass", "stdm", "mss", load_scheme(EXAMPLE))
    print_table(
        ["Scheme", "Predicted", "Half the interval", "Mean error", "Largest", "Beyond both"],
        [compared(paths, scheme, given.keys) for scheme in schemes],
    )


if __name__ == "__main__":
    main()
