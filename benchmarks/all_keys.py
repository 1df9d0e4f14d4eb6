"""The miss rates that are predicted over all keys, against real keys that go through the pixels.

    python benchmarks/all_keys.py FOLDER [--keys 2000] [--side 256] [--every]
    python benchmarks/all_keys.py FOLDER --tail 100000

It takes the middles of the folder's first six photos. Each scheme meets each photo once, and so
each of six attacks once; with --every it meets every attack on every photo. The strength is set so
that about half the marks are missed at a false-alarm rate of 0.001, where errors show the most.
Each real key is embedded, attacked with fresh noise, and read by `wmcore.detect`.
"""

import argparse
import itertools
import os
import time
from collections import Counter
from pathlib import Path

os.environ.setdefault("OPENBLAS_NUM_THREADS", "1")

import numpy as np
from scipy import stats

import wmcore
from wmcore.analysis import miss_rates
from wmcore.analysis.pipeline import Contender, Pipeline, Unpredictable, is_refuted, stages
from wmcore.analysis.tallies import Sample
from wmcore.attacks import chain_of
from wmcore.marks import Key
from wmcore.schemes import DETECTION

CHAINS = (
    "noise:sigma=5",
    "jpeg:quality=50",
    "blur:sigma=0.8",
    "noise:sigma=5 jpeg:quality=70",
    "blur:sigma=0.6 jpeg:quality=40",
    "blur:sigma=0.6 noise:sigma=3 jpeg:quality=80",
)
RATES = np.geomspace(1e-6, 0.3, 23)
# The default band, and the dissertation's one coefficient with two of its neighbours.
BANDS = (None, (5, 8, 12))


def middle(path: Path, side: int) -> wmcore.Picture:
    pixels = wmcore.read(path).pixels
    top, left = ((each - side) // 2 for each in pixels.shape[:2])
    return wmcore.Picture(pixels[top : top + side, left : left + side])


def at_the_edge(pipeline: Pipeline, contender: Contender, chain: str, rate: float, miss: float):
    """The weakest PSNR, to a quarter of a decibel, that is predicted to miss at most so often."""
    low, high = 30.0, 70.0
    while high - low > 0.25:
        psnr = round((low + high) / 2, 2)
        try:
            laws = pipeline.all_keys(contender.at_psnr(psnr), chain_of(chain.split()), rough=True)
            holds = laws.miss(laws.threshold(np.array([rate])))[0] <= miss
        except (wmcore.SettingsError, Unpredictable) as error:
            holds = "a below 1" in str(error)
        low, high = (psnr, high) if holds else (low, psnr)
    return contender.at_psnr(low)


def real_scores(pipeline: Pipeline, contender: Contender, chain: str, count: int) -> np.ndarray:
    """A key that cannot mark the picture leaves it unmarked."""
    rng, scores = np.random.default_rng(1), []
    picture, settings, site = pipeline.picture, contender.settings, pipeline.site(contender)
    for number in range(count):
        key = Key.random(rng)
        try:
            marked = stages.mark(picture, contender, key, site).picture
        except wmcore.SettingsError:
            marked = picture
        attacked = wmcore.attack(marked, *chain.split(), seed=100 + number)
        scores.append(wmcore.detect(attacked, key, settings=settings).score)
    return np.array(scores)


def agreement(photos: list[Path], arguments: argparse.Namespace) -> None:
    print("| Scheme | Photo | Positions | Attack | PSNR | Largest error | |\n" + "|---" * 7 + "|")
    tally, errors, case = Counter(), [], itertools.count()
    for turn, photo in enumerate(photos):
        pipeline = Pipeline(middle(photo, arguments.side))
        for number, name in enumerate(arguments.scheme or DETECTION):
            for chain in CHAINS if arguments.every else [CHAINS[(turn + number) % len(CHAINS)]]:
                if next(case) < arguments.skip:
                    continue
                positions = BANDS[(turn + number // len(CHAINS)) % 2]
                contender = Contender(wmcore.Settings(scheme=name, positions=positions))
                contender = at_the_edge(pipeline, contender, chain, 1e-3, 0.5)
                row = f"| {name} | {photo.stem} | {positions or 'default'} | {chain} "
                row += f"| {contender.settings.psnr:g}"
                try:
                    laws = pipeline.all_keys(contender, chain_of(chain.split()))
                except (wmcore.SettingsError, Unpredictable) as reason:
                    tally["not predicted"] += 1
                    print(f"{row} | | {reason} |", flush=True)
                    continue
                scores = real_scores(pipeline, contender, chain, arguments.keys)
                thresholds = laws.threshold(RATES)
                misses = np.mean(scores[:, None] <= thresholds, axis=0)
                error = np.abs(misses - laws.miss(thresholds)).max()
                verdict = "withdrawn" if is_refuted(laws, Sample.of(scores)) else "kept"
                tally[verdict] += 1
                errors.append(error)
                print(f"{row} | {error:.3f} | {verdict} |", flush=True)
    print(dict(tally), "median error {:.3f}, largest {:.3f}".format(*np.quantile(errors, [0.5, 1])))


def tails(photo: Path, count: int) -> None:
    """Rare misses and rare false alarms, on a picture small enough for very many keys."""
    pipeline, chain = Pipeline(middle(photo, 96)), CHAINS[3]
    for name in ("ds-ass", "ass-cor"):
        contender = Contender(wmcore.Settings(scheme=name))
        contender = at_the_edge(pipeline, contender, chain, 1e-3, 1e-3)
        laws = pipeline.all_keys(contender, chain_of(chain.split()))
        scores = real_scores(pipeline, contender, chain, count)
        attacked = wmcore.attack(pipeline.mark(contender, Key.of("key")).picture, *chain.split())
        rng, settings = np.random.default_rng(2), contender.settings
        wrong = wmcore.marks.wrong_key_scores(attacked, "key", 20 * count, rng, settings=settings)
        for rate in (1e-2, 1e-3, 1e-4):
            threshold = laws.threshold(np.array([rate]))
            cells = [f"{name} at {settings.psnr:g} dB, false alarm {rate:g}"]
            for seen in (wrong > threshold, scores <= threshold):
                interval = stats.binomtest(int(seen.sum()), seen.size).proportion_ci()
                cells.append(f"{seen.mean():.2g} ({interval.low:.2g} to {interval.high:.2g})")
            print(*cells, f"predicted miss {laws.miss(threshold)[0]:.2g}", sep=" | ", flush=True)


def cost(photo: Path) -> None:
    """A call with nothing cached, in JPEG attacks of the same picture."""
    picture = wmcore.read(photo)

    def seconds(work) -> float:
        times = []
        for _ in range(8):
            began = time.process_time()
            work()
            times.append(time.process_time() - began)
        return float(np.median(times[1:]))

    for name in DETECTION:
        settings = {"host": "end-to-end", "chain": CHAINS[1], "show": "all-keys", "scheme": name}
        jpeg = seconds(lambda: wmcore.attack(picture, CHAINS[1]))
        # A new Picture each time, so that no cache can know it.
        spent = seconds(
            lambda s=settings: miss_rates(
                [0.01, 1e-9], on=wmcore.Picture(picture.pixels), psnr=54, **s
            )
        )
        print(f"{name}: {spent / jpeg:.0f} JPEG attacks", flush=True)


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("folder", type=Path)
    parser.add_argument("--keys", type=int, default=2000)
    parser.add_argument("--side", type=int, default=256)
    parser.add_argument("--scheme", action="append")
    parser.add_argument("--skip", type=int, default=0, help="cases done by an earlier run")
    parser.add_argument("--every", action="store_true")
    parser.add_argument("--tail", type=int, metavar="KEYS")
    parser.add_argument("--cost", action="store_true")
    arguments = parser.parse_args()
    photos = sorted(arguments.folder.glob("*.png"))[:6]
    if arguments.cost:
        cost(photos[0])
    elif arguments.tail:
        tails(photos[0], arguments.tail)
    else:
        agreement(photos, arguments)


if __name__ == "__main__":
    main()
