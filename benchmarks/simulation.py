"""The simulation's speed, memory and latency, beside a plain float64 NumPy simulation.

python benchmarks/simulation.py [--quick]     (--quick leaves out the ten million trials)
"""

import math
import multiprocessing
import resource
import statistics
import sys
import time
from concurrent.futures import ProcessPoolExecutor

import numpy as np

from wmcore.analysis import Curve, Panel, finish

LENGTH, DWR, WNR, SIGMA = 2000, 25.0, -10.0, 10.0
MILLION = 1_000_000
BASELINE_TRIALS, BASELINE_BATCH = 20_000, 500
P_FALSE_ALARM = 0.01


def baseline(scheme, shape):
    """Seconds for a million trials, scaled up from fewer, and the miss rate found."""
    rng, w = np.random.default_rng(0), np.tile([1.0, -1.0], LENGTH // 2)
    width = SIGMA * math.sqrt(math.gamma(1 / shape) / math.gamma(3 / shape))
    a = 10 ** (-DWR / 20)

    def correlation(y):
        return (y if scheme == "ds-ass" else np.abs(y) ** shape) @ w / LENGTH

    null, marked = [], []
    started = time.perf_counter()
    for _ in range(BASELINE_TRIALS // BASELINE_BATCH):
        size = (BASELINE_BATCH, LENGTH)
        x = width * rng.gamma(1 / shape, 1, size) ** (1 / shape) * rng.choice([-1.0, 1.0], size)
        noise = rng.normal(0, a * SIGMA * 10 ** (-WNR / 20), size)
        mark = a * np.sign(correlation(x))[:, None] * w * (SIGMA if scheme == "ds-ass" else x)
        null.append(np.abs(correlation(x + noise)))
        marked.append(np.abs(correlation(x + mark + noise)))
    miss = np.mean(np.array(marked) <= np.quantile(null, 1 - P_FALSE_ALARM))
    return (time.perf_counter() - started) * MILLION / BASELINE_TRIALS, miss


def panel_of(schemes, **settings):
    shared = {"length": LENGTH, "dwr": DWR, "wnr": WNR, "sigma": SIGMA}
    return Panel([Curve({"scheme": scheme}) for scheme in schemes], shared | settings)


def product(scheme, shape, trials):
    """Seconds, the miss rate found and this process's peak memory in MB."""
    started = time.perf_counter()
    snapshot = finish(panel_of([scheme], shape=shape, trials=trials))
    seconds = time.perf_counter() - started
    line = snapshot.series[-1]
    peak = resource.getrusage(resource.RUSAGE_SELF).ru_maxrss
    megabytes = peak / (1e6 if sys.platform == "darwin" else 1e3)
    return seconds, np.interp(P_FALSE_ALARM, line.x, line.y), megabytes


def in_fresh_process(function, *arguments):
    with ProcessPoolExecutor(1, multiprocessing.get_context("spawn")) as pool:
        return pool.submit(function, *arguments).result()


def scaling():
    """A shared machine's speed drifts, so the short run is timed around the long one."""
    runs = [in_fresh_process(product, "ds-ass", 1.0, n * MILLION) for n in (1, 1, 1, 10, 1, 1, 1)]
    seconds, _, megabytes = runs.pop(3)
    short = [run[0] for run in runs]
    print(
        f"\nTen million trials of ds-ass take {seconds:.0f} s and {megabytes:.0f} MB: "
        f"{seconds / statistics.mean(short):.1f} times the mean of six runs of a million "
        f"({min(short):.1f} to {max(short):.1f} s)."
    )


def main():
    print("| Scheme | Shape | Trials | Plain, s | Ours, s | Faster by | Peak MB | Misses of both |")
    print("|---|---|---|---|---|---|---|---|")
    runs = [(scheme, shape, MILLION) for shape in (1.0, 0.7) for scheme in ("ds-ass", "ds-mss")]
    for scheme, shape, trials in runs:
        plain, plain_miss = in_fresh_process(baseline, scheme, shape)
        seconds, miss, megabytes = in_fresh_process(product, scheme, shape, trials)
        print(
            f"| {scheme} | {shape:g} | {trials:,} | {plain:.0f} | {seconds:.1f} "
            f"| {plain / seconds:.1f} | {megabytes:.0f} | {plain_miss:.3f}, {miss:.3f} |",
            flush=True,
        )
    if "--quick" not in sys.argv:
        scaling()


if __name__ == "__main__":
    main()
